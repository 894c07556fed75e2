# SPDX-License-Identifier: GPL-3.0-or-later
"""The figure for any of the lab's results."""

import itertools
import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

import numpy as np

from ..._support.figures import DPI
from ..._support.values import shown
from ..files.results import Point, Results, checked_points, kind_of, read_results
from ..files.table import field_name
from ..point import as_row, ber_point
from ..simulation.peaks import ccdf
from .error_plot import AXES, PANELS, plot_errors
from .page import Page
from .peak_plot import plot_peaks
from .timing_plot import plot_timings


def plot(
    points: Any,
    *,
    axis: str | None = None,
    panels: str | Sequence[str] | None = None,
    title: str | None = None,
    size_in: tuple[float, float] | None = None,
    dpi: float = DPI,
    footnote: bool = True,
    math: bool = False,
) -> Any:
    """The matplotlib figure that ``ofdm-im plot`` would save. Call its ``savefig``.

    Args:
        points: What `ber` gave, a DataFrame or dicts with those fields, a result file's
            path, or a list of any of these. Or a dict from labels to what `papr` gave.
        axis: "snr" or "ebn0", by default the one that the levels were given on. "n"
            and "k" give a curve for each level.
        panels: Any of "ber", "per" and "mi". By default, all that have values.
        title: By default, the settings that all curves share. "" leaves it out.
        size_in: The width and the height in inches. Narrow panels get type of 8 points.
        footnote: Say below the figure what the SNR and the bands are.
        math: Read ``$...$`` in the title and the labels as matplotlib's maths.
    """
    page = Page(title, size_in, dpi, footnote, math)
    files: list[Results] = []
    for is_file, group in itertools.groupby(
        _flat(points), lambda p: isinstance(p, Results)
    ):
        parts: list[Any] = list(group)
        files += parts if is_file else [Results("points", checked_points(parts))]
    return draw(files, page, axis and checked_axis(axis), checked_panels(panels))


def draw(
    files: Sequence[Results],
    page: Page,
    axis: str | None = None,
    panels: Sequence[str] | None = None,
) -> Any:
    kinds = sorted({kind_of(point) for results in files for point in results.points})
    if not kinds:
        raise ValueError("there are no points to draw")
    if len(kinds) > 1:
        raise ValueError(f"results of {' and of '.join(kinds)} cannot share a figure")
    if kinds == ["ber"]:
        return plot_errors(files, page, axis, panels)
    if axis or panels:
        raise ValueError("axis and panels are for results of ber")
    return (plot_peaks if kinds == ["papr"] else plot_timings)(files, page)


def checked_axis(axis: Any) -> str:
    if (name := field_name(str(axis))) not in AXES:
        names = ", ".join(name.removesuffix("_db") for name in AXES)
        raise ValueError(f"axis = {shown(axis)}: must be one of {names}")
    return name


def checked_panels(panels: Any) -> list[str] | None:
    if panels is None:
        return None
    is_list = isinstance(panels, Iterable) and not isinstance(panels, str)
    parts = panels if is_list else str(panels).split(",")
    names = [str(part).strip().lower() for part in parts]
    if not set(names) <= set(PANELS):
        raise ValueError(f"panels = {shown(panels)}: must be of {', '.join(PANELS)}")
    return list(dict.fromkeys(names))


def _flat(given: Any) -> Iterator[Results | Point]:
    if isinstance(given, str | os.PathLike):
        yield read_results(Path(given))
    elif isinstance(given, ber_point):
        yield as_row(given)
    elif isinstance(given, np.ndarray) and given.dtype.kind == "f":
        yield from _flat({"PAPR": given})
    elif isinstance(given, Mapping) and given and all(map(np.ndim, given.values())):
        for label, ratios_db in given.items():
            yield from map(asdict, ccdf(str(label), ratios_db))
    elif isinstance(given, Mapping):
        yield given
    elif hasattr(given, "columns"):  # a DataFrame, which has NaN for None
        yield from given.astype(object).where(given.notna(), None).to_dict("records")
    elif isinstance(given, Iterable):
        for each in given:
            yield from _flat(each)
    else:
        raise ValueError(f"{shown(given)} is not a point, a table or a result file")
