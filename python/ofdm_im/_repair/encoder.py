# SPDX-License-Identifier: GPL-3.0-or-later
"""Sends each datagram at once, and repair packets after each block of them."""

import math

from .. import _native
from . import packets
from .packets import (
    CONTINUED,
    GOES_ON,
    MOST_PIECE_BYTES,
    MOST_PIECES,
    Packet,
    Piece,
    Repair,
)

#: A block stays open for this share of the longest delay. Its repair needs the rest.
_OPEN_SHARE = 0.7


class Encoder:
    def __init__(self, repair: float, max_delay_s: float, stream: int) -> None:
        """``stream`` is a random number, by which a decoder knows of a restart."""
        self._repair, self._max_delay_s, self._stream = repair, max_delay_s, stream
        self._most_pieces = int(MOST_PIECES / max(1, repair))
        self._first = 0
        self._block: list[Piece] = []
        #: When `poll` has packets.
        self.due_at = math.inf

    def add(self, datagram: bytes, now: float) -> list[bytes]:
        made = self.poll(now)
        for at in range(0, max(1, len(datagram)), MOST_PIECE_BYTES):
            end = at + MOST_PIECE_BYTES
            piece = Piece(
                GOES_ON * (end < len(datagram)) | CONTINUED * (at > 0), datagram[at:end]
            )
            made.append(self._packet(self._first + len(self._block), piece))
            self._block.append(piece)
            self.due_at = min(self.due_at, now + _OPEN_SHARE * self._max_delay_s)
            if len(self._block) == self._most_pieces:
                made += self.poll(math.inf)
        return made

    def poll(self, now: float) -> list[bytes]:
        if now < self.due_at or not self._block:
            return []
        block, made = self._block, []
        if rows := math.ceil(round(self._repair * len(block), 9)):
            symbols = packets.symbols_of(block, packets.symbol_bytes(block))
            made = [
                self._packet(self._first, Repair(len(block), row, symbol.tobytes()))
                for row, symbol in enumerate(_native.erasure_encode(symbols, rows))
            ]
        self._first, self._block, self.due_at = self._first + len(block), [], math.inf
        return made

    def _packet(self, number: int, body: Piece | Repair) -> bytes:
        return packets.encode(Packet(self._stream, number, self._max_delay_s, body))
