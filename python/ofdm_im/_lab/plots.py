# SPDX-License-Identifier: GPL-3.0-or-later
"""Plots of the lab's results, drawn without a display."""

import textwrap
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np

from .._support.output import replacing
from . import captions
from .curves import Curve, curves_of, unit_of
from .point import EBN0_DEFINITION, SNR_DEFINITIONS
from .results import Results, check_path

AXES = {"snr_db": "SNR (dB)", "ebn0_db": "Eb/N0 (dB)"}
PANELS = {
    "ber": "Bit error rate",
    "per": "Packet error rate",
    "mi": "Mutual information (bit/{unit})",
}

_MARKERS = "osD^v<>p"
_THEORY = {"exact": "--", "union bound": ":"}
_TIMED = ("direction", "selector", "n", "time_us", "half_width_us", "throughput_mbps")


def check_plot(path: Path | None) -> None:
    check_path(path, (".png", ".svg", ".pdf"))
    if path:
        new_figure(1, 1)


def plot_ber(
    path: Path,
    files: Sequence[Results],
    axis: str | None = None,
    panels: Sequence[str] | None = None,
    title: str | None = None,
) -> None:
    """What the files share is the title, and what tells them apart joins the labels."""
    axis = axis or _default_axis(files)
    points = [point for results in files for point in results.points]
    shown = panels or [p for p in PANELS if any(q.get(p) is not None for q in points)]
    curves, shared = curves_of(files, axis)
    notes, unit = _notes(points, shown), " or ".join(sorted(set(map(unit_of, points))))
    rows = -(-(len(curves) + len(notes)) // (columns := min(2, len(shown))))
    figure = new_figure(max(7, 5 * len(shown)), 4.8 + 0.2 * rows)
    grid = figure.add_gridspec(2, len(shown), height_ratios=[4, 0.2 * rows + 0.1])
    for column, name in enumerate(shown):
        if all(point.get(name) is None for point in points):
            raise ValueError(f"no file has values of {name}")
        axes = figure.add_subplot(grid[0, column])
        lines = [
            _draw(axes, curve, axis, name, number)
            for number, curve in enumerate(curves.values())
        ]
        axes.set(xlabel=AXES[axis], ylabel=PANELS[name].format(unit=unit))
        axes.grid(alpha=0.3)
        if name != "mi":
            _scale_to_rates(axes, [point.get(name) for point in points])

    below = figure.add_subplot(grid[1, :])
    below.axis("off")
    lines += [below.plot([], [], style, color="gray")[0] for style in notes.values()]
    # A dollar sign would start a formula, and a first underscore would hide the label.
    labels = [" " + label.replace("$", r"\$") for label in [*curves, *notes]]
    below.legend(
        lines, labels, fontsize="small", loc="center", ncol=columns, frameon=False
    )
    heading = captions.heading(shared) if title is None else title
    letters = int(10 * figure.get_figwidth())
    figure.suptitle(textwrap.fill(heading, letters).replace("$", r"\$"))
    snr = SNR_DEFINITIONS.get(unit, SNR_DEFINITIONS["carrier"])
    level = f"SNR: {snr}" if axis == "snr_db" else f"Eb/N0: {EBN0_DEFINITION}"
    footer = textwrap.fill(f"{level}. Bands: 95% confidence.", int(1.5 * letters))
    figure.supxlabel(footer, fontsize="small")
    save_figure(figure, path)


def _default_axis(files: Sequence[Results]) -> str:
    """Eb/N0 if any file was swept on it, or has nothing else."""
    on_ebn0 = any(
        point.get("axis") == "ebn0_db" or "snr_db" not in point
        for results in files
        for point in results.points
    )
    return "ebn0_db" if on_ebn0 else "snr_db"


def _notes(points: Curve, panels: Sequence[str]) -> dict[str, str]:
    """The legend's entries for lines that are not measured error rates."""
    kinds = {point.get("theory") for point in points} if "ber" in panels else set()
    notes = {f"Theory: {kind}": style for kind, style in _THEORY.items() if kind in kinds}
    if "mi" in panels:
        notes["Mutual information of the bits, one by one"] = "-."
    return notes


def _draw(axes: Any, curve: Curve, axis: str, name: str, number: int) -> Any:
    colour, marker = f"C{number % 10}", _MARKERS[number % len(_MARKERS)]

    def column(key: str, points: Curve = curve) -> Any:
        return np.array([point.get(key) for point in points], float)

    seen = [p for p in curve if p.get(name) or (name == "mi" and p.get(name) == 0)]
    x = column(axis, seen)
    if f"{name}_low" not in curve[0]:  # another's values, to lie over ours
        style = {"linestyle": "", "markersize": 10, "fillstyle": "none"}
        return axes.plot(x, column(name, seen), color=colour, marker=marker, **style)[0]
    (line,) = axes.plot(x, column(name, seen), color=colour, marker=marker, markersize=4)
    bounds = column(f"{name}_low", seen), column(f"{name}_high", seen)
    axes.fill_between(x, *bounds, color=colour, alpha=0.2, linewidth=0)
    if name == "ber" and (style_of_theory := _THEORY.get(str(curve[0].get("theory")))):
        axes.plot(column(axis), column("theory_ber"), style_of_theory, color=colour)
    if name == "mi":
        axes.plot(column(axis), column("bit_mi"), "-.", color=colour, linewidth=1)
    return line


def _scale_to_rates(axes: Any, rates: Sequence[float | None]) -> None:
    """Theory goes on far below what was measured, and a bound above 1."""
    seen = [rate for rate in rates if rate and rate > 0] or [1e-3, 1]
    axes.set_ylim(min(seen) / 3, min(1.5, 3 * max(seen)))
    axes.set_yscale("log")


def plot_timings(path: Path, files: Sequence[Results]) -> None:
    curves: dict[tuple[str, str], Curve] = {}
    for results in files:
        for point in results.points:
            if lacking := [key for key in _TIMED if point.get(key) is None]:
                raise ValueError(f"{results.name} lacks values of {lacking[0]}")
            name = str(point["selector"]) + f" ({results.name})" * (len(files) > 1)
            curves.setdefault((str(point["direction"]), name), []).append(point)
    figure = new_figure(10, 7)
    grid = figure.subplots(2, 2, sharex=True)
    sizes = [point["n"] for curve in curves.values() for point in curve]
    scale = "log" if max(sizes) > 50 * min(sizes) else "linear"
    for (direction, name), curve in curves.items():
        times, rates = grid[int(direction == "demap")]
        n, time_us, errors, throughput = ([p[key] for p in curve] for key in _TIMED[2:])
        exponent, label = curve[0].get("exponent"), " " + name.replace("$", r"\$")
        label += "" if exponent is None else f": $N^{{{exponent:.2f}}}$"
        times.errorbar(n, time_us, errors, marker=".", label=label)
        rates.plot(n, throughput, marker=".")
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
    save_figure(figure, path)


def new_figure(width: float, height: float) -> Any:
    try:
        from matplotlib.figure import Figure
    except ImportError:
        raise ValueError("plots need matplotlib (Debian: python3-matplotlib)") from None
    return Figure((width, height), dpi=100, layout="constrained")


def save_figure(figure: Any, path: Path) -> None:
    with replacing(path) as file:
        figure.savefig(file, format=path.suffix[1:].lower())
