# SPDX-License-Identifier: GPL-3.0-or-later
"""Sorts points into curves, and labels those."""

import itertools
import re
import unicodedata
import warnings
from collections.abc import Sequence
from pathlib import Path

from .captions import phrases
from .results import Point, Results

Curve = list[Point]


def curves_of(files: Sequence[Results], axis: str) -> tuple[dict[str, Curve], list[str]]:
    """And the settings that all share. Those that tell curves apart join the labels."""
    said = [words for results in files for p in results.points if (words := phrases(p))]
    shared = [w for w in (said or [[]])[0] if all(w in words for words in said)]
    curves: dict[str, Curve] = {}
    for results in files:
        own: dict[str, Curve] = {}
        for point in results.points:
            if point.get(axis) is None:
                raise ValueError(f"{results.name} lacks values of {axis}")
            parts = _name(point, results) + [w for w in phrases(point) if w not in shared]
            own.setdefault(", ".join(parts), []).append(point)
        for label, curve in own.items():
            while label in curves:
                label += f" ({results.name})"
            curves[label] = sorted(curve, key=lambda point: point[axis])
            _warn_of_repeats(label, curves[label], axis)
    return curves, shared


def unit_of(point: Point) -> str:
    return "use" if point.get("unit") == "use" else "carrier"


def level_of(point: Point) -> str:
    """Eb/N0 if it was swept on that, or has nothing else."""
    on_ebn0 = point.get("axis") == "ebn0_db" or "snr_db" not in point
    return "ebn0_db" if on_ebn0 else "snr_db"


def _name(point: Point, results: Results) -> list[str]:
    parts = [_as_seen(str(point.get("scheme") or Path(results.name).stem))]
    if point.get("column"):
        parts.append(point["column"])
    if point.get("rate"):
        parts.append(f"{point['rate']:.3g} bit/{unit_of(point)}")
    return parts


def _as_seen(label: str) -> str:
    """Labels that look the same name one curve."""
    visible = re.sub("[\u00ad\u200b\u2060\ufeff]", "", label)
    return " ".join(unicodedata.normalize("NFC", visible).split())


def _warn_of_repeats(label: str, curve: Curve, axis: str) -> None:
    for first, second in itertools.pairwise(curve):
        if first[axis] == second[axis]:
            warnings.warn(
                f"the curve {label} has two points at {axis} = {first[axis]:g}. If it is "
                "two curves, name them in a column scheme",
                stacklevel=1,
            )
            return
