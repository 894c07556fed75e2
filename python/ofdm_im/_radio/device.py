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
LOWEST_GAIN = -math.inf
#: The driver of a sound card, whose samples are real.
AUDIO = "audio"
#: Most drivers send only full buffers, of up to so many samples. A sound card starts to
#: play once it has the samples of so many seconds.
_BUFFER, _HACKRF_BUFFER, _SOUND_BUFFER_S = 1 << 12, 1 << 17, 0.25
#: An RTL-SDR in direct sampling has no tuner, and reaches up to its converter's clock.
_DIRECT_SAMPLING: Ranges = [(0, 28.8e6)]
#: How gr-soapy and libuhd refuse a channel that the radio lacks.
_TOO_FEW = re.compile(r"Unsupported number of channels|channel \d+ out of range")


@dataclass(frozen=True)
class Radio:
    #: "uhd", "soapy" or AUDIO
    driver: str
    args: str
    freq_hz: float
    samp_rate: float
    #: None is the driver's, and LOWEST_GAIN the lowest that it has.
    gain_db: float | None
    antenna: str | None
    #: The width around the centre that holds the link.
    span_hz: float
    #: Of the analogue filter. None is one that fits, and 0 the driver's, or not known.
    bandwidth_hz: float | None
    #: Its first ones, in one stream, which the driver aligns in time.
    channels: int = 1
    #: Once it is open: its lowest and its highest gain.
    gains_db: tuple[float, float] = (0, 0)

    @property
    def is_hackrf(self) -> bool:
        """gr-soapy does not tell Python which driver it has found."""
        return "hackrf" in self.args.lower()

    @property
    def is_audio(self) -> bool:
        return self.driver == AUDIO

    @property
    def kind(self) -> str:
        return "sound card" if self.is_audio else "radio"

    @property
    def held_samples(self) -> int:
        """The most that its transmitter keeps back until more come."""
        if self.is_audio:
            return round(_SOUND_BUFFER_S * self.samp_rate)
        return _HACKRF_BUFFER if self.is_hackrf else _BUFFER


def open_source(radio: Radio) -> tuple[Any, Radio]:
    """Returns the block, and what its first channel is really set to."""
    module = importlib.import_module(f"gnuradio.{radio.driver}")
    if radio.is_audio:
        return module.source(round(radio.samp_rate), radio.args), radio
    with _having_channels(radio, "listen"):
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
    if radio.is_audio:
        return module.sink(round(radio.samp_rate), radio.args), radio
    with _having_channels(radio, "send"):
        if radio.driver == "uhd":
            tag = LENGTH_TAG if bursts else ""
            block = module.usrp_sink(radio.args, _uhd_stream(module, radio), tag)
        else:
            # gr-soapy's burst mode reads an uninitialised count and drops samples.
            block = module.sink(radio.args, "fc32", radio.channels, "", "", [""], [""])
        return block, _tune(block, radio)


@contextlib.contextmanager
def _having_channels(radio: Radio, verb: str) -> Iterator[None]:
    try:
        yield
    except (RuntimeError, ValueError, LookupError) as error:
        if radio.channels > 1 and _TOO_FEW.search(str(error)):
            raise ValueError(
                f"it has fewer than {radio.channels} channels, and each antenna needs one"
            ) from None
        if _TOO_FEW.search(str(error)):
            raise ValueError(
                f"it cannot {verb}. To do both, give the radio that sends with --uhd or "
                "--soapy, and the one that listens with --rx-uhd or --rx-soapy"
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
    tuned = replace(
        set_gain(block, radio, channel),  # its range may depend on the frequency
        freq_hz=block.get_center_freq(channel),
        samp_rate=block.get_samp_rate(),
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
        set_gain(block, radio, channel),
        freq_hz=freq_hz,
        samp_rate=block.get_sample_rate(channel),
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


def set_gain(block: Any, radio: Radio, channel: int) -> Radio:
    """Returns the radio with the gain that it took, and with its range."""
    if radio.driver != "uhd":
        return _set_soapy_gain(block, radio, channel)
    gains = block.get_gain_range(channel)
    low, high = gains.start(), gains.stop()
    if radio.gain_db is not None:
        block.set_gain(_checked_gain(radio.gain_db, low, high), channel)
    return replace(radio, gain_db=block.get_gain(channel), gains_db=(low, high))


def _set_soapy_gain(block: Any, radio: Radio, channel: int) -> Radio:
    """More is louder, even on SDRplay, whose gains IFGR and RFGR are reductions."""
    gains, names = block.get_gain_range(channel), block.list_gains(channel)
    low, high = gains.minimum(), gains.maximum()
    reductions = bool(names) and all(name.endswith("GR") for name in names)

    def converted(db: float) -> float:
        return low + high - db if reductions else db

    if radio.gain_db is not None:
        block.set_gain(channel, converted(_checked_gain(radio.gain_db, low, high)))
    return replace(
        radio, gain_db=converted(block.get_gain(channel)), gains_db=(low, high)
    )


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


def _checked_gain(gain_db: float, low: float, high: float) -> float:
    if gain_db != LOWEST_GAIN and not low <= gain_db <= high:
        raise ValueError(
            f"the gain is to be {gain_db:g} dB, but it goes from {low:g} to {high:g} dB"
        )
    return max(gain_db, low)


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
