# SPDX-License-Identifier: GPL-3.0-or-later
"""Result files: CSV or JSON."""

import csv
import io
import json
import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import asdict, dataclass, fields
from pathlib import Path
from typing import Any

from ..._support.output import check_path, name_as_text, replacing
from ..._support.text import read_text
from ..._support.values import shown
from ..point import ber_point
from ..simulation.analysis import Timing
from ..simulation.peaks import Peak
from .table import FORMULA, rows_of

#: New fields and settings leave it as it is.
FORMAT_VERSION = 1

#: A `ber_point`, `Timing` or `Peak`, with its settings. Another's may lack most fields.
Point = Mapping[str, Any]

#: What is drawn against a level, and the most that each can be.
_MEASURES = {"ber": 1, "per": 1, "mi": math.inf, "ccdf": 1}
_FIELDS = {field.name for kind in (ber_point, Timing, Peak) for field in fields(kind)}
_NUMBERS = _FIELDS - {
    *("scheme", "theory", "unit", "channel", "detector", "fec", "setup"),
    *("direction", "selector"),
}


@dataclass(frozen=True)
class Results:
    name: str
    points: Sequence[Point]

    @classmethod
    def of(cls, settings: Mapping[str, Any], points: Iterable[Any]) -> "Results":
        return cls("", [{**settings, **asdict(point)} for point in points])


def kind_of(point: Point) -> str:
    """The command that gives such points."""
    return "bench" if "time_us" in point else "papr" if "ccdf" in point else "ber"


def check_output(path: Path | None) -> None:
    check_path(path, (".csv", ".json"))


def write_results(path: Path, settings: Mapping[str, Any], points: Sequence[Any]) -> None:
    """JSON has the settings once. CSV repeats them as columns, to stay a plain table."""
    rows = [asdict(point) for point in points]
    head = {"format_version": FORMAT_VERSION, **settings}
    if path.suffix.lower() == ".json":
        text = json.dumps({**head, "points": rows}, indent=1) + "\n"
    else:
        head = {name: value for name, value in head.items() if name not in rows[0]}
        table = io.StringIO()
        writer = csv.writer(table)
        writer.writerow([*rows[0], *head])
        writer.writerows(map(_as_text, [*row.values(), *head.values()]) for row in rows)
        text = table.getvalue()
    with replacing(path) as file:
        file.write(text.encode(errors="backslashreplace"))


def _as_text(value: object) -> object:
    """A spreadsheet would run a label that starts like a formula."""
    if isinstance(value, str) and value.lstrip()[:1] in FORMULA:
        return "'" + value
    return value


def read_results(path: Path) -> Results:
    """Also after a spreadsheet has saved the file again."""
    with path.open("rb") as file:
        text = read_text(file, path).strip()
    try:
        rows = _from_json(text) if text.startswith("{") else rows_of(text, _FIELDS)
        return Results(name_as_text(path), checked_points(rows))
    except (ValueError, csv.Error, RecursionError) as error:
        raise ValueError(f"cannot read {path} as results: {error}") from None


def _from_json(text: str) -> list[Point]:
    settings = json.loads(text)
    _check_version(settings)
    rows = settings.pop("points", None)
    if not isinstance(rows, list) or not all(isinstance(row, dict) for row in rows):
        raise ValueError('it has no list "points"')
    return [settings | row for row in rows]


def checked_points(rows: Iterable[Point]) -> list[Point]:
    """With numbers for text, and without the rows that hold no result."""
    points: list[Point] = []
    at = 0
    for row in rows:
        at += "column" not in row
        _check_version(row)
        point = {
            key: number_in(f"{key} of point {at}", value) if key in _NUMBERS else value
            for key, value in row.items()
        }
        for key, most in _MEASURES.items():
            # An estimate of no information can come out a little below 0.
            least = -0.1 if key == "mi" else 0
            if not least <= (value := point.get(key) or 0) <= most:
                raise ValueError(
                    f"{key} of point {at} is {value:g}, but it cannot be "
                    + ("negative" if value < 0 else "above 1")
                    + ": give plain values, not logarithms or per cent"
                )
        if any(point.get(key) is not None for key in (*_MEASURES, "time_us")):
            points.append(point)
    if not points:
        raise ValueError("it has no points with values of ber, per or mi")
    return points


def _check_version(settings: Point) -> None:
    version = number_in("format_version", settings.get("format_version")) or 1
    if version > FORMAT_VERSION:
        raise ValueError(f"its format_version {version:g} needs a later release")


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
