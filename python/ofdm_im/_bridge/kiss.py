# SPDX-License-Identifier: GPL-3.0-or-later
"""KISS, the framing between packet radio programs and their modems."""

_END, _ESCAPE = b"\xc0", b"\xdb"
_ESCAPED_END, _ESCAPED_ESCAPE = b"\xdb\xdc", b"\xdb\xdd"
#: A frame's first byte has the port in its high half, and this in its low one for data.
_DATA = 0


def encode(datagram: bytes) -> bytes:
    body = datagram.replace(_ESCAPE, _ESCAPED_ESCAPE).replace(_END, _ESCAPED_END)
    return _END + bytes([_DATA]) + body + _END


class Decoder:
    """It gives the data frames of any port. The others set a modem's timing."""

    def __init__(self, most_bytes: int) -> None:
        """A longer frame comes out cut, but still too long."""
        self._kept, self._held = 2 * (most_bytes + 3), b""

    def add(self, data: bytes) -> list[bytes]:
        *whole, rest = (self._held + data).split(_END)
        self._held = rest[: self._kept]
        frames = (
            frame.replace(_ESCAPED_END, _END).replace(_ESCAPED_ESCAPE, _ESCAPE)
            for frame in whole
        )
        return [frame[1:] for frame in frames if frame and frame[0] & 15 == _DATA]
