# SPDX-License-Identifier: GPL-3.0-or-later
"""Sorts points into curves, and labels those."""

import itertools
import re
import unicodedata
import warnings
from collections.abc import Sequence
from pathlib import Path

from ..files.results import Point, Results
from .captions import phrases

Curve = list[Point]
SIZES = ("n", "k")


def curves_of(files: Sequence[Results], axis: str) -> tuple[dict[str, Curve], list[str]]:
    """And the settings that all share. Those that tell curves apart join the labels."""
    said = [words for results in files for p in results.points if (words := phrases(p))]
    shared = [w for w in (said or [[]])[0] if all(w in words for words in said)]
    curves: dict[str, Curve] = {}
    for results in files:
        if any(point.get(axis) is None for point in results.points):
            raise ValueError(f"{results.name} lacks values of {axis}")
        own = _grouped(results, shared, [axis] if axis in SIZES else [])
        if axis in SIZES and all(len(curve) == 1 for curve in own.values()):
            own = _grouped(results, shared, SIZES)  # as where k is half of each n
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


def is_flat(curve: Curve, axis: str) -> bool:
    """Such as plain OFDM, which is the same at any n and k."""
    return axis in SIZES and len(curve) == 1 and curve[0].get("n") == curve[0].get("k")


def _grouped(
    results: Results, shared: list[str], swept: Sequence[str]
) -> dict[str, Curve]:
    """``swept`` are the sizes that change along a curve. Without any, the level does."""
    curves: dict[str, Curve] = {}
    for point in results.points:
        name = _as_seen(str(point.get("scheme") or Path(results.name).stem))
        parts = [_family(name, point, swept), point.get("column")]
        if swept and point.get(level := level_of(point)) is not None:
            parts.append(f"{'SNR' if level == 'snr_db' else 'Eb/N0'} {point[level]:g} dB")
        if point.get("rate") and not swept:
            parts.append(f"{point['rate']:.3g} bit/{unit_of(point)}")
        parts += [
            phrase
            for phrase in phrases(point)
            if phrase not in [*shared, *name.split(", ")]
        ]
        curves.setdefault(", ".join(map(str, filter(None, parts))), []).append(point)
    return dict(
        pair for label, curve in curves.items() for pair in _by_setup(label, curve)
    )


def _by_setup(label: str, curve: Curve) -> list[tuple[str, Curve]]:
    """Numbers the sweeps whose difference has no words, such as two functions."""
    sweeps: dict[object, Curve] = {}
    for point in curve:
        sweeps.setdefault(point.get("setup"), []).append(point)
    if len(sweeps.keys() - {None}) < 2:
        return [(label, curve)]
    return [(f"{label}, sweep {n}", each) for n, each in enumerate(sweeps.values(), 1)]


def _family(name: str, point: Point, swept: Sequence[str]) -> str:
    """Such as "IM (8,k)" for "IM (8,3)", and "k" for "k = 3"."""
    sizes = {key: f"{point.get(key) or 0:g}" for key in SIZES}
    for key in swept:
        name = re.sub(rf"\b{key} ?= ?{sizes[key]}\b", key, name)
    general = sizes | {key: key for key in swept}
    return name.replace("({n},{k})".format(**sizes), "({n},{k})".format(**general))


def _as_seen(label: str) -> str:
    """Labels that look the same name one curve."""
    visible = re.sub("[\0\u00ad\u200b\u2060\ufeff]", "", label)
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
