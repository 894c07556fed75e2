# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's place in the band of a radio or a recording, and the way to and from it."""

import itertools
import math
from collections.abc import Generator, Iterable
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from gnuradio import blocks

from .._support.streams import through
from .._support.units import with_prefix
from .._support.values import Samples

DEFAULT_RATE = 1e6
_MOST_RATIO = 1000
#: The carriers reach this share of the link's rate to either side.
HALF_WIDTH = 13 / 32
#: The filter's reach to either side, in the link's samples. With this Kaiser window it is
#: flat to 0.42 of the link's rate, and 70 dB down from 0.58.
_REACH, _BETA = 14, 6.8
#: A burst's largest magnitude, which leaves room for the peaks between its samples.
_PEAK = 0.85


@dataclass(frozen=True)
class Band:
    samp_rate: float
    link_rate: float
    #: The link's centre, from the band's.
    offset_hz: float = 0
    #: The band is mirrored.
    swap_iq: bool = False

    def __post_init__(self) -> None:
        link, band = (with_prefix(r, "S/s") for r in (self.link_rate, self.samp_rate))
        if not 0.999 <= self.ratio <= _MOST_RATIO:
            raise ValueError(
                f"the link runs at {link}, and the samples at {band}: they must be 1 "
                f"to {_MOST_RATIO} times as fast as the link"
            )
        room = self.samp_rate / 2 - HALF_WIDTH * self.link_rate
        if abs(self.offset_hz) > room:
            raise ValueError(
                f"an offset of {with_prefix(self.offset_hz, 'Hz')} puts the link outside "
                f"the band: at {link} in {band}, the limit is {with_prefix(room, 'Hz')}"
            )

    @classmethod
    def given(
        cls,
        samp_rate: float | None,
        link_rate: float | None,
        offset_hz: float | None,
        swap_iq: bool = False,
    ) -> "Band":
        """Fills in the defaults."""
        samp_rate = samp_rate or max(DEFAULT_RATE, link_rate or 0)
        return cls(samp_rate, link_rate or samp_rate, offset_hz or 0, swap_iq)

    @property
    def ratio(self) -> float:
        """The band's samples for each of the link's."""
        return self.samp_rate / self.link_rate

    @property
    def span_hz(self) -> float:
        """The width around the band's centre that holds the link's carriers."""
        return 2 * (abs(self.offset_hz) + HALF_WIDTH * self.link_rate)

    @property
    def is_link(self) -> bool:
        """The link has the band's own rate and centre."""
        return self._fraction() == 1 and not self.offset_hz

    def from_link(self, bursts: Iterable[Samples]) -> Generator[Samples, None, None]:
        if self.is_link:
            yield from bursts
            return
        limited = (x * np.float32(_PEAK / max(_PEAK, abs(x).max())) for x in bursts)
        padded, chain = _resampling(limited, self._fraction())
        for piece in through(padded, *chain, *self._shifting(1)):
            yield np.clip(piece.view(np.float32), -1, 1).view(np.complex64)

    def to_link(self, pieces: Iterable[Samples]) -> Generator[Samples, None, None]:
        """The link's sample i is at the time of the band's sample i * ratio."""
        if self.swap_iq:
            pieces = map(_swapped, pieces)
        if self.is_link:
            yield from pieces
            return
        padded, chain = _resampling(map(_finite, pieces), 1 / self._fraction())
        yield from through(padded, *self._shifting(-1), *chain)

    def _fraction(self) -> Fraction:
        """The ratio in small terms: within 0.1 ppm, or 8 ppm close to a simple one."""
        for bits in range(10, 17):
            fraction = 1 / Fraction(1 / self.ratio).limit_denominator(1 << bits)
            if abs(fraction / self.ratio - 1) < 1e-7:
                break
        return fraction

    def _shifting(self, sign: int) -> list[Any]:
        step = sign * 2 * math.pi * self.offset_hz / self.samp_rate
        return [blocks.rotator_cc(step)] if step else []


def _swapped(samples: Samples) -> Samples:
    pairs = samples.view(np.float32).reshape(-1, 2)
    return pairs[:, ::-1].ravel().view(np.complex64)


def _finite(samples: Samples) -> Samples:
    """The receiver takes NaN and Inf for 0, but a filter would spread them."""
    finite = np.isfinite(samples)
    return samples if finite.all() else np.where(finite, samples, np.complex64(0))


def _resampling(
    pieces: Iterable[Samples], ratio: Fraction
) -> tuple[Iterable[Samples], list[Any]]:
    """Returns the pieces, padded so that the blocks neither delay nor cut them, and the
    blocks."""
    if ratio == 1:
        return pieces, []
    from gnuradio import filter  # it takes longer to load than a short file to send

    up, down = ratio.numerator, ratio.denominator
    slow = max(up, down)
    reach = math.ceil(_REACH * slow / up)  # in the input's samples
    times = np.arange(-reach * up, reach * up + 1) / slow
    taps = np.sinc(times) * np.kaiser(len(times), _BETA)
    block = filter.rational_resampler_ccf(up, down, (taps * (up / taps.sum())).tolist())
    before, after = (
        np.zeros(n, np.complex64) for n in (reach, reach + 2 * down // up + 2)
    )
    return itertools.chain([before], pieces, [after]), [block]
