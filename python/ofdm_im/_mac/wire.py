# SPDX-License-Identifier: GPL-3.0-or-later
"""A frame of the protocol, and its bytes. docs/link-protocol.md defines them."""

import enum
import hmac
import math
import struct
from dataclasses import dataclass, field

_START = b"L\x01"  # the protocol, and its version
_HEADER = struct.Struct(">2sBIIHIIQeIIb")
_SEGMENT = struct.Struct(">IH")
_TAG_BYTES = 8
_NO_SNR, _LONGEST_DELAY_S = -128, 60_000
#: An acknowledgement tells of so many frames.
ACKED_FRAMES = 64
SEGMENT_BYTES = _SEGMENT.size


class Flags(enum.IntFlag):
    WANTS_ACK = 1
    ENDS_TURN = 2
    HALF_DUPLEX = 4
    GREETING = 8


@dataclass
class Frame:
    flags: Flags
    source: int
    destination: int
    number: int
    #: The highest number that has come. Bit i of the map is for the number i below it.
    acked: int = 0
    acked_map: int = 0
    ack_delay_s: float = 0
    #: In the other end's stream: the first byte that has not come.
    expected: int = 0
    #: In this end's stream: nothing before it will be sent again.
    base: int = 0
    snr_db: float | None = None
    #: Bytes of this end's stream, each run with its offset.
    segments: list[tuple[int, bytes]] = field(default_factory=list)


def nearest(low_bits: int, near: int) -> int:
    """The number with those lowest 32 bits that is closest to ``near``."""
    return near + (low_bits - near + 2**31) % 2**32 - 2**31


class Codec:
    """With a key, it adds a tag to each frame, and takes none without the right one."""

    def __init__(self, key: bytes) -> None:
        self._key = key
        #: A frame's bytes besides its segments.
        self.overhead = _HEADER.size + _TAG_BYTES * bool(key)

    def encode(self, frame: Frame) -> bytes:
        snr = frame.snr_db
        parts = [
            _HEADER.pack(
                _START,
                frame.flags,
                frame.source,
                frame.destination,
                *divmod(frame.number, 2**32),
                frame.acked % 2**32,
                frame.acked_map,
                min(max(frame.ack_delay_s, 0), _LONGEST_DELAY_S),
                frame.expected % 2**32,
                frame.base % 2**32,
                _NO_SNR if snr is None else min(max(round(2 * snr), -127), 127),
            )
        ]
        for offset, data in frame.segments:
            parts += _SEGMENT.pack(offset % 2**32, len(data)), data
        body = b"".join(parts)
        return body + self._tag(body)

    def decode(self, payload: bytes) -> Frame | None:
        """None for anything but a whole frame of this version, under this key."""
        end = len(payload) - (self.overhead - _HEADER.size)
        if end < _HEADER.size or not payload.startswith(_START):
            return None
        if not hmac.compare_digest(self._tag(payload[:end]), payload[end:]):
            return None
        _, flags, source, destination, high, low, *rest, snr = _HEADER.unpack_from(
            payload
        )
        frame = Frame(Flags(flags & 15), source, destination, high << 32 | low, *rest)
        frame.snr_db = None if snr == _NO_SNR else snr / 2
        at = _HEADER.size
        while at + _SEGMENT.size < end:
            offset, size = _SEGMENT.unpack_from(payload, at)
            at += _SEGMENT.size + size
            frame.segments.append((offset, payload[at - size : at]))
        return (
            frame if at == end and source and 0 <= frame.ack_delay_s < math.inf else None
        )

    def _tag(self, body: bytes) -> bytes:
        return hmac.digest(self._key, body, "sha256")[:_TAG_BYTES] if self._key else b""
