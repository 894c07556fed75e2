# SPDX-License-Identifier: GPL-3.0-or-later
"""What rx and inspect say when packets did not come."""

import sys
import warnings
from collections.abc import Iterator

from .._diagnosis import diagnosis
from .._diagnosis.level_meter import Meter
from .._link.reception import Reception, Setup
from .._link.settings import audio_frame
from .._support.units import with_prefix

#: A link whose rate differs by more is another link.
_MOST_CLOCK_PPM = 4000


def print_advice(reception: Reception, corrected: Setup | None) -> None:
    """For a reception that gave no packets. ``corrected`` is from `correction`."""
    found = (
        diagnosis.Finding(corrected, True) if corrected else diagnosis.search(reception)
    )
    if found is None:
        verdict = f"the likely cause: {diagnosis.likely_cause(reception)}"
    elif found.decodes:
        verdict = f"packets decode {_difference(reception, found.setup)}"
    else:
        verdict = (
            f"headers pass {_difference(reception, found.setup)}, but payloads fail: it "
            "has another scheme, code rate, shaping or pilots, or is too weak"
        )
    _print(reception, verdict)


def print_loss_advice(reception: Reception, corrected: Setup | None) -> None:
    """For a reception that gave some packets."""
    if print_better_flags(reception, corrected):
        return
    if reception.failures:
        cause = diagnosis.echo(reception) or "too little SNR, interference or clipping"
    else:
        cause = "a late start, an early end or lost samples"
    _print(reception, f"the likely cause: {cause}. tx --repair makes up for lost packets")


def print_better_flags(reception: Reception, corrected: Setup | None) -> bool:
    """For a reception that gave some packets. Returns whether there are any."""
    better = corrected or diagnosis.refine(reception)
    if better:
        which = "more packets" if reception.failures else "without retries, packets"
        _print(reception, f"{which} decode {_difference(reception, better)}")
    return better is not None


def print_level(reception: Reception) -> None:
    """What the live line showed, which is gone by now, or was never drawn."""
    meter = Meter()
    meter.add(reception.stretch.samples())
    if meter.count:
        hint = meter.gain_hint(reception.packets > 0)
        said = f"at its strongest: {meter}" + (f": {hint}" if hint else "")
        print("ofdm-im:", said, file=sys.stderr)


def warn_of_correction(old: Setup, new: Setup) -> None:
    faults = {
        "I and Q are swapped": new.band.swap_iq != old.band.swap_iq,
        "Q is a sample late": new.band.q_lag > old.band.q_lag,
        "Q is a sample early": new.band.q_lag < old.band.q_lag,
        "it is sound": _needs_audio(old, new),
        f"the link is on the {new.band.side}": new.band.side != old.band.side,
    }
    causes = [fault for fault, found in faults.items() if found]
    said = ", and ".join([*causes, *_clock_error(old, new)])
    warnings.warn(
        f"{said}: reading again with {' '.join(_flags(old, new))}", stacklevel=1
    )


def _clock_error(old: Setup, new: Setup) -> list[str]:
    ppm = 1e6 * abs(new.band.link_rate / old.band.link_rate - 1)
    is_clock = old.band.real and 0 < ppm < _MOST_CLOCK_PPM
    return [f"the two ends' sound clocks are {ppm:,.0f} ppm apart"] * is_clock


def _print(reception: Reception, verdict: str) -> None:
    for line in f"it assumed {_described(reception)}", verdict:
        print("ofdm-im:", line, file=sys.stderr)


def _described(reception: Reception) -> str:
    f, band = reception.format, reception.setup.band
    shaping = f" shaped to {f.shaped_bits:g} bits" if f.shaped_bits else ""
    code = "no code" if f.fec == "none" else f"the code {f.fec}"
    scrambling = "" if f.scramble else ", not scrambled"
    pilots = ", pilots of its own" * ("pilot_symbols" in reception.setup.settings)
    pilots += ", moving pilots" * f.moving_pilots
    place = (
        "a link that fills the band"
        if band.is_link
        else f"a link of {with_prefix(band.link_rate, 'S/s')} at "
        f"{with_prefix(band.offset_hz, 'Hz')} in {with_prefix(band.samp_rate, 'S/s')}"
    )
    streams = f" from {f.tx_antennas} antennas" * (f.tx_antennas > 1)
    channels = f", on {band.channels} receive antennas" * (band.channels > 1)
    return (
        f"{f.scheme}{shaping}{streams} with {code}{scrambling}, or frames that name "
        f"their rate; FFT {f.fft_len}, prefix {f.cp_len}{pilots}; {place}"
        f"{', mirrored' * band.swap_iq}{channels}"
    )


def _difference(reception: Reception, working: Setup) -> str:
    flags = " ".join(_flags(reception.setup, working))
    parts = [f"with {flags}"] if flags else []
    if reception.setup.band.swap_iq and not working.band.swap_iq:
        parts.append("without --swap-iq")
    return ", since ".join([" and ".join(parts), *_clock_error(reception.setup, working)])


def _needs_audio(old: Setup, new: Setup) -> bool:
    framed = new.settings == audio_frame(old.settings) != old.settings
    return new.band.real and (framed or not old.band.real)


def _flags(old: Setup, new: Setup) -> Iterator[str]:
    if new.band.swap_iq and not old.band.swap_iq:
        yield "--swap-iq"
    if new.band.q_lag != old.band.q_lag:
        yield f"--q-lag {new.band.q_lag}"
    if _needs_audio(old, new):
        yield "--audio"
        old = Setup(old.band if old.band.real else new.band, new.settings)
    if new.band.side != old.band.side:
        yield f"--side {new.band.side}"
    if new.band.link_rate != old.band.link_rate:
        yield f"--link-rate {with_prefix(new.band.link_rate)}"
    # In sound, the default offset follows the link's rate.
    moved = new.band.real and new.band.link_rate != old.band.link_rate
    if moved or new.band.offset_hz != old.band.offset_hz:
        yield f"--offset-hz {with_prefix(new.band.offset_hz)}"
    for key, value in new.settings.items():
        if value == old.settings.get(key):
            continue
        if isinstance(value, bool):
            yield f"--{'no-' * (not value)}{key.replace('_', '-')}"
        elif key == "pilot_symbols":  # the search tries one real row
            yield f"--pilot-symbols {','.join(map(str, value[0]))}"
        else:
            yield f"--{key.replace('_', '-')} {value}"
