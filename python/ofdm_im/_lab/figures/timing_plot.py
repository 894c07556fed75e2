# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws run time and throughput against the number of carriers."""

from collections.abc import Sequence
from typing import Any

from ..._support.figures import GRID_COLOUR
from ..files.results import Results
from .curves import Curve
from .page import Page, style_of

_TIMED = ("direction", "selector", "n", "time_us", "half_width_us", "throughput_mbps")


def plot_timings(files: Sequence[Results], page: Page) -> Any:
    curves: dict[tuple[str, str], Curve] = {}
    for results in files:
        for point in results.points:
            if lacking := [key for key in _TIMED if point.get(key) is None]:
                raise ValueError(f"{results.name} lacks values of {lacking[0]}")
            name = str(point["selector"]) + f" ({results.name})" * (len(files) > 1)
            curves.setdefault((str(point["direction"]), name), []).append(point)
    figure = page.figure(10, 7)
    grid = figure.subplots(2, 2, sharex=True)
    sizes = [point["n"] for curve in curves.values() for point in curve]
    scale = "log" if max(sizes) > 50 * min(sizes) else "linear"
    for (direction, name), curve in curves.items():
        times, rates = grid[int(direction == "demap")]
        n, time_us, errors, throughput = ([p[key] for p in curve] for key in _TIMED[2:])
        exponent, label = curve[0].get("exponent"), " " + page.text(name)
        label += "" if exponent is None else f": $N^{{{exponent:.2f}}}$"
        style = {**style_of(len(rates.lines)), "markersize": 4}
        times.errorbar(n, time_us, errors, label=label, **style)
        rates.plot(n, throughput, **style)
        times.set(
            title=f"{direction.capitalize()}per: run time", ylabel="T(N) (µs a symbol)"
        )
        rates.set(
            title=f"{direction.capitalize()}per: throughput",
            ylabel="m(N) / T(N) (Mbit/s)",
        )
        times.legend(fontsize="small", framealpha=1)
    for axes in grid.flat:
        axes.set(xscale=scale, yscale="log")
        axes.grid(color=GRID_COLOUR)
    for axes in grid[1]:
        axes.set_xlabel("Carriers N")
    return figure
