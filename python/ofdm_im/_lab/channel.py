# SPDX-License-Identifier: GPL-3.0-or-later
"""The lab's channels: gains, noise, and what the receiver knows of them."""

import functools
import math
import warnings
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _native
from .._support.values import Samples, choice, integer, shown
from .motion import Motion
from .own_gains import OwnGains, Shape
from .profiles import LTE, NOMINAL_SPREAD_S, TDL, Profile, checked_taps


class _Default(int):
    """Told apart from the same number, given by the user, by ``is``."""


CHANNELS = ("awgn", "rayleigh", "rician", "multipath", *LTE, *TDL)
DEFAULT_TAPS = _Default(8)
DEFAULT_K_FACTOR_DB = _Default(10)
DEFAULT_SPACING_HZ = 15e3

Gains = str | ArrayLike | Callable[[np.random.Generator, Shape], ArrayLike]


class Channel:
    """The checked channel arguments of `ber`.

    Gains have the axes (packets, symbols, receive antennas, transmit antennas, carriers).
    Spatial modulation has its antennas in place of the carriers.
    """

    def __init__(
        self,
        channel: Gains,
        *,
        taps: int | Sequence[float] = DEFAULT_TAPS,
        k_factor_db: float = DEFAULT_K_FACTOR_DB,
        rx_antennas: int = 1,
        channel_error: float = 0,
        noise_var: ArrayLike | None = None,
        spacing_hz: float = DEFAULT_SPACING_HZ,
        delay_spread_s: float | None = None,
        tx_antennas: int = 1,
        cfo_carriers: float = 0,
        doppler_carriers: float = 0,
    ) -> None:
        self._own = None if isinstance(channel, str) else OwnGains(channel)
        self.kind = "own" if self._own else choice("channel", channel, CHANNELS)
        self.taps = checked_taps(taps)
        self.k_factor_db = _real("k_factor_db", k_factor_db, -100, 100)
        self.rx_antennas = integer("rx_antennas", rx_antennas, 1, 256)
        self.tx_antennas = integer("tx_antennas", tx_antennas, 1, _native.max_streams)
        self.error = _real("channel_error", channel_error, 0, 1e6)
        self._noise = None if noise_var is None else _noise_shares(noise_var)
        self.spacing_hz = _real("spacing_hz", spacing_hz, 1e-3, 1e9)
        spread_s = NOMINAL_SPREAD_S if delay_spread_s is None else delay_spread_s
        self.delay_spread_s = _real("delay_spread_s", spread_s, 0, 1)
        self.cfo = _real("cfo_carriers", cfo_carriers, -1, 1)
        self.doppler = _real("doppler_carriers", doppler_carriers, 0, 1)
        if self.doppler and self.kind in ("awgn", "own"):
            raise ValueError(
                f"doppler_carriers moves a built-in fading channel, and {self.kind} is "
                "not one. A single shift is cfo_carriers"
            )
        self.profile = self._checked_profile()
        for name, is_given, kinds in (
            ("taps", taps is not DEFAULT_TAPS, ["multipath"]),
            ("k_factor_db", k_factor_db is not DEFAULT_K_FACTOR_DB, ["rician"]),
            ("spacing_hz", spacing_hz is not DEFAULT_SPACING_HZ, [*LTE, *TDL]),
            ("delay_spread_s", delay_spread_s is not None, [*TDL]),
        ):
            if is_given and self.kind not in kinds:
                warnings.warn(
                    f"{name} is ignored in the channel {self.kind}: it is for "
                    + ", ".join(kinds),
                    stacklevel=3,
                )

    def _checked_profile(self) -> Profile | None:
        if self.kind == "multipath":
            taps = self.taps
            return Profile((1,) * taps if isinstance(taps, int) else tuple(taps))
        if self.kind not in LTE | TDL:
            return None
        profile = Profile.named(self.kind, self.spacing_hz, self.delay_spread_s)
        if (longest := max(profile.delays or [0])) > 1:
            raise ValueError(
                f"the last tap of {self.kind} is {longest:.3g} symbols late, which no "
                "cyclic prefix covers: lower spacing_hz or delay_spread_s"
            )
        return profile

    @property
    def settings(self) -> dict[str, Any]:
        return {
            "channel": self.kind,
            "taps": self.taps,
            "channel_error": self.error,
            "k_factor_db": self.k_factor_db,
            "rx_antennas": self.rx_antennas,
            "tx_antennas": self.tx_antennas,
            "noise_var": None if self._noise is None else self._noise.tolist(),
            "spacing_hz": self.spacing_hz if self.kind in LTE | TDL else None,
            "delay_spread_s": self.delay_spread_s if self.kind in TDL else None,
            "cfo_carriers": self.cfo,
            "doppler_carriers": self.doppler,
        }

    @property
    def is_ideal(self) -> bool:
        """A built-in model from one antenna, still and known, in even noise."""
        is_plain = not (self._own or self.error or self.leaks or self.tx_antennas > 1)
        return is_plain and self._noise is None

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
        is_alone = not (is_spatial or self.leaks or self.tx_antennas > 1)
        return self.kind != "rayleigh" or not is_alone

    def check(self, width: int, is_spatial: bool) -> None:
        """That it suits a scheme with this many carriers, or transmit antennas."""
        if is_spatial and (self.kind == "awgn" or self.profile):
            raise ValueError(
                f"channel = {self.kind!r}: spatial modulation tells antennas apart by "
                "their gains, so it needs rayleigh, rician or gains of your own"
            )
        if self.leaks and is_spatial:
            raise ValueError(
                "cfo_carriers and doppler_carriers are for carriers, and a spatial "
                "scheme has none"
            )
        if self.tx_antennas > 1 and is_spatial:
            raise ValueError(
                "tx_antennas sends a stream from each antenna, and a spatial scheme has "
                "antennas of its own: give only one of them"
            )
        if self.tx_antennas > 1 and self.kind == "awgn":
            raise ValueError(
                "channel = 'awgn': streams are told apart by their gains, so tx_antennas "
                "needs a channel that fades, or gains of your own"
            )
        if self._noise is not None and (is_spatial or len(self._noise) != width):
            raise ValueError(
                "noise_var is for carriers, and a spatial scheme has none"
                if is_spatial
                else f"noise_var has {len(self._noise)} values: the scheme has {width} "
                "carriers"
            )
        if self._own:
            self._own.check((3, self.rx_antennas, self.tx_antennas, width), is_spatial)

    def on_carriers(
        self, random: np.random.Generator, x: Samples, noise_var: float
    ) -> tuple[Samples, Samples | None]:
        """The carriers, and the gains that the receiver believes in.

        ``x`` has the transmit antennas' carriers in turn, and they share the power. With
        one, both results are as one antenna with even noise would have them. Maximum-
        ratio combining and whitening lose nothing, so each detector stays as good.
        """
        tx = self.tx_antennas
        sent = x.reshape(*x.shape[:2], 1, tx, -1)
        shape = (*x.shape[:2], self.rx_antennas, *sent.shape[3:])
        y = gaussian(random, (*shape[:3], shape[4]), noise_var)
        arrived, gains = self._pass(random, sent if tx == 1 else sent / tx**0.5, shape)
        if self._noise is not None:
            weights = (self._noise**-0.5).astype(np.complex64)
            arrived, gains = arrived * weights, weights * (1 if gains is None else gains)
        y += arrived
        if self.error:
            known = np.complex64(1) if gains is None else gains
            gains = known + self._estimation_error(random, shape, gains, noise_var)
        if gains is None and self.rx_antennas == 1:
            return y[:, :, 0], None
        gains = np.broadcast_to(np.complex64(1) if gains is None else gains, shape)
        if tx > 1:
            return y, gains
        gains = gains[:, :, :, 0]
        if self.rx_antennas > 1:
            length = np.linalg.norm(gains, axis=2, keepdims=True)
            y = (gains.conj() * y).sum(axis=2, keepdims=True) / np.maximum(length, 1e-30)
            gains = length
        return y[:, :, 0], np.ascontiguousarray(gains[:, :, 0], np.complex64)

    def _pass(
        self, random: np.random.Generator, sent: Samples, shape: Shape
    ) -> tuple[Samples, Samples | None]:
        """What arrives without noise, and each carrier's own gain."""
        if self.leaks:
            return self._pass_moving(random, sent, shape)
        gains = self._gains(random, shape, False)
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
            gains = self._gains(random, shape, False)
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
        return Motion(self.cfo, self.doppler, scattered, carriers, symbols)

    def _scattered(self, random: np.random.Generator, shape: Shape) -> Samples:
        """Rayleigh gains of power 1. The last axis is the carriers."""
        if self.profile is None:
            return gaussian(random, shape, 1)
        responses = _responses(self.profile, shape[-1])
        taps = gaussian(random, (math.prod(shape[:-1]), len(responses)), 1)
        return np.asarray(taps @ responses).reshape(shape)

    def on_antennas(
        self, random: np.random.Generator, x: Samples, noise_var: float
    ) -> tuple[Samples, Samples]:
        """Each antenna's samples, and the matrices that the receiver believes in."""
        shape = (*x.shape[:2], self.rx_antennas, 1, x.shape[2])
        y = gaussian(random, shape[:3], noise_var)
        gains = self._gains(random, shape, True)
        assert gains is not None
        y += np.einsum("psrta,psa->psr", np.broadcast_to(gains, shape), x)
        if self.error:
            gains = gains + self._estimation_error(random, shape, gains, noise_var)
        known = np.broadcast_to(gains, shape)[:, :, :, 0]
        return y, np.ascontiguousarray(known, np.complex64)

    def _estimation_error(
        self,
        random: np.random.Generator,
        shape: Shape,
        gains: Samples | None,
        noise_var: float,
    ) -> Samples:
        """A gain that holds for a packet is estimated once."""
        symbols = shape[1] if gains is None or self.kind == "awgn" else gains.shape[1]
        return gaussian(random, (shape[0], symbols, *shape[2:]), self.error * noise_var)

    def _gains(
        self, random: np.random.Generator, shape: Shape, is_spatial: bool
    ) -> Samples | None:
        """With all five axes, of which any may have the length 1."""
        if self._own:
            return self._own.draw(random, shape, is_spatial)
        if self.kind == "awgn":
            return None
        if self.profile:
            return self._scattered(random, (shape[0], 1, *shape[2:]))
        if not self.draws_phases(is_spatial):
            power = random.standard_exponential(shape, np.float32)
            return np.asarray(np.sqrt(power), np.complex64)
        scattered = gaussian(random, shape, 1 - self.steady_power)
        scattered += np.float32(math.sqrt(self.steady_power))
        return scattered


@functools.lru_cache(maxsize=4)
def _responses(profile: Profile, carriers: int) -> Samples:
    return profile.responses(carriers).astype(np.complex64)


def gaussian(random: np.random.Generator, shape: Shape, variance: float) -> Samples:
    values = random.standard_normal((*shape[:-1], 2 * shape[-1]), np.float32)
    values *= np.float32(math.sqrt(variance / 2))
    return values.view(np.complex64)


def _real(name: str, value: Any, low: float, high: float) -> float:
    if np.ndim(value) or np.asarray(value).dtype.kind not in "biuf":
        raise ValueError(f"{name} = {shown(value)}: must be one real number")
    if not low <= value <= high:
        raise ValueError(f"{name} = {value}: must be from {low:g} to {high:g}")
    return float(value)


def _noise_shares(noise_var: Any) -> NDArray[np.float64]:
    values = np.asarray(noise_var)
    if (
        values.ndim != 1
        or values.dtype.kind not in "iuf"
        or not ((values >= 1e-9) & (values <= 1e9)).all()
    ):
        raise ValueError(
            f"noise_var = {shown(noise_var)}: must be a number from 1e-9 to 1e9 for each "
            "carrier"
        )
    return values.astype(float)
