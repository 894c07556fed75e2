# SPDX-License-Identifier: GPL-3.0-or-later
"""Works round two faults of the Qt Companion, in flowgraphs that have our blocks.

Its dialog keeps typed text only if that is among the field's options, and in GNU Radio
3.10.12 it crashes on opening a block whose value is not. So a field that offers choices,
and is no enum, gets options that also hold its value and whatever is being typed.

It also crashes on loading a flowgraph in which a variable gives a block more ports,
because it connects them before they belong to the block's picture.
"""

import functools
import sys
from collections.abc import ItemsView, Iterator, Mapping
from typing import Any


def adapt(block: Any) -> None:
    """Does nothing in another Companion, or a second time."""
    graph = block.parent_flowgraph
    if "gui_qt" not in type(graph).__module__:
        return
    for field in block.params.values():
        is_open = isinstance(field.options, _OpenOptions)
        if not is_open and field.options and not field.is_enum():
            field.options = _OpenOptions(field)
    if "rewrite" not in vars(graph):
        graph.rewrite = functools.partial(_rewrite_and_adopt_ports, graph)


def _rewrite_and_adopt_ports(graph: Any) -> None:
    type(graph).rewrite(graph)
    for block in graph.blocks:
        for port in block.ports():
            if port.gui.parentItem() is None:
                port.gui.setParentItem(block.gui)


class _OpenOptions(Mapping[str, str]):
    """From each value to its label. A value that the block does not list is its own."""

    def __init__(self, field: Any) -> None:
        self._field, self._listed = field, dict(field.options)
        self.attributes = field.options.attributes

    def __getitem__(self, value: str) -> str:
        return self._now()[value]

    def items(self) -> ItemsView[str, str]:
        """The dialog searches these for the label that stands in its box."""
        return (self._now() | {text: text for text in self._typed()}).items()

    def __iter__(self) -> Iterator[str]:
        return iter(self._now())

    def __len__(self) -> int:
        return len(self._now())

    def _now(self) -> dict[str, str]:
        value = self._field.value
        return self._listed | {value: self._listed.get(value, value)}

    def _typed(self) -> list[str]:
        """What stands in the field's box in a dialog, unless it is a label."""
        return [
            box.currentText()
            for window in sys.modules["qtpy.QtWidgets"].QApplication.topLevelWidgets()
            for box in getattr(window, "edit_params", ())
            if box.param is self._field and box.currentText() not in self._listed.values()
        ]
