# SPDX-License-Identifier: GPL-3.0-or-later
"""Receive a file from a recording or a radio, and check it."""

import argparse
import contextlib
import math
import sys
from collections.abc import Iterator
from pathlib import Path

from .. import _native
from .._diagnosis import correction
from .._files.reassembly import Reassembly
from .._link.reception import Reception, Setup
from .._radio.connection import Connection
from .._radio.device import Radio
from .._recordings.reader import read_recording
from .._support.output import STANDARD, is_stream
from .._support.progress import progress
from . import advice, live, options, printing, settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "recording",
        type=Path,
        nargs="?",
        metavar="RECORDING",
        help="SigMF, WAV, gqrx, File Meta Sink, raw samples, or - for standard input",
    )
    add(
        "file",
        type=Path,
        metavar="FILE",
        help="it is written only if it arrives whole. - is standard output",
    )
    add(
        "--duration-s",
        type=options.number(0, math.inf),
        default=math.inf,
        help="how long a radio listens (default: until the file is whole)",
    )
    options.add_effort_argument(parser)
    add(
        "--threads",
        type=options.whole,
        default=1,
        help="receive on this many cores, up to 16 (default 1)",
    )
    options.add_rate_argument(parser, receiving=True)
    options.add_sample_arguments(parser, receiving=True)
    options.add_radio_arguments(parser)
    settings.add_link_arguments(parser)


def run(args: argparse.Namespace) -> int:
    radio = options.radio_from(args)
    listening = radio is not None or is_stream(args.recording)
    with contextlib.closing(Reassembly(args.file)) as file:
        try:
            reception = (
                _from_radio(args, radio, file) if radio else _from_recording(args, file)
            )
            earlier = 0
            corrected = None if file.intact else correction.corrected(reception)
            if corrected and not listening:
                advice.warn_of_correction(reception.setup, corrected)
                earlier = file.packets
                reception, corrected = _from_recording(args, file, corrected), None
        except (KeyboardInterrupt, ValueError):
            if file.packets and not file.intact:
                _report_loss(file)
            raise
        counts = printing.frame_counts(reception.deframer)
        printing.report(
            args.file, f"received {file.packets - earlier} packets ({counts})"
        )
        if file.intact:
            printing.report(args.file, f"{args.file} is intact: {file.size} bytes")
            return 0
        if file.lacks_space:
            raise ValueError(f"cannot write {args.file}: {file.shortfall()}")
        _report_loss(file)
        if not reception.packets:
            advice.print_advice(reception, corrected)
        elif file.packets > file.foreign and not file.lacks_library:
            advice.print_loss_advice(reception, corrected)
        if listening:
            advice.print_level(reception)
        return 1


def _report_loss(file: Reassembly) -> None:
    print(f"ofdm-im: {file.keep_partial()}", file=sys.stderr)


@contextlib.contextmanager
def _advising_on_ctrl_c(reception: Reception) -> Iterator[None]:
    """That is how one stops listening when nothing comes."""
    try:
        yield
    except KeyboardInterrupt:
        if not reception.packets:
            advice.print_advice(reception, correction.corrected(reception))
            advice.print_level(reception)
        raise


def _from_recording(
    args: argparse.Namespace, file: Reassembly, setup: Setup | None = None
) -> Reception:
    with read_recording(args.recording, args.format, args.rx_antennas) as recording:
        options.check_apart(args.file, recording.path)
        setup = setup or settings.setup_from(args, recording.metadata)
        reception = Reception(
            setup, **options.receiver_fields(args, setup.band, recording.metadata)
        )
        if is_stream(args.recording):
            # Standard input may come from a radio, and never end.
            endless = args.recording == STANDARD
            with (
                _advising_on_ctrl_c(reception),
                live.shown(reception, recording.pieces()) as pieces,
            ):
                reception.fill(file, pieces, until_whole=endless)
        else:
            # Only a file's samples can be gathered without keeping a packet waiting.
            reception.least_step = _native.threaded_step if args.threads > 1 else 0
            with progress(recording.sample_count, "sample") as advance:
                reception.fill(file, recording.pieces(), advance)
    return reception


def _from_radio(args: argparse.Namespace, radio: Radio, file: Reassembly) -> Reception:
    setup = settings.setup_from(args)
    reception = Reception(setup, **options.receiver_fields(args, setup.band))
    connection = Connection({"rx": radio})
    with _advising_on_ctrl_c(reception), contextlib.closing(connection):
        printing.report_tuning(args.file, radio, connection.tuned["rx"])
        with live.shown(reception, connection.pieces(args.duration_s)) as pieces:
            reception.fill(file, pieces, until_whole=True)
    printing.warn_of_trouble(connection)
    if not file.intact:
        connection.check()
    return reception
