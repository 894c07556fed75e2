# SPDX-License-Identifier: GPL-3.0-or-later
"""What several commands print."""

import sys
import warnings
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any

from .._files.logged import counts_text
from .._radio.connection import Connection
from .._radio.device import Radio
from .._support.output import is_stream
from .._support.units import with_prefix


def print_table(head: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    print(*table_lines(head, rows), sep="\n")


def table_lines(head: Sequence[str], rows: Iterable[Sequence[Any]]) -> Iterator[str]:
    """The first column is aligned left, and the others right."""
    lines = [head, *([str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for first, *rest in lines:
        cells = (cell.rjust(width) for cell, width in zip(rest, widths[1:], strict=True))
        yield "  ".join([first.ljust(widths[0]), *cells])


def frame_counts(receiver: Any) -> str:
    skipped: int = receiver.retries_skipped()
    counts = receiver.frames_seen(), receiver.header_failures(), receiver.crc_failures()
    return counts_text(*counts) + f", {skipped} retries skipped" * (skipped > 0)


def report(output: Path | None, message: str) -> None:
    """Prints a result, but not into the pipe that the output may be."""
    file = sys.stderr if output and is_stream(output) else sys.stdout
    print(message, file=file, flush=True)


def report_tuning(output: Path | None, asked: Radio, tuned: Radio, way: str = "") -> None:
    """``way`` is "tx" or "rx", for a command that has both."""
    verb = {"": "is", "tx": "sends", "rx": "listens"}[way]
    if tuned.is_audio:
        name = f" {tuned.args}" * bool(tuned.args)
        report(
            output,
            f"the sound card{name} {verb} at {with_prefix(tuned.samp_rate, 'S/s')}",
        )
        return
    antenna = f", antenna {tuned.antenna}" if tuned.antenna else ""
    width = with_prefix(tuned.bandwidth_hz or 0, "Hz")
    report(
        output,
        f"the radio {verb} at {with_prefix(tuned.freq_hz, 'Hz')} and "
        f"{with_prefix(tuned.samp_rate, 'S/s')}, gain {tuned.gain_db:g} dB{antenna}"
        + (f", filter {width}" if tuned.bandwidth_hz else "")
        + f", on {tuned.channels} channels" * (tuned.channels > 1),
    )
    if asked.bandwidth_hz and not tuned.bandwidth_hz:
        warnings.warn(
            "the radio reports no analogue filter, so --bandwidth-hz may do nothing",
            stacklevel=1,
        )
    if tuned.bandwidth_hz and tuned.bandwidth_hz < tuned.span_hz:
        warnings.warn(
            f"the radio's filter of {width} cuts into the link, which needs "
            f"{with_prefix(tuned.span_hz, 'Hz')}: lower --link-rate or --offset-hz, or "
            "raise --bandwidth-hz",
            stacklevel=1,
        )
    if asked.gain_db is None:
        warnings.warn(
            f"there is no --{way and way + '-'}gain-db, and a driver's default is often "
            f"its lowest",
            stacklevel=1,
        )


def warn_of_trouble(connection: Connection) -> None:
    kinds = {"tx": "underflows", "rx": "overflows"}
    for way in connection.tuned:
        if count := connection.gaps(way):
            warnings.warn(
                f"the {connection.tuned[way].kind} reported {count} {kinds[way]}, "
                "each of which can cost packets: try a lower --samp-rate",
                stacklevel=1,
            )
    if connection.late_packets:
        warnings.warn(
            f"the radio dropped {connection.late_packets} late packets of samples, so "
            "part of the file was not sent. Several channels send at set times, and an "
            "underflow makes them late: try a lower --samp-rate",
            stacklevel=1,
        )
    if error := connection.passing_error:
        warnings.warn(f"the radio's driver reported {error}, and went on", stacklevel=1)
