# SPDX-License-Identifier: GPL-3.0-or-later
"""Datagrams on their way out: the queue, and the stream of bytes that they become."""

import heapq
import math
from collections import deque

from .wire import SEGMENT_BYTES, nearest

MOST_BYTES = 9000
#: In the stream, each datagram has its length in front.
LENGTH_BYTES = 2
#: The most bytes of the stream that may be unconfirmed.
WINDOW = 1 << 22
#: Of the queue, in which each datagram counts as its bytes and what Python adds.
_MEMORY, _EACH = 1 << 26, 128


class Outbox:
    """Every datagram ends up counted: as delivered once the other end says that it has
    given it out, or else as dropped."""

    def __init__(self, max_delay_s: float) -> None:
        self.max_delay_s = max_delay_s
        self.delivered = self.delivered_bytes = self.dropped = 0
        #: Each with the time at which it was posted.
        self._queue: deque[tuple[bytes, float]] = deque()
        self.queued_bytes = 0
        self._note_empty()
        self._new_stream()

    def _note_empty(self) -> None:
        self.is_flooded, self._check_at, self._checked_bytes = False, -math.inf, math.inf

    def _new_stream(self) -> None:
        #: The start of the oldest datagram that is neither confirmed nor given up.
        self.base = 0
        self._stream = bytearray()  # from there on
        #: Of each datagram in it, the end and the time at which it was posted.
        self._ends: deque[tuple[int, float]] = deque()
        self._unsent = self._confirmed = 0
        #: A heap of the runs that must be sent again, each with its start and its end.
        self._lost: list[tuple[int, int]] = []

    def __len__(self) -> int:
        return len(self._queue) + len(self._ends)

    def post(
        self, datagram: bytes, now: float, short_bytes: float, grace_s: float
    ) -> None:
        """The queue may be longer than ``short_bytes`` for a burst, or while it drains.
        If it has not shrunk within ``grace_s``, the sender is too fast, and only a loss
        will tell it so. The queue then stays short until it has once been empty."""
        is_long = self.queued_bytes > short_bytes and self.max_delay_s < math.inf
        if is_long and now >= self._check_at:
            self.is_flooded |= self.queued_bytes >= self._checked_bytes
            self._check_at, self._checked_bytes = now + grace_s, self.queued_bytes
        if (
            len(datagram) > MOST_BYTES
            or self.queued_bytes + _EACH * len(self._queue) > _MEMORY
            or (is_long and self.is_flooded)
        ):
            self.dropped += 1
        else:
            self._queue.append((datagram, now))
            self.queued_bytes += LENGTH_BYTES + len(datagram)

    @property
    def has_lost(self) -> bool:
        while self._lost and self._lost[0][1] <= max(self.base, self._confirmed):
            heapq.heappop(self._lost)
        return bool(self._lost)

    @property
    def ready_bytes(self) -> int:
        """About how many `take` could give."""
        fresh = self.base + len(self._stream) - self._unsent
        fresh += self.queued_bytes * self._has_room()
        lost = self._lost[:8] if self.has_lost else []
        return fresh + sum(end - start for start, end in lost)

    def take(self, room: int) -> list[tuple[int, bytes]]:
        """The segments for one frame: first what was lost, and then new bytes."""
        runs = []
        while room > SEGMENT_BYTES and self.has_lost:
            start, end = heapq.heappop(self._lost)
            start = max(start, self.base, self._confirmed)
            if (cut := start + room - SEGMENT_BYTES) < end:
                heapq.heappush(self._lost, (cut, end))
            runs.append((start, min(cut, end)))
            room = max(0, cut - end)
        wanted = self._unsent + room - SEGMENT_BYTES
        while self._queue and self.base + len(self._stream) < wanted and self._has_room():
            datagram, posted_at = self._pop()
            self._stream += len(datagram).to_bytes(LENGTH_BYTES, "big") + datagram
            self._ends.append((self.base + len(self._stream), posted_at))
        if self.base + len(self._stream) < wanted and not self._queue:
            self._note_empty()
        if (end := min(wanted, self.base + len(self._stream))) > self._unsent:
            runs.append((self._unsent, end))
            self._unsent = end
        return [(a, bytes(self._stream[a - self.base : b - self.base])) for a, b in runs]

    def lose(self, run: tuple[int, int]) -> None:
        heapq.heappush(self._lost, run)

    def confirm(self, expected: int) -> None:
        """Takes that field of a frame."""
        expected = nearest(expected, self.base)
        if self._confirmed < expected <= self._unsent:
            self._confirmed = expected
        while self._ends and self._ends[0][0] <= self._confirmed:
            self.delivered += 1
            self.delivered_bytes += self._forget_oldest() - LENGTH_BYTES

    def expire(self, now: float, is_heard: bool) -> None:
        """Gives up what is too old to be sent. While the other end ``is_heard``, what is
        on its way may still be confirmed."""
        oldest = now - self.max_delay_s
        while self._queue and self._queue[0][1] < oldest:
            self._pop()
            self.dropped += 1
        while self._ends and self._ends[0][1] < oldest:
            needed = max(self._lost[0][0], self.base) if self.has_lost else self._unsent
            posted_at = next((at for end, at in self._ends if end > needed), now)
            if is_heard and posted_at >= oldest:
                break
            self._forget_oldest()
            self.dropped += 1

    def restart(self) -> None:
        """For a new session. The other end may have given out any datagram that was sent
        to its last byte, so those are dropped. The next is sent again."""
        while self._ends and self._ends[0][0] <= self._unsent:
            self._forget_oldest()
            self.dropped += 1
        if self._ends:
            self._queue.appendleft((bytes(self._stream[LENGTH_BYTES:]), self._ends[0][1]))
            self.queued_bytes += len(self._stream)
        self._new_stream()

    def _has_room(self) -> bool:
        return len(self._stream) + LENGTH_BYTES + MOST_BYTES <= WINDOW

    def _pop(self) -> tuple[bytes, float]:
        first = self._queue.popleft()
        self.queued_bytes -= LENGTH_BYTES + len(first[0])
        return first

    def _forget_oldest(self) -> int:
        """Returns its size in the stream."""
        size = self._ends.popleft()[0] - self.base
        del self._stream[:size]
        self.base += size
        self._unsent = max(self._unsent, self.base)
        return size
