# SPDX-License-Identifier: GPL-3.0-or-later
"""Mutual information, by Monte Carlo over the channel and an exact sum over the words."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._scheme import scheme
from ..._support.values import Samples
from .codebook import Codebook, codebook
from .kinds import AnyScheme
from .packet_code import PacketCode
from .statistics import half_width
from .trial import INFORMATION_JOB, Trial, random_bits

MAX_BITS = 16
#: Of the 95% interval's half, as a share of the bits sent.
_TOLERANCE = 0.002
_MOST_SUBBLOCKS = 48
# In likelihoods: of a batch, and of a point at least and at most.
_AT_ONCE, _LEAST, _MOST = 1 << 18, 1 << 21, 1 << 29


def words_of(s: AnyScheme) -> Codebook:
    return codebook(s, "mutual information", MAX_BITS, 256)


def estimate(trial: Trial) -> list[float]:
    """The scheme's and then its bits', each with its bounds, in bits a carrier or use.

    A sample is one symbol on a channel of its own, so that samples are independent.
    """
    random = trial.generator(INFORMATION_JOB)
    book, priors = _as_sent(trial, random)
    sampler, (count, width) = _Sampler(trial, book, priors), book.places.shape
    cost = max(min(count, _MOST_SUBBLOCKS) * len(book.words), book.places.size)
    cost *= 1 if isinstance(trial.scheme, scheme) else trial.channel.rx_antennas
    size = max(1, _AT_ONCE // cost)
    top = float(-priors @ np.log2(priors))
    # The interval is looked at when the samples have doubled.
    batches = max(-(-256 // size), _LEAST // (size * cost), 1)
    found: list[NDArray[np.float64]] = []
    while True:
        found += [sampler.doubts(random, size) for _ in range(batches)]
        columns, batches = top - np.concatenate(found).T, len(found)
        halves = [half_width(column) for column in columns]
        if max(halves) <= _TOLERANCE * top or 2 * batches * size * cost > _MOST:
            break
    per = width if isinstance(trial.scheme, scheme) else 1
    return [
        float(np.clip(column.mean() + side * half, 0, top)) / per
        for column, half in zip(columns, halves, strict=True)
        for side in (0, -1, 1)
    ]


def _as_sent(trial: Trial, random: np.random.Generator) -> tuple[Codebook, Any]:
    """The words and their probabilities. Shaping's are counted in its own packets."""
    book, code = words_of(trial.scheme), trial.code()
    if trial.shaped_bits is None or not isinstance(code, PacketCode):
        return book, np.full(len(book.words), 1 / len(book.words))
    words, bits = book.words * code.gain, 8 * trial.packet_bytes
    step = abs(words.real).min()
    sent = code.encode(random_bits(random, 1 + 100_000 // bits, bits))

    def amplitudes(values: Any) -> Any:
        return (abs(np.stack([values.real, values.imag])) / (2 * step)).astype(int)

    counts = np.bincount(amplitudes(sent).ravel(), minlength=len(words))
    odds = counts[amplitudes(words[:, 0])].prod(axis=0)
    used = odds > 0
    return Codebook(book.labels[used], words[used], book.places), odds[used] / odds.sum()


class _Sampler:
    """Sends random words, and weighs every word against what arrives."""

    def __init__(self, trial: Trial, book: Codebook, priors: Any) -> None:
        self._trial, self._book, self._priors = trial, book, priors
        words = book.words.astype(np.complex64)
        # On carriers, a word's log-likelihood is linear in these.
        self._features = np.hstack([words.real, words.imag, abs(words) ** 2])
        self._log_priors = np.log(priors).astype(np.float32)
        self._sides = np.hstack([book.labels ^ 1, book.labels]).astype(np.float32)

    def doubts(self, random: np.random.Generator, size: int) -> NDArray[np.float64]:
        """Each symbol's mean, in bits: about a word, and about its bits one by one."""
        book = self._book
        sent = random.choice(len(book.words), (size, len(book.places)), p=self._priors)
        x = np.empty((size, 1, book.places.size), np.complex64)
        x[:, 0, book.places] = book.words[sent]
        y, gains = self._trial.receive(random, x)
        if isinstance(self._trial.scheme, scheme):
            which = _some_of(len(book.places), size, random)
            sent = np.take_along_axis(sent, which, axis=1)
            logs = self._on_carriers(y, gains, book.places[which])
        else:
            logs = self._on_antennas(y, gains)

        logs += self._log_priors
        logs -= logs.max(axis=1, keepdims=True)
        sent = sent.ravel()
        own = logs[np.arange(len(sent)), sent]
        odds = np.exp(np.maximum(logs, -60, out=logs), out=logs)
        zeros, ones = np.hsplit(odds @ self._sides, 2)
        total, right = np.log(zeros + ones), np.where(book.labels[sent], ones, zeros)
        doubts = np.stack([total[:, 0] - own, (total - np.log(right)).sum(axis=1)], 1)
        return np.asarray(
            doubts.reshape(size, -1, 2).mean(axis=1, dtype=float) / np.log(2)
        )

    def _on_carriers(self, y: Samples, gains: Samples | None, places: Any) -> Any:
        at = np.arange(len(y))[:, None, None], 0, places
        y = y[at].reshape(-1, places.shape[2])
        h = np.ones_like(y) if gains is None else gains[at].reshape(y.shape)
        matched = h.conj() * y
        seen = np.hstack([2 * matched.real, 2 * matched.imag, -(abs(h) ** 2)])
        return (seen / np.float32(self._trial.disturbance)) @ self._features.T

    def _on_antennas(self, y: Samples, gains: Any) -> Any:
        misses = gains.reshape(y.size, -1) @ self._book.words.T - y.reshape(-1, 1)
        distances = (abs(misses) ** 2).reshape(len(y), y.shape[2], -1).sum(axis=1)
        return (distances / -self._trial.noise_var).astype(np.float32)


def _some_of(count: int, size: int, random: np.random.Generator) -> NDArray[np.int64]:
    """For each symbol, evenly spaced subblocks from a random start."""
    used = min(count, _MOST_SUBBLOCKS)
    steps = np.arange(used) * count // used
    return np.asarray((random.integers(count, size=(size, 1)) + steps) % count)
