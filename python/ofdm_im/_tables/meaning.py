# SPDX-License-Identifier: GPL-3.0-or-later
"""Decides what a table's cells mean: labels, masks, and carriers from 0 or from 1.

A table that is valid as written is read as written, unless its labels say otherwise.
Each guess, and each other reading that is as likely, is a warning.
"""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field

Rows = tuple[tuple[int, ...], ...]
_Cells = list[list[str]]
_Numbers = Sequence[Sequence[int]]

_BEYOND_ANY_CARRIER = 1 << 31
_LABEL_NAME = re.compile(
    r"x|i|id|no\.?|row|rank|index|label|value|number|unnamed: 0|(\w+[ _])?bits?", re.I
)


@dataclass
class Table:
    source: str
    #: Whole numbers, with their leading zeros.
    rows: _Cells
    #: Of the header.
    names: list[str] = field(default_factory=list)
    #: How many cells at the start of each row are set apart from its carriers.
    labels: int = 0
    #: The number of the first carrier, if the table says it.
    first: int | None = None
    #: Written in a language's own syntax, where nobody numbers the rows.
    is_matrix: bool = False
    is_text: bool = True


def patterns_of(table: Table, n: int | None, k: int | None) -> Rows:
    cells = table.rows
    if len({len(row) for row in cells}) == 1:
        cells = _without_labels(table, n, k)
    rows: _Numbers = _numbers(_split_masks(cells, n))
    if len({len(row) for row in rows}) == 1 and not _are_masks(rows):
        rows = _upright(rows, k, table.source)
        lowest, highest = min(map(min, rows)), max(map(max, rows))
        if table.first is None and lowest > 0 and (n is None or highest < n):
            advice = (
                'add the line "# from 1", and otherwise "# from 0"'
                if table.is_text
                else "subtract 1"
            )
            _note(
                table.source,
                "has no carrier 0, and is read as counting from 0. If it counts from 1, "
                + advice,
            )
    return from_numbers(rows, n, table.source, table.first)


def from_numbers(
    rows: _Numbers, n: int | None, source: str, first: int | None = None
) -> Rows:
    """Masks, or carriers from 0 or from 1 -> ascending carriers from 0."""
    if _are_masks(rows):
        return _from_masks(rows, n, source)
    used = {carrier for row in rows for carrier in row}
    if max(map(abs, used), default=0) >= _BEYOND_ANY_CARRIER:
        raise ValueError(f"{source} has a number that is far too large for a carrier")
    if first == 1 and 0 in used:
        raise ValueError(f"{source} says that it counts from 1, but has a carrier 0")
    if first is None and used and min(used) > 0 and max(used) == n:
        _note(source, f"has a carrier {n} and no carrier 0, so it counts from 1")
        first = 1
    return tuple(tuple(sorted(c - (first or 0) for c in row)) for row in rows)


def _note(source: str, message: str) -> None:
    warnings.warn(f"{source} {message}", stacklevel=2)


def _numbers(cells: _Cells) -> _Numbers:
    return [[int(cell) for cell in row] for row in cells]


def _are_patterns(rows: _Numbers) -> bool:
    sets = [frozenset(row) for row in rows]
    return len(set(sets)) == len(rows) and list(map(len, sets)) == list(map(len, rows))


def _are_masks(rows: _Numbers) -> bool:
    """Zeros and ones that cannot be carriers."""
    return (
        all(len(row) > 1 and set(row) <= {0, 1} for row in rows)
        and not _are_patterns(rows)
        and len({len(row) for row in rows}) == 1
    )


def _from_masks(masks: _Numbers, n: int | None, source: str) -> Rows:
    if n not in (None, len(masks[0])):
        raise ValueError(f"{source} has masks of {len(masks[0])} carriers, but n = {n}")
    return tuple(tuple(c for c, on in enumerate(mask) if on) for mask in masks)


def _split_masks(cells: _Cells, n: int | None) -> _Cells:
    """Masks that are written as one word, such as 0110."""
    words = ["".join(row) for row in cells if len(row) == 1]
    if (
        len(words) == len(cells) > 1
        and all(re.fullmatch("[01]{2,}", word) for word in words)
        and len({len(word) for word in words}) == 1
        and (len(words[0]) == n or len({word.count("1") for word in words}) == 1)
    ):
        return [list(word) for word in words]
    return cells


def _upright(rows: _Numbers, k: int | None, source: str) -> _Numbers:
    width = len(rows[0])
    if k == len(rows) != width:
        _note(source, f"has k = {k} rows, so each of its columns is read as a pattern")
        return list(zip(*rows, strict=True))
    if k is None and len(rows) == 1 < width:
        _note(
            source,
            "is one pattern, which carries no index bits. If each number is a pattern, "
            "give k = 1",
        )
    return rows


def _without_labels(table: Table, n: int | None, k: int | None) -> _Cells:
    """The rows in the order of their labels. Bits decide before row numbers do."""
    cells, declared, order = table.rows, _declared_labels(table), None
    if found := _bit_labels(cells):
        columns, order = found
        cells = [[c for j, c in enumerate(row) if j not in columns] for row in cells]
        declared -= sum(j < declared for j in columns)
    if len(cells[0]) > 1:
        column, rest = [row[0] for row in cells], [row[1:] for row in cells]
        values = _values_of(column)
        if declared and values is None:
            raise ValueError(
                f"{table.source}: the first column must number the rows from 0 or 1, or "
                "give each one's bits. Correct it, or remove the column"
            )
        if values and (declared or _is_label_column(table, cells, values, n, k)):
            cells, order = rest, order or values
    if order:
        cells = [row for _, row in sorted(zip(order, cells, strict=True))]
    return cells


def _declared_labels(table: Table) -> int:
    """How many columns, from the left, the syntax or the header calls labels."""
    names, width = table.names, len(table.rows[0])
    if table.labels or len(names) < 2:
        return table.labels
    if _LABEL_NAME.fullmatch(names[0]):
        return 1 + (len(names) > 2 and bool(_LABEL_NAME.fullmatch(names[1])))
    return int(width == len(names) + 1)


def _bit_labels(cells: _Cells) -> tuple[range, list[int]] | None:
    """The columns that hold every word of the index bits once, and the words' values."""
    bits, width = len(cells).bit_length() - 1, len(cells[0])
    if bits < 2 or len(cells) != 1 << bits:
        return None
    places = [range(j, j + 1) for j in sorted({0, 1, width - 1})] if width > 1 else []
    rows = _numbers(cells)
    if width > bits and not (_are_masks(rows) and len(set(map(sum, rows))) == 1):
        places.append(range(bits))
    for columns in places:
        words = ["".join(row[j] for j in columns) for row in cells]
        others = (c for row in cells for j, c in enumerate(row) if j not in columns)
        if (
            all(re.fullmatch(f"[01]{{{bits}}}", word) for word in words)
            and len(set(words)) == len(words)
            # Then the zeros only line the carriers up.
            and not any(len(cell) == bits and cell[0] == "0" for cell in others)
        ):
            return columns, [int(word, 2) for word in words]
    return None


def _values_of(column: list[str]) -> list[int] | None:
    """Row numbers from 0 or 1, or bits whose leading zeros a spreadsheet has dropped."""
    count = len(column)
    if not all(cell.isdigit() for cell in column):
        return None
    numbers = [int(cell) for cell in column]
    for first in 0, 1:
        if sorted(numbers) == list(range(first, first + count)):
            return [number - first for number in numbers]
    if sorted(numbers) == [int(f"{x:b}") for x in range(count)]:
        return [int(cell, 2) for cell in column]
    return None


def _is_label_column(
    table: Table, cells: _Cells, values: list[int], n: int | None, k: int | None
) -> bool:
    """Whether a first column that could label the rows does so."""
    rows, rest = _numbers(cells), _numbers(_split_masks([row[1:] for row in cells], n))
    width, highest = len(rows[0]), max(map(max, rows))
    if len(rows) == 1 or _are_masks(rows):
        return False
    if _are_masks(rest) or k == width - 1:
        return True
    if k == width or not _are_patterns(rest):
        return False
    are_bits = max(row[0] for row in rows) > len(rows)
    if are_bits or not _are_patterns(rows) or (n is not None and highest > n):
        kind = "bits" if are_bits else "row numbers"
        _note(table.source, f"is read with its first column as {kind}, not as carriers")
        return True
    if not table.is_matrix and values == sorted(values):
        _note(
            table.source,
            "is read with its first column as carriers. If that numbers the rows, give "
            f"k = {width - 1}, and otherwise k = {width}",
        )
    return False
