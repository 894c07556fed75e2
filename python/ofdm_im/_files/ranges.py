# SPDX-License-Identifier: GPL-3.0-or-later
"""Which bytes of a file have come."""

import bisect
from array import array
from collections.abc import Iterator


class Ranges:
    """A set of byte positions, as the edges of its runs."""

    def __init__(self) -> None:
        self._edges = array("q")
        self.count = 0

    def gaps(self, start: int, end: int) -> Iterator[tuple[int, int]]:
        """They stay right while gaps are added."""
        first = bisect.bisect_right(self._edges, start)
        last = bisect.bisect_left(self._edges, end)
        edges = iter((array("q", [start]) + self._edges[first:last])[first % 2 :])
        return ((a, b) for a in edges if a < (b := next(edges, end)))

    def covers(self, start: int, end: int) -> bool:
        return next(self.gaps(start, end), None) is None

    def add(self, start: int, end: int) -> None:
        """Adds one of the gaps."""
        for edge in start, end:
            at = bisect.bisect_left(self._edges, edge)
            if at < len(self._edges) and self._edges[at] == edge:
                del self._edges[at]
            else:
                self._edges.insert(at, edge)
        self.count += end - start
