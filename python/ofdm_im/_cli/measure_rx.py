# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure each scheme's error rates in the frames of measure tx."""

import argparse
import contextlib
import math
from collections.abc import Iterable
from pathlib import Path

from .._link.band import Band
from .._meter.listener import Listener
from .._radio.connection import Connection
from .._recordings.metadata import Metadata
from .._recordings.reader import read_recording
from .._support.values import Samples
from . import measuring, options, printing


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "recording",
        type=Path,
        nargs="?",
        metavar="RECORDING",
        help="in any format that rx reads",
    )
    add(
        "--duration-s",
        type=options.number(0, math.inf),
        default=math.inf,
        help="how long a radio listens (default: until Ctrl-C)",
    )
    measuring.add_plan_arguments(parser, "stop once this many rounds have been sent")
    measuring.add_result_arguments(parser)
    options.add_effort_argument(parser)
    options.add_sample_arguments(parser, receiving=True)
    options.add_radio_arguments(parser)


def run(args: argparse.Namespace) -> int:
    radio, report = options.radio_from(args), measuring.Report(args)
    if radio is None:
        with read_recording(args.recording, args.format, args.rx_antennas) as recording:
            listener, band = _listener(args, recording.metadata)
            _measure(args, report, listener, band, recording.pieces())
    else:
        listener, band = _listener(args, None)
        connection = Connection({"rx": radio})
        try:
            with contextlib.closing(connection):
                printing.report_tuning(None, radio, connection.tuned["rx"])
                _measure(args, report, listener, band, connection.pieces(args.duration_s))
        finally:
            printing.warn_of_trouble(connection)
        connection.check()
    return 0 if listener.results() else 1


def _listener(args: argparse.Namespace, stated: Metadata | None) -> tuple[Listener, Band]:
    band, plan = options.band_from(args, stated), measuring.plan_from(args, stated)
    fields = options.receiver_fields(args, band, stated)
    return Listener(plan, **fields | {"rx_antennas": band.channels}), band


def _measure(
    args: argparse.Namespace,
    report: measuring.Report,
    listener: Listener,
    band: Band,
    pieces: Iterable[Samples],
) -> None:
    with (
        report.of(listener, band.link_rate) as redraw,
        contextlib.closing(band.to_link(listener.watching(pieces, band))) as link,
    ):
        for samples in link:
            listener.push(samples)
            redraw()
            if listener.has_rounds(args.rounds):
                return
        listener.push(None)
