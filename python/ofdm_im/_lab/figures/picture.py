# SPDX-License-Identifier: GPL-3.0-or-later
"""A picture of a scheme: its patterns, and one symbol with the bits that made it."""

from pathlib import Path
from typing import Any

import numpy as np

from ..._scheme import scheme
from ..._support.figures import lighter, new_figure, save_figure

_MOST_N, _MOST_CARRIERS, _MOST_ROWS = 16, 24, 8
_INDEX, _SYMBOL, _OFF = "#d9600a", "#1f6fb4", "#9a9a9a"
_BITS = {"family": "monospace", "weight": "bold", "va": "center"}


def draw_scheme(path: Path, s: scheme) -> None:
    if type(s) is not scheme or s.iq or s.spread or not s.k < s.n <= _MOST_N:
        raise ValueError(
            f"the picture is of carriers that are on or off, for k < n <= {_MOST_N}: try "
            "--n 4 --k 2 --subblocks 4"
        )
    count = min(s.subblocks, _MOST_CARRIERS // s.n)
    figure = new_figure(10, 3.1)
    figure.get_layout_engine().set(h_pad=0.12)
    left, right = figure.subplots(1, 2, width_ratios=[1, 3.6])
    _draw_patterns(left, s)
    _draw_subblocks(right, s, count)
    for axes in left, right:
        axes.axis("off")
    save_figure(figure, path)


def _draw_patterns(axes: Any, s: scheme) -> None:
    rows = s.patterns(_MOST_ROWS)
    size = 26 * 4 / max(4, s.n, len(rows))
    for value, carriers in enumerate(rows):
        bits = f"{value:0{s.index_bits}b}"
        axes.text(
            -0.8, value, bits, color=_INDEX, ha="right", size=max(7, size / 2), **_BITS
        )
        for carrier in range(s.n):
            on = carrier in carriers
            colours = {"mfc": _INDEX if on else "white", "mec": _INDEX if on else _OFF}
            axes.plot(carrier, value, "s", markersize=0.8 * size, **colours)
    axes.set(xlim=(-0.6 * s.n, s.n - 0.2), ylim=(len(rows) + 0.2, -0.8))
    axes.set_title(f"Index bits choose\n{s.k} of {s.n} carriers", color=_INDEX)
    if len(rows) < 1 << s.index_bits:
        more = f"and {(1 << s.index_bits) - len(rows)} more"
        axes.text(0, len(rows), more, color=_OFF, va="center")


def _draw_subblocks(axes: Any, s: scheme, count: int) -> None:
    """They take the first patterns in turn, and seeded points."""
    random, one = np.random.default_rng(5), s.bits_per_symbol // s.subblocks
    each = (one - s.index_bits) // s.k
    alone = scheme(**{**s._arguments, "subblocks": 1})
    values = np.arange(count) % (1 << s.index_bits)
    offsets = np.linspace(-0.5, 0.5, 41)
    lobe = abs(np.sinc(2 * offsets)) ** 0.6
    size = min(14, 400 / (count * one))
    for number, value in enumerate(values):
        index = f"{value:0{s.index_bits}b}"
        labels = ["".join(map(str, random.integers(0, 2, each))) for _ in range(s.k)]
        (sent,) = alone.map([int(bit) for bit in index + "".join(labels)])
        first, waiting = number * (s.n + 0.5), iter(labels)
        for carrier, point in enumerate(sent):
            x = first + carrier + offsets
            if not point:
                axes.plot(x, lobe, "--", color=_OFF, linewidth=1)
                continue
            axes.fill(x, lobe, color=lighter(_INDEX), linewidth=0)
            axes.plot(x, lobe, color=_INDEX)
            turn = 90 if each > 2 else 0
            axes.text(
                first + carrier,
                0.4,
                next(waiting),
                color=_SYMBOL,
                ha="center",
                size=size,
                rotation=turn,
                **_BITS,
            )
        middle, ends = first + (s.n - 1) / 2, [first - 0.5, first + s.n - 0.5]
        split = middle + (len(index) / one - 0.5) * s.n / 2
        axes.text(split, 1.55, index, color=_INDEX, ha="right", size=size, **_BITS)
        axes.text(
            split, 1.55, "".join(labels), color=_SYMBOL, ha="left", size=size, **_BITS
        )
        axes.annotate(
            "",
            (middle, 1.08),
            (middle, 1.42),
            arrowprops={"arrowstyle": "->", "color": _OFF},
        )
        axes.plot(ends, [0, 0], color="black", linewidth=1)
        axes.text(middle, -0.14, f"subblock {number}", ha="center", va="center")
    axes.set(xlim=(-1, count * (s.n + 0.5) - 0.5), ylim=(-0.5, 1.75))
    axes.text(
        0.5,
        0.03,
        "frequency \u2192",
        ha="center",
        transform=axes.transAxes,
        color="dimgray",
    )
    axes.set_title("In each subblock, index bits switch carriers on\n", color=_INDEX)
    if each:
        words = "and the other bits ride on those carriers, as in plain OFDM"
        above = {"xycoords": "axes fraction", "textcoords": "offset points"}
        axes.annotate(
            words, (0.5, 1), (0, 6), ha="center", color=_SYMBOL, size="large", **above
        )
