# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens and tunes a radio's block, and holds the driver to what was asked.

Drivers clip or ignore a value that is out of range, so each is checked before it is set,
and read back after.
"""

import contextlib
import importlib
import math
import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import Any

from .._support.units import with_prefix
from . import analogue_filter
from .analogue_filter import Ranges

LENGTH_TAG = "burst_len"
#: An RTL-SDR in direct sampling has no tuner, and reaches up to its converter's clock.
_DIRECT_SAMPLING: Ranges = [(0, 28.8e6)]
#: How gr-soapy and libuhd refuse a channel that the radio lacks.
_TOO_FEW = re.compile(r"Unsupported number of channels|channel \d+ out of range")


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
    #: Its first ones, in one stream, which the driver aligns in time.
    channels: int = 1


def open_source(radio: Radio) -> tuple[Any, Radio]:
    """Returns the block, and what its first channel is really set to."""
    module = importlib.import_module(f"gnuradio.{radio.driver}")
    with _having_channels(radio):
        if radio.driver == "uhd":
            block = module.usrp_source(radio.args, _uhd_stream(module, radio))
        else:
            block = module.source(radio.args, "fc32", radio.channels, "", "", [""], [""])
        if radio.gain_db is not None:
            _turn_agc_off(block, radio)
        return block, _tune(block, radio)


def open_sink(radio: Radio, bursts: bool) -> tuple[Any, Radio]:
    """As `open_source`. With ``bursts``, a USRP follows the tag LENGTH_TAG."""
    module = importlib.import_module(f"gnuradio.{radio.driver}")
    with _having_channels(radio):
        if radio.driver == "uhd":
            tag = LENGTH_TAG if bursts else ""
            block = module.usrp_sink(radio.args, _uhd_stream(module, radio), tag)
        else:
            # gr-soapy's burst mode reads an uninitialised count and drops samples.
            block = module.sink(radio.args, "fc32", radio.channels, "", "", [""], [""])
        return block, _tune(block, radio)


@contextlib.contextmanager
def _having_channels(radio: Radio) -> Iterator[None]:
    try:
        yield
    except (RuntimeError, ValueError, LookupError) as error:
        if radio.channels > 1 and _TOO_FEW.search(str(error)):
            raise ValueError(
                f"it has fewer than {radio.channels} channels, and each antenna needs one"
            ) from None
        raise


def _uhd_stream(uhd: Any, radio: Radio) -> Any:
    return uhd.stream_args(cpu_format="fc32", channels=list(range(radio.channels)))


def _turn_agc_off(block: Any, radio: Radio) -> None:
    for channel in range(radio.channels):
        if radio.driver == "uhd":
            with contextlib.suppress(RuntimeError):  # most USRPs have no AGC
                block.set_rx_agc(False, channel)
        elif block.has_gain_mode(channel):
            block.set_gain_mode(channel, False)


def _tune(block: Any, radio: Radio) -> Radio:
    """Tuning is not timed: the receiver measures each path's phase in every frame."""
    tune = _tune_uhd if radio.driver == "uhd" else _tune_soapy
    first, *_ = (tune(block, radio, channel) for channel in range(radio.channels))
    return first


def _tune_uhd(block: Any, radio: Radio, channel: int) -> Radio:
    if channel == 0:  # it sets them all
        block.set_samp_rate(radio.samp_rate)
    tunable = block.get_freq_range(channel)
    _check_frequency(radio.freq_hz, [(tunable.start(), tunable.stop())])
    block.set_center_freq(radio.freq_hz, channel)
    filters = block.get_bandwidth_range(channel)
    # A USRP decimates behind its filter, and may tune off centre: a wide one is right.
    ranges = [(filters.start(), filters.stop())] if filters.stop() else []
    if bandwidth_hz := _new_filter(radio, ranges, block.get_bandwidth(channel), math.inf):
        block.set_bandwidth(bandwidth_hz, channel)
    if radio.antenna:
        block.set_antenna(radio.antenna, channel)
    if radio.gain_db is not None:  # its range may depend on the frequency
        gains = block.get_gain_range(channel)
        _check_gain(radio.gain_db, gains.start(), gains.stop())
        block.set_gain(radio.gain_db, channel)
    tuned = replace(
        radio,
        freq_hz=block.get_center_freq(channel),
        samp_rate=block.get_samp_rate(),
        gain_db=block.get_gain(channel),
        antenna=block.get_antenna(channel),
        bandwidth_hz=block.get_bandwidth(channel),
    )
    return _checked(radio, tuned)


def _tune_soapy(block: Any, radio: Radio, channel: int) -> Radio:
    # The filter comes after the rate, with which drivers reset it.
    block.set_sample_rate(channel, radio.samp_rate)
    ranges = _pairs(block.get_bandwidth_range(channel))
    if bandwidth_hz := _new_filter(
        radio, ranges, block.get_bandwidth(channel), radio.samp_rate
    ):
        block.set_bandwidth(channel, bandwidth_hz)
    freq_hz = _set_soapy_frequency(block, channel, radio.freq_hz, radio.args)
    if radio.antenna:
        block.set_antenna(channel, radio.antenna)
    tuned = replace(
        radio,
        freq_hz=freq_hz,
        samp_rate=block.get_sample_rate(channel),
        gain_db=_set_soapy_gain(block, channel, radio.gain_db),
        antenna=block.get_antenna(channel),
        bandwidth_hz=max(block.get_bandwidth(channel), 0),  # a LimeSDR's unset one is -1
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


def _set_soapy_frequency(block: Any, channel: int, freq_hz: float, args: str) -> float:
    tunable, hint = _pairs(block.get_frequency_range(channel)), ""
    # SoapyRTLSDR lists its tuner's range, even when that is not in use. gr-soapy
    # writes the setting from the arguments, but always reads back its default.
    if any(setting.key == "direct_samp" for setting in block.get_setting_info()):
        if re.search(r"\bdirect_samp\s*=\s*[12]", args):
            tunable, hint = _DIRECT_SAMPLING, " with direct_samp"
        elif freq_hz < _DIRECT_SAMPLING[0][1]:
            hint = ". For HF, add direct_samp=2 to --soapy"
    _check_frequency(freq_hz, tunable, hint)
    block.set_frequency(channel, freq_hz)
    # A driver that lists no range does not tell its frequency either.
    return float(block.get_frequency(channel)) if tunable else freq_hz


def _set_soapy_gain(block: Any, channel: int, gain_db: float | None) -> float:
    """More is louder, even on SDRplay, whose gains IFGR and RFGR are reductions."""
    gains, names = block.get_gain_range(channel), block.list_gains(channel)
    low, high = gains.minimum(), gains.maximum()
    reductions = bool(names) and all(name.endswith("GR") for name in names)

    def converted(db: float) -> float:
        return low + high - db if reductions else db

    if gain_db is not None:
        _check_gain(gain_db, low, high)
        block.set_gain(channel, converted(gain_db))
    return converted(block.get_gain(channel))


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
