# SPDX-License-Identifier: GPL-3.0-or-later
"""Gives datagrams once and in order, and waits only behind a hole."""

import math
from collections import deque
from dataclasses import dataclass

import numpy as np

from .. import _native
from .._mac.wire import nearest
from . import packets
from .packets import CONTINUED, GOES_ON, MOST_BYTES, MOST_PIECES, Packet, Piece, Repair

#: It waits for this share of the longest delay, since a timer may be late.
_WAIT_SHARE = 0.9
#: If a stream's first packet has a lower number than this, the sender has just started,
#: and the pieces before it are lost. Otherwise this end has joined late.
_FRESH_NUMBERS = 16
#: Beyond these, the oldest is given up at once.
_MOST_STREAMS, _MOST_BLOCKS, _MOST_WAITING = 4, 16, 4096


@dataclass
class Counts:
    """Of packets. A datagram of over 4,073 bytes takes several."""

    mended: int = 0
    lost: int = 0
    ignored: int = 0


class Decoder:
    def __init__(self) -> None:
        self.counts = Counts()
        self._streams: dict[int, _Stream] = {}  # the latest comes last
        self._latest: _Stream | None = None

    @property
    def due_at(self) -> float:
        """When `poll` gives a hole up."""
        return self._latest.due_at if self._latest else math.inf

    def add(self, data: bytes, now: float) -> list[bytes]:
        if not (packet := packets.decode(data)):
            self.counts.ignored += 1
            return []
        stream = self._streams.pop(packet.stream, None) or _Stream(packet, self.counts)
        self._streams[packet.stream] = stream
        if len(self._streams) > _MOST_STREAMS:
            del self._streams[next(iter(self._streams))]
        if not stream.add(packet, now):
            return []
        # Nothing more will come from a sender that has restarted.
        earlier = [] if stream is self._latest else self.poll(math.inf)
        self._latest = stream
        return earlier + stream.release(now)

    def poll(self, now: float) -> list[bytes]:
        return self._latest.release(now) if self._latest else []


class _Stream:
    """The packets of one run of a sender."""

    def __init__(self, first: Packet, counts: Counts) -> None:
        self._counts = counts
        before = first.number + (
            first.body.pieces if isinstance(first.body, Repair) else 0
        )
        #: The next piece to give out, and the end of those that are known to be sent.
        self._next = self._end = before * (before >= _FRESH_NUMBERS)
        #: Those that wait, and the last that were given out, which repair needs too.
        self._pieces: dict[int, Piece] = {}
        #: By a block's first number, its count and its symbols' size: the symbols by row.
        self._blocks: dict[tuple[int, int, int], dict[int, bytes]] = {}
        #: Each is a number, and the time by which all before it must be out.
        self._deadlines: deque[tuple[int, float]] = deque()
        self._partial: bytes | None = None

    @property
    def due_at(self) -> float:
        return self._deadlines[0][1] if self._deadlines else math.inf

    def add(self, packet: Packet, now: float) -> bool:
        """False if it comes too late."""
        number, body = nearest(packet.number, self._next), packet.body
        end = number + (body.pieces if isinstance(body, Repair) else 1)
        if end <= self._next:
            return False
        if isinstance(body, Repair):
            block = number, body.pieces, len(body.symbol)
            self._blocks.setdefault(block, {})[body.row] = body.symbol
            if len(self._blocks) > _MOST_BLOCKS:
                del self._blocks[next(iter(self._blocks))]
        else:
            self._pieces.setdefault(number, body)
        for block in [b for b in self._blocks if b[0] <= number < b[0] + b[1]]:
            self._mend(*block)
        if end > self._end:
            self._end = end
            self._deadlines.append((end, now + _WAIT_SHARE * packet.max_delay_s))
        return True

    def release(self, now: float) -> list[bytes]:
        datagrams = []
        while self._deadlines:
            end, due_at = self._deadlines[0]
            if self._next >= end:
                self._deadlines.popleft()
            elif piece := self._pieces.get(self._next):
                datagrams += self._joined(piece)
                self._pieces.pop(self._next - MOST_PIECES, None)
                self._next += 1
            elif (
                due_at <= now
                or len(self._pieces) + len(self._deadlines) > 2 * _MOST_WAITING
            ):
                self._give_up(min([end, *(n for n in self._pieces if n > self._next)]))
            else:
                break
        return datagrams

    def _give_up(self, end: int) -> None:
        self._counts.lost += end - self._next
        self._next, self._partial = end, None
        self._pieces = {n: p for n, p in self._pieces.items() if n >= end - MOST_PIECES}

    def _joined(self, piece: Piece) -> list[bytes]:
        start = self._partial if piece.flags & CONTINUED else b""
        self._partial = None
        if start is None or len(start) + len(piece.data) > MOST_BYTES:
            return []
        if piece.flags & GOES_ON:
            self._partial = start + piece.data
            return []
        return [start + piece.data]

    def _mend(self, first: int, count: int, size: int) -> None:
        repairs = self._blocks[first, count, size]
        pieces = [self._pieces.get(first + place) for place in range(count)]
        missing = [place for place, piece in enumerate(pieces) if piece is None]
        if len(missing) > len(repairs):
            return
        del self._blocks[first, count, size]
        if not missing or packets.symbol_bytes([p for p in pieces if p]) > size:
            return
        rows = list(repairs)[: len(missing)]
        symbols = np.frombuffer(
            bytearray().join(map(repairs.__getitem__, rows)), np.uint8
        )
        whole = _native.erasure_mend(
            packets.symbols_of(pieces, size), missing, symbols, rows
        )
        for place in missing:
            piece = packets.piece_of(whole[place].tobytes())
            if piece and first + place >= self._next:
                self._pieces[first + place] = piece
                self._counts.mended += 1
