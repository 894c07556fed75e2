# SPDX-License-Identifier: GPL-3.0-or-later
"""What has come from the other end: which frames, and how strong."""

import math

from .wire import ACKED_FRAMES, Frame

#: The SNR is a mean over about this time, which outlasts most fades.
_SNR_MEMORY_S = 0.25
#: So many frames in a row that are this far off, or one after so many lost, are a step.
_STEP_FRAMES, _STEP_DB = 3, 6


class Hearing:
    def __init__(self) -> None:
        self._highest = self._map = 0
        self._highest_at = self._snr_at = -math.inf
        self.snr_db: float | None = None
        self._outliers, self._weight = 0, 0.0

    def is_new(self, number: int, now: float, snr_db: float) -> bool:
        """Notes the frame, unless it has come before or is too old to tell."""
        age = self._highest - number
        if age >= ACKED_FRAMES or (age >= 0 and self._map >> age & 1):
            return False
        if age <= 0:
            self._map = (self._map << min(-age, ACKED_FRAMES)) % 2**ACKED_FRAMES
            self._highest, self._highest_at = number, now
        self._map |= 1 << max(age, 0)
        if math.isfinite(snr_db):
            self._note_snr(snr_db, now, lost=max(0, -age - 1))
        return True

    @property
    def recent_losses(self) -> int:
        """Of the last 16 frames."""
        recent = self._map % 2**16
        return min(self._map.bit_length(), 16) - recent.bit_count()

    def acknowledge(self, frame: Frame, ends_at: float) -> None:
        """Fills in a frame that will have been sent at that time."""
        frame.acked, frame.acked_map = self._highest, self._map
        frame.ack_delay_s, frame.snr_db = ends_at - self._highest_at, self.snr_db

    def _note_snr(self, snr_db: float, now: float, lost: int) -> None:
        error_db = snr_db - (snr_db if self.snr_db is None else self.snr_db)
        self._outliers = (self._outliers + 1 + lost) * (abs(error_db) > _STEP_DB)
        kept = math.exp((self._snr_at - now) / _SNR_MEMORY_S)
        self._weight = 1 + self._weight * kept * (self._outliers < _STEP_FRAMES)
        self.snr_db = snr_db - error_db * (1 - 1 / self._weight)
        self._snr_at = now
