# SPDX-License-Identifier: GPL-3.0-or-later
"""What is around the curves: a figure's size, its title, legend and footnote."""

import itertools
import re
import textwrap
from collections.abc import Iterable, Mapping
from typing import Any

from ..._support.figures import DPI, GRID_COLOUR, new_figure
from ..._support.values import bounded, flag, shown

_MOST_PIXELS = 2e8
#: A panel narrower than this is for a paper's column, and gets that size of type.
_NARROW_IN = 4.5
#: The mean width of a letter, and the height of a legend's line, over the font's size.
_LETTER, _LINE = 0.58, 1.6
_FORMULA = re.compile(r"(?<!\\)\$.*?(?<!\\)\$")


class Page:
    """The checked arguments of `plot` that are not about the curves."""

    def __init__(
        self,
        title: str | None = None,
        size_in: Any = None,
        dpi: float = DPI,
        footnote: bool = True,
        math: bool = False,
    ) -> None:
        self.title = None if title is None else str(title)
        self._dpi = bounded("dpi", dpi, 20, 1200)
        self._size_in = None if size_in is None else _checked_size(size_in, self._dpi)
        self._footnote, self._math = flag("footnote", footnote), flag("math", math)
        self._font: float = 10
        self.check([self.title or ""])

    def check(self, texts: Iterable[str]) -> None:
        """matplotlib would find a wrong formula only when the figure is saved."""
        if not self._math:
            return
        new_figure(1, 1)  # which says if matplotlib is missing
        from matplotlib.mathtext import MathTextParser

        for text in texts:
            try:
                for formula in _FORMULA.findall(text):
                    MathTextParser("path").parse(formula)
            except (ValueError, RecursionError) as error:
                cause = str(error).strip().splitlines()[-1]
                raise ValueError(f"cannot read the maths in {text}: {cause}") from None

    def text(self, given: str) -> str:
        """A user's, for matplotlib, in which a dollar sign starts a formula."""
        self.check([given])
        return given if self._math else given.replace("$", r"\$")

    def figure(self, width_in: float, height_in: float, heading: str = "") -> Any:
        """Of that size and with that title, unless the user gave others."""
        figure = new_figure(*(self._size_in or (width_in, height_in)), self._dpi)
        if title := (heading if self.title is None else self.title):
            size = 1.2 * self._font if self._font == 10 else self._font
            figure.suptitle(self._wrapped(title, figure.get_figwidth(), size), size=size)
        return figure

    def panels(
        self, count: int, heading: str, labels: Iterable[str], footnote: str
    ) -> tuple[Any, list[Any]]:
        """A figure and its axes side by side, with room below for `legend`."""
        width_in = self._size_in[0] if self._size_in else max(7, 5 * count)
        self._font = 8 if width_in / count < _NARROW_IN else 10
        small = self._font - 1.5
        self._columns = 2 if count > 1 and width_in > _NARROW_IN else 1
        room_in = width_in / self._columns - 0.9
        self._labels = [self._wrapped(label, room_in, small) for label in labels]
        lines = [label.count("\n") + 1 for label in self._labels]
        rows = -(-len(lines) // self._columns)
        legend_in = max(sum(lines[:rows]), sum(lines[rows:])) * _LINE * small / 72

        figure = self.figure(width_in, 4.8 + legend_in, heading)
        # The legend's axes are a line, and the layout leaves room for what hangs below.
        grid = figure.add_gridspec(2, count, height_ratios=[1, 1e-3])
        panels = [figure.add_subplot(grid[0, column]) for column in range(count)]
        figure.add_subplot(grid[1, :]).axis("off")
        for axes in panels:
            axes.grid(color=GRID_COLOUR)
            axes.set_axisbelow(True)
            axes.tick_params(which="both", labelsize=self._font)
            for axis in axes.xaxis, axes.yaxis:
                axis.label.set_size(self._font)
        if self._footnote:
            figure.supxlabel(self._wrapped(footnote, width_in, small), size=small)
        return figure, panels

    def legend(self, figure: Any, lines: Iterable[Any]) -> None:
        """A line for each of the labels that `panels` was given."""
        figure.axes[-1].legend(
            list(lines),
            [" " + label for label in self._labels],  # a first underscore would hide one
            fontsize=self._font - 1.5,
            loc="upper center",
            ncol=self._columns,
            frameon=False,
            borderaxespad=0,
            borderpad=0,
            handlelength=2.5,
            handletextpad=0.3,
        )

    def _wrapped(self, given: str, width_in: float, font: float) -> str:
        if self._math and _FORMULA.search(given):  # a formula must stay on one line
            return self.text(given)
        letters = max(10, int(72 * width_in / (_LETTER * font)))
        return self.text(textwrap.fill(given, letters))


def style_of(number: int) -> Mapping[str, Any]:
    """Markers tell the first 24 curves apart without their colours."""
    fill, marker = list(itertools.product(["full", "none"], "osD^v<>pX*Ph"))[number % 24]
    return {"color": f"C{number % 10}", "marker": marker, "fillstyle": fill}


def _checked_size(size_in: Any, dpi: float) -> tuple[float, float]:
    try:
        width, height = size_in
    except (TypeError, ValueError):
        raise ValueError(
            f"size_in = {shown(size_in)}: must be a width and a height in inches"
        ) from None
    width, height = (bounded("size_in", inches, 1.5, 50) for inches in (width, height))
    if width * height * dpi**2 > _MOST_PIXELS:
        raise ValueError(f"size_in and dpi give more than {_MOST_PIXELS:g} pixels")
    return width, height
