# SPDX-License-Identifier: GPL-3.0-or-later
"""Every frame that the receiver saw, whatever became of it."""

import contextlib
import math
from collections.abc import Callable, Generator, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._frame import packet
from .._link.reception import Reception
from .._support.output import naming
from .._support.values import Samples

RESULTS = "intact", "bad CRC", "bad header", "cut off"


@dataclass(frozen=True, eq=False)
class Frame:
    #: Its place in the list, from 0.
    index: int
    #: One of RESULTS.
    result: str
    #: In the recording's samples. The length is 0 if there is no header.
    position: int
    length: int
    #: The payload's bytes, by the header.
    size: int
    #: From the recording's centre.
    offset_hz: float
    #: With a bad CRC, the payload is as it was read.
    measured: packet
    #: The payload's equalised data carriers, symbol after symbol, and in a symbol
    #: one transmit antenna after another.
    carriers: Samples
    rx_antennas: int = 1

    def fields(self) -> dict[str, Any]:
        """None stands for what is not known."""
        p = self.measured
        each = [_rounded(snr_db, 2) for snr_db in p.antenna_snr_db]
        return {
            "frame": self.index,
            "position": self.position,
            "samples": self.length or None,
            "number": p.number if self.length else None,
            "bytes": self.size or None,
            "rate": p.rate,
            "snr_db": _rounded(p.snr_db, 2),
            **({"antenna_snr_db": each or None} if self.rx_antennas > 1 else {}),
            "cfo_carriers": _rounded(p.cfo_carriers, 4),
            "offset_hz": _rounded(self.offset_hz, 1),
            "result": self.result,
        }


def _rounded(value: float, digits: int) -> float | None:
    return round(value, digits) + 0.0 if math.isfinite(value) else None


def frames_of(
    reception: Reception,
    pieces: Iterable[Samples],
    advance: Callable[[int], object] = int,
) -> Generator[Frame, None, None]:
    band, index = reception.setup.band, 0
    spacing_hz = band.link_rate / reception.format.fft_len
    reception.deframer.keep_reports()
    with contextlib.closing(reception.batches(pieces, advance)) as batches:
        for _ in batches:
            for report in reception.deframer.take_reports():
                result, length, size, fields, carriers = report
                p = packet(*fields)
                span = round(p.position * band.ratio), round(length * band.ratio)
                offset_hz = band.offset_hz + p.cfo_carriers * spacing_hz
                yield Frame(
                    index, result, *span, size, offset_hz, p, carriers, band.channels
                )
                index += 1


class PayloadFolder:
    """A file for each payload, named after its frame."""

    def __init__(self, folder: Path) -> None:
        folder.mkdir(exist_ok=True)
        if any(folder.glob("frame-*.bin")):
            raise ValueError(f"{folder} already holds payloads: name another folder")
        self._folder = folder

    def save(self, frame: Frame) -> None:
        mark = "" if frame.result == "intact" else "-damaged"
        path = self._folder / f"frame-{frame.index:06}{mark}.bin"
        if frame.measured.payload:
            with naming(path):
                path.write_bytes(frame.measured.payload)
