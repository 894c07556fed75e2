# SPDX-License-Identifier: GPL-3.0-or-later
"""Flags and kinds of value that several commands share."""

import argparse
import math
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any

from .. import _native
from .._link.band import SIDES, Band
from .._link.settings import effort_at
from .._radio.connection import Way
from .._radio.device import AUDIO, Radio
from .._recordings.metadata import Metadata
from .._recordings.paths import pair_of
from .._support.figures import FORMATS
from .._support.output import STANDARD, is_stream
from .._support.units import from_prefixed, with_prefix
from .ladder import LOWEST_SAMP_RATE, RateAction


def number(
    low: float, high: float, read: Callable[[str], float] = float
) -> Callable[[str], float]:
    def real(text: str) -> float:
        if not low <= read(text) <= high:
            raise argparse.ArgumentTypeError(f"{text} is not from {low:g} to {high:g}")
        return read(text)

    return real


def add_effort_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--effort",
        type=number(0, math.inf),
        help="scales the work that the receiver may spend on retrying frames. At 1, "
        "the slowest inputs take about 8 times as long as good frames (default: inf "
        "for a file. For a radio or a pipe, 2M divided by the link rate, but from 1 to "
        "64)",
    )


def fields_from(args: argparse.Namespace, settings: type) -> dict[str, Any]:
    """The flags that are named after a field of those settings."""
    return {
        name: value
        for name, value in vars(args).items()
        if hasattr(settings, name) and value is not None
    }


def receiver_fields(
    args: argparse.Namespace, band: Band, stated: Metadata | None = None
) -> dict[str, Any]:
    """``stated`` is what a recording says of itself, and None for a radio."""
    return {"effort": _default_effort(args, band, stated)} | fields_from(
        args, _native.receiver_settings
    )


def _default_effort(
    args: argparse.Namespace, band: Band, stated: Metadata | None
) -> float:
    """Only a file can wait for any effort."""
    if stated:
        if not is_stream(args.recording):
            return math.inf
        rates = args.samp_rate, args.link_rate, stated.samp_rate, stated.link_rate
        if not (any(rates) or band.real):  # the pipe may have any rate
            return 1
    return effort_at(band.link_rate)


def hertz(low: float) -> Callable[[str], float]:
    """A frequency or a rate, which may end in k, M or G."""
    return number(low, 1e12, from_prefixed)


def whole(text: str) -> int:
    """As int, which would refuse 24.0 and 1e3."""
    try:
        return int(text)
    except ValueError:
        if not float(text).is_integer():
            raise
        return int(float(text))


def count(text: str) -> int:
    if not 1 <= whole(text) <= 10**12:
        raise argparse.ArgumentTypeError(f"{text} is not from 1 to 1e12")
    return whole(text)


def add_result_arguments(parser: argparse.ArgumentParser) -> None:
    add_output_arguments(parser)
    parser.add_argument(
        "--seed", type=whole, default=0, help="the seed of all random numbers (default 0)"
    )


def add_output_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--output",
        type=Path,
        metavar="FILE",
        help="write the results to a .csv or .json file",
    )
    parser.add_argument(
        "--plot", type=Path, metavar="FILE", help=f"draw them in a {FORMATS} file"
    )


def add_repair_argument(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--repair",
        type=float,
        default=0,
        metavar="SHARE",
        help="add this share of repair packets (RaptorQ), such as 0.25. Each replaces "
        "any one lost packet",
    )


def add_rx_antennas_argument(parser: argparse._ActionsContainer, default: str) -> None:
    parser.add_argument(
        "--rx-antennas",
        type=whole,
        choices=range(1, _native.max_rx_antennas + 1),
        metavar="N",
        help=f"receive antennas, up to {_native.max_rx_antennas} (default: {default})",
    )


def add_band_arguments(group: argparse._ActionsContainer) -> None:
    """Where the link is in the samples."""
    add = group.add_argument
    add(
        "--samp-rate",
        type=hertz(1),
        help="sample rate of the radio or the recording (default: what the "
        "recording states, or 1M)",
    )
    add(
        "--link-rate",
        type=hertz(1),
        help="the link's own sample rate (default: the same)",
    )
    add(
        "--offset-hz",
        type=hertz(-1e12),
        help="the link's centre, relative to the centre frequency (default 0)",
    )


def add_audio_device_argument(group: argparse._ActionsContainer) -> None:
    group.add_argument(
        "--audio-device",
        metavar="NAME",
        help="the sound card, by ALSA's name such as plughw:1 (default: the system's)",
    )


def add_rate_argument(parser: argparse.ArgumentParser, receiving: bool) -> None:
    ladder = (
        "is ignored, since each frame's header names its rate"
        if receiving
        else "picks the modulation and code from the standard ladder, where 0 is the "
        "most robust"
    )
    parser.add_argument(
        "--rate",
        type=hertz(0),
        action=RateAction,
        metavar="N",
        help=f"a whole number below {LOWEST_SAMP_RATE} {ladder}. A higher number means "
        "--samp-rate",
    )


def add_sample_arguments(parser: argparse.ArgumentParser, receiving: bool) -> None:
    """How the samples are stored, and where the link is in them."""
    group = parser.add_argument_group("samples")
    add = group.add_argument
    add(
        "--format",
        help="sample format: cf32, sc16, cs8, cu8 or a SigMF datatype (default: "
        "by the file)",
    )
    add_band_arguments(group)
    add(
        "--audio",
        action="store_true",
        help="the samples are sound, by default mono WAV at 48k with a link of 6k, and "
        "frames that suit a room. With no RECORDING, it uses the sound card",
    )
    if receiving:
        add_rx_antennas_argument(
            group,
            "the channels that the recording states, or 1. Raw ones are interleaved",
        )
        add(
            "--side",
            type=str.lower,
            choices=SIDES,
            help="the channel of a stereo recording that has the signal (default: both)",
        )
        add("--swap-iq", action="store_true", help="undo a mirrored spectrum")
        add(
            "--q-lag",
            type=whole,
            choices=range(-4, 5),
            default=0,
            metavar="SAMPLES",
            help="the samples by which Q is behind I, as in some sound cards: -4 to 4 "
            "(default 0)",
        )


def add_radio_arguments(
    parser: argparse.ArgumentParser,
    both_ways: bool = False,
    gain_help: str = "default: the driver's",
) -> None:
    group = parser.add_argument_group(
        "radio" + ", in place of a recording" * (not both_ways)
    )
    drivers = group.add_mutually_exclusive_group()
    drivers.add_argument("--uhd", metavar="ARGS", help="a USRP, such as type=b200")
    drivers.add_argument(
        "--soapy", metavar="ARGS", help="a SoapySDR device, such as driver=hackrf"
    )
    add = group.add_argument
    add("--freq-hz", "--freq", type=hertz(0), help="centre frequency, such as 433.92M")
    if both_ways:
        drivers = group.add_mutually_exclusive_group()
        for driver in "uhd", "soapy":
            drivers.add_argument(
                f"--rx-{driver}", metavar="ARGS", help="a second radio, which listens"
            )
    for way in ("tx-", "rx-") if both_ways else ("",):
        older = ["--gain"] * (not way)
        add(f"--{way}gain-db", *older, type=number(-200, 200), help=gain_help)
        add(f"--{way}antenna", help="default: the driver's")
    if not both_ways:
        add_audio_device_argument(group)
    add(
        "--bandwidth-hz",
        type=hertz(0),
        help="the analogue filter, or 0 for the driver's (default: one that covers the "
        "link)",
    )


def band_from(args: argparse.Namespace, stated: Metadata | None = None) -> Band:
    """``stated`` is what a recording says of itself."""
    samp_rate, link_rate, offset_hz = args.samp_rate, args.link_rate, args.offset_hz
    channels = vars(args).get("rx_antennas") or (stated.channels if stated else 1)
    if channels > _native.max_rx_antennas:
        raise ValueError(
            f"the recording has {channels} channels: take the first "
            f"{_native.max_rx_antennas} or fewer with --rx-antennas"
        )
    if stated:
        # The link stays where it is in the samples, whatever their rate really was.
        correction = samp_rate / stated.samp_rate if samp_rate and stated.samp_rate else 1
        if correction != 1:
            warnings.warn(
                f"the recording states {with_prefix(stated.samp_rate or 0, 'S/s')}, but "
                f"--samp-rate wins with {with_prefix(samp_rate, 'S/s')}. The link's own "
                "rate is --link-rate",
                stacklevel=1,
            )
        samp_rate = samp_rate or stated.samp_rate or stated.link_rate
        if link_rate is None and stated.link_rate:
            link_rate = correction * stated.link_rate
        if offset_hz is None and stated.offset_hz:
            offset_hz = correction * stated.offset_hz
    return Band.given(
        samp_rate,
        link_rate,
        offset_hz,
        vars(args).get("swap_iq", False),
        vars(args).get("audio") or bool(stated and stated.datatype.real),
        vars(args).get("q_lag", 0),
        channels,
        vars(args).get("side"),
    )


def radio_from(args: argparse.Namespace) -> Radio | None:
    """None if the medium is a recording."""
    device = _device_from(args)
    if (device is None) == (args.recording is None):
        raise ValueError(
            "give a RECORDING, or a radio with --uhd or --soapy, but not both. With "
            "neither, --audio takes the sound card"
        )
    if device is None:
        if "file" in args:
            check_apart(args.file, args.recording, *(pair_of(args.recording) or ()))
        return None
    return _radio(args, device, args.freq_hz, args.gain_db, args.antenna)


def radios_from(args: argparse.Namespace) -> dict[Way, Radio]:
    """For a command that sends and listens at once."""
    if not (device := _device_from(args)):
        raise ValueError(
            "give a radio, with --uhd or --soapy" + ", or --audio" * ("audio" in args)
        )
    listener = _device_from(args, "rx_") or device
    rx_freq_hz = vars(args).get("rx_freq_hz") or args.freq_hz
    return {
        "tx": _radio(args, device, args.freq_hz, args.tx_gain_db, args.tx_antenna),
        "rx": _radio(args, listener, rx_freq_hz, args.rx_gain_db, args.rx_antenna),
    }


def _device_from(args: argparse.Namespace, prefix: str = "") -> tuple[str, str] | None:
    """The driver, and its arguments."""
    given = ((driver, vars(args)[prefix + driver]) for driver in ("uhd", "soapy"))
    radio = next((pair for pair in given if pair[1] is not None), None)
    card, is_audio = vars(args).get(prefix + "audio_device"), vars(args).get("audio")
    if radio and is_audio:
        raise ValueError("--audio is for sound, not for --uhd or --soapy")
    takes_card = is_audio and not vars(args).get("recording")
    if card is not None and not takes_card:
        raise ValueError("a sound card's name needs --audio, and no RECORDING")
    return (AUDIO, card or "") if takes_card and (card or not prefix) else radio


def _radio(
    args: argparse.Namespace,
    device: tuple[str, str],
    freq_hz: float | None,
    gain_db: float | None,
    antenna: str | None,
) -> Radio:
    if device[0] == AUDIO:
        if (freq_hz, gain_db, antenna) != (None, None, None):
            raise ValueError("a sound card has no frequency, gain or antenna to set")
        freq_hz = 0
    if freq_hz is None:
        raise ValueError("a radio needs --freq-hz")
    band = band_from(args)
    return Radio(
        *device,
        freq_hz,
        band.samp_rate,
        gain_db,
        antenna,
        band.span_hz,
        args.bandwidth_hz,
        band.channels,
    )


def check_apart(file: Path, *recording: Path) -> None:
    if file != STANDARD and file.resolve() in (part.resolve() for part in recording):
        raise ValueError(f"{file} is both the file and the recording")
