# SPDX-License-Identifier: GPL-3.0-or-later
"""A carrier offset and Doppler: gains that move within a symbol, so that carriers leak.

A path is a sum of tones with Gaussian amplitudes. With its frequencies at Chebyshev's
nodes, its autocorrelation is Jakes's J0, as their mean is Gauss's rule for that Bessel
integral. For Watterson's Gaussian spectrum, the tones are evenly spaced and have its
powers. Two singular value decompositions then leave a few shapes for a symbol, and a few
components for a run of symbols, which lib/lab/moving_channel.h takes.
"""

import functools
import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from ... import _native
from ..._support.values import Samples

#: Of the leaking power, what the decompositions may drop.
_DROPPED = 1e-4
#: These follow J0 for 70 periods of the largest shift, and then stay within 0.2 of it.
#: A Gaussian spectrum's gains repeat after 28 / sigma.
_MOST_TONES = 256
#: The width of a Gaussian spectrum that has all but 1e-5 of its power.
_SIGMAS = 9


@dataclass(frozen=True)
class Motion:
    #: Both in carrier spacings.
    cfo: float
    doppler: float
    #: The share of the power that Doppler moves. The rest is the last component.
    scattered: float
    carriers: int
    #: In a run. They follow each other with no cyclic prefix.
    symbols: int
    #: Then ``doppler`` is the spectrum's sigma, and not Jakes's largest shift.
    is_gaussian: bool = False

    @property
    def scattered_components(self) -> int:
        return int(_expansion(self)[0].shape[2]) - (self.scattered < 1)

    @property
    def leaking_share(self) -> float:
        """Of a carrier's power."""
        return float(np.sum(abs(_expansion(self)[0][0, 1:]) ** 2))

    def apply(self, x: Samples, components: Samples) -> tuple[Samples, Samples]:
        """What arrives, and the carriers' own gains. Components have the power 1."""
        x, components = (np.ascontiguousarray(a, np.complex64) for a in (x, components))
        return _native.through_moving_channel(x, components, *_expansion(self))


@functools.lru_cache(maxsize=8)
def _expansion(motion: Motion) -> tuple[Samples, Samples]:
    """The mixes and the waveforms."""
    n, share = motion.carriers, motion.scattered
    density = _SIGMAS if motion.is_gaussian else 1.1 * np.pi
    count = min(8 + math.ceil(density * motion.doppler * motion.symbols), _MOST_TONES)
    count *= share > 0
    if motion.is_gaussian:
        nodes = _SIGMAS * ((np.arange(count) + 0.5) / count - 0.5)
        weights = np.exp(-(nodes**2) / 2)
    else:
        nodes = np.cos(np.pi * (np.arange(count) + 0.5) / max(count, 1))
        weights = np.ones(count)
    shifts, powers = motion.doppler * nodes, share * weights / weights.sum()
    if share < 1:
        shifts, powers = np.append(shifts, 0), np.append(powers, 1 - share)

    tones = np.exp(2j * np.pi * np.outer(np.arange(n) / n, shifts + motion.cfo))
    tones *= np.sqrt(powers)
    own = tones.mean(axis=0)
    u, sizes, v = np.linalg.svd((tones - own) / math.sqrt(n), full_matrices=False)
    least = max(_DROPPED * float(sizes @ sizes), 1e-14)
    kept = _rank(sizes**2, least)
    first = np.vstack([own, sizes[:kept, None] * v[:kept]])

    # The receiver follows the offset's phase from one symbol to the next.
    turns = np.exp(2j * np.pi * np.outer(np.arange(motion.symbols), shifts))
    mixes = turns[:, None] * first
    if count:
        gram = (turns.T.conj() @ turns) * (first.T.conj() @ first) / motion.symbols
        values, vectors = np.linalg.eigh(gram[:count, :count])
        strongest = vectors[:, ::-1][:, : max(1, _rank(values[::-1], least))]
        mixes = np.dstack([mixes[..., :count] @ strongest, mixes[..., count:]])
    waveforms = math.sqrt(n) * u[:, :kept].T
    return (
        np.ascontiguousarray(mixes, np.complex64),
        np.ascontiguousarray(waveforms, np.complex64),
    )


def _rank(powers: Any, least: float) -> int:
    """How many of these falling powers to keep, so that less than ``least`` is left."""
    return int(np.count_nonzero(np.cumsum(powers[::-1]) > least))
