# SPDX-License-Identifier: GPL-3.0-or-later
"""Receive a file from a recording or a radio, and check it."""

import argparse
import contextlib
import math
import sys
from pathlib import Path

from .. import _native
from .._progress import progress
from .._radio.connection import Connection
from .._radio.device import Radio
from .._recordings.reader import read_recording
from .._settings import make_format
from .._transfer.reassembly import Reassembly
from . import options, printing, settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "recording",
        type=Path,
        nargs="?",
        metavar="RECORDING",
        help="SigMF, whose settings flags override, or raw samples",
    )
    add("file", type=Path, metavar="FILE", help="written only if it is whole")
    add(
        "--duration-s",
        type=options.number(0, math.inf),
        default=math.inf,
        help="how long a radio listens (default: until the file is whole)",
    )
    options.add_medium_arguments(parser)
    settings.add_link_arguments(parser)


def run(args: argparse.Namespace) -> int:
    radio = options.radio_from(args)
    with contextlib.closing(Reassembly(args.file)) as file:
        try:
            counts = (
                _from_radio(args, radio, file) if radio else _from_recording(args, file)
            )
        except (KeyboardInterrupt, ValueError):
            if file.packets and not file.intact:
                _report_loss(file)
            raise
        printing.report(args.file, f"received {file.packets} packets ({counts})")
        if not file.intact:
            _report_loss(file)
            return 1
        printing.report(args.file, f"{args.file} is intact: {file.size} bytes")
        return 0


def _report_loss(file: Reassembly) -> None:
    print(f"ofdm-im: {file.keep_partial()}", file=sys.stderr)


def _from_recording(args: argparse.Namespace, file: Reassembly) -> str:
    with read_recording(args.recording, args.format) as recording:
        if args.file.resolve() == recording.path.resolve():
            raise ValueError(f"{args.file} is the recording's core:dataset")
        f = make_format({**recording.metadata.settings, **settings.from_flags(args)})
        receiver = _native.deframer(f)
        with progress(recording.sample_count, "sample") as advance:
            for samples in recording.pieces():
                for payload, *_ in receiver.push(samples):
                    file.add(payload)
                advance(len(samples))
        for payload, *_ in receiver.flush():
            file.add(payload)
    return printing.frame_counts(receiver)


def _from_radio(args: argparse.Namespace, radio: Radio, file: Reassembly) -> str:
    receiver = _native.deframer(make_format(settings.from_flags(args)))
    with contextlib.closing(Connection(radio, "listen")) as connection:
        printing.report_tuning(args.file, radio, connection.tuned)
        with progress(None, "packet") as advance:
            for samples in connection.pieces(args.duration_s):
                for payload, *_ in receiver.push(samples):
                    file.add(payload)
                    advance(1)
                if file.intact:
                    break
        for payload, *_ in receiver.flush():
            file.add(payload)
    printing.warn_of_gaps(connection.gaps, "overflows")
    if not file.intact:
        connection.check()
    return printing.frame_counts(receiver)
