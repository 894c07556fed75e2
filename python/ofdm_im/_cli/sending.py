# SPDX-License-Identifier: GPL-3.0-or-later
"""From bursts to a recording or a radio, for the commands that send."""

import argparse
import contextlib
import itertools
import shutil
import warnings
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

from .. import _native
from .._link.band import Band
from .._link.bursts import lead_in
from .._radio.connection import Connection
from .._radio.device import Radio
from .._recordings.metadata import Metadata
from .._recordings.paths import is_archive
from .._recordings.writer import Target, write_recording
from .._support.output import check_writable, is_stream
from .._support.units import duration, rounded, with_prefix
from .._support.values import Samples
from . import options, printing
from .ladder import LOWEST_SAMP_RATE

#: Long enough for a radio's VOX, and for most speakers that sleep.
_LEAD_S = 1
#: Zeros around each frame, while a radio switches on and off.
PAD_FRONT, PAD_BACK = 64, 16


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "recording",
        type=Path,
        nargs="?",
        metavar="RECORDING",
        help="SigMF, raw samples, WAV with --audio, or - for standard output",
    )
    add(
        "--amplitude",
        type=float,
        default=_native.default_amplitude,
        help="RMS level, where 1 clips (default 0.2)",
    )
    add(
        "--full-scale",
        type=float,
        help="the stored value of 1, such as 2047 for a 12-bit radio (default: the "
        "format's largest)",
    )
    add(
        "--pad-front",
        type=options.whole,
        default=PAD_FRONT,
        help="zeros before each frame (default %(default)s)",
    )
    add(
        "--pad-back",
        type=options.whole,
        default=PAD_BACK,
        help="zeros after each frame (default %(default)s)",
    )
    add(
        "--rolloff",
        type=options.whole,
        default=0,
        help="samples over which symbols fade into each other, for lower skirts: up to "
        "half the prefix (default 0)",
    )
    add(
        "--lead-s",
        type=options.number(0, 60),
        help="with --audio, seconds of noise before the first frame, which open a VOX "
        f"or wake a speaker (default {_LEAD_S})",
    )


def band_from(args: argparse.Namespace) -> Band:
    band = options.band_from(args)
    if band.samp_rate < LOWEST_SAMP_RATE:
        warnings.warn(
            f"no radio runs at {band.samp_rate:g} samples a second: for megasamples, "
            f"write --samp-rate {band.samp_rate:g}M",
            stacklevel=1,
        )
    if args.lead_s is not None and not args.audio:
        raise ValueError("--lead-s is for sound: give --audio too")
    return band


def send(
    args: argparse.Namespace,
    band: Band,
    shape: _native.burst_settings,
    bursts: Iterable[Samples],
    link_samples: int | None,
    is_test: bool = False,
    **stated: Any,
) -> None:
    """``link_samples`` is the bursts' length, unless they never end. Test frames keep
    their level, and have no gaps between them. ``stated`` are fields of a recording's
    metadata."""
    lead_s = _LEAD_S * args.audio if args.lead_s is None else args.lead_s
    lead = [lead_in(count, shape)] if (count := round(lead_s * band.link_rate)) else []
    length = link_samples and band.length_for(sum(map(len, lead)) + link_samples)
    keeps_level = is_test or shape.peak is not None
    with contextlib.closing(
        band.from_link(itertools.chain(lead, bursts), keeps_level)
    ) as pieces:
        if radio := options.radio_from(args):
            # A resampler's pieces start and end in mid-frame. And gr-uhd gives a stream
            # of several channels the start time that aligns them, but gives bursts none.
            in_bursts = band.is_link and band.channels == 1 and not is_test
            _to_radio(replace(radio, channels=band.channels), pieces, length, in_bursts)
            return
        target = Target.of(args.recording, args.format, args.audio)
        if length:
            _report_size(target, length, band)
        described = Metadata(
            target.datatype,
            samp_rate=band.samp_rate,
            freq_hz=args.freq_hz,
            link_rate=band.link_rate,
            offset_hz=band.offset_hz,
            channels=band.channels,
            **stated,
        )
        write_recording(target, described, pieces, args.full_scale)


def _report_size(target: Target, count: int, band: Band) -> None:
    if is_stream(target.path):
        return
    check_writable(target.path)
    size = count * band.channels * target.datatype.sample_bytes
    packed = target.path.suffix.lower() in (".gz", ".xz", ".zip") and is_archive(
        target.path
    )
    printing.report(
        target.path,
        f"the recording will be {rounded(size, 'B')}{' before compression' * packed}: "
        f"{duration(count / band.samp_rate)} at {with_prefix(band.samp_rate, 'S/s')}",
    )
    # Only a warning, since the disk may compress too.
    if size > (free := shutil.disk_usage(target.path.resolve().parent).free):
        warnings.warn(f"the disk has only {rounded(free, 'B')} free", stacklevel=1)


def _to_radio(
    radio: Radio, pieces: Iterable[Samples], length: int | None, in_bursts: bool
) -> None:
    connection = Connection({"tx": radio}, in_bursts)
    try:
        with contextlib.closing(connection):
            printing.report_tuning(None, radio, connection.tuned["tx"])
            printing.report(
                None,
                f"it will take {duration(length / radio.samp_rate)}"
                if length
                else "it sends until Ctrl-C",
            )
            connection.send(pieces)
    except KeyboardInterrupt:
        printing.warn_of_trouble(connection)
        raise
    printing.warn_of_trouble(connection)
