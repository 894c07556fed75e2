# SPDX-License-Identifier: GPL-3.0-or-later
"""Receive a file from a recording or a radio, and check it."""

import argparse
import contextlib
import math
import sys
import time
from pathlib import Path

from gnuradio import gr

from .. import _native
from .._progress import progress
from .._radio.radio import Radio
from .._recordings.reader import read_recording
from .._settings import make_format
from .._transfer.flowgraph import PORT, PduSink, running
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
    receiver = _native.receiver(make_format(settings.from_flags(args)))
    sink = PduSink(lambda _, payload: file.add(payload))
    top = gr.top_block()
    source = radio.source()
    top.connect(source, receiver)
    top.msg_connect(receiver, PORT, sink, PORT)
    deadline, shown = time.monotonic() + args.duration_s, 0
    with running(top), progress(None, "packet") as advance:
        while not file.intact and time.monotonic() < deadline:
            time.sleep(0.05)
            sink.check()
            advance((count := sink.count) - shown)
            shown = count
    sink.drain()
    return printing.frame_counts(receiver)
