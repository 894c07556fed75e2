# SPDX-License-Identifier: GPL-3.0-or-later
"""The schemes: how bits become the carriers of a symbol, and back."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._selector import Selector, native_selector, normal_form
from ._values import Bits, Immutable, Points, Samples, integer, points, samples, shown

Constellation = str | ArrayLike | Any  # or a digital.constellation


class scheme(Immutable, _native.scheme):
    """OFDM-IM with k of n carriers active in each subblock.

    Args:
        n: Carriers in a subblock.
        k: Active carriers in a subblock. None is n // 2, or a table's own.
        constellation: "bpsk", "qpsk", "8psk", "16qam", "64qam", "256qam", a
            ``digital.constellation`` or a list of points. It is scaled to unit energy.
        subblocks: Subblocks in a symbol, which has at most 65,536 carriers.
        interleave: Spread each subblock's carriers over the symbol.
        selector: "linear", "combinadic", "pascal", "arithmetic", "equiprobable",
            "hamming", a table of patterns, the ``pathlib.Path`` of one, or an object with
            ``unrank(x, n, k)`` and ``rank(indices, n)``.
        boost: Scale active carriers by sqrt(n / k), for the mean power of plain OFDM.
    """

    def __init__(
        self,
        n: int,
        k: int | None = None,
        constellation: Constellation = "bpsk",
        subblocks: int = 1,
        interleave: bool = False,
        selector: Selector = "linear",
        boost: bool = True,
    ) -> None:
        selector = normal_form(selector)
        constellation = _normal_constellation("constellation", constellation)
        made = _native.classic_scheme(
            native_selector(selector, n, k),
            _points_of(constellation),
            integer("subblocks", subblocks),
            bool(interleave),
            bool(boost),
        )
        self._adopt(
            made,
            k=made.k,
            constellation=constellation,
            subblocks=made.subblocks,
            interleave=made.interleave,
            selector=selector,
            boost=bool(boost),
        )

    def _adopt(self, made: _native.scheme, **arguments: Any) -> None:
        _native.scheme.__init__(self, made)
        self._freeze(_arguments={"n": made.n, **arguments})

    @property
    def _mean_power(self) -> float:
        """Of a carrier, empty ones too."""
        return 1 if self._arguments.get("boost", True) else self.k / self.n

    def map(self, bits: ArrayLike) -> Samples:
        """Zeros and ones -> complex64 of shape (symbols, carriers)."""
        array = np.asarray(bits)
        if array.dtype.kind not in "biuf":
            raise ValueError(f"bits = {shown(bits)}: must be an array of 0 and 1")
        _check_shape("bits", array, self.bits_per_symbol)
        unsigned = array.dtype.kind in "bu"
        if array.max(initial=0) > 1 if unsigned else ((array != 0) & (array != 1)).any():
            wrong = array[(array != 0) & (array != 1)][0]
            raise ValueError(f"bits has the value {wrong}: must be 0 or 1")
        return self._map(np.ascontiguousarray(array, np.uint8))

    def demap(self, y: ArrayLike, channel: ArrayLike | None = None) -> Bits:
        """The most likely bits, as uint8 of shape (symbols, bits_per_symbol).

        It assumes y = channel * x + noise. ``channel`` broadcasts against ``y``.
        """
        return self._demap(*self._received(y, channel))

    def llr(
        self, y: ArrayLike, noise_var: float, channel: ArrayLike | None = None
    ) -> NDArray[np.float32]:
        """Max-log ln P(1) / P(0), as float32 of shape (symbols, bits_per_symbol).

        ``noise_var`` is the variance of one complex sample's noise. The values are exact
        up to 16 index bits and n = 64, and always have the signs of `demap`.
        """
        if np.ndim(noise_var) or np.asarray(noise_var).dtype.kind not in "iuf":
            raise ValueError(f"noise_var = {shown(noise_var)}: must be one real number")
        return self._llr(*self._received(y, channel), float(noise_var))

    def _received(
        self, y: ArrayLike, channel: ArrayLike | None
    ) -> tuple[Samples, Samples | None]:
        received = samples("y", y)
        _check_shape("y", received, self.carriers)
        if channel is None:
            return received, None
        gains = samples("channel", channel)
        for shape in received.shape, (received.size // self.carriers, self.carriers):
            try:
                return received, np.ascontiguousarray(np.broadcast_to(gains, shape))
            except ValueError:
                continue
        raise ValueError(
            f"channel has the shape {gains.shape}: must broadcast against y, which "
            f"has {received.shape}"
        )


class dual_mode_scheme(scheme):
    """Dual-mode OFDM-IM (Mao et al., 2017): the other n - k carriers use a second mode.

    ``constellation`` picks the default pair for "bpsk", "qpsk", "8psk" or "16qam".
    ``modes`` replaces it with two constellations that share no point. They are scaled
    together, to unit mean power. The other arguments are those of `scheme`.
    """

    def __init__(
        self,
        n: int,
        k: int | None = None,
        constellation: str = "qpsk",
        subblocks: int = 1,
        interleave: bool = False,
        selector: Selector = "linear",
        modes: Sequence[Constellation] | None = None,
    ) -> None:
        selector = normal_form(selector)
        if not isinstance(constellation, str):
            raise ValueError("constellation must be a name: give your own two in modes")
        own = None if modes is None else _normal_modes(modes, 2)
        first, second = own or _native.dual_modes(constellation.lower())
        made = _native.dual_scheme(
            native_selector(selector, n, k),
            (first, second),
            integer("subblocks", subblocks),
            bool(interleave),
        )
        self._adopt(
            made,
            k=made.k,
            constellation=constellation.lower(),
            subblocks=made.subblocks,
            interleave=made.interleave,
            selector=selector,
            modes=own,
        )


class multi_mode_scheme(scheme):
    """Multiple-mode OFDM-IM (Wen et al., 2017): n carriers take a permutation of n modes.

    The default modes have ``order`` points each, and ``partition`` cuts them from one
    "psk" or "qam" constellation. ``modes`` replaces them with n constellations of one
    size that share no point. n is from 2 to 16, and soft bits need 8 or less.
    """

    def __init__(
        self,
        n: int,
        order: int = 2,
        partition: str = "psk",
        subblocks: int = 1,
        interleave: bool = False,
        modes: Sequence[Constellation] | None = None,
    ) -> None:
        n, order = integer("n", n), integer("order", order)
        own = None if modes is None else _normal_modes(modes, n)
        made = _native.multi_scheme(
            _native.multi_modes(n, order, str(partition)) if own is None else own,
            integer("subblocks", subblocks),
            bool(interleave),
        )
        self._adopt(
            made,
            order=len(own[0]) if own else order,
            partition=partition,
            subblocks=made.subblocks,
            interleave=made.interleave,
            modes=own,
        )


def _normal_constellation(name: str, given: Any) -> str | Points:
    if isinstance(given, str):
        return given.lower()
    if hasattr(given, "points"):
        if given.dimensionality() != 1:
            raise ValueError(
                f"{name} has dimensionality {given.dimensionality()}: must have 1"
            )
        given = given.points()
    return points(name, given)


def _points_of(constellation: str | Points) -> Points:
    if isinstance(constellation, str):
        return tuple(_native.points(constellation))
    return constellation


def _normal_modes(modes: Any, count: int) -> tuple[Points, ...]:
    if not hasattr(modes, "__len__") or len(modes) != count:
        raise ValueError(f"modes = {shown(modes)}: must be {count} constellations")
    return tuple(_points_of(_normal_constellation("a mode", mode)) for mode in modes)


def _check_shape(name: str, array: NDArray[Any], width: int) -> None:
    if array.ndim > 1 and array.shape[-1] != width:
        raise ValueError(
            f"{name} has the shape {array.shape}: a symbol has {width} values"
        )
    if array.size % width:
        raise ValueError(
            f"{name} has {array.size} values: must be a multiple of the "
            f"{width} in a symbol"
        )
