# SPDX-License-Identifier: GPL-3.0-or-later
"""The schemes: how bits become the carriers of a symbol, and back."""

import itertools
from collections.abc import Sequence
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _native
from ._parts import subblock
from ._parts.constellation import (
    Constellation,
    normal_constellation,
    points_of,
    spelling,
    title_of,
)
from ._parts.selector import Selector, native_selector, normal_form
from ._support.values import (
    Bits,
    Immutable,
    Points,
    Samples,
    choice,
    flag,
    integer,
    samples,
    shown,
)

DETECTORS = ("ml", "greedy", "llr")
SPREADS = ("hadamard", "rotated", "dft")


class scheme(Immutable, _native.scheme):
    """OFDM-IM with k of n carriers active in each subblock.

    Every argument is an attribute too.

    Args:
        n: Carriers in a subblock.
        k: Active carriers in a subblock. None is n // 2, or a table's own.
        constellation: "bpsk", "qpsk", "8psk" to "64psk", "16qam", "64qam", "256qam", a
            ``digital.constellation`` or a list of points. It is scaled to unit energy.
            "none" is one point, so that only the pattern carries bits.
        subblocks: Subblocks in a symbol, which has at most 65,536 carriers.
        interleave: Scatter each subblock's carriers over the symbol.
        selector: "linear", "combinadic", "pascal", "arithmetic", "equiprobable",
            "hamming", a table of patterns, the ``pathlib.Path`` of one, or an object with
            ``unrank(x, n, k)`` and ``rank(indices, n)``.
        boost: Scale active carriers by sqrt(n / k), for the mean power of plain OFDM.
        iq: I and Q each choose their own k carriers. Each takes the constellation if it
            is real, and one side of it if it is a square QAM.
        spread: "hadamard", "rotated", "dft" or a unitary n x n matrix, which multiplies
            each subblock, for diversity in fading. n is then at most 256.
    """

    _unprinted: ClassVar[dict[str, Any]] = {"iq": False}

    constellation: str | Points | None = None
    selector: Selector | None = None
    boost: bool = True
    spread: str | tuple[Points, ...] | None = None
    _selector: _native.selector

    def __init__(
        self,
        n: int,
        k: int | None = None,
        constellation: Constellation = "bpsk",
        subblocks: int = 1,
        interleave: bool = False,
        selector: Selector = "linear",
        boost: bool = True,
        iq: bool = False,
        spread: str | ArrayLike | None = None,
    ) -> None:
        selector = normal_form(selector, n, k)
        constellation = normal_constellation("constellation", constellation)
        patterns = native_selector(selector, n, k)
        boost, matrix = flag("boost", boost), _normal_spread(spread, patterns.n)
        made = _native.classic_scheme(
            patterns,
            points_of(constellation),
            integer("subblocks", subblocks),
            flag("interleave", interleave),
            boost,
            flag("iq", iq),
            list(itertools.chain(*matrix)) if isinstance(matrix, tuple) else matrix or "",
        )
        self._adopt(
            made,
            k=made.k,
            constellation=constellation,
            subblocks=made.subblocks,
            interleave=made.interleave,
            selector=selector,
            boost=boost,
            iq=made.iq,
            spread=matrix,
        )
        self._freeze(_selector=patterns)

    def _adopt(self, made: _native.scheme, **arguments: Any) -> None:
        _native.scheme.__init__(self, made)
        self._freeze(_arguments={"n": made.n, **arguments}, **arguments)

    def __str__(self) -> str:
        """Short, and with what matters least at the end, where a label may be cut."""
        words = (
            f"{self.subblocks} x" if self.subblocks > 1 else "",
            self._title(),
            "I/Q" if self.iq else "",
            "spread" if isinstance(self.spread, tuple) else self.spread,
            subblock.selector_title(self.selector) if self.selector else "",
            "interleaved" if self.interleave else "",
            "" if self.boost else "unboosted",
        )
        return " ".join(word for word in words if word)

    def _title(self) -> str:
        return f"({self.n},{self.k}) {title_of(self._arguments['constellation'])}"

    @property
    def points(self) -> Samples:
        """By point number, as they are sent: mode after mode, or with iq on one axis."""
        return np.array(self._points(), np.complex64)

    @property
    def _mean_power(self) -> float:
        """Of a carrier, empty ones too."""
        return 1 if self.boost else self.k / self.n

    @property
    def _index_mask(self) -> NDArray[np.bool_]:
        """Which of a subblock's bits are index bits."""
        halves, bits = 1 + self.iq, self.bits_per_symbol // self.subblocks
        return np.arange(bits) % (bits // halves) < self.index_bits // halves

    def patterns(self, limit: int | None = None) -> subblock.Patterns:
        """Row X lists the carriers of the index value X, for the first ``limit``."""
        return subblock.list_patterns(self._selector, limit)

    def map(self, bits: ArrayLike) -> Samples:
        """Zeros and ones -> complex64 of shape (symbols, carriers)."""
        return self._map(subblock.bit_rows(bits, self.bits_per_symbol))

    def demap(
        self,
        y: ArrayLike,
        channel: ArrayLike | None = None,
        detector: str = "ml",
        noise_var: ArrayLike | None = None,
    ) -> Bits:
        """Hard decisions, as uint8 of shape (symbols, bits_per_symbol).

        Args:
            y: The received carriers, taken to be channel * x + noise.
            channel: The complex gains, which broadcast against ``y``. None is 1. This is
                not the noise variance: ``demap(y, 0.1)`` means a gain of 0.1.
            detector: "ml" finds the most likely subblock that can be sent. "greedy" keeps
                the k largest ``abs(y)``, and "llr" the k carriers most likely to be
                active. Those two may find an illegal pattern: its points are decided as
                usual, and its index bits are the low bits of its rank, or 0 in a table.
            noise_var: As for `llr`. "llr" needs it, and "ml" only if it differs between
                carriers.
        """
        detector = choice("detector", detector, DETECTORS)
        received, gains = self._received(y, channel)
        if noise_var is None:
            return self._demap(received, gains, detector)
        even_y, even_gains, variance = self._evened(received, gains, noise_var)
        # Greedy compares the energies as they arrive, unless it must despread first.
        if detector == "greedy" and not self.spread:
            return self._demap(received, gains, detector, variance)
        return self._demap(even_y, even_gains, detector, variance)

    def llr(
        self, y: ArrayLike, noise_var: ArrayLike, channel: ArrayLike | None = None
    ) -> NDArray[np.float32]:
        """Max-log ln P(1) / P(0), as float32 of shape (symbols, bits_per_symbol).

        ``noise_var`` is the variance of one complex sample's noise: one number, or an
        array that broadcasts against ``y``, such as one for each carrier. The values are
        exact up to 16 index bits and n = 64, or 14 bits in a spread subblock.
        """
        return self._llr(*self._evened(*self._received(y, channel), noise_var))

    def _received(
        self, y: ArrayLike, channel: ArrayLike | None
    ) -> tuple[Samples, Samples | None]:
        received = samples("y", y)
        subblock.check_shape("y", received, self.carriers)
        if channel is None:
            return received, None
        gains = samples("channel", channel)
        return received, np.ascontiguousarray(
            subblock.against_y("channel", gains, received, self.carriers)
        )

    def _evened(
        self, y: Samples, gains: Samples | None, noise_var: ArrayLike
    ) -> tuple[Samples, Samples | None, float]:
        """The same problem with one noise variance for all carriers."""
        variance, weights = subblock.even_noise(noise_var, y, self.carriers)
        if weights is None:
            return y, gains, variance
        gains = np.ones_like(y) if gains is None else gains
        return (
            subblock.weighted(y, weights),
            subblock.weighted(gains, weights),
            variance,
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
        selector = normal_form(selector, n, k)
        if not isinstance(constellation, str):
            raise ValueError("constellation must be a name: give your own two in modes")
        own = None if modes is None else _normal_modes(modes, 2)
        # Beside modes of the user's own, the name is a label only.
        name = constellation.lower() if own else spelling(constellation)
        first, second = own or _native.dual_modes(name)
        patterns = native_selector(selector, n, k)
        made = _native.dual_scheme(
            patterns,
            (first, second),
            integer("subblocks", subblocks),
            flag("interleave", interleave),
        )
        self._adopt(
            made,
            k=made.k,
            constellation=name,
            subblocks=made.subblocks,
            interleave=made.interleave,
            selector=selector,
            modes=own,
        )
        self._freeze(_selector=patterns)

    def _title(self) -> str:
        modes = self._arguments["modes"]
        points = modes[0] if modes else self._arguments["constellation"]
        return f"dual ({self.n},{self.k}) {title_of(points)}"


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
        partition = str(partition).lower()
        made = _native.multi_scheme(
            _native.multi_modes(n, order, partition) if own is None else own,
            integer("subblocks", subblocks),
            flag("interleave", interleave),
        )
        self._adopt(
            made,
            order=len(own[0]) if own else order,
            partition=partition,
            subblocks=made.subblocks,
            interleave=made.interleave,
            modes=own,
        )

    def _title(self) -> str:
        given = self._arguments
        kind = "point" if given["modes"] else given["partition"].upper()
        return f"{self.n} modes of {given['order']}-{kind}"

    def patterns(self, limit: int | None = None) -> subblock.Patterns:
        """Row X has each carrier's mode for the value X, for the first ``limit``."""
        rows = subblock.rows_to_list(self.index_bits, self.n, limit)
        modes = itertools.chain.from_iterable(itertools.permutations(range(self.n)))
        return np.fromiter(modes, np.intp, rows * self.n).reshape(rows, self.n)


def _normal_modes(modes: Any, count: int) -> tuple[Points, ...]:
    if not hasattr(modes, "__len__") or len(modes) != count:
        raise ValueError(f"modes = {shown(modes)}: must be {count} constellations")
    return tuple(points_of(normal_constellation("a mode", mode)) for mode in modes)


def _normal_spread(spread: Any, n: int) -> str | tuple[Points, ...] | None:
    if spread is None or spread is False:
        return None
    if isinstance(spread, str):
        name = choice("spread", spread or "none", (*SPREADS, "none"))
        return None if name == "none" else name
    matrix = samples("spread", spread)
    if matrix.shape != (n, n):
        raise ValueError(
            f"spread = {shown(spread)}: must be {', '.join(SPREADS)}, or a unitary "
            f"matrix of {n} x {n}"
        )
    return tuple(map(tuple, matrix.tolist()))
