# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a table of results as spreadsheets save it, and as people type it."""

import csv
import io
import re
from collections.abc import Collection, Iterator
from typing import Any

#: A spreadsheet would run text that starts like this.
FORMULA = ("=", "+", "-", "@")

_Row = dict[str, Any]
_RATE = r"(?<![a-z])(ber|per|mi)(?![a-z])"
_HEADER = re.compile(
    rf"(?im)^(?!#)((?=.*\b(snr|eb\W?n[0o]))(?=.*{_RATE})|(?=.*\b(time_us|ccdf)\b)).*$"
)
#: Such as "BER (ML)" or "simulated BER", but not "bits per symbol".
_NAMED_RATE = re.compile(rf"(?i)^{_RATE}|(?<![a-z])ber(?![a-z])")
_LEVELS = {"snr": "snr_db", "ebn0": "ebn0_db", "ebno": "ebn0_db", "papr": "papr_db"}
#: A spreadsheet saves merged cells as one value, and blanks below it.
_MERGED = ("scheme", "channel", "detector", "fec")


def rows_of(text: str, fields: Collection[str]) -> Iterator[_Row]:
    """Each further column of a rate gives rows of its own, with its name as "column"."""
    start = _HEADER.search(text.replace("\r", "\n"))
    if not start:
        raise ValueError("it has no header with snr_db or ebn0_db, and ber, per or mi")
    gap = next((mark for mark in "\t;,|" if mark in start[0]), " ")
    table = io.StringIO(text[start.start() :], newline="")
    head, *lines = csv.reader(table, delimiter=gap, skipinitialspace=True)
    names, further = _columns(head, fields)
    above: _Row = {}
    points = (line for line in lines if line != head and any(map(str.strip, line)))
    for number, line in enumerate(points, 1):
        if any(map(str.strip, line[len(head) :])):
            raise ValueError(f"point {number} has more cells than the header")
        cells = [*map(_from_cell, line), *[None] * len(head)]
        row = {name: cells[at] for name, at in names.items()}
        above = {name: row[name] or above.get(name) for name in _MERGED if name in row}
        yield row | above
        levels = {name: row[name] for name in _LEVELS.values() if name in row}
        for at, (rate, column) in further.items():
            yield {**above, **levels, rate: cells[at], "column": column}


def _columns(
    head: list[str], fields: Collection[str]
) -> tuple[dict[str, int], dict[int, tuple[str, str]]]:
    """The place of each name, and by their places the further columns of rates."""
    names: dict[str, int] = {}
    further = {}
    for at, heading in enumerate(map(str.strip, head)):
        name, rate = field_name(heading), _NAMED_RATE.search(heading)
        if rate and "%" in heading:
            raise ValueError(f"the column {heading} must hold shares, not per cent")
        if rate and (name in names or name not in fields):
            words = re.sub(r"[\s_()\[\]]+", " ", heading.replace(rate[0], " ", 1))
            is_new = field_name(heading) not in map(field_name, head[:at])
            column = words.strip(" -:,") + f" column {at + 1}" * (not is_new)
            further[at] = rate[0].lower(), column.strip()
        elif name in names and name in fields:
            raise ValueError(
                f"it has two columns {name}: put the curves below each other, and name "
                "them in a column scheme"
            )
        else:
            names.setdefault(name, at)
    names.pop("column", None)
    return names, further


def field_name(heading: str) -> str:
    """Such as ebn0_db for "Eb/N0 (dB)"."""
    letters = "".join(filter(str.isalnum, heading.lower())).removesuffix("db")
    return _LEVELS.get(letters, heading.strip().lower().replace(" ", "_"))


def _from_cell(cell: str) -> str | None:
    guarded = cell[:1] == "'" and cell[1:].lstrip()[:1] in FORMULA
    return cell[1:] if guarded else cell.strip() or None
