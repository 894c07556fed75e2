# SPDX-License-Identifier: GPL-3.0-or-later
"""Plots of the lab's results, drawn without a display."""

import itertools
import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from .._output import replacing
from .analysis import Timing
from .results import check_path
from .sweep import SNR_DEFINITION, ber_point

_MARKERS = "osD^v<>p"


def check_plot(path: Path | None) -> None:
    check_path(path, (".png", ".svg", ".pdf"))
    if path:
        _figure(1, 1)


def plot_ber(path: Path, points: Sequence[ber_point], title: str) -> None:
    figure = _figure(10, 5.4)
    panels = figure.subplot_mosaic("ab;cc", gridspec_kw={"height_ratios": [4, 1]})
    left, right, below = (panels[name] for name in "abc")
    curves = itertools.groupby(points, lambda p: (p.scheme, p.rate))
    lines, labels = [], []
    for number, ((label, rate), curve) in enumerate(curves):
        seen = [p for p in curve if p.packet_errors]
        for axes, name in (left, "ber"), (right, "per"):
            x = [p.snr_db for p in seen]
            y, low, high = (
                [getattr(p, name + end) for p in seen] for end in ("", "_low", "_high")
            )
            (line,) = axes.plot(
                x, y, marker=_MARKERS[number % len(_MARKERS)], markersize=4
            )
            axes.fill_between(
                x, low, high, color=line.get_color(), alpha=0.2, linewidth=0
            )
        lines.append(line)
        # A dollar sign would start a formula.
        labels.append(f" {label}, {rate:.3g} bit/carrier".replace("$", r"\$"))
    for axes, name in (left, "Bit error rate"), (right, "Packet error rate"):
        axes.set(yscale="log", xlabel="SNR (dB)", ylabel=name)
        axes.grid(alpha=0.3)
    below.axis("off")
    below.legend(lines, labels, fontsize="small", loc="center", ncol=2, frameon=False)
    figure.suptitle(textwrap.fill(title, 110))
    figure.supxlabel(f"SNR: {SNR_DEFINITION}. Bands: 95% confidence.", fontsize="small")
    _save(figure, path)


def plot_timings(path: Path, timings: Sequence[Timing]) -> None:
    figure = _figure(10, 7)
    grid = figure.subplots(2, 2, sharex=True)
    sizes = [t.n for t in timings]
    scale = "log" if max(sizes) > 50 * min(sizes) else "linear"
    for (direction, selector), group in itertools.groupby(
        timings, lambda t: (t.direction, t.selector)
    ):
        curve = list(group)
        times, rates = grid[int(direction == "demap")]
        n, exponent = [t.n for t in curve], curve[0].exponent
        label = selector if exponent is None else f"{selector}: $N^{{{exponent:.2f}}}$"
        errors = [t.half_width_us for t in curve]
        times.errorbar(n, [t.time_us for t in curve], errors, marker=".", label=label)
        rates.plot(n, [t.throughput_mbps for t in curve], marker=".")
        times.set(
            title=f"{direction.capitalize()}per: run time", ylabel="T(N) (µs a symbol)"
        )
        rates.set(
            title=f"{direction.capitalize()}per: throughput",
            ylabel="m(N) / T(N) (Mbit/s)",
        )
        times.legend(fontsize="small")
    for axes in grid.flat:
        axes.set(xscale=scale, yscale="log")
        axes.grid(alpha=0.3)
    for axes in grid[1]:
        axes.set_xlabel("Carriers N")
    _save(figure, path)


def _figure(width: float, height: float) -> Any:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise ValueError("plots need matplotlib (Debian: python3-matplotlib)") from None
    return Figure((width, height), dpi=100, layout="constrained")


def _save(figure: Any, path: Path) -> None:
    with replacing(path) as file:
        figure.savefig(file, format=path.suffix[1:].lower())
