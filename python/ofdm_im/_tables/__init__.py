# SPDX-License-Identifier: GPL-3.0-or-later
"""Tables of patterns, as people write and save them."""

import io
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from .._support.array_file import holds_array, read_array
from .._support.text import read_bytes, read_text
from .._support.values import integers
from . import text
from .meaning import Rows, Table, from_numbers, patterns_of


def from_file(path: Path, n: int | None, k: int | None) -> Rows:
    with path.open("rb") as file:
        data = read_bytes(file, path)
    if path.suffix.lower() in (".xls", ".xlsx", ".ods"):
        raise ValueError(f"{path} is a spreadsheet: save the table as CSV")
    if not holds_array(data):
        return from_text(read_text(io.BytesIO(data), path), str(path), n, k)
    array = read_array(io.BytesIO(data), path)
    if array.ndim not in (1, 2) or not array.size:
        raise ValueError(f"{path} has the shape {array.shape}: must have a pattern a row")
    rows = [
        [str(value) for value in integers(f"row {number} of {path}", row)]
        for number, row in enumerate(array.reshape(len(array), -1).tolist())
    ]
    return patterns_of(Table(str(path), rows, is_matrix=True, is_text=False), n, k)


def from_text(written: str, source: str, n: int | None, k: int | None) -> Rows:
    return patterns_of(text.parse(written, source), n, k)


def from_values(values: Iterable[Any], n: int | None, k: int | None) -> Rows:
    """A program's own rows, or a mapping from labels to rows."""
    if isinstance(values, Mapping):
        cells = [[str(label), *map(str, _row(row))] for label, row in values.items()]
        table = Table("selector", cells, labels=1, is_matrix=True, is_text=False)
        return patterns_of(table, n, k)
    rows = values.tolist() if isinstance(values, np.ndarray) else values
    return from_numbers([_row(row) for row in rows], n, "selector")


def _row(values: Any) -> tuple[int, ...]:
    plain = values.tolist() if isinstance(values, np.ndarray) else values
    return tuple(map(int, integers("a pattern table row", plain)))
