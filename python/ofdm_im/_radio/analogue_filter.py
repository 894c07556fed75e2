# SPDX-License-Identifier: GPL-3.0-or-later
"""Which analogue filter a radio should have.

Left alone, HackRF takes one below 75% of the rate and SDRplay one below the rate, while
the link fills 81%. Pluto and bladeRF keep that of their last user.
"""

from collections.abc import Sequence

from .._link.band import HALF_WIDTH
from .._support.units import with_prefix

Ranges = Sequence[tuple[float, float]]

#: A filter this many times the rate folds a whole band of noise onto the link, and
#: SDRplay's low-IF rates do not work with one.
_TOO_WIDE = 2
#: Rather than that, the filter may be this share of the link, and weaken its edges.
_NEARLY = 0.9


def with_margin(span_hz: float, samp_rate: float) -> float:
    """For the filter's slope and a carrier offset: the link's own share of guard band."""
    return min(span_hz / (2 * HALF_WIDTH), samp_rate)


def covering(ranges: Ranges, span_hz: float, samp_rate: float) -> float:
    """The narrowest filter that passes ``span_hz`` around the centre, with a margin."""
    wanted = with_margin(span_hz, samp_rate)
    above = _at_least(ranges, wanted)
    below = max((high for _, high in ranges if high < wanted), default=0)
    if above > _TOO_WIDE * samp_rate and below >= _NEARLY * span_hz:
        return below
    return above


def as_asked(ranges: Ranges, bandwidth_hz: float, samp_rate: float) -> float:
    """Rounds up to one that the radio has."""
    if ranges:
        low, high = min(ranges)[0], max(high for _, high in ranges)
        if not low <= bandwidth_hz <= max(high, samp_rate):
            raise ValueError(
                f"--bandwidth-hz is {with_prefix(bandwidth_hz, 'Hz')}, but its filters "
                f"go from {with_prefix(low, 'Hz')} to {with_prefix(high, 'Hz')}"
            )
    return _at_least(ranges, bandwidth_hz)


def _at_least(ranges: Ranges, hz: float) -> float:
    """Past the end of the list it is ``hz`` itself: Pluto has more than it lists."""
    return min((max(low, hz) for low, high in ranges if high >= hz), default=hz)
