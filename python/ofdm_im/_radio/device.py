# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens and tunes a radio's block, and holds the driver to what was asked.

Drivers clip or ignore a value that is out of range, so each is checked before it is set,
and read back after.
"""

import contextlib
import importlib
import math
import re
from dataclasses import dataclass, replace
from typing import Any

from .._support.units import with_prefix
from . import analogue_filter
from .analogue_filter import Ranges

LENGTH_TAG = "burst_len"
#: An RTL-SDR in direct sampling has no tuner, and reaches up to its converter's clock.
_DIRECT_SAMPLING: Ranges = [(0, 28.8e6)]


@dataclass(frozen=True)
class Radio:
    #: "uhd" or "soapy"
    driver: str
    args: str
    freq_hz: float
    samp_rate: float
    gain_db: float | None
    antenna: str | None
    #: The width around the centre that holds the link.
    span_hz: float
    #: Of the analogue filter. None is one that fits, and 0 the driver's, or not known.
    bandwidth_hz: float | None


def open_source(radio: Radio) -> tuple[Any, Radio]:
    """Returns the block, and what it is really set to."""
    module = importlib.import_module(f"gnuradio.{radio.driver}")
    if radio.driver == "uhd":
        block = module.usrp_source(radio.args, _uhd_stream(module))
        if radio.gain_db is not None:
            with contextlib.suppress(RuntimeError):  # most USRPs have no AGC
                block.set_rx_agc(False, 0)
        return block, _tune_uhd(block, radio)
    block = module.source(radio.args, "fc32", 1, "", "", [""], [""])
    if radio.gain_db is not None and block.has_gain_mode(0):
        block.set_gain_mode(0, False)
    return block, _tune_soapy(block, radio)


def open_sink(radio: Radio, bursts: bool) -> tuple[Any, Radio]:
    """As `open_source`. With ``bursts``, a USRP follows the tag LENGTH_TAG."""
    module = importlib.import_module(f"gnuradio.{radio.driver}")
    if radio.driver == "uhd":
        tag = LENGTH_TAG if bursts else ""
        block = module.usrp_sink(radio.args, _uhd_stream(module), tag)
        return block, _tune_uhd(block, radio)
    # gr-soapy's burst mode reads an uninitialised count and drops samples.
    block = module.sink(radio.args, "fc32", 1, "", "", [""], [""])
    return block, _tune_soapy(block, radio)


def _uhd_stream(uhd: Any) -> Any:
    return uhd.stream_args(cpu_format="fc32", channels=[0])


def _tune_uhd(block: Any, radio: Radio) -> Radio:
    block.set_samp_rate(radio.samp_rate)
    tunable = block.get_freq_range(0)
    _check_frequency(radio.freq_hz, [(tunable.start(), tunable.stop())])
    block.set_center_freq(radio.freq_hz, 0)
    filters = block.get_bandwidth_range(0)
    # A USRP decimates behind its filter, and may tune off centre: a wide one is right.
    ranges = [(filters.start(), filters.stop())] if filters.stop() else []
    if bandwidth_hz := _new_filter(radio, ranges, block.get_bandwidth(0), math.inf):
        block.set_bandwidth(bandwidth_hz, 0)
    if radio.antenna:
        block.set_antenna(radio.antenna, 0)
    if radio.gain_db is not None:  # its range may depend on the frequency
        gains = block.get_gain_range(0)
        _check_gain(radio.gain_db, gains.start(), gains.stop())
        block.set_gain(radio.gain_db, 0)
    tuned = replace(
        radio,
        freq_hz=block.get_center_freq(0),
        samp_rate=block.get_samp_rate(),
        gain_db=block.get_gain(0),
        antenna=block.get_antenna(0),
        bandwidth_hz=block.get_bandwidth(0),
    )
    return _checked(radio, tuned)


def _tune_soapy(block: Any, radio: Radio) -> Radio:
    # The filter comes after the rate, with which drivers reset it.
    block.set_sample_rate(0, radio.samp_rate)
    ranges = _pairs(block.get_bandwidth_range(0))
    if bandwidth_hz := _new_filter(
        radio, ranges, block.get_bandwidth(0), radio.samp_rate
    ):
        block.set_bandwidth(0, bandwidth_hz)
    freq_hz = _set_soapy_frequency(block, radio.freq_hz, radio.args)
    if radio.antenna:
        block.set_antenna(0, radio.antenna)
    tuned = replace(
        radio,
        freq_hz=freq_hz,
        samp_rate=block.get_sample_rate(0),
        gain_db=_set_soapy_gain(block, radio.gain_db),
        antenna=block.get_antenna(0),
        bandwidth_hz=block.get_bandwidth(0),
    )
    return _checked(radio, tuned)


def _pairs(ranges: Any) -> Ranges:
    return [(r.minimum(), r.maximum()) for r in ranges]


def _new_filter(radio: Radio, ranges: Ranges, now_hz: float, widest_hz: float) -> float:
    """0 leaves it as it is: one that covers the link is kept, up to ``widest_hz``."""
    if radio.bandwidth_hz is not None:
        return radio.bandwidth_hz and analogue_filter.as_asked(
            ranges, radio.bandwidth_hz, radio.samp_rate
        )
    wanted = analogue_filter.with_margin(radio.span_hz, radio.samp_rate)
    if not ranges or wanted <= now_hz <= widest_hz:
        return 0
    return analogue_filter.covering(ranges, radio.span_hz, radio.samp_rate)


def _set_soapy_frequency(block: Any, freq_hz: float, args: str) -> float:
    tunable, hint = _pairs(block.get_frequency_range(0)), ""
    # SoapyRTLSDR lists its tuner's range, even when that is not in use. gr-soapy
    # writes the setting from the arguments, but always reads back its default.
    if any(setting.key == "direct_samp" for setting in block.get_setting_info()):
        if re.search(r"\bdirect_samp\s*=\s*[12]", args):
            tunable, hint = _DIRECT_SAMPLING, " with direct_samp"
        elif freq_hz < _DIRECT_SAMPLING[0][1]:
            hint = ". For HF, add direct_samp=2 to --soapy"
    _check_frequency(freq_hz, tunable, hint)
    block.set_frequency(0, freq_hz)
    # A driver that lists no range does not tell its frequency either.
    return float(block.get_frequency(0)) if tunable else freq_hz


def _set_soapy_gain(block: Any, gain_db: float | None) -> float:
    """More is louder, even on SDRplay, whose gains IFGR and RFGR are reductions."""
    gains, names = block.get_gain_range(0), block.list_gains(0)
    low, high = gains.minimum(), gains.maximum()
    reductions = bool(names) and all(name.endswith("GR") for name in names)

    def converted(db: float) -> float:
        return low + high - db if reductions else db

    if gain_db is not None:
        _check_gain(gain_db, low, high)
        block.set_gain(0, converted(gain_db))
    return converted(block.get_gain(0))


def _check_frequency(freq_hz: float, ranges: Ranges, hint: str = "") -> None:
    def tunes_to(value: float) -> bool:
        return any(low <= value <= high for low, high in ranges)

    # HackRF's range starts at 0, and so would take megahertz that were typed as hertz.
    slip = 0 < freq_hz < 1e4 and tunes_to(freq_hz * 1e6)
    if ranges and (slip or not tunes_to(freq_hz)):
        listed = " and ".join(
            f"{with_prefix(low, 'Hz')} to {with_prefix(high, 'Hz')}"
            for low, high in ranges
        )
        hint = f". For megahertz, write {freq_hz:g}M" if slip else hint
        raise ValueError(
            f"--freq-hz is {with_prefix(freq_hz, 'Hz')}, but it tunes from {listed}{hint}"
        )


def _check_gain(gain_db: float, low: float, high: float) -> None:
    if not low <= gain_db <= high:
        raise ValueError(
            f"--gain-db is {gain_db:g}, but its gain goes from {low:g} to {high:g} dB"
        )


def _checked(asked: Radio, tuned: Radio) -> Radio:
    # Radios round the rate, and the other end could then decode nothing.
    if abs(tuned.samp_rate - asked.samp_rate) > 1e-5 * asked.samp_rate:
        raise ValueError(
            f"it runs at {tuned.samp_rate:.9g} samples a second, not "
            f"{asked.samp_rate:.9g}"
        )
    if abs(tuned.freq_hz - asked.freq_hz) > max(0.01 * tuned.samp_rate, 1e3):
        raise ValueError(
            f"it tuned to {with_prefix(tuned.freq_hz, 'Hz')}, not "
            f"{with_prefix(asked.freq_hz, 'Hz')}"
        )
    return tuned
