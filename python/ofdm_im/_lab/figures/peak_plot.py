# SPDX-License-Identifier: GPL-3.0-or-later
"""Draws how often a symbol's peak is above each level."""

from collections.abc import Sequence
from typing import Any

from ..files.results import Results
from ..simulation.peaks import DEFINITION
from .captions import heading
from .curves import curves_of
from .error_plot import scale_to_shares
from .page import Page, style_of

#: Of the figure's diagonal.
_MARKER_GAP = 0.1


def plot_peaks(files: Sequence[Results], page: Page) -> Any:
    curves, shared = curves_of(files, "papr_db")
    figure, (axes,) = page.panels(1, heading(shared), curves, f"PAPR: {DEFINITION}.")
    for number, curve in enumerate(curves.values()):
        seen = [point for point in curve if point["ccdf"]]
        axes.plot(
            [point["papr_db"] for point in seen],
            [point["ccdf"] for point in seen],
            markersize=5,
            # Curves that lie on each other still show their own markers.
            markevery=(_MARKER_GAP * number / len(curves), _MARKER_GAP),
            **style_of(number),
        )
    axes.set(xlabel="PAPR (dB)", ylabel="Share of symbols above it (CCDF)")
    scale_to_shares(axes, [p["ccdf"] for curve in curves.values() for p in curve])
    page.legend(figure, axes.lines)
    return figure
