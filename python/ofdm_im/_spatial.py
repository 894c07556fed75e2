# SPDX-License-Identifier: GPL-3.0-or-later
"""Spatial modulation: the index bits choose antennas, not carriers."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._parts import subblock
from ._parts.constellation import Constellation, normal_constellation, points_of, title_of
from ._parts.selector import Selector, native_selector, normal_form
from ._support.values import Bits, Immutable, Points, Samples, integer, samples

_MAX_ANTENNAS = 256


class spatial_scheme(Immutable, _native.spatial_scheme):
    """Spatial modulation: in each use of the channel, some of the antennas send a point.

    Detection is exact up to 14 bits a use. With more, hard decisions stay exact for one
    active antenna, and several are separated by an MMSE equaliser.

    Args:
        antennas: Transmit antennas: up to 256, or 64 if several are active.
        active: Antennas that send in each use, each a point of its own.
        constellation: As for `scheme`. "none" gives space shift keying.
        selector: As for `scheme`, with antennas for carriers.
    """

    constellation: str | Points
    selector: Selector
    _selector: _native.selector

    def __init__(
        self,
        antennas: int,
        active: int = 1,
        constellation: Constellation = "qpsk",
        selector: Selector = "linear",
    ) -> None:
        antennas = integer("antennas", antennas, 1, _MAX_ANTENNAS)
        active = integer("active", active, 1, antennas)
        constellation = normal_constellation("constellation", constellation)
        selector = normal_form(selector, antennas, active)
        patterns = native_selector(selector, antennas, active)
        _native.spatial_scheme.__init__(self, patterns, points_of(constellation))
        given = {"constellation": constellation, "selector": selector}
        self._freeze(
            _arguments={"antennas": antennas, "active": active, **given},
            _selector=patterns,
            **given,
        )

    def __str__(self) -> str:
        return (
            f"spatial ({self.antennas},{self.active}) {title_of(self.constellation)} "
            + subblock.selector_title(self.selector)
        ).strip()

    @property
    def points(self) -> Samples:
        """The constellation by point number, at the scale it is sent."""
        return np.array(self._points(), np.complex64)

    @property
    def _index_mask(self) -> NDArray[np.bool_]:
        """Which of a use's bits are index bits."""
        return np.arange(self.bits_per_symbol) < self.index_bits

    def patterns(self, limit: int | None = None) -> subblock.Patterns:
        """Row X lists the antennas of the index value X, for the first ``limit``."""
        return subblock.list_patterns(self._selector, limit)

    def map(self, bits: ArrayLike) -> Samples:
        """Zeros and ones -> complex64 of shape (uses, antennas), with energy 1 a use."""
        return self._map(subblock.bit_rows(bits, self.bits_per_symbol))

    def demap(self, y: ArrayLike, channel: ArrayLike) -> Bits:
        """The most likely bits, as uint8 of shape (uses, bits_per_symbol).

        ``y`` has the shape (uses, rx), for any number of receive antennas. ``channel``
        is (uses, rx, antennas), or one (rx, antennas) for all. Each use is taken to be
        y = channel @ x + noise.
        """
        return self._demap(*self._received(y, channel))

    def llr(
        self, y: ArrayLike, noise_var: ArrayLike, channel: ArrayLike
    ) -> NDArray[np.float32]:
        """Max-log ln P(1) / P(0), as float32 of shape (uses, bits_per_symbol).

        ``noise_var`` is the variance of one complex sample's noise: one number, or an
        array that broadcasts against ``y``. The other arguments are those of `demap`.
        """
        received, gains = self._received(y, channel)
        variance, weights = subblock.even_noise(noise_var, received, received.shape[1])
        if weights is not None:
            received = subblock.weighted(received, weights)
            gains = subblock.weighted(gains, weights[:, :, None])
        return self._llr(received, gains, variance)

    def _received(self, y: ArrayLike, channel: ArrayLike) -> tuple[Samples, Samples]:
        received, gains = samples("y", y), samples("channel", channel)
        if gains.ndim not in (2, 3) or gains.shape[-1] != self.antennas:
            raise ValueError(
                f"channel has the shape {np.shape(channel)}: must be (uses, rx, "
                f"{self.antennas}) or (rx, {self.antennas}), a gain for each pair of "
                "antennas"
            )
        rx = integer("the channel's receive antennas", gains.shape[-2], 1)
        if received.ndim == 1 and received.size % rx == 0:
            received = received.reshape(-1, rx)
        uses = len(received)
        if received.shape != (uses, rx) or gains.shape[:-2] not in ((), (1,), (uses,)):
            raise ValueError(
                f"y has the shape {np.shape(y)} and channel {gains.shape}: must be "
                "(uses, rx) and (uses, rx, antennas)"
            )
        shape = (uses, rx, self.antennas)
        if gains.shape != shape:
            gains = np.ascontiguousarray(np.broadcast_to(gains, shape))
        return received, gains
