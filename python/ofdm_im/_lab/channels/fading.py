# SPDX-License-Identifier: GPL-3.0-or-later
"""The gains of the lab's channels, and what they make of the carriers."""

import functools
import math
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ... import _native
from ..._support.values import Samples, bounded, choice
from .motion import Motion
from .own_gains import OwnGains, Shape
from .profiles import HF, NAMED, NOMINAL_SPREAD_S, TDL, Profile, checked_taps


class _Default(int):
    """Told apart from the same number, given by the user, by ``is``."""


CHANNELS = ("awgn", "rayleigh", "rician", "multipath", *NAMED)
DEFAULT_TAPS = _Default(8)
DEFAULT_K_FACTOR_DB = _Default(10)
DEFAULT_SPACING_HZ = 15e3
#: In its place for HF: 64 carriers at 2,400 samples a second, which fit an SSB channel.
_HF_SPACING_HZ = 37.5

Gains = str | ArrayLike | Callable[[np.random.Generator, Shape], ArrayLike]


class Fading:
    """Gains have the axes (packets, symbols, receive antennas, transmit antennas,
    carriers). Spatial modulation has its antennas in place of the carriers.
    """

    def __init__(
        self,
        channel: Gains,
        tx_antennas: int = 1,
        taps: int | Sequence[float] = DEFAULT_TAPS,
        k_factor_db: float = DEFAULT_K_FACTOR_DB,
        spacing_hz: float = DEFAULT_SPACING_HZ,
        delay_spread_s: float | None = None,
        cfo_carriers: float = 0,
        doppler_carriers: float = 0,
    ) -> None:
        self.own = None if isinstance(channel, str) else OwnGains(channel)
        self.kind = "own" if self.own else choice("channel", channel, CHANNELS)
        self.taps = checked_taps(taps)
        self.k_factor_db = bounded("k_factor_db", k_factor_db, -100, 100)
        self.spacing_hz = bounded("spacing_hz", spacing_hz, 1e-3, 1e9)
        if self.kind in HF and spacing_hz is DEFAULT_SPACING_HZ:
            self.spacing_hz = _HF_SPACING_HZ
        spread_s = NOMINAL_SPREAD_S if delay_spread_s is None else delay_spread_s
        self.delay_spread_s = bounded("delay_spread_s", spread_s, 0, 1)
        self.cfo = bounded("cfo_carriers", cfo_carriers, -1, 1)
        self.doppler = bounded("doppler_carriers", doppler_carriers, 0, 1)
        if self.doppler and self.kind in ("awgn", "own"):
            raise ValueError(
                f"doppler_carriers moves a built-in fading channel, and {self.kind} is "
                "not one. A single shift is cfo_carriers"
            )
        if self.kind in HF:
            self.doppler = self._hf_sigma()
        self._mixes = self.leaks or tx_antennas > 1
        self.profile = self._checked_profile()
        for name, is_given, kinds in (
            ("taps", taps is not DEFAULT_TAPS, ["multipath"]),
            ("k_factor_db", k_factor_db is not DEFAULT_K_FACTOR_DB, ["rician"]),
            ("spacing_hz", spacing_hz is not DEFAULT_SPACING_HZ, NAMED),
            ("delay_spread_s", delay_spread_s is not None, [*TDL]),
        ):
            if is_given and self.kind not in kinds:
                warnings.warn(
                    f"{name} is ignored in the channel {self.kind}: it is for "
                    + ", ".join(kinds),
                    stacklevel=4,
                )

    def _hf_sigma(self) -> float:
        """Of the Doppler spectrum, in carrier spacings."""
        spread_hz = HF[self.kind][1]
        if self.doppler:
            raise ValueError(
                f"{self.kind} has its own frequency spread, of {spread_hz:g} Hz: leave "
                "out doppler_carriers"
            )
        if spread_hz > self.spacing_hz:
            raise ValueError(
                f"the frequency spread of {self.kind} is {spread_hz:g} Hz: spacing_hz "
                "must be at least that"
            )
        return spread_hz / 2 / self.spacing_hz

    def _checked_profile(self) -> Profile | None:
        if self.kind == "multipath":
            taps = self.taps
            return Profile((1,) * taps if isinstance(taps, int) else tuple(taps))
        if self.kind not in NAMED:
            return None
        profile = Profile.named(self.kind, self.spacing_hz, self.delay_spread_s)
        if (longest := max(profile.delays or [0])) > 1:
            raise ValueError(
                f"the last tap of {self.kind} is {longest:.3g} symbols late, which no "
                "cyclic prefix covers: lower spacing_hz"
                + " or delay_spread_s"
                * (self.kind in TDL)
            )
        return profile

    @property
    def settings(self) -> dict[str, Any]:
        return {
            "channel": self.kind,
            "taps": self.taps,
            "k_factor_db": self.k_factor_db,
            "spacing_hz": self.spacing_hz if self.kind in NAMED else None,
            "delay_spread_s": self.delay_spread_s if self.kind in TDL else None,
            "cfo_carriers": self.cfo,
            "doppler_carriers": 0.0 if self.kind in HF else self.doppler,
        }

    @property
    def leaks(self) -> bool:
        return bool(self.cfo or self.doppler)

    def leaking_share(self, carriers: int) -> float:
        """Of a carrier's power, what goes to the others."""
        return self._motion(carriers, 1).leaking_share if self.leaks else 0

    @property
    def steady_power(self) -> float:
        """The share of a built-in gain's power that does not fade."""
        if self.kind == "rician":
            return float(1 / (1 + 10 ** (-self.k_factor_db / 10)))
        return float(self.kind == "awgn")

    def draws_phases(self, is_spatial: bool) -> bool:
        """The noise is circular, so to our detectors a lone gain's phase is nothing."""
        return self.kind != "rayleigh" or is_spatial or self._mixes

    def gaussian(
        self, random: np.random.Generator, shape: Shape, variance: float
    ) -> Samples:
        """Ours is for the channels that take many. Others keep what their seeds drew."""
        if self._mixes:
            bits = random.bit_generator.random_raw(shape)
            return _native.to_gaussian(bits.view(np.complex64), variance)
        values = random.standard_normal((*shape[:-1], 2 * shape[-1]), np.float32)
        values *= np.float32(math.sqrt(variance / 2))
        return values.view(np.complex64)

    def arrive(
        self, random: np.random.Generator, sent: Samples, shape: Shape
    ) -> tuple[Samples, Samples | None]:
        """What arrives without noise, and each carrier's own gain."""
        if self.leaks:
            return self._pass_moving(random, sent, shape)
        gains = self.gains(random, shape, False)
        paths = sent if gains is None else sent * gains
        return functools.reduce(np.add, np.moveaxis(paths, 3, 0)), gains

    def _pass_moving(
        self, random: np.random.Generator, sent: Samples, shape: Shape
    ) -> tuple[Samples, Samples]:
        """A run of `Motion` is a packet, or a symbol if each has gains of its own."""
        packets, symbols, rx, tx, carriers = shape
        if self.doppler:
            runs = symbols if self.profile is None else 1
            motion = self._motion(carriers, symbols // runs)
            count = motion.scattered_components
            parts = self._scattered(random, (packets, runs, rx, tx, count, carriers))
            if motion.scattered < 1:
                parts = np.concatenate([parts, np.ones_like(parts[..., :1, :])], axis=4)
        else:
            gains = self.gains(random, shape, False)
            runs = 1 if gains is None else gains.shape[1]
            motion = self._motion(carriers, symbols // runs)
            parts = np.broadcast_to(
                np.complex64(1) if gains is None else gains, (packets, runs, *shape[2:])
            )
        arrived, own = motion.apply(
            sent.reshape(packets * runs, -1, tx, carriers),
            parts.reshape(packets * runs, rx, tx, -1, carriers),
        )
        own = own.reshape(shape)[:, : symbols if self.doppler else runs]
        return arrived.reshape(packets, symbols, rx, carriers), own

    def _motion(self, carriers: int, symbols: int) -> Motion:
        scattered = 1 - self.steady_power if self.doppler else 0
        return Motion(
            self.cfo, self.doppler, scattered, carriers, symbols, self.kind in HF
        )

    def _scattered(self, random: np.random.Generator, shape: Shape) -> Samples:
        """Rayleigh gains of power 1. The last axis is the carriers."""
        if self.profile is None:
            return self.gaussian(random, shape, 1)
        responses = _responses(self.profile, shape[-1])
        taps = self.gaussian(random, (math.prod(shape[:-1]), len(responses)), 1)
        return np.asarray(taps @ responses).reshape(shape)

    def gains(
        self, random: np.random.Generator, shape: Shape, is_spatial: bool
    ) -> Samples | None:
        """With all five axes, of which any may have the length 1."""
        if self.own:
            return self.own.draw(random, shape, is_spatial)
        if self.kind == "awgn":
            return None
        if self.profile:
            return self._scattered(random, (shape[0], 1, *shape[2:]))
        if not self.draws_phases(is_spatial):
            power = random.standard_exponential(shape, np.float32)
            return np.asarray(np.sqrt(power), np.complex64)
        scattered = self.gaussian(random, shape, 1 - self.steady_power)
        scattered += np.float32(math.sqrt(self.steady_power))
        return scattered


@functools.lru_cache(maxsize=4)
def _responses(profile: Profile, carriers: int) -> Samples:
    return profile.responses(carriers).astype(np.complex64)
