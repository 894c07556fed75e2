# SPDX-License-Identifier: GPL-3.0-or-later
"""Who may send, when both ends share one frequency.

A station ends its turn with a frame that says so, and the other may then begin. No one
listens for a free channel: a frame is known only once it has been decoded, which is too
late. When the link has been idle, either may begin, with one frame. If both do, they try
again after different times.
"""

import math

#: The host gets so long to answer the last datagram of a turn within the next.
_HOLD_S = 0.003


class Turns:
    def __init__(self, goes_first: bool) -> None:
        self._goes_first = goes_first
        #: From when this end may begin a turn.
        self.free_at = -math.inf
        self._granted_at = -math.inf
        #: While it has the turn: when that began, and by when it must end.
        self._began_at: float | None = None
        self._ends_by = 0.0
        self.frames = 0
        #: How often the last turn's end is repeated, and whether that is still to come.
        self.repeats, self.owes_repeat = 0, False

    @property
    def is_mine(self) -> bool:
        return self._began_at is not None

    def hear(self, ends_turn: bool, now: float, patience_s: float) -> None:
        """If the turn's end is lost, the other end asks again within ``patience_s``."""
        if self.is_mine and (ends_turn or self._goes_first):
            return
        self._began_at = None
        self.free_at = now + (_HOLD_S if ends_turn else patience_s)
        self._granted_at = now if ends_turn else -math.inf

    def note_crossing(self, now: float, answer_s: float) -> None:
        """That frame crossed this end's last one, so each has handed over the turn."""
        if not self._goes_first:
            self.free_at, self._granted_at = max(self.free_at, now + answer_s), -math.inf

    def is_granted(self, now: float, fresh_s: float) -> bool:
        """Whether the other end is still waiting for this one."""
        return now - self._granted_at <= _HOLD_S + fresh_s

    def begin(self, at: float, length_s: float) -> None:
        """A turn that was not granted has no length."""
        self._began_at, self._ends_by, self.frames = at, at + length_s, 0
        self._granted_at = -math.inf

    def used_s(self, at: float) -> float:
        return 0 if self._began_at is None else at - self._began_at

    def is_over(self, at: float) -> bool:
        return at >= self._ends_by

    def end(self, at: float, answer_s: float) -> None:
        """The other end has ``answer_s`` to be heard."""
        may_collide = self._ends_by == self._began_at and not self._goes_first
        self._began_at, self.free_at = None, at + answer_s * (1 + may_collide)

    def plan_repeat(self, is_lossy: bool, short_s: float) -> None:
        """A lost end costs a time-out. Its repeat must be over before the other end
        begins."""
        self.owes_repeat = is_lossy and short_s < _HOLD_S
        self.repeats = int(self.owes_repeat)
