# SPDX-License-Identifier: GPL-3.0-or-later
"""Why a reception gave no packets, and which other set-up would have."""

import itertools
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from .._link.reception import Reception, Setup
from .._link.settings import ANTENNA_KEYS, audio_frame, make_format
from .._parts.code import FECS
from .._spatial import spatial_scheme
from .._support.values import Samples
from .occupancy import bands_by_spectrum, snr_db_by_spectrum
from .trial import Score, far_better, frames_in, tried

#: All LDPC codes have the same header.
_HEADER_FECS = "none", "conv", "ldpc-1/2"
_FFT_SIZES = 64, 128, 256, 512, 1024, 2048, 4096
#: Frames that are this far below the spectrum's SNR disturb themselves. Above the second
#: figure, that is not what loses them.
_ECHO_DB, _GOOD_ROOM_DB = 7, 12
_DEFAULTS = {
    "fft_len": 64,
    "cp_len": 16,
    "fec": "none",
    "scramble": True,
    "constellation": "bpsk",
    "tx_antennas": 1,
    "moving_pilots": False,
}
#: Those of GNU Radio's tx_ofdm.grc, which never change their sign.
_EXAMPLE_PILOTS = ((1, 1, 1, -1),)


def likely_cause(reception: Reception) -> str:
    """By the counters and the samples' level."""
    counts, samples = reception.deframer, reception.stretch.samples()
    values = abs(samples.view(np.float32))
    if not values.any():
        return "every sample is 0" if len(values) else "there were no samples"
    if np.mean(values >= 0.98 * values.max()) > 0.05 and counts.frames_seen():
        return "the samples clip, so the receiver's gain is too high"
    if not counts.frames_seen():
        return (
            "no frame was seen: there is no signal, or it has another frequency, rate, "
            "FFT size or prefix"
        )
    if cause := echo(reception):
        return cause
    if counts.header_failures() > counts.crc_failures():
        return (
            "headers fail: the signal is too weak, or it has another code or scrambling, "
            "or only one end has --moving-pilots"
        )
    if counts.frames_seen() == 1:
        return "the samples end inside the only frame, or it has another scheme"
    return "headers pass and payloads fail: it has another scheme, or is too weak for it"


def echo(reception: Reception) -> str | None:
    """Names the echo, if a sound's frames are far worse than its noise explains."""
    band, samples = reception.setup.band, reception.stretch.samples()
    if not band.real or not (frames := frames_in(reception.setup, samples)):
        return None
    frames_db = max(frame.measured.snr_db for frame in frames)
    spectrum_db = snr_db_by_spectrum(band, samples)
    if not frames_db < min(spectrum_db - _ECHO_DB, _GOOD_ROOM_DB):
        return None
    larger = 2 * reception.format.fft_len
    remedy = (
        f"give both ends --fft-len {larger}" if larger in _FFT_SIZES else "use --rate 0"
    )
    return (
        f"an echo that outlasts the prefix, or movement: the sound is {spectrum_db:.0f} "
        f"dB above the noise, but its frames have {round(frames_db)} dB. Against an "
        f"echo, move closer or {remedy}"
    )


@dataclass(frozen=True)
class Finding:
    """A set-up that gets further than the one assumed: at least, headers pass."""

    setup: Setup
    #: Packets pass too.
    decodes: bool


def search(reception: Reception) -> Finding | None:
    """Tries the cheap alternatives on the reception's stretch.

    Each stage of the receiver depends on few settings, and its counter shows when they
    are right. So the stages are searched one after another.
    """
    samples = reception.stretch.samples()
    if not samples.any():
        return None
    best = reception.setup
    score = tried(best, samples)[0]
    # Frames that are seen suggest that the sync is right, so it is first left as it is.
    for stage in _for_header, _for_sync, _for_header:
        if not score.headers_pass and (score.frames or stage is _for_sync):
            best, score = _best(stage(best, samples), samples, best, score)
    if score.headers and not score.packets:
        few = samples[tried(best, samples)[1]]
        setup, found = _best(_for_payload(best), few, best, Score())
        best, score = (setup, found) if found.packets else (best, score)
    if score.packets:
        best = _with_better_pilots(best, samples) or best
    if best == reception.setup or not score.headers_pass:
        return None
    return Finding(best, score.packets > 0)


def refine(reception: Reception) -> Setup | None:
    """For a reception that gave some packets: a set-up that reads far better."""
    return _with_better_pilots(reception.setup, reception.stretch.samples())


def _with_better_pilots(setup: Setup, samples: Samples) -> Setup | None:
    """Under wrong pilots, retries may still read every frame, though at a far lower SNR.
    So the pilots are compared without retries too."""
    return far_better(setup, _other_pilots(setup), samples) or far_better(
        setup, _other_pilots(setup), samples, effort=0
    )


def _other_pilots(setup: Setup) -> Iterator[Setup]:
    if setup.settings.get("fft_len", 64) == 64 and "pilot_symbols" not in setup.settings:
        yield _changed(setup, pilot_symbols=_EXAMPLE_PILOTS)
    yield _other_pilot_places(setup)


def _other_pilot_places(setup: Setup) -> Setup:
    return _changed(setup, moving_pilots=not setup.settings.get("moving_pilots"))


def _best(
    setups: Iterable[Setup], samples: Samples, best: Setup, best_score: Score
) -> tuple[Setup, Score]:
    for setup in setups:
        if (score := tried(setup, samples)[0]) > best_score:
            best, best_score = setup, score
            if score.packets:
                break
    return best, best_score


def _changed(setup: Setup, **settings: Any) -> Setup:
    """Adds only the settings that differ, so that no needless flag is named."""
    spatial = {"constellation": "qpsk"} if "antennas" in setup.settings else {}
    before = {**_DEFAULTS, **spatial, **setup.settings}
    new = {key: value for key, value in settings.items() if value != before.get(key)}
    return Setup(setup.band, {**setup.settings, **new})


def _prefixes(fft_len: int) -> list[int]:
    return list(dict.fromkeys([16, fft_len // 4, fft_len // 8]))


def _for_sync(setup: Setup, samples: Samples) -> Iterator[Setup]:
    mirrored = replace(setup.band, swap_iq=not setup.band.swap_iq)
    yield Setup(mirrored, setup.settings)
    for band in bands_by_spectrum(setup.band, samples):
        yield Setup(band, setup.settings)
        offset_hz = band.offset_hz if band.real else -band.offset_hz
        opposite = replace(band, swap_iq=mirrored.swap_iq, offset_hz=offset_hz)
        yield Setup(opposite, setup.settings)
        if band.real:
            yield Setup(band, audio_frame(setup.settings))
    for band, fft_len in itertools.product([setup.band, mirrored], _FFT_SIZES):
        for cp_len in _prefixes(fft_len):
            yield _changed(Setup(band, setup.settings), fft_len=fft_len, cp_len=cp_len)


def _for_header(setup: Setup, samples: Samples) -> Iterator[Setup]:
    places = setup, _other_pilot_places(setup)
    for placed, fec, scramble in itertools.product(places, _HEADER_FECS, (True, False)):
        yield _changed(placed, fec=fec, scramble=scramble)
    for cp_len in _prefixes(setup.settings.get("fft_len", 64)):
        yield _changed(setup, cp_len=cp_len)
    for other, fec in itertools.product(_other_antennas(setup), _HEADER_FECS):
        yield _changed(other, fec=fec)


def _other_antennas(setup: Setup) -> list[Setup]:
    if setup.band.channels == 1 or not setup.settings.keys().isdisjoint(ANTENNA_KEYS):
        return []
    return [
        _changed(setup, tx_antennas=2),
        *(_changed(setup, antennas=n) for n in (2, 4)),
    ]


def _for_payload(setup: Setup) -> Iterator[Setup]:
    f = make_format(setup.settings)
    shapes: list[dict[str, Any]] = [{}]
    if not isinstance(f.scheme, spatial_scheme):
        shapes += [{"k": f.scheme.n}, {"n": 4}]
    fecs = [name for name in FECS if name[:4] == f.fec[:4]]
    names = "bpsk", "qpsk", "16qam", "64qam"
    for shape, name, fec in itertools.product(shapes, names, fecs):
        changed = _changed(setup, fec=fec, constellation=name, **shape)
        yield changed
        yield from _other_pilots(changed)
