# SPDX-License-Identifier: GPL-3.0-or-later
"""Bit error rates by formula: exact for plain BPSK and square QAM, else the union bound.

Both are weighted sums of terms E[Q(sqrt(|g|^2 / (2 noise_var)))], where g is the received
difference of two words. Its entries are independent Gaussians, on the right axes. Craig's
form of Q turns each term into an integral of their moment-generating functions.
"""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._scheme import scheme
from ..channels.channel import Channel
from ..channels.profiles import Profile
from .codebook import Codebook, codebook
from .kinds import AnyScheme, is_plain

MAX_BITS = 10
_SQUARE = ("bpsk", "qpsk", "16qam", "64qam", "256qam")
_Reals = NDArray[np.float64]
_legendre: Any = np.polynomial.legendre  # untyped in some versions
_NODES, _WEIGHTS = _legendre.leggauss(64)
_SINES = np.sin(np.pi / 4 * (_NODES + 1)) ** 2
_AT_ONCE = 1024


class Theory:
    """Of uncoded ML detection. Raises ValueError where there is no formula."""

    def __init__(self, s: AnyScheme, channel: Channel) -> None:
        if not channel.is_ideal:
            raise ValueError(
                "the formulas need a still, known, built-in channel, one stream and "
                "even noise"
            )
        book = codebook(s, "the union bound", MAX_BITS, 64)
        is_exact = is_plain(s) and s.constellation in _SQUARE
        self.kind = "exact" if is_exact else "union bound"
        self._rx_antennas = channel.rx_antennas
        is_spatial = not isinstance(s, scheme)
        self._weights, powers = (
            _thresholds(book) if is_exact else _pairs(book, is_spatial)
        )
        # The squared means and the variances of g's entries.
        steady, fading = (
            (powers[:, :1], powers[:, 1:]) if is_spatial else (powers, powers)
        )
        if channel.fading.profile:
            steady = fading = _eigenvalues(powers, book, channel.fading.profile)
        self._steady = channel.fading.steady_power * steady
        self._fading = (1 - channel.fading.steady_power) * fading

    def ber(self, noise_var: float) -> float:
        t, total = 1 / (4 * noise_var * _SINES), 0.0
        for at in range(0, len(self._weights), _AT_ONCE):
            part = slice(at, at + _AT_ONCE)
            spread = 1 + self._fading[part, :, None] * t
            logs = self._steady[part, :, None] * t / spread + np.log(spread)
            terms = np.exp(-self._rx_antennas * logs.sum(axis=1)) @ _WEIGHTS / 4
            total += float(self._weights[part] @ terms)
        return total


def _distances(labels: Any, others: Any) -> Any:
    return (labels[:, None] != others).sum(axis=2)


def _thresholds(book: Codebook) -> tuple[_Reals, _Reals]:
    """On one axis, crossing a threshold adds some wrong bits, or takes some away."""
    levels, first = np.unique(book.words[:, 0].real, return_index=True)
    labels = book.labels[first, : len(levels).bit_length() - 1]
    offsets = (levels[1:] + levels[:-1]) / 2 - levels[:, None]
    added = np.diff(_distances(labels, labels), axis=1) * np.sign(offsets)
    return added.ravel() / labels.size, (2 * offsets.reshape(-1, 1)) ** 2


def _pairs(book: Codebook, is_spatial: bool) -> tuple[_Reals, _Reals]:
    """The wrong bits and the difference's powers of all pairs, with equal ones merged."""
    weights, powers = np.zeros(0), np.zeros((0, 2 if is_spatial else book.words.shape[1]))
    mixer = np.random.default_rng(0).uniform(1, 2, powers.shape[1])
    for at in range(0, len(book.words), 64):
        part = slice(at, at + 64)
        steps = (book.words[part, None] - book.words).reshape(-1, book.words.shape[1])
        found = abs(steps) ** 2
        if is_spatial:
            found = np.stack([abs(steps.sum(axis=1)) ** 2, found.sum(axis=1)], axis=1)
        powers = np.concatenate([powers, found])
        wrong = _distances(book.labels[part], book.labels).ravel() / book.labels.size
        _, first, which = np.unique(
            (powers.round(5) @ mixer).round(11), return_index=True, return_inverse=True
        )
        weights = np.bincount(which, np.append(weights, wrong)).astype(float)
        powers = powers[first]
    return weights, powers


def _eigenvalues(powers: _Reals, book: Codebook, profile: Profile) -> _Reals:
    """Of g's covariance, where the carriers of a subblock share their taps."""
    taps = profile.responses(book.places.size)[:, book.places[0]]
    root = np.linalg.qr(taps, "r")
    parts = np.array_split(np.sqrt(powers), -(-len(powers) // _AT_ONCE))
    return np.concatenate(
        [np.linalg.svd(root * part[:, None], compute_uv=False) ** 2 for part in parts]
    )
