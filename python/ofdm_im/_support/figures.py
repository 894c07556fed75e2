# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes and saves matplotlib figures, without a display."""

from pathlib import Path
from typing import Any

from .output import check_path, replacing

FORMATS = ".png, .svg, .pdf or .eps"
DPI = 100
#: EPS has no transparency, so what should be faint has a light colour.
GRID_COLOUR = "0.9"


def check_plot(path: Path | None) -> None:
    check_path(path, (".png", ".svg", ".pdf", ".eps"))
    if path:
        new_figure(1, 1)


def new_figure(width_in: float, height_in: float, dpi: float = DPI) -> Any:
    try:
        from .printable import PrintableFigure
    except ImportError:
        raise ValueError("plots need matplotlib (Debian: python3-matplotlib)") from None
    return PrintableFigure((width_in, height_in), dpi=dpi, layout="constrained")


def save_figure(figure: Any, path: Path) -> None:
    with replacing(path) as file:
        figure.savefig(file, format=path.suffix[1:].lower())


def lighter(colour: str) -> tuple[float, ...]:
    """A fifth of the colour, on white."""
    from matplotlib.colors import to_rgb

    return tuple(1 - 0.2 * (1 - part) for part in to_rgb(colour))
