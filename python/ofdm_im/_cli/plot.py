# SPDX-License-Identifier: GPL-3.0-or-later
"""Draw saved result files, several on one figure."""

import argparse
import re
from pathlib import Path

from .._lab.figures import plots
from .._lab.figures.page import Page
from .._lab.files.results import read_results
from .._support import figures


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "results",
        type=Path,
        nargs="+",
        metavar="RESULTS",
        help="a .csv or .json file from ber, papr or bench, or your own CSV file with "
        "the columns ber and snr_db or ebn0_db",
    )
    add(
        "--plot",
        "--output",
        type=Path,
        required=True,
        metavar="FILE",
        help=f"the {figures.FORMATS} file to write",
    )
    add_error_rate_arguments(parser)
    add_page_arguments(parser)


def add_error_rate_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("figure of error rates").add_argument
    add(
        "--axis",
        metavar="{snr,ebn0,n,k}",
        help="the x axis. By default it is the SNR or Eb/N0, whichever was given. With "
        "n or k, each level gets a curve",
    )
    add(
        "--panels",
        metavar="NAMES",
        help="any of ber, per and mi, with commas between (default: all that have "
        "values)",
    )


def add_page_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("figure").add_argument
    add("--title", help="default: the settings. An empty one leaves it out")
    add(
        "--size-in",
        "--size",
        type=_size,
        metavar="WxH",
        help="in inches, such as 3.5x2.8 for a paper's column",
    )
    add(
        "--dpi",
        type=float,
        default=figures.DPI,
        help="dots per inch of a PNG (default %(default)s)",
    )
    add(
        "--no-footnote",
        dest="footnote",
        action="store_false",
        help="leave out the definitions below the figure",
    )
    add("--math", action="store_true", help="read $...$ in the title and labels as maths")


def page_from(args: argparse.Namespace) -> Page:
    figures.check_plot(args.plot)
    return Page(args.title, args.size_in, args.dpi, args.footnote, args.math)


def choice_from(args: argparse.Namespace) -> tuple[str | None, list[str] | None]:
    """The axis and the panels."""
    return args.axis and plots.checked_axis(args.axis), plots.checked_panels(args.panels)


def run(args: argparse.Namespace) -> int:
    page, chosen = page_from(args), choice_from(args)
    files = [read_results(path) for path in args.results]
    figures.save_figure(plots.draw(files, page, *chosen), args.plot)
    return 0


def _size(text: str) -> list[float]:
    try:
        width, height = re.split(r"\s*[x\u00d7,\s]\s*", text.lower().strip(" ()[]"))
        return [float(width), float(height)]
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text} must be a width and a height in inches, such as 3.5x2.8"
        ) from None
