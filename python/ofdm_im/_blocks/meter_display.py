# SPDX-License-Identifier: GPL-3.0-or-later
"""The meter's window: each scheme's constellation and carriers, and the last seconds."""

import collections
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray
from PyQt5 import QtCore, QtGui, QtWidgets

from .._meter import table
from .._meter.doubts import doubts_about
from .._meter.meter import Meter
from .._meter.reading import Reading
from .._support.values import Samples

_REDRAW_MS, _WINDOW_S = 250, 3
#: More would be too small to see. The table has them all.
_MOST_PICTURES = 4
_DOTS, _SYMBOLS = 160, 24
_ROOM_AROUND = QtCore.QSize(80, 200)
_PAPER, _INK, _AXES = np.array([[255, 255, 255], [31, 90, 170], [215, 215, 215]])


class Display(QtWidgets.QWidget):
    def __init__(self, meter: Meter, path: Path, samp_rate: float) -> None:
        super().__init__()
        self._meter, self._path, self._samp_rate = meter, path, samp_rate
        self._history: collections.deque[Reading] = collections.deque(
            maxlen=1 + 1000 * _WINDOW_S // _REDRAW_MS
        )
        self.setSizePolicy(*[QtWidgets.QSizePolicy.Expanding] * 2)
        layout = QtWidgets.QVBoxLayout(self)
        layout.addLayout(self._make_pictures(), 3)
        layout.addWidget(QtWidgets.QLabel(f"In the last {_WINDOW_S} seconds:"))
        layout.addWidget(self._make_table(), int(len(meter.points()) > 4))
        self.doubts = _plain_label("")
        self.doubts.setWordWrap(True)
        layout.addWidget(self.doubts)
        layout.addLayout(self._make_buttons())
        self._timer = QtCore.QTimer(self, timeout=self.redraw)
        self._timer.start(_REDRAW_MS)
        self.redraw()

    def _make_pictures(self) -> Any:
        grid, self.pictures = QtWidgets.QGridLayout(), []
        for rate, label in enumerate(self._meter.plan.labels[:_MOST_PICTURES]):
            name = _plain_label(label)
            name.setStyleSheet("font-weight: bold")
            grid.addWidget(name, 0, 2 * rate, 1, 2, QtCore.Qt.AlignCenter)
            self.pictures.append((_Picture(), _Picture()))
            for side, caption in enumerate(["Constellation", "Carriers on, by symbol"]):
                column = 2 * rate + side
                grid.addWidget(self.pictures[rate][side], 1, column)
                grid.addWidget(_plain_label(caption), 2, column, QtCore.Qt.AlignCenter)
                grid.setColumnStretch(column, 1)
        grid.setRowStretch(1, 1)
        return grid

    def _make_table(self) -> Any:
        rows = len(self._meter.plan.rates) * len(self._meter.plan.levels_db)
        self.table = QtWidgets.QTableWidget(rows, len(table.HEAD))
        self.table.setHorizontalHeaderLabels(table.HEAD)
        self.table.setEditTriggers(self.table.NoEditTriggers)
        self.table.verticalHeader().hide()
        head = self.table.horizontalHeader()
        head.setSectionResizeMode(head.Stretch)
        head.setSectionResizeMode(0, head.ResizeToContents)
        height = head.sizeHint().height() + min(rows, 4) * self.table.rowHeight(0) + 4
        self.table.setMinimumSize(900, height)
        if rows <= 4:
            self.table.setMaximumHeight(height)
        return self.table

    def _make_buttons(self) -> Any:
        row = QtWidgets.QHBoxLayout()
        self.save = QtWidgets.QPushButton("Save results", clicked=self._save)
        self.reset = QtWidgets.QPushButton("Reset", clicked=self._reset)
        self.status = _plain_label(
            f"Saves the points since the start, or the last reset, to {self._path}"
        )
        for widget in self.save, self.reset, self.status:
            row.addWidget(widget, widget is self.status)
        return row

    def redraw(self) -> None:
        meter = self._meter
        now = meter.total()
        if self._history and (now.rows < self._history[-1].rows).any():  # after a reset
            self._history.clear()
        self._history.append(now)
        recent = now - self._history[0]
        points = meter.points_in(recent)
        for row, cells in enumerate(table.rows_of(meter.plan, points, self._samp_rate)):
            for column, text in enumerate(cells):
                self.table.setItem(row, column, QtWidgets.QTableWidgetItem(text))
        is_silent = not recent.counts.heard.any()
        said = [*doubts_about(meter.plan, recent, points).values()]
        said += ["no frames are heard"] * is_silent
        self.doubts.setText("\n".join(f"Warning: {doubt}." for doubt in said))
        tops = [max(map(abs, s.points)) for s in meter.plan.schemes]
        for rate, (constellation, grid) in enumerate(self.pictures):
            values = meter.native.carriers(rate)[: 0 if is_silent else None]
            s = meter.plan.schemes[rate]
            constellation.show_colours(_scatter(values, 1.6 * max(tops)))
            grid.show_colours(_strengths(values.reshape(-1, s.carriers), tops[rate]))

    def showEvent(self, _: Any) -> None:
        """A flowgraph's window opens small, and would put this behind scroll bars."""
        window = self.window()
        wanted = self.minimumSizeHint() + _ROOM_AROUND
        window.resize(window.size().expandedTo(wanted))

    def _save(self) -> None:
        try:
            count = self._meter.save(self._path)
            self.status.setText(f"Saved {count} points to {self._path.resolve()}")
        except (ValueError, OSError) as error:
            self.status.setText(f"Not saved: {error}")

    def _reset(self) -> None:
        self._meter.reset()
        self.redraw()


class _Picture(QtWidgets.QWidget):
    """A square, as large as fits."""

    def __init__(self) -> None:
        super().__init__()
        self.setMinimumSize(_DOTS, _DOTS)
        self.colours = np.zeros((1, 1, 3), np.uint8)

    def show_colours(self, colours: NDArray[Any]) -> None:
        self.colours = np.ascontiguousarray(colours, np.uint8)
        self.update()

    def paintEvent(self, _: Any) -> None:
        height, width, _ = self.colours.shape
        data, kind = self.colours.tobytes(), QtGui.QImage.Format_RGB888
        square = QtCore.QRect(0, 0, *[min(self.width(), self.height())] * 2)
        square.moveCenter(self.rect().center())
        with QtGui.QPainter(self) as painter:
            painter.drawImage(square, QtGui.QImage(data, width, height, 3 * width, kind))


def _plain_label(text: str) -> Any:
    """A file's name or a scheme's label is never read as HTML."""
    return QtWidgets.QLabel(text, textFormat=QtCore.Qt.PlainText)


def _scatter(values: Samples, reach: float) -> NDArray[Any]:
    span = -reach, reach
    counts = np.histogram2d(-values.imag, values.real, _DOTS, [span, span])[0]
    paper = np.tile(_PAPER, (_DOTS, _DOTS, 1))
    paper[_DOTS // 2] = paper[:, _DOTS // 2] = _AXES
    return np.where(counts[..., None] > 0, _INK, paper)


def _strengths(symbols: Samples, top: float) -> NDArray[Any]:
    """Carriers run from left to right, and time downwards. One that is on is dark."""
    shares = np.minimum(np.nan_to_num(abs(symbols[:_SYMBOLS])) / top, 1)[..., None] ** 2
    return np.asarray(_PAPER + shares * (_INK - _PAPER) if len(shares) else [[_PAPER]])
