# SPDX-License-Identifier: GPL-3.0-or-later
"""The two kinds of packet, and the symbols that the code works on."""

import struct
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .. import _native

_START = b"R\x01"  # the format, and its version
_HEADER = struct.Struct(">2sBIIe")
#: A repair packet has its block's count of pieces and its own row. A symbol starts with
#: its piece's flags and length.
_BLOCK, _SYMBOL = struct.Struct(">BB"), struct.Struct(">BH")
#: Flags. A datagram that is cut into pieces goes on in the next one, or from the last.
GOES_ON, CONTINUED, _REPAIR = 1, 2, 4

MOST_PIECES = _native.most_erasure_symbols
MOST_PIECE_BYTES = _native.max_payload - _HEADER.size - _BLOCK.size - _SYMBOL.size
MOST_BYTES, MOST_DELAY_S = 65535, 60


class Piece(NamedTuple):
    flags: int
    data: bytes


class Repair(NamedTuple):
    pieces: int
    row: int
    symbol: bytes


class Packet(NamedTuple):
    stream: int
    #: Of the piece, or of the first in the block.
    number: int
    max_delay_s: float
    body: Piece | Repair


def encode(packet: Packet) -> bytes:
    stream, number, max_delay_s, body = packet
    if isinstance(body, Piece):
        flags, rest = body
    else:
        flags, rest = _REPAIR, _BLOCK.pack(body.pieces, body.row) + body.symbol
    return _HEADER.pack(_START, flags, stream, number % 2**32, max_delay_s) + rest


def decode(data: bytes) -> Packet | None:
    """None for anything that is no packet of this version."""
    if not _HEADER.size <= len(data) <= _native.max_payload:
        return None
    start, flags, stream, number, max_delay_s = _HEADER.unpack_from(data)
    rest = data[_HEADER.size :]
    if start != _START or not 0 <= max_delay_s <= MOST_DELAY_S:
        return None
    if flags < _REPAIR:
        return Packet(stream, number, max_delay_s, Piece(flags, rest))
    if flags != _REPAIR or len(rest) < _BLOCK.size + _SYMBOL.size:
        return None
    repair = Repair(rest[0], rest[1], rest[_BLOCK.size :])
    is_valid = 0 < repair.pieces <= MOST_PIECES and repair.row < MOST_PIECES
    return Packet(stream, number, max_delay_s, repair) if is_valid else None


def symbol_bytes(pieces: Sequence[Piece]) -> int:
    return _SYMBOL.size + max((len(piece.data) for piece in pieces), default=0)


def symbols_of(pieces: Sequence[Piece | None], size: int) -> NDArray[np.uint8]:
    """A row for each. A missing one has zeros."""
    rows = (
        _SYMBOL.pack(piece.flags, len(piece.data)) + piece.data if piece else b""
        for piece in pieces
    )
    joined = bytearray().join(row.ljust(size, b"\0") for row in rows)
    return np.frombuffer(joined, np.uint8).reshape(-1, size)


def piece_of(symbol: bytes) -> Piece | None:
    """None if the packets that gave it cannot have been of one block."""
    flags, length = _SYMBOL.unpack_from(symbol)
    data, padding = symbol[_SYMBOL.size :][:length], symbol[_SYMBOL.size + length :]
    is_valid = flags < _REPAIR and len(data) == length and not any(padding)
    return Piece(flags, data) if is_valid else None
