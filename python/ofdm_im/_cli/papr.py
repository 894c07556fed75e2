# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulate the peak-to-average power ratio of schemes, beside plain OFDM."""

import argparse

import numpy as np

from .._lab.figures import captions, plots
from .._lab.files import results
from .._lab.simulation import peaks
from .._lab.simulation.kinds import Pairs, labelled, width_of
from .._support import figures
from . import options, plot, printing, scheme_list

_SHARES = (0.5, 1e-1, 1e-2, 1e-3, 1e-4)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--symbols",
        type=options.whole,
        default=peaks.DEFAULT_SYMBOLS,
        help="symbols to draw for each scheme (default %(default)s)",
    )
    add(
        "--oversample",
        type=options.whole,
        default=peaks.DEFAULT_OVERSAMPLE,
        help="points of the envelope for each carrier (default %(default)s)",
    )
    options.add_result_arguments(parser)
    plot.add_page_arguments(parser)
    scheme_list.add_arguments(parser, spatial=False)


def run(args: argparse.Namespace) -> int:
    results.check_output(args.output)
    page = plot.page_from(args)
    # Peaks grow with the carriers, so each count has plain OFDM of its own.
    by_width: dict[int, Pairs] = {}
    for label, s in scheme_list.schemes_from(args):
        by_width.setdefault(width_of(s), []).append((label, s))
    named = [
        pair
        for pairs in by_width.values()
        for pair in labelled(pairs, args.plain).items()
    ]
    page.check(label for label, _ in named)
    settings = {key: vars(args)[key] for key in ("symbols", "oversample", "seed")}
    # Ten symbols above a level give it to a few tenths of a dB.
    shares = [share for share in _SHARES if share * args.symbols >= 10]
    points, rows = [], []
    for label, s in named:
        ratios_db = peaks.papr(s, **settings)  # type: ignore[arg-type]
        points += peaks.ccdf(label, ratios_db, width_of(s))
        levels = np.quantile(ratios_db, [1 - share for share in shares] + [1])
        rows.append([label, width_of(s), *(f"{abs(level):.2f}" for level in levels)])
    print(captions.heading(captions.phrases(settings)))
    print(f"PAPR: {peaks.DEFINITION}, in dB. These shares of the symbols are above it:")
    head = ["scheme", "carriers", *(f"{share:g}" for share in shares), "highest"]
    printing.print_table(head, rows)
    if args.output:
        results.write_results(args.output, settings, points)
    if args.plot:
        figure = plots.draw([results.Results.of(settings, points)], page)
        figures.save_figure(figure, args.plot)
    return 0
