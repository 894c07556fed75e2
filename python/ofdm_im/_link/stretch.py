# SPDX-License-Identifier: GPL-3.0-or-later
"""A short stretch of a stream, kept to find out later why its frames failed."""

import math
from collections import deque

import numpy as np

from .._support.values import Samples


class Stretch:
    """Keeps the strongest run of about ``length`` samples.

    Strength is the mean of the pieces' levels in decibels, which one click cannot win.
    """

    def __init__(self, length: int) -> None:
        self._length = length
        self._recent: deque[tuple[Samples, float]] = deque()
        self._count, self._levels = 0, 0.0
        self._best: list[Samples] = []
        self._best_level = -math.inf

    def add(self, piece: Samples) -> None:
        if not len(piece):
            return
        power = float(np.vdot(piece, piece).real) / len(piece)
        level = len(piece) * math.log((power if math.isfinite(power) else 0) + 1e-30)
        self._recent.append((piece, level))
        self._count, self._levels = self._count + len(piece), self._levels + level
        while self._count - len(self._recent[0][0]) >= self._length:
            oldest, level = self._recent.popleft()
            self._count, self._levels = self._count - len(oldest), self._levels - level
        if self._count >= self._length and self._levels / self._count > self._best_level:
            self._best = [samples for samples, _ in self._recent]
            self._best_level = self._levels / self._count

    def samples(self) -> Samples:
        """NaN and Inf are 0."""
        pieces = self._best or [samples for samples, _ in self._recent]
        joined: Samples = np.concatenate(pieces or [np.zeros(0, np.complex64)])
        joined[~np.isfinite(joined)] = 0
        return joined
