# SPDX-License-Identifier: GPL-3.0-or-later
"""What the protocol knows of the modem below it."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

#: A frame may take this long, or as long as so many short ones. Longer frames waste less
#: on headers, and keep others waiting longer.
_LONGEST_S, _LONGEST_SHORT_FRAMES = 0.04, 8
_SHORT_BYTES = 52


@dataclass(frozen=True, eq=False)
class Modem:
    #: For each rate, the SNR at which its packets begin to arrive in white noise.
    needs_db: Sequence[float]
    #: The seconds that a payload of so many bytes takes at a rate.
    airtime: Callable[[int, int], float]
    most_bytes: int
    #: A frame is handed over so long before its time, so that the radio never waits.
    lead_s: float = 0.008
    #: The zeros that push the last frame out of the radio.
    flush_s: float = 0

    @functools.cached_property
    def safest_rate(self) -> int:
        return min(range(len(self.needs_db)), key=self.needs_db.__getitem__)

    @functools.cached_property
    def short_s(self) -> float:
        """Of a frame without data."""
        return self.airtime(_SHORT_BYTES, self.safest_rate)

    @property
    def longest_s(self) -> float:
        return max(_LONGEST_S, _LONGEST_SHORT_FRAMES * self.short_s)


class Burst(NamedTuple):
    """A frame for the modem to send."""

    payload: bytes
    rate: int
    #: Another follows in time, so no zeros need to.
    has_more: bool
