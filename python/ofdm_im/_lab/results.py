# SPDX-License-Identifier: GPL-3.0-or-later
"""Result files: CSV or JSON."""

import csv
import io
import json
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from pathlib import Path
from typing import Any

from .._output import check_writable, replacing

FORMAT_VERSION = 1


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
    if isinstance(value, str) and value.lstrip()[:1] in ("=", "+", "-", "@"):
        return "'" + value
    return value
