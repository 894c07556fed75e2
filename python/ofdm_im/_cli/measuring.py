# SPDX-License-Identifier: GPL-3.0-or-later
"""What the three measure commands share: the plan's flags, the table and the files."""

import argparse
import contextlib
import math
import shutil
import time
import warnings
from collections.abc import Callable, Iterator
from typing import Any

from .._lab.figures import plots
from .._lab.files.results import Results, check_output
from .._lab.point import SNR_DEFINITIONS, as_row
from .._lab.simulation.kinds import AnyScheme, labelled
from .._link.settings import make_format, scheme_settings
from .._meter import table
from .._meter.meter import Meter
from .._meter.plan import Plan
from .._meter.simulated import lab_points
from .._meter.stated import plan_of
from .._recordings.metadata import Metadata
from .._scheme import scheme
from .._support import figures
from .._support.progress import status_line
from . import options, plot, printing, scheme_list, settings
from .series import series

ROUNDS = 100
_LEVELS_DB, _PACKET_BYTES = "-20:0:2", 200
_REDRAW_S = 0.5


def add_plan_arguments(parser: argparse.ArgumentParser, rounds: str) -> None:
    """``rounds`` is the help of that flag."""
    add = parser.add_argument
    add(
        "--levels-db",
        nargs="+",
        metavar="DB",
        help="the transmit levels, which are sent in turn, in dB relative to "
        f"--amplitude: numbers, or FIRST:LAST:STEP (default {_LEVELS_DB})",
    )
    add("--packet-bytes", type=options.whole, help=f"default {_PACKET_BYTES}")
    add("--rounds", type=options.count, help=rounds)
    scheme_list.add_arguments(parser, spatial=False)
    settings.add_frame_arguments(parser)


def add_result_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_output_arguments(parser)
    plot.add_error_rate_arguments(parser)
    plot.add_page_arguments(parser)


def plan_from(args: argparse.Namespace, stated: Metadata | None = None) -> Plan:
    """Flags override what a recording has ``stated``."""
    if stated and stated.settings and not stated.meter:
        raise ValueError(
            f"{args.recording} has a file, and no test frames: read it with rx"
        )
    frame = settings.frame_from(args, stated)
    meter = dict((stated and stated.meter) or {})

    def make(given: dict[str, Any]) -> AnyScheme:
        if "antennas" in given:
            raise ValueError("the meter is for one transmit antenna")
        return make_format(frame | given).scheme

    if scheme_list.names_any(args) or not meter:
        pairs = scheme_list.made_from(args, make)
        meter["schemes"] = [
            {"label": label, **scheme_settings(s)}
            for label, s in labelled(pairs, args.plain).items()
            if isinstance(s, scheme)
        ]
    if args.levels_db or "levels_db" not in meter:
        meter["levels_db"] = series("--levels-db", args.levels_db or [_LEVELS_DB])
    if args.packet_bytes is not None or "packet_bytes" not in meter:
        meter["packet_bytes"] = (
            _PACKET_BYTES if args.packet_bytes is None else args.packet_bytes
        )
    return plan_of(frame, meter)


class Report:
    """Shows a measurement while it runs, and keeps its results however it ends."""

    def __init__(self, args: argparse.Namespace) -> None:
        check_output(args.output)
        self._args = args
        self._page, self._chosen = plot.page_from(args), plot.choice_from(args)
        if "mi" in (self._chosen[1] or ()):
            raise ValueError("a measurement has no panel mi")

    @contextlib.contextmanager
    def of(self, meter: Meter, link_rate: float) -> Iterator[Callable[[], None]]:
        """Gives a function to call after each piece of samples."""
        self._page.check(meter.plan.labels)
        due = -math.inf

        def redraw() -> None:
            nonlocal due
            if show and (now := time.monotonic()) >= due:
                show(_live_text(meter, link_rate))
                due = now + _REDRAW_S

        try:
            with status_line() as show:
                yield redraw
        finally:
            self._finish(meter, link_rate)

    def _finish(self, meter: Meter, link_rate: float) -> None:
        args, points = self._args, meter.results()
        if points and args.output:  # first, in case the terminal has gone
            meter.save(args.output)
        if points:
            print(f"SNR: {SNR_DEFINITIONS['carrier']}")
            printing.print_table(table.HEAD, table.rows_of(meter.plan, points, link_rate))
        for doubt in meter.doubts().values():
            warnings.warn(doubt, stacklevel=1)
        if not points:
            printing.report(
                None, "no frame was heard: check the frequency, the rates and the gains"
            )
        elif args.plot:
            both = points, lab_points(meter.plan, points)
            files = [Results("points", list(map(as_row, each))) for each in both]
            figures.save_figure(plots.draw(files, self._page, *self._chosen), args.plot)


def _live_text(meter: Meter, link_rate: float) -> str:
    """It leaves out the columns and rows for which a small terminal has no room."""
    columns, lines = shutil.get_terminal_size()
    doubts = [f"warning: {doubt}" for doubt in meter.doubts().values()]
    rows = [list(table.HEAD), *table.rows_of(meter.plan, meter.points(), link_rate)]
    if columns < 120:
        rows = [row[:4] + row[6:7] + row[8:] for row in rows]
    step = math.ceil((len(rows) - 1) / max(1, lines - 2 - len(doubts)))
    return "\n".join([*printing.table_lines(rows[0], rows[:0:-step][::-1]), *doubts])
