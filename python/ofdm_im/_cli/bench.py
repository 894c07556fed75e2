# SPDX-License-Identifier: GPL-3.0-or-later
"""Measure run time and throughput against the number of carriers, as the paper does."""

import argparse
import itertools
import warnings
from concurrent.futures import ThreadPoolExecutor

from .. import _native
from .._lab.figures import plots
from .._lab.figures.page import Page
from .._lab.files import results
from .._lab.simulation import analysis
from .._lab.simulation.analysis import Timing
from .._support import figures
from .._support.progress import progress
from .._support.values import integer
from . import options, printing
from .series import parts_of, series

_COLUMNS = {
    "selector": f"how index bits choose carriers; {analysis.PLAIN} is plain OFDM",
    "N": "carriers, in one subblock",
    "m(N)": "bits in a symbol",
    "gain": "m(N) / N: the bits over those of plain OFDM",
    "T(N) us": "processor time for a symbol, in microseconds",
    "+-95% us": "half of T(N)'s 95% confidence interval",
    "Mbit/s": "throughput, m(N) / T(N)",
    "kappa us": "the paper's cost of one step, 1.5 / throughput",
    "samples": "timings taken until the interval was within 5%",
}
_EXPONENT = "e in T(N) ~ N^e, over the larger half of the sizes: 1 is linear"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--selectors",
        default="linear,combinadic",
        help="names, with commas between (default %(default)s)",
    )
    add(
        "--sizes",
        nargs="+",
        default=["2:62:2"],
        metavar="N",
        help="carriers, as numbers or FIRST:LAST:STEP: such as 48,64 or 64:65536:x2 "
        "(default: the paper's 2:62:2)",
    )
    options.add_result_arguments(parser)


def run(args: argparse.Namespace) -> int:
    results.check_output(args.output)
    figures.check_plot(args.plot)
    seed = integer("seed", args.seed, 0)
    selectors = list(dict.fromkeys([*parts_of([args.selectors]), analysis.PLAIN]))
    sizes = sorted(
        integer("N", n, 2, _native.max_carriers) for n in series("--sizes", args.sizes)
    )
    for selector in selectors:
        analysis.scheme_for(selector, 2)  # refuses an unknown name at once

    timings: list[Timing] = []
    # One call can take many seconds, and only the main thread sees Ctrl-C.
    worker = ThreadPoolExecutor(1)
    try:
        with progress(len(sizes) * len(selectors), "point") as advance:
            for n, selector in itertools.product(sizes, selectors):
                timings += worker.submit(_measure, selector, n, seed).result()
                advance(1)
    finally:
        worker.shutdown(wait=False)
        if timings:
            _report(args, analysis.with_exponents(timings))
    return 0


def _measure(selector: str, n: int, seed: int) -> list[Timing]:
    try:
        s = analysis.scheme_for(selector, n)
    except ValueError as limit:
        warnings.warn(f"skipped: {limit}", stacklevel=1)
        return []
    timings = analysis.measure(s, selector, seed)
    if any(t.half_width_us >= analysis.RELATIVE_ERROR * t.time_us for t in timings):
        warnings.warn(
            f"{selector} at N = {n} stayed above 5% error: the machine is busy",
            stacklevel=1,
        )
    return timings


def _report(args: argparse.Namespace, timings: list[Timing]) -> None:
    target = _native.simd_target()
    for direction, group in itertools.groupby(timings, lambda t: t.direction):
        rows = list(group)
        print(f"\n{direction.capitalize()}per, k = N/2, BPSK, {target}")
        printing.print_table(
            list(_COLUMNS),
            (
                [
                    t.selector,
                    t.n,
                    t.bits,
                    f"{t.spectral_gain:.2f}",
                    f"{t.time_us:.4g}",
                    f"{t.half_width_us:.2g}",
                    f"{t.throughput_mbps:.4g}",
                    f"{t.kappa_us:.3g}",
                    t.samples,
                ]
                for t in sorted(rows, key=lambda t: t.n)
            ),
        )
        for selector, exponent in {t.selector: t.exponent for t in rows}.items():
            if exponent is not None:
                print(f"growth exponent of {selector}: {exponent:.2f}")
    print()
    for name, meaning in {**_COLUMNS, "exponent": _EXPONENT}.items():
        print(f"{name:10}{meaning}")
    settings = {"simd_target": target, "seed": args.seed}
    if args.output:
        results.write_results(args.output, settings, timings)
    if args.plot:
        figure = plots.draw([results.Results.of(settings, timings)], Page())
        figures.save_figure(figure, args.plot)
