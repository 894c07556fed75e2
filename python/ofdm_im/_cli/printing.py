# SPDX-License-Identifier: GPL-3.0-or-later
"""What several commands print."""

import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from .._output import is_stream


def print_table(head: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """The first column is aligned left, and the others right."""
    lines = [head, *([str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for first, *rest in lines:
        cells = (cell.rjust(width) for cell, width in zip(rest, widths[1:], strict=True))
        print(first.ljust(widths[0]), *cells, sep="  ")


def frame_counts(receiver: Any) -> str:
    return (
        f"{receiver.frames_seen()} frames seen, {receiver.header_failures()} header "
        f"failures, {receiver.crc_failures()} CRC failures"
    )


def report(output: Path | None, message: str) -> None:
    """Prints a result, but not into the pipe that the output may be."""
    print(message, file=sys.stderr if output and is_stream(output) else sys.stdout)
