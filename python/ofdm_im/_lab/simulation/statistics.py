# SPDX-License-Identifier: GPL-3.0-or-later
"""95% confidence intervals."""

import math
import statistics
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

_Z = statistics.NormalDist().inv_cdf(0.975)


@dataclass(frozen=True)
class Tally:
    """Errors in packets. Packets are independent; the errors inside one are not."""

    packets: int
    trials: int
    errors: int
    #: The sum of each packet's errors, squared.
    squares: int

    @classmethod
    def of(cls, errors: NDArray[np.int64], trials_each: int) -> "Tally":
        count = len(errors)
        return cls(count, count * trials_each, int(errors.sum()), int(errors @ errors))

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(
            self.packets + other.packets,
            self.trials + other.trials,
            self.errors + other.errors,
            self.squares + other.squares,
        )

    def interval(self) -> tuple[float, float, float] | None:
        """The rate and its bounds: Wilson's, on as many trials as are worth one each.

        With no errors to show how they bunch, the bound allows for whole packets of them.
        """
        if not self.trials:
            return None
        rate = self.errors / self.trials
        worth = float(self.packets)
        if 0 < rate < 1 and self.packets > 1:
            spread = self.squares - self.errors**2 / self.packets
            bunching = spread / (self.errors * (1 - rate))
            worth = max(worth, self.trials / max(1, bunching))
        middle = rate + _Z**2 / (2 * worth)
        half = _Z * math.sqrt(rate * (1 - rate) / worth + _Z**2 / (4 * worth**2))
        scale = 1 + _Z**2 / worth
        low = (middle - half) / scale if self.errors else 0.0
        return rate, low, min(1.0, max(rate, (middle + half) / scale))


def half_width(samples: Sequence[float]) -> float:
    """Of the mean of three or more samples, by Student's t."""
    df = len(samples) - 1
    # Fisher's expansion of the quantile, which is within 1% from 2 degrees of freedom.
    terms = (
        (_Z**3 + _Z) / 4,
        (5 * _Z**5 + 16 * _Z**3 + 3 * _Z) / 96,
        (3 * _Z**7 + 19 * _Z**5 + 17 * _Z**3 - 15 * _Z) / 384,
        (79 * _Z**9 + 776 * _Z**7 + 1482 * _Z**5 - 1920 * _Z**3 - 945 * _Z) / 92160,
    )
    t = _Z + sum(term / df**power for power, term in enumerate(terms, 1))
    return float(t * np.std(samples, ddof=1) / math.sqrt(len(samples)))
