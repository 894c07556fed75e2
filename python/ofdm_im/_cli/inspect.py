# SPDX-License-Identifier: GPL-3.0-or-later
"""List the frames in a recording, save their payloads, or draw them."""

import argparse
import contextlib
import json
import warnings
from collections import Counter
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any

from .._diagnosis import correction
from .._inspection.frames import RESULTS, Frame, PayloadFolder, frames_of
from .._inspection.picture import Picture
from .._link.reception import Reception, Setup
from .._recordings.reader import read_recording
from .._support.figures import FORMATS, check_plot
from .._support.output import is_stream, name_as_text
from .._support.progress import print_line, progress
from . import advice, options, settings

#: For each of a frame's fields: its heading, width and format.
_COLUMNS = {
    "frame": ("frame", 6, "d"),
    "position": ("position", 11, "d"),
    "samples": ("samples", 8, "d"),
    "number": ("number", 6, "d"),
    "bytes": ("bytes", 5, "d"),
    "rate": ("rate", 4, "d"),
    "snr_db": ("SNR dB", 6, ".1f"),
    "antenna_snr_db": ("each antenna", 6, "6.1f"),
    "cfo_carriers": ("CFO carriers", 12, ".3f"),
    "offset_hz": ("offset Hz", 10, ".0f"),
    "result": ("result", 0, "s"),
}
#: Enough to tell a fault of the recording from a weak frame.
_TELLING_FRAMES = 16


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("recording", type=Path, metavar="RECORDING", help="in any format that rx reads")
    add("--json", action="store_true", help="print JSON in place of the table")
    add(
        "--payloads",
        type=Path,
        metavar="FOLDER",
        help="save each payload there, whatever it holds",
    )
    add(
        "--plot",
        type=Path,
        metavar="FILE",
        help=f"draw the spectrogram and one frame in a {FORMATS} file",
    )
    add(
        "--frame",
        type=options.whole,
        metavar="N",
        help="the frame to draw (default: the first that is intact)",
    )
    options.add_effort_argument(parser)
    options.add_rate_argument(parser, receiving=True)
    options.add_sample_arguments(parser, receiving=True)
    settings.add_link_arguments(parser)


def run(args: argparse.Namespace) -> int:
    check_plot(args.plot)
    if args.frame is not None and not args.plot:
        raise ValueError("--frame chooses what --plot draws: give that too")
    with read_recording(args.recording, args.format, args.rx_antennas) as recording:
        setup = settings.setup_from(args, recording.metadata)
        reception = Reception(
            setup if is_stream(args.recording) else _corrected(args, setup),
            **options.receiver_fields(args, setup.band, recording.metadata),
        )
        picture = Picture(reception.format, reception.setup.band, args.frame)
        folder = PayloadFolder(args.payloads) if args.payloads else None
        pieces = picture.watching(recording.pieces()) if args.plot else recording.pieces()
        with (
            _json(reception) if args.json else _table(setup.band.channels) as show,
            progress(recording.sample_count, "sample") as advance,
            contextlib.closing(frames_of(reception, pieces, advance)) as frames,
        ):
            for frame in frames:
                show(frame)
                picture.add(frame)
                if folder:
                    folder.save(frame)
    explain = advice.print_better_flags if reception.packets else advice.print_advice
    explain(reception, correction.corrected(reception))
    if args.plot:
        picture.save(args.plot, name_as_text(args.recording))
    return 0


def _corrected(args: argparse.Namespace, setup: Setup) -> Setup:
    """Reads ahead to see if the set-up works, so that the list is printed once."""
    probe = Reception(setup)
    with (
        warnings.catch_warnings(),
        contextlib.suppress(ValueError, OSError),  # the list meets them again
        read_recording(args.recording, args.format, args.rx_antennas) as recording,
        progress(recording.sample_count, "sample") as advance,
        contextlib.closing(probe.batches(recording.pieces(), advance)) as batches,
    ):
        warnings.simplefilter("ignore")
        for _ in batches:
            if probe.packets + probe.failures >= _TELLING_FRAMES:
                break
    if corrected := correction.corrected(probe):
        advice.warn_of_correction(setup, corrected)
    return corrected or setup


def _cell(value: Any, kind: str) -> str:
    if isinstance(value, list):
        return " ".join(_cell(each, kind) for each in value)
    return "-" if value is None else format(value, kind)


@contextlib.contextmanager
def _table(antennas: int) -> Iterator[Callable[[Frame], None]]:
    results: Counter[str] = Counter()
    columns = dict(_COLUMNS)
    if antennas > 1:
        heading, width, kind = columns["antenna_snr_db"]
        columns["antenna_snr_db"] = heading, (width + 1) * antennas - 1, kind
    else:
        del columns["antenna_snr_db"]

    def show(frame: Frame) -> None:
        results[frame.result] += 1
        fields = frame.fields()
        cells = (
            _cell(fields[key], kind).rjust(width)
            for key, (_, width, kind) in columns.items()
        )
        print_line("  ".join(cells))

    print(*(heading.rjust(width) for heading, width, _ in columns.values()), sep="  ")
    yield show
    counts = ", ".join(f"{results[result]} {result}" for result in RESULTS)
    print(f"{results.total()} frames: {counts}")


@contextlib.contextmanager
def _json(reception: Reception) -> Iterator[Callable[[Frame], None]]:
    """One object with a frame on each line. It is closed even after an error."""
    band = reception.setup.band
    head: dict[str, Any] = {
        "format_version": 1,
        "samp_rate": band.samp_rate,
        "link_rate": band.link_rate,
        "frames": [],
    }
    print(json.dumps(head).removesuffix("]}"))
    try:
        yield lambda frame: print_line(" ,"[frame.index > 0] + json.dumps(frame.fields()))
    finally:
        print("]}")
