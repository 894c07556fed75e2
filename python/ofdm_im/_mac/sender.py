# SPDX-License-Identifier: GPL-3.0-or-later
"""Numbers frames, and keeps track of when the radio will have sent them."""

import math

from .modem import Burst, Modem
from .wire import Codec, Frame

#: Frames are made this much too fast, or a radio with a fast clock would run dry. What
#: piles up drains in the next pause.
_HASTE = 1 + 5e-5


class Sender:
    def __init__(self, modem: Modem, codec: Codec) -> None:
        self.modem, self.codec = modem, codec
        #: Of the next frame. It rises through all sessions.
        self.number = 1
        self.idle_at = -math.inf

    @property
    def ready_at(self) -> float:
        """When the radio needs the next frame."""
        return self.idle_at - self.modem.lead_s

    def starts_at(self, now: float) -> float:
        return max(now, self.idle_at)

    def ends_at(self, now: float, size: int, rate: int) -> float:
        return self.starts_at(now) + self.modem.airtime(size, rate) / _HASTE

    def send(self, frame: Frame, rate: int, ends_at: float, has_more: bool) -> Burst:
        self.number += 1
        self.idle_at = ends_at + self.modem.flush_s * (not has_more)
        return Burst(self.codec.encode(frame), rate, has_more)
