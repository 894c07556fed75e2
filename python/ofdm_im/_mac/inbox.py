# SPDX-License-Identifier: GPL-3.0-or-later
"""From the pieces of the other end's stream to its datagrams."""

import bisect

from .outbox import LENGTH_BYTES, MOST_BYTES, WINDOW
from .wire import nearest

#: No honest sender has as many frames on their way.
_MOST_RUNS = 8192


class Inbox:
    """It gives each datagram once and in order, and holds at most a window of bytes."""

    def __init__(self) -> None:
        #: The first byte that has not come.
        self.expected = 0
        #: From the start of the next datagram, with zeros in the holes.
        self._start, self._held = 0, bytearray()
        #: The runs that have come behind a hole, as their starts and ends in turn.
        self._edges: list[int] = []

    def take(self, base: int, segments: list[tuple[int, bytes]]) -> list[bytes]:
        """Takes those fields of a frame, and gives the datagrams that are now due."""
        base = nearest(base, self.expected)
        if base > self.expected:  # the sender has given up what is missing before it
            del self._held[: base - self._start]
            self._start = self.expected = base
        for offset, data in segments:
            self._store(nearest(offset, self.expected), data)
        while self._edges and self._edges[0] <= self.expected:
            self.expected = max(self.expected, self._edges[1])
            del self._edges[:2]
        return self._whole_datagrams()

    def _store(self, offset: int, data: bytes) -> None:
        start, end = max(offset, self.expected), offset + len(data)
        if not start < end <= self._start + WINDOW or len(self._edges) >= 2 * _MOST_RUNS:
            return
        self._held += bytes(max(0, end - self._start - len(self._held)))
        self._held[start - self._start : end - self._start] = data[start - offset :]
        first, last = (
            bisect.bisect_left(self._edges, start),
            bisect.bisect(self._edges, end),
        )
        self._edges[first:last] = [start] * (first % 2 == 0) + [end] * (last % 2 == 0)

    def _whole_datagrams(self) -> list[bytes]:
        datagrams, at, there = [], 0, self.expected - self._start
        while at + LENGTH_BYTES <= there:
            size = int.from_bytes(self._held[at : at + LENGTH_BYTES], "big")
            if (end := at + LENGTH_BYTES + size) > there:
                break
            if size <= MOST_BYTES:
                datagrams.append(bytes(self._held[end - size : end]))
            at = end
        del self._held[:at]
        self._start += at
        return datagrams
