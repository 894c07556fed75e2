# SPDX-License-Identifier: GPL-3.0-or-later
"""Draw saved result files, several on one figure."""

import argparse
from pathlib import Path

from .._lab import plots
from .._lab.results import read_results
from .._lab.table import field_name


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "results",
        type=Path,
        nargs="+",
        metavar="RESULTS",
        help="a .csv or .json file from ber or bench, or a CSV file of your own with the "
        "columns ber and snr_db or ebn0_db",
    )
    add(
        "--plot",
        "--output",
        type=Path,
        required=True,
        metavar="FILE",
        help="the .png, .svg or .pdf file to write",
    )
    add_figure_arguments(parser)


def add_figure_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("figure of error rates").add_argument
    add(
        "--axis",
        type=_axis,
        metavar="{snr,ebn0}",
        help="default: the one that the points were given on",
    )
    add(
        "--panels",
        type=_panels,
        metavar="NAMES",
        help="of ber, per and mi, with commas between (default: all that have values)",
    )
    add("--title", help="default: the settings")


def run(args: argparse.Namespace) -> int:
    plots.check_plot(args.plot)
    files = [read_results(path) for path in args.results]
    timed = ["time_us" in results.points[0] for results in files]
    if not any(timed):
        plots.plot_ber(args.plot, files, args.axis, args.panels, args.title)
    elif not all(timed):
        raise ValueError("results of ber and of bench cannot share a figure")
    elif args.axis or args.panels or args.title:
        raise ValueError("--axis, --panels and --title are for results of ber")
    else:
        plots.plot_timings(args.plot, files)
    return 0


def _axis(text: str) -> str:
    name = field_name(text)
    if name not in plots.AXES:
        raise argparse.ArgumentTypeError(f"{text} is neither snr nor ebn0")
    return name


def _panels(text: str) -> list[str]:
    names = [name.strip() for name in text.lower().split(",")]
    if not set(names) <= set(plots.PANELS):
        raise argparse.ArgumentTypeError(f"{text} must be of {', '.join(plots.PANELS)}")
    return list(dict.fromkeys(names))
