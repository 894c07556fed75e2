# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a table of patterns: a row of carriers on each line, or in each bracket."""

import re
from pathlib import Path

from ._text import read_text

_GAPS = r"""\s"'\[\]{}()\u200b\ufeff"""
_NUMBER = re.compile(r"[+-]?\d{1,9}(\.\d*)?(e[+-]?0*\d)?", re.IGNORECASE)
# Excel's first line, and comments, but not a spreadsheet's errors such as #N/A.
_SKIPPED = re.compile(r"(?m)^sep=.|(%|#(?!N/A|[A-Z/0]+[!?]))[^\r\n]*")
_LABEL_COLUMNS = {"x", "value", "bits", "index", "label", "row", "id", "rank"}


def read_table(path: Path) -> tuple[tuple[int, ...], ...]:
    with path.open("rb") as file:
        text = re.sub(_SKIPPED, "", read_text(file, path))
    bracketed = re.match(r"\s*[\[{(]\s*[\[{(]", text)
    rows: list[tuple[int, ...]] = []
    columns = 0
    for number, line in enumerate([text] if bracketed else text.splitlines(), 1):
        place = str(path) if bracketed else f"{path}, line {number}"
        if not rows and re.match(rf"[,;|{_GAPS}]*[^\W\d]", line):
            columns = _header_columns(line, place)
            continue
        for part in re.split(r"[\]})]", line):
            if cells := re.findall(rf"[^,;|{_GAPS}]+", part):
                rows.append(tuple(_carrier(cell, place) for cell in cells))
                if 1 < columns < len(cells):
                    raise ValueError(
                        f"{place} has {len(cells)} numbers and the header has {columns} "
                        "names: remove any column of row numbers"
                    )
    if not rows:
        raise ValueError(f"{path} holds no rows of carrier numbers")
    return tuple(rows)


def _header_columns(line: str, place: str) -> int:
    names = [name for cell in re.split("[,;|\t]", line) if (name := cell.strip(" \"'"))]
    if any(_NUMBER.fullmatch(name) for name in names):
        raise ValueError(f"{place}: {names[0][:20]!r} is not a carrier number")
    if len(names) > 1 and names[0].lower() in _LABEL_COLUMNS:
        raise ValueError(
            f"{place}: remove the column {names[0]!r}. A row holds only "
            "carriers, and its "
            "place in the table is its value"
        )
    return len(names)


def _carrier(cell: str, place: str) -> int:
    if not (_NUMBER.fullmatch(cell) and float(cell).is_integer()):
        raise ValueError(f"{place}: {cell[:20]!r} is not a carrier number")
    return int(float(cell))
