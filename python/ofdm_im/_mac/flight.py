# SPDX-License-Identifier: GPL-3.0-or-later
"""The frames that wait for an acknowledgement, and the round trip that they show."""

import math
from collections import deque
from dataclasses import dataclass

from .wire import ACKED_FRAMES, Frame, nearest

#: TCP's weights for the mean and the deviation (RFC 6298).
_MEAN_STEP, _DEVIATION_STEP = 1 / 8, 1 / 4
#: A computer may be this late with anything.
_JITTER_S = 0.005
#: Data stops at half of so many frames. The rest is room for probes.
_MOST_FRAMES = 4096


@dataclass
class Sent:
    number: int
    #: When its last sample leaves, by the sender's reckoning.
    ends_at: float
    rate: int
    size: int
    #: What the other end had reported when the rate was chosen.
    snr_db: float
    runs: list[tuple[int, int]]
    #: None if no acknowledgement tells.
    arrived: bool | None = None
    is_alone: bool = False


class Flight:
    """The air keeps frames in order, so one is lost as soon as a later one has come."""

    def __init__(self, round_trip_s: float) -> None:
        self.frames: deque[Sent] = deque()
        #: From a frame's end to the end of its acknowledgement, less the time that
        #: the other end held it back.
        self.round_trip_s = self._least_s = round_trip_s
        self._deviation_s = round_trip_s / 8
        self._last_s = 0.0

    @property
    def longest_trip_s(self) -> float:
        return self.round_trip_s + 4 * self._deviation_s + _JITTER_S

    def add(self, sent: Sent) -> list[Sent]:
        """Returns any for which it has no room left."""
        sent.is_alone = not self.frames
        self.frames.append(sent)
        return [self.frames.popleft()] if len(self.frames) > _MOST_FRAMES else []

    def has_room(self, slack_s: float) -> bool:
        """If the round trip has grown far past the shortest, frames are piling up in the
        radio. Then all must drain, and the next one measures the trip anew."""
        if not self.frames:
            self._last_s = 0
        return (
            self._last_s <= self._least_s + slack_s
            and len(self.frames) < _MOST_FRAMES / 2
        )

    def settle(self, ack: Frame, now: float, next_number: int) -> list[Sent]:
        """Returns the frames whose fate it tells."""
        acked, settled = nearest(ack.acked, next_number), []
        while ack.acked_map & 1 and self.frames and self.frames[0].number <= acked:
            sent = self.frames.popleft()
            if (age := acked - sent.number) < ACKED_FRAMES:
                sent.arrived = bool(ack.acked_map >> age & 1)
            if age == 0:
                self._measure(max(0, now - sent.ends_at - ack.ack_delay_s), sent.is_alone)
            settled.append(sent)
        return settled

    def _measure(self, trip_s: float, is_alone: bool) -> None:
        self._least_s = min(trip_s, math.inf if is_alone else self._least_s)
        self._last_s = trip_s
        error_s = trip_s - self.round_trip_s
        self.round_trip_s += _MEAN_STEP * error_s
        self._deviation_s += _DEVIATION_STEP * (abs(error_s) - self._deviation_s)
