# SPDX-License-Identifier: GPL-3.0-or-later
"""Keeps a radio's transmitter fed, with a short queue of a known length."""

import threading
import time
from collections.abc import Iterator

from .._link.band import Band
from .._support.streams import silence
from .._support.values import Samples
from .connection import Connection

#: It bridges the pauses of a busy computer.
_LEAD_S = 0.04
#: Samples are made this much too fast, so that no radio's clock is faster.
_SURPLUS = 1e-4


class Feed:
    """A driver takes seconds of samples if it can get them. So a thread gives it each
    piece only shortly before its time, by the computer's clock, and zeros when there is
    none."""

    def __init__(self, connection: Connection, band: Band) -> None:
        self._connection, self._band = connection, band
        #: How long a piece waits for those before it.
        self.queue_s = _LEAD_S + 2 * connection.tuned["tx"].held_samples / band.samp_rate
        #: When the radio's process got the first piece of the last `play`.
        self.started_at: float | None = None
        self._pieces: Iterator[Samples] = iter(())
        self._lock, self._stopping = threading.Lock(), threading.Event()
        self._thread = threading.Thread(target=self._run, daemon=True)
        self._thread.start()

    def play(self, pieces: Iterator[Samples]) -> None:
        """They have the link's rate, and take the place of any that are left."""
        with self._lock:
            self._pieces, self.started_at = pieces, None

    def close(self) -> None:
        self._stopping.set()
        self._thread.join(1)  # a radio that has stalled holds it until the pipe closes

    def _run(self) -> None:
        self._connection.write(self._band.from_link(self._paced(), has_peak=True))

    def _paced(self) -> Iterator[Samples]:
        rate = self._band.link_rate * (1 + _SURPLUS)
        zeros, played_at = silence(max(1, round(rate * _LEAD_S / 4)), 1), 0.0
        while not self._stopping.wait(played_at - self.queue_s - time.monotonic()):
            with self._lock:
                piece, now = next(self._pieces, zeros), time.monotonic()
                self.started_at = self.started_at or now
            played_at = max(played_at, now) + len(piece) / rate
            yield piece
