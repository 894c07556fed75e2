# SPDX-License-Identifier: GPL-3.0-or-later
"""A spectrogram of a stream of any length, in a fixed amount of memory."""

import numpy as np
from numpy.typing import NDArray

from .._support.values import Samples

BINS = 256
_MOST_ROWS = 1024
_WINDOW = np.hanning(BINS + 1)[:-1]
#: A long row is the mean of only this many transforms, evenly spread.
_ENOUGH = 16


class Spectrogram:
    """When its rows run out, it merges them in pairs. Channels are averaged."""

    def __init__(self, channels: int = 1) -> None:
        self._sums = np.zeros((_MOST_ROWS, BINS))
        self._counts = np.zeros(_MOST_ROWS)
        self._left = np.zeros((0, channels), np.complex64)
        self._segments = 0
        self._per_row = 1

    @property
    def row_samples(self) -> int:
        return self._per_row * BINS

    def add(self, samples: Samples) -> None:
        channels = self._left.shape[1]
        joined = np.concatenate([self._left, samples.reshape(-1, channels)])
        count = len(joined) // BINS
        self._left = joined[count * BINS :]
        while self._segments + count > _MOST_ROWS * self._per_row:
            for totals in self._sums, self._counts:
                totals[: _MOST_ROWS // 2] = totals[::2] + totals[1::2]
                totals[_MOST_ROWS // 2 :] = 0
            self._per_row *= 2
        stride = max(1, self._per_row // _ENOUGH)
        taken = np.arange(-self._segments % stride, count, stride)
        segments = joined[: count * BINS].reshape(count, BINS, channels)[taken]
        segments[~np.isfinite(segments)] = 0
        rows = (self._segments + taken) // self._per_row
        power = abs(np.fft.fft(segments * _WINDOW[:, None], axis=1)) ** 2
        np.add.at(self._sums, rows, power.mean(2))
        np.add.at(self._counts, rows, 1)
        self._segments += count

    def power_db(self) -> NDArray[np.float64]:
        """Rows of BINS, with DC in the middle. White noise of power 1 gives 0."""
        used = max(1, -(-self._segments // self._per_row))
        weights = np.maximum(self._counts[:used, None], 1) * np.sum(_WINDOW**2)
        power = np.fft.fftshift(self._sums[:used] / weights, 1)
        return np.asarray(10 * np.log10(power + 1e-30))
