# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a file to a recording or a radio."""

import argparse
import contextlib
from collections.abc import Generator
from pathlib import Path

import numpy as np

from .. import _native
from .._frame import frame_format
from .._progress import progress
from .._recordings.metadata import Metadata
from .._recordings.writer import datatype_for, write_recording
from .._transfer.chunks import Sender, sending
from .._values import Samples, integer
from . import options, printing, settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE")
    add(
        "recording",
        type=Path,
        nargs="?",
        metavar="RECORDING",
        help="SigMF, or raw samples",
    )
    add(
        "--packet-bytes",
        type=int,
        default=1000,
        help="31 to 4091, of which 30 are overhead (default 1000)",
    )
    add(
        "--repeat", type=int, default=1, help="send it this many times, to fill in losses"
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
    add("--pad-front", type=int, default=64, help="zeros before each frame (default 64)")
    add("--pad-back", type=int, default=16, help="zeros after each frame (default 16)")
    add(
        "--pad-multiple",
        type=int,
        default=1,
        help="pad each burst to a multiple of this many samples",
    )
    options.add_medium_arguments(parser)
    settings.add_link_arguments(parser)


def run(args: argparse.Namespace) -> int:
    radio = options.radio_from(args)
    f = settings.make_format(settings.from_flags(args))
    for name, least in ("pad_front", 0), ("pad_back", 0), ("pad_multiple", 1):
        integer(name, vars(args)[name], least, 1 << 24)
    with sending(args.file, args.packet_bytes, args.repeat) as packets:
        with contextlib.closing(_bursts(args, f, packets)) as bursts:
            if radio:
                radio.send(bursts)
            else:
                datatype = datatype_for(args.recording, args.format)
                described = Metadata(
                    datatype, settings.of_format(f), args.samp_rate, args.freq_hz
                )
                write_recording(args.recording, described, bursts, args.full_scale)
        printing.report(
            args.recording, f"sent {packets.size} bytes in {len(packets)} packets"
        )
    return 0


def _bursts(
    args: argparse.Namespace, f: frame_format, packets: Sender
) -> Generator[Samples, None, None]:
    with progress(len(packets), "packet") as advance:
        for number, payload in enumerate(packets):
            frame = f.modulate(payload, number % 4096, args.amplitude)
            end = args.pad_front + len(frame)
            size = end + args.pad_back
            burst = np.zeros(size + -size % args.pad_multiple, np.complex64)
            burst[args.pad_front : end] = frame
            yield burst
            advance(1)
