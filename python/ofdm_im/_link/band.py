# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's place in the band of a radio or a recording, and the way to and from it."""

import itertools
import math
from collections.abc import Generator, Iterable, Iterator
from dataclasses import dataclass
from fractions import Fraction
from typing import Any

import numpy as np
from gnuradio import blocks

from .._support.streams import silence, through
from .._support.units import with_prefix
from .._support.values import Samples

DEFAULT_RATE = 1e6
AUDIO_RATE = 48e3
#: A link in sound. This much reaches from 1.3 to 6.2 kHz, which small speakers play and a
#: recording at 16 kS/s holds. In a slower recording it has the same share as in that one.
_AUDIO_LINK_RATE, _AUDIO_LINK_SHARE = 6e3, 3 / 8
#: Its centre, for each of its samples a second. At 2.4 kS/s it fits an SSB channel.
_AUDIO_OFFSET = 5 / 8
#: Silence at each end, because players and amplifiers cut or fade the ends of a sound.
_AUDIO_QUIET_S = 0.5
SIDES = "left", "right"
_MOST_RATIO = 1000
#: The carriers reach this share of the link's rate to either side.
HALF_WIDTH = 13 / 32
#: The filter's reach to either side, in the link's samples. With this Kaiser window it is
#: flat to 0.42 of the link's rate, and 70 dB down from 0.58.
_REACH, _BETA = 14, 6.8
#: The link's samples for which a resampled signal goes on after its last.
_TAIL = 3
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
    #: The samples are a real signal, such as sound, and the offset counts from 0 Hz.
    real: bool = False
    #: Samples by which the stored Q is behind I.
    q_lag: int = 0
    #: One for each antenna. With several, pieces have the shape (samples, channels).
    channels: int = 1
    #: Of sound in stereo, one of SIDES. None takes both.
    side: str | None = None

    def __post_init__(self) -> None:
        if self.side and not self.real:
            raise ValueError("--side chooses a side of sound in stereo: give --audio too")
        if self.real and self.channels > 1:
            raise ValueError(f"--audio has one channel, not {self.channels} antennas")
        link, band = (with_prefix(r, "S/s") for r in (self.link_rate, self.samp_rate))
        if not 0.999 <= self.ratio <= _MOST_RATIO:
            raise ValueError(
                f"the link runs at {link}, and the samples at {band}: they must be 1 "
                f"to {_MOST_RATIO} times as fast as the link"
            )
        room = self.samp_rate / 2 - HALF_WIDTH * self.link_rate
        lowest = HALF_WIDTH * self.link_rate
        if self.real and not lowest <= self.offset_hz <= room:
            limit = (
                f"--offset-hz must be from {with_prefix(lowest)} to {with_prefix(room)}"
                if lowest <= room
                else f"--link-rate must be at most {self.samp_rate / 4 / HALF_WIDTH:.0f}"
            )
            raise ValueError(
                f"a link of {link} at {with_prefix(self.offset_hz, 'Hz')} does not fit "
                f"in a real signal of {band}: {limit}"
            )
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
        real: bool = False,
        q_lag: int = 0,
        channels: int = 1,
        side: str | None = None,
    ) -> "Band":
        """Fills in the defaults."""
        if real:
            samp_rate = samp_rate or AUDIO_RATE
            link_rate = link_rate or min(_AUDIO_LINK_RATE, _AUDIO_LINK_SHARE * samp_rate)
            offset_hz = _AUDIO_OFFSET * link_rate if offset_hz is None else offset_hz
        samp_rate = samp_rate or max(DEFAULT_RATE, link_rate or 0)
        return cls(
            samp_rate,
            link_rate or samp_rate,
            offset_hz or 0,
            swap_iq,
            real,
            q_lag,
            channels,
            side,
        )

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

    def length_for(self, link_samples: int) -> int:
        """The samples that `from_link` makes of that many."""
        ratio = self._fraction()
        tail = 0 if ratio == 1 else _TAIL
        return math.ceil((link_samples + 2 * self._quiet() + tail) * ratio)

    def from_link(
        self, bursts: Iterable[Samples], has_peak: bool = False
    ) -> Generator[Samples, None, None]:
        """Of a real band, the signal is I. Bursts that have a peak keep their level."""
        if self.is_link:
            yield from bursts
            return
        taken = made = 0

        def limited() -> Iterator[Samples]:
            nonlocal taken
            yield silence(self._quiet(), self.channels)
            for x in bursts:
                taken += len(x)
                yield x if has_peak else x * np.float32(_PEAK / max(_PEAK, abs(x).max()))
            yield silence(self._quiet() + _TAIL, self.channels)

        padded, chains = _resampling(limited(), self._fraction(), self.channels)
        for piece in through(padded, [chain + self._shifting(1) for chain in chains]):
            # Where the resampler stops depends on the scheduler.
            kept = piece[: self.length_for(taken) - made]
            made += len(kept)
            yield np.clip(kept.view(np.float32), -1, 1).view(np.complex64)

    def to_link(self, pieces: Iterable[Samples]) -> Generator[Samples, None, None]:
        """The link's sample i is at the time of the band's sample i * ratio."""
        if self.side:
            part = np.real if self.side == "left" else np.imag
            pieces = (part(samples).astype(np.complex64) for samples in pieces)
        if self.q_lag:
            pieces = _realigned(pieces, self.q_lag, self.channels)
        if self.swap_iq and not self.real:
            pieces = map(_swapped, pieces)
        if self.is_link:
            yield from pieces
            return
        padded, chains = _resampling(
            map(_finite, pieces), 1 / self._fraction(), self.channels
        )
        # A real signal has the link's mirror image at the negative offset.
        sign = 1 if self.swap_iq and self.real else -1
        yield from through(padded, [self._shifting(sign) + chain for chain in chains])

    def _quiet(self) -> int:
        return round(_AUDIO_QUIET_S * self.link_rate) if self.real else 0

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
    return pairs[:, ::-1].ravel().view(np.complex64).reshape(samples.shape)


def _realigned(pieces: Iterable[Samples], q_lag: int, channels: int) -> Iterator[Samples]:
    """Delays whichever of I and Q is early."""
    early, held = int(q_lag < 0), silence(abs(q_lag), channels).real
    for samples in itertools.chain(pieces, [silence(len(held), channels)]):
        pairs = samples.view(np.float32).reshape(*samples.shape, 2).copy()
        pairs[..., early], held = np.split(np.r_[held, pairs[..., early]], [len(pairs)])
        yield pairs.view(np.complex64).reshape(samples.shape)


def _finite(samples: Samples) -> Samples:
    """The receiver takes NaN and Inf for 0, but a filter would spread them."""
    finite = np.isfinite(samples)
    return samples if finite.all() else np.where(finite, samples, np.complex64(0))


def _resampling(
    pieces: Iterable[Samples], ratio: Fraction, channels: int
) -> tuple[Iterable[Samples], list[list[Any]]]:
    """Returns the pieces, padded so that the blocks neither delay nor cut them, and each
    channel's blocks."""
    if ratio == 1:
        return pieces, [[]] * channels
    from gnuradio import filter  # it takes longer to load than a short file to send

    up, down = ratio.numerator, ratio.denominator
    slow = max(up, down)
    reach = math.ceil(_REACH * slow / up)  # in the input's samples
    times = np.arange(-reach * up, reach * up + 1) / slow
    taps = np.sinc(times) * np.kaiser(len(times), _BETA)
    scaled = (taps * (up / taps.sum())).tolist()
    chains = [[filter.rational_resampler_ccf(up, down, scaled)] for _ in range(channels)]
    before, after = (silence(n, channels) for n in (reach, reach + 2 * down // up + 2))
    return itertools.chain([before], pieces, [after]), chains
