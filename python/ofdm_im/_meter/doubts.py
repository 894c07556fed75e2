# SPDX-License-Identifier: GPL-3.0-or-later
"""Says what makes a measurement less than it seems."""

from collections.abc import Sequence

from .._lab.point import as_row, ber_point, loses_too_many
from .plan import Plan
from .reading import Reading

#: So many frames are more than chance, or than one overflow.
_SEVERAL = 8
#: The share of the samples that may lie in stretches which clipped.
_MOST_CLIPPED = 0.005
#: The SNR may fall so far short of a rise in the level. Above the clean SNR, any radio's
#: own distortion shows, and no scheme has errors.
_MOST_SHORTFALL_DB, _CLEAN_DB = 2, 35
#: From so many frames, a mean SNR is sure enough for that, in fading too.
_SURE_FRAMES = 50


def doubts_about(
    plan: Plan, reading: Reading, points: Sequence[ber_point]
) -> dict[str, str]:
    """A sentence for each, under a name that stays the same while the counts grow."""
    counts, doubts = reading.counts, {}
    heard = counts.heard.sum()
    unlike = (counts.unlike >= _SEVERAL) & (2 * counts.unlike > counts.heard)
    foreign = reading.strangers + reading.unreadable
    if unlike.any() or foreign >= max(_SEVERAL, heard / 4):
        doubts["settings"] = (
            f"{foreign + counts.unlike.sum():.0f} strong frames are not what this end "
            "expects: give both ends the same schemes in the same order, and the same "
            "frame, packet_bytes and levels_db"
        )
    if reading.clipped > _MOST_CLIPPED * reading.samples:
        doubts["clipping"] = "the receiver clips, which adds errors: lower its gain"
    # Levels at which nothing is heard have no BER to doubt.
    if lossy := [
        p
        for p in points
        if p.bits and p.packets >= _SEVERAL and loses_too_many(as_row(p))
    ]:
        best = max(lossy, key=lambda p: p.snr_db)
        advice = (
            ". An adaptive_format has a coded header, which holds at a far lower SNR"
            if plan.format.air_format == 1
            else ""
        )
        doubts["headers"] = (
            f"too many headers failed, or frames were lost, to trust the BER of "
            f"{len(lossy)} of the {len(points)} points, up to an SNR of "
            f"{best.snr_db:.1f} dB: it counts only the frames that came{advice}"
        )
    if shortfall := _shortfall(points):
        doubts["level"] = shortfall
    if cut := counts.cut.sum():
        doubts["cut"] = (
            f"a stop or gaps in the samples cut {cut:.0f} of the frames, which count "
            "as lost"
        )
    return doubts


def _shortfall(points: Sequence[ber_point]) -> str | None:
    """By the first rate's highest level, and the lowest that loses next to no frame."""
    sure = [
        (p.level_db or 0, p.snr_db)
        for p in points
        if p.scheme == points[0].scheme
        and p.packets >= _SURE_FRAMES
        and (p.lost or 0) < 0.02 * p.packets
    ]
    if not sure:
        return None
    (low_db, low_snr_db), (high_db, high_snr_db) = min(sure), max(sure)
    rise_db = high_snr_db - low_snr_db
    if rise_db >= high_db - low_db - _MOST_SHORTFALL_DB or high_snr_db > _CLEAN_DB:
        return None
    return (
        f"the level rises by {high_db - low_db:g} dB, but the SNR by only {rise_db:.1f}: "
        "an amplifier compresses, or the oscillators or the channel move too fast"
    )
