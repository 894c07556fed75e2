# SPDX-License-Identifier: GPL-3.0-or-later
"""Result files: CSV or JSON."""

import csv
import io
import json
import math
import re
from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

from .._support.output import check_writable, name_as_text, replacing
from .._support.text import read_text
from .._support.values import shown
from .analysis import Timing
from .point import ber_point

#: New fields and settings leave it as it is.
FORMAT_VERSION = 1

_TEXT = ("scheme", "theory", "unit", "direction", "selector")
_FIELDS = {field.name for kind in (ber_point, Timing) for field in fields(kind)}
_HEADER = re.compile(
    r"(?im)^(?!#)((?=.*\b(snr|eb\W?n[0o]))(?=.*\b(ber|per|mi)\b)|(?=.*\btime_us\b)).*$"
)
_FORMULA = ("=", "+", "-", "@")


@dataclass(frozen=True)
class Results:
    name: str
    settings: Mapping[str, Any]
    #: Of `ber_point` or of `Timing`. A file of another's values may lack most fields.
    points: Sequence[Mapping[str, Any]]


def check_path(path: Path | None, endings: tuple[str, ...]) -> None:
    if path is None:
        return
    if path.suffix.lower() not in endings:
        raise ValueError(f"{path} must end in {' or '.join(endings)}")
    check_writable(path)


def write_results(path: Path, settings: Mapping[str, Any], points: Sequence[Any]) -> None:
    """JSON has the settings once. CSV repeats them as columns, to stay a plain table."""
    rows = [asdict(point) for point in points]
    head = {"format_version": FORMAT_VERSION, **settings}
    if path.suffix.lower() == ".json":
        text = json.dumps({**head, "points": rows}, indent=1) + "\n"
    else:
        table = io.StringIO()
        writer = csv.writer(table)
        writer.writerow([*rows[0], *head])
        writer.writerows(map(_as_text, [*row.values(), *head.values()]) for row in rows)
        text = table.getvalue()
    with replacing(path) as file:
        file.write(text.encode(errors="backslashreplace"))


def _as_text(value: object) -> object:
    """A spreadsheet would run a label that starts like a formula."""
    if isinstance(value, str) and value.lstrip()[:1] in _FORMULA:
        return "'" + value
    return value


def read_results(path: Path) -> Results:
    """Also after a spreadsheet has saved the file again."""
    with path.open("rb") as file:
        text = read_text(file, path).strip()
    try:
        settings, rows = _from_json(text) if text.startswith("{") else _from_csv(text)
        version = number_in("format_version", settings.get("format_version")) or 1
        if version > FORMAT_VERSION:
            raise ValueError(f"its format_version {version:g} needs a later release")
        if not rows:
            raise ValueError("it has no points")
        points = [
            {
                key: value if key in _TEXT else number_in(f"{key} of point {at}", value)
                for key, value in row.items()
                if key in _FIELDS
            }
            for at, row in enumerate(rows, 1)
        ]
    except (ValueError, csv.Error, RecursionError) as error:
        raise ValueError(f"cannot read {path} as results: {error}") from None
    return Results(name_as_text(path), settings, points)


_Parts = tuple[dict[str, Any], list[dict[str, Any]]]


def _from_json(text: str) -> _Parts:
    settings = json.loads(text)
    rows = settings.pop("points", None)
    if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
        raise ValueError('it has no list "points"')
    return settings, rows


def _from_csv(text: str) -> _Parts:
    start = _HEADER.search(text.replace("\r", "\n"))
    if not start:
        raise ValueError("it has no header with snr_db or ebn0_db, and ber, per or mi")
    gap = next((mark for mark in "\t;,|" if mark in start[0]), " ")
    table = io.StringIO(text[start.start() :], newline="")
    head, *lines = csv.reader(table, delimiter=gap, skipinitialspace=True)
    names = [field_name(name) for name in head]
    rows: list[dict[str, Any]] = []
    for cells in lines:
        if any(cell.strip() for cell in cells[len(names) :]):
            raise ValueError(f"point {len(rows) + 1} has more cells than the header")
        if any(cell.strip() for cell in cells):
            rows.append(dict(zip(names, map(_from_cell, cells), strict=False)))
    settings = {k: v for k, v in (rows[0] if rows else {}).items() if k not in _FIELDS}
    return settings, rows


def field_name(heading: str) -> str:
    """Such as ebn0_db for "Eb/N0 (dB)"."""
    letters = "".join(filter(str.isalnum, heading.lower())).removesuffix("db")
    levels = {"snr": "snr_db", "ebn0": "ebn0_db", "ebno": "ebn0_db"}
    return levels.get(letters, heading.strip().lower().replace(" ", "_"))


def _from_cell(cell: str) -> str | None:
    guarded = cell[:1] == "'" and cell[1:].lstrip()[:1] in _FORMULA
    return cell[1:] if guarded else cell.strip() or None


def number_in(name: str, value: Any) -> float | None:
    if value is None:
        return None
    try:
        number = float(str(value).replace(",", ".").replace("\u2212", "-"))
    except ValueError:
        number = math.nan
    if not math.isfinite(number):
        raise ValueError(f"{name} is {shown(value)}, which is not a number")
    return number
