# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens and tunes a radio's block, and holds the driver to what was asked.

Drivers clip or ignore a value that is out of range, so each is checked before it is set,
and read back after.
"""

import contextlib
import importlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from .._support.units import with_prefix

LENGTH_TAG = "burst_len"

_Ranges = Sequence[tuple[float, float]]


@dataclass(frozen=True)
class Radio:
    #: "uhd" or "soapy"
    driver: str
    args: str
    freq_hz: float
    samp_rate: float
    gain_db: float | None
    antenna: str | None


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
    if radio.antenna:
        block.set_antenna(radio.antenna, 0)
    if radio.gain_db is not None:  # its range may depend on the frequency
        gains = block.get_gain_range(0)
        _check_gain(radio.gain_db, gains.start(), gains.stop())
        block.set_gain(radio.gain_db, 0)
    return _read_back(
        radio,
        block.get_center_freq(0),
        block.get_samp_rate(),
        block.get_gain(0),
        block.get_antenna(0),
    )


def _tune_soapy(block: Any, radio: Radio) -> Radio:
    block.set_sample_rate(0, radio.samp_rate)
    tunable = [(r.minimum(), r.maximum()) for r in block.get_frequency_range(0)]
    _check_frequency(radio.freq_hz, tunable)
    block.set_frequency(0, radio.freq_hz)
    if radio.antenna:
        block.set_antenna(0, radio.antenna)
    if radio.gain_db is not None:
        gains = block.get_gain_range(0)
        _check_gain(radio.gain_db, gains.minimum(), gains.maximum())
        block.set_gain(0, radio.gain_db)
    # A driver that lists no range does not tell its frequency either.
    freq_hz = block.get_frequency(0) if tunable else radio.freq_hz
    return _read_back(
        radio, freq_hz, block.get_sample_rate(0), block.get_gain(0), block.get_antenna(0)
    )


def _check_frequency(freq_hz: float, ranges: _Ranges) -> None:
    def tunes_to(value: float) -> bool:
        return any(low <= value <= high for low, high in ranges)

    # HackRF's range starts at 0, and so would take megahertz that were typed as hertz.
    slip = 0 < freq_hz < 1e4 and tunes_to(freq_hz * 1e6)
    if ranges and (slip or not tunes_to(freq_hz)):
        listed = " and ".join(
            f"{with_prefix(low, 'Hz')} to {with_prefix(high, 'Hz')}"
            for low, high in ranges
        )
        hint = f". For megahertz, write {freq_hz:g}M" if slip else ""
        raise ValueError(
            f"--freq-hz is {with_prefix(freq_hz, 'Hz')}, but it tunes from {listed}{hint}"
        )


def _check_gain(gain_db: float, low: float, high: float) -> None:
    if not low <= gain_db <= high:
        raise ValueError(
            f"--gain-db is {gain_db:g}, but its gain goes from {low:g} to {high:g} dB"
        )


def _read_back(
    asked: Radio, freq_hz: float, samp_rate: float, gain_db: float, antenna: str
) -> Radio:
    # Radios round the rate, and the other end could then decode nothing.
    if abs(samp_rate - asked.samp_rate) > 1e-5 * asked.samp_rate:
        raise ValueError(
            f"it runs at {samp_rate:.9g} samples a second, not {asked.samp_rate:.9g}"
        )
    if abs(freq_hz - asked.freq_hz) > max(0.01 * samp_rate, 1e3):
        raise ValueError(
            f"it tuned to {with_prefix(freq_hz, 'Hz')}, not "
            f"{with_prefix(asked.freq_hz, 'Hz')}"
        )
    return Radio(asked.driver, asked.args, freq_hz, samp_rate, gain_db, antenna)
