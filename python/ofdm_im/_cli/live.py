# SPDX-License-Identifier: GPL-3.0-or-later
"""The line that rx redraws in a terminal while it listens."""

import contextlib
import math
import time
from collections.abc import Callable, Iterable, Iterator

from .._diagnosis.level_meter import Meter
from .._frame import packet
from .._link.reception import Reception
from .._support.progress import status_line
from .._support.values import Samples

#: Short enough to follow a hand on the gain, and long enough to read.
_REDRAW_S = 0.25


@contextlib.contextmanager
def shown(reception: Reception, pieces: Iterable[Samples]) -> Iterator[Iterable[Samples]]:
    """Gives the pieces for the reception."""
    with status_line() as show:
        yield pieces if show is None else _Line(reception, show).watching(pieces)


class _Line:
    def __init__(self, reception: Reception, show: Callable[[str], None]) -> None:
        self._reception, self._show = reception, show
        self._failed: packet | None = None
        reception.deframer.keep_reports()  # for the SNR of frames that fail

    def watching(self, pieces: Iterable[Samples]) -> Iterator[Samples]:
        meter, due = Meter(), -math.inf
        for samples in pieces:
            meter.add(samples)
            yield samples
            for result, _, _, fields, _ in self._reception.deframer.take_reports():
                if result != "intact":
                    self._failed = packet(*fields)
            if meter.count and (now := time.monotonic()) >= due:
                self._show(self._text(meter))
                meter, due = Meter(), now + _REDRAW_S

    def _text(self, meter: Meter) -> str:
        reception = self._reception
        frames = [
            p for p in (reception.latest, self._failed) if p and math.isfinite(p.snr_db)
        ]
        last = max(frames, key=lambda p: p.position, default=None)
        snr = f"{last.snr_db:.0f} dB" if last else "-"
        counts = f"{reception.packets} packets, {reception.failures} failed"
        text = f"{meter}, SNR {snr}, {counts}"
        hint = meter.gain_hint(reception.packets > 0)
        return f"{text}: {hint}" if hint else text
