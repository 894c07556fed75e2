# SPDX-License-Identifier: GPL-3.0-or-later
"""The lab's channels: antennas, noise, and what the receiver knows of the gains."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ... import _native
from ..._support.values import Samples, bounded, integer, shown
from .fading import Fading, Gains
from .own_gains import Shape


class Channel:
    """The checked channel arguments of `ber`. The rest of them are those of `Fading`."""

    def __init__(
        self,
        channel: Gains,
        *,
        rx_antennas: int = 1,
        tx_antennas: int = 1,
        channel_error: float = 0,
        noise_var: ArrayLike | None = None,
        **fading: Any,
    ) -> None:
        self.rx_antennas = integer("rx_antennas", rx_antennas, 1, 256)
        self.tx_antennas = integer("tx_antennas", tx_antennas, 1, _native.max_streams)
        self.fading = Fading(channel, self.tx_antennas, **fading)
        self.error = bounded("channel_error", channel_error, 0, 1e6)
        self._noise = None if noise_var is None else _noise_shares(noise_var)

    @property
    def settings(self) -> dict[str, Any]:
        return {
            **self.fading.settings,
            "channel_error": self.error,
            "rx_antennas": self.rx_antennas,
            "tx_antennas": self.tx_antennas,
            "noise_var": None if self._noise is None else self._noise.tolist(),
        }

    @property
    def is_ideal(self) -> bool:
        """A built-in model from one antenna, still and known, in even noise."""
        is_simple = not (self.fading.own or self.fading.leaks or self.error)
        return is_simple and self.tx_antennas == 1 and self._noise is None

    def check(self, width: int, is_spatial: bool) -> None:
        """That it suits a scheme with this many carriers, or transmit antennas."""
        if is_spatial and (self.fading.kind == "awgn" or self.fading.profile):
            raise ValueError(
                f"channel = {self.fading.kind!r}: spatial modulation tells antennas "
                "apart by their gains, so it needs rayleigh, rician or gains of your own"
            )
        if self.fading.leaks and is_spatial:
            raise ValueError(
                "cfo_carriers and doppler_carriers are for carriers, and a spatial "
                "scheme has none"
            )
        if self.tx_antennas > 1 and is_spatial:
            raise ValueError(
                "tx_antennas sends a stream from each antenna, and a spatial scheme has "
                "antennas of its own: give only one of them"
            )
        if self.tx_antennas > 1 and self.fading.kind == "awgn":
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
        if self.fading.own:
            self.fading.own.check(
                (3, self.rx_antennas, self.tx_antennas, width), is_spatial
            )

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
        y = self.fading.gaussian(random, (*shape[:3], shape[4]), noise_var)
        arrived, gains = self.fading.arrive(
            random, sent if tx == 1 else sent / tx**0.5, shape
        )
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

    def on_antennas(
        self, random: np.random.Generator, x: Samples, noise_var: float
    ) -> tuple[Samples, Samples]:
        """Each antenna's samples, and the matrices that the receiver believes in."""
        shape = (*x.shape[:2], self.rx_antennas, 1, x.shape[2])
        y = self.fading.gaussian(random, shape[:3], noise_var)
        gains = self.fading.gains(random, shape, True)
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
        holds = gains is not None and self.fading.kind != "awgn" and gains.shape[1] == 1
        symbols = 1 if holds else shape[1]
        return self.fading.gaussian(
            random, (shape[0], symbols, *shape[2:]), self.error * noise_var
        )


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
