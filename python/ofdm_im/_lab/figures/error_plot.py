# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws error rates and mutual information."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from ..._support.figures import lighter
from ..files.results import Results
from ..point import EBN0_DEFINITION, MEASURED, SNR_DEFINITIONS, loses_too_many
from .captions import heading, phrases
from .curves import SIZES, Curve, curves_of, is_flat, level_of, unit_of
from .page import Page, style_of

AXES = {
    "snr_db": "SNR (dB)",
    "ebn0_db": "Eb/N0 (dB)",
    "n": "Subblock size n",
    "k": "Active carriers k",
}
PANELS = {
    "ber": "Bit error rate",
    "per": "Packet error rate",
    "mi": "Mutual information (bit/{unit})",
}
_THEORY = {"exact": "--", "union bound": ":"}
_GREY = {"color": "gray"}
_SIMULATED = {"linestyle": "--", "linewidth": 1}
_DOUBTFUL = {"linestyle": "", "marker": "x", "markersize": 9, "color": "black"}


def plot_errors(
    files: Sequence[Results], page: Page, axis: str | None, panels: Sequence[str] | None
) -> Any:
    points = [point for results in files for point in results.points]
    level = "ebn0_db" if "ebn0_db" in map(level_of, points) else "snr_db"
    axis = axis or level
    found = [name for name in PANELS if any(p.get(name) is not None for p in points)]
    panels = panels or found
    if lacking := [name for name in panels if name not in found]:
        raise ValueError(f"no file has values of {lacking[0]}")
    curves, shared = curves_of(files, axis)
    notes, unit = _notes(points, panels), " or ".join(sorted(set(map(unit_of, points))))
    footnote = f"SNR: {SNR_DEFINITIONS.get(unit, SNR_DEFINITIONS['carrier'])}."
    if (level if axis in SIZES else axis) == "ebn0_db":
        footnote = f"Eb/N0: {EBN0_DEFINITION}."
    if axis in SIZES:
        curves, ticks = _over_sizes(curves, axis)
    curves, behind = _paired(curves)
    notes |= {name: _SIMULATED for name, _ in behind.values()}
    figure, grid = page.panels(
        len(panels),
        heading(shared),
        [*curves, *notes],
        f"{footnote} Bands: 95% confidence.",
    )
    for axes, name in zip(grid, panels, strict=True):
        lines = [
            _draw(axes, curve, axis, name, number)
            for number, curve in enumerate(curves.values())
        ]
        for number, label in enumerate(curves):
            if label in behind:
                _draw_behind(axes, behind[label][1], axis, name, number)
        axes.set(xlabel=AXES[axis], ylabel=PANELS[name].format(unit=unit))
        if axis in SIZES:
            _scale_to_sizes(axes, ticks)
        if name != "mi":
            scale_to_shares(axes, [point.get(name) for point in points])
    lines += [figure.axes[-1].plot([], [], **(_GREY | s))[0] for s in notes.values()]
    page.legend(figure, lines)
    return figure


def _paired(
    curves: dict[str, Curve],
) -> tuple[dict[str, Curve], dict[str, tuple[str, Curve]]]:
    """Takes out the simulated curves that go behind a measured one of the same scheme.

    For each such measured curve, it gives the legend's entry and the simulated curve.
    """
    behind = {}
    for label, (ours, *_) in curves.items():
        for other in curves.values() if ours.get("channel") == MEASURED else ():
            first = other[0]
            if (
                first.get("channel") not in (None, MEASURED)
                and f"{ours.get('scheme')}, ".startswith(f"{first.get('scheme')}, ")
                and all(ours.get(key) == first.get(key) for key in ("fec", "rate"))
            ):
                said = phrases({**first, "seed": None, "shaped_bits": None})
                own = [words for words in said if words not in phrases(ours)]
                behind[label] = f"Simulated: {heading(own)}", other
                break
    taken = [id(curve) for _, curve in behind.values()]
    return {label: c for label, c in curves.items() if id(c) not in taken}, behind


def _draw_behind(axes: Any, curve: Curve, axis: str, name: str, number: int) -> None:
    seen = [point for point in curve if point.get(name)]
    x, y = ([point[key] for point in seen] for key in (axis, name))
    axes.plot(x, y, color=style_of(number)["color"], zorder=1, **_SIMULATED)


def _over_sizes(
    curves: dict[str, Curve], axis: str
) -> tuple[dict[str, Curve], list[float]]:
    """With the flat curves drawn from end to end, and the sizes on the axis."""
    swept = [curve for curve in curves.values() if not is_flat(curve, axis)]
    sizes = sorted({point[axis] for curve in swept or curves.values() for point in curve})
    return {
        label: [{**curve[0], axis: size} for size in (sizes[0], sizes[-1])]
        if is_flat(curve, axis)
        else curve
        for label, curve in curves.items()
    }, sizes


def _scale_to_sizes(axes: Any, sizes: list[float]) -> None:
    gaps = np.diff(sizes)
    if len(gaps) > 2 and sizes[0] > 0 and gaps[-1] >= 4 * gaps[0]:  # as when they double
        axes.set_xscale("log")
        axes.set_xticks([], minor=True)
    shown = sizes[:: 1 + len(sizes) // 13]
    axes.set_xticks(shown, [f"{size:g}" for size in shown])


def _notes(points: Curve, panels: Sequence[str]) -> dict[str, dict[str, Any]]:
    """The legend's entries for lines that are not measured error rates."""
    kinds = {point.get("theory") for point in points} if "ber" in panels else set()
    notes: dict[str, dict[str, Any]] = {
        f"Theory: {kind}": {"linestyle": style}
        for kind, style in _THEORY.items()
        if kind in kinds
    }
    if "ber" in panels and any(p.get("ber") and loses_too_many(p) for p in points):
        notes["Too many frames lost to trust the BER"] = _DOUBTFUL
    if "mi" in panels and any(point.get("bit_mi") is not None for point in points):
        notes["Mutual information of the bits, one by one"] = {"linestyle": "-."}
    return notes


def _draw(axes: Any, curve: Curve, axis: str, name: str, number: int) -> Any:
    def column(key: str, points: Curve = curve) -> Any:
        return np.array([point.get(key) for point in points], float)

    style = style_of(number)
    seen = [p for p in curve if p.get(name) or (name == "mi" and p.get(name) == 0)]
    x, y = column(axis, seen), column(name, seen)
    if f"{name}_low" not in curve[0]:  # another's values, to lie over ours
        over = {"linestyle": "", "markersize": 10, "fillstyle": "none"}
        return axes.plot(x, y, **{**style, **over})[0]
    (line,) = axes.plot(x, y, markersize=5, **style)
    bounds = column(f"{name}_low", seen), column(f"{name}_high", seen)
    axes.fill_between(x, *bounds, color=lighter(style["color"]), linewidth=0, zorder=0)
    if name == "ber" and (doubtful := list(filter(loses_too_many, seen))):
        axes.plot(column(axis, doubtful), column(name, doubtful), **_DOUBTFUL)
    # Their small markers say, in grey too, which curve these belong to.
    beside = {**style, "markersize": 2.5, "linewidth": 1}
    if name == "ber" and (dashes := _THEORY.get(str(curve[0].get("theory")))):
        axes.plot(column(axis), column("theory_ber"), linestyle=dashes, **beside)
    if name == "mi":
        axes.plot(column(axis), column("bit_mi"), linestyle="-.", **beside)
    return line


def scale_to_shares(axes: Any, shares: Sequence[float | None]) -> None:
    """Theory goes on far below what was measured, and a bound above 1."""
    seen = [share for share in shares if share] or [1e-3, 1]
    axes.set_ylim(min(seen) / 3, min(1.5, 3 * max(seen)))
    axes.set_yscale("log")
