# SPDX-License-Identifier: GPL-3.0-or-later
"""Mutual information, by Monte Carlo over the channel and an exact sum over the words."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from .._code import PacketCode
from .._scheme import scheme
from .codebook import Codebook, codebook
from .kinds import AnyScheme
from .statistics import half_width
from .trial import Trial, random_bits

MAX_BITS = 16
#: Of the 95% interval's half, as a share of the bits sent.
_TOLERANCE = 0.002
_MOST_SUBBLOCKS = 48
# In likelihoods: of a batch, and of a point at least and at most.
_AT_ONCE, _LEAST, _MOST = 1 << 18, 1 << 21, 1 << 30


def words_of(s: AnyScheme) -> Codebook:
    return codebook(s, "mutual information", MAX_BITS, 256)


def estimate(trial: Trial) -> list[float]:
    """The scheme's and then its bits', each with its bounds, in bits a carrier or use.

    A sample is one symbol on a channel of its own, so that samples are independent.
    """
    random = trial.generator(1 << 40)
    book, priors = _as_sent(trial, random)
    count, width = book.places.shape
    cost = max(min(count, _MOST_SUBBLOCKS) * len(book.words), book.places.size)
    cost *= 1 if isinstance(trial.scheme, scheme) else trial.channel.rx_antennas
    size = max(1, _AT_ONCE // cost)
    top = float(-priors @ np.log2(priors))
    # The interval is looked at when the samples have doubled.
    batches = max(-(-256 // size), _LEAST // (size * cost), 1)
    found: list[NDArray[np.float64]] = []
    while True:
        found += [_sample(trial, book, priors, random, size) for _ in range(batches)]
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


def _sample(
    trial: Trial, book: Codebook, priors: Any, random: np.random.Generator, size: int
) -> NDArray[np.float64]:
    """Each symbol's mean doubt in bits: about a word, and about its bits one by one."""
    count, width = book.places.shape
    sent = random.choice(len(book.words), (size, count), p=priors)
    x = np.empty((size, 1, book.places.size), np.complex64)
    x[:, 0, book.places] = book.words[sent]
    y, gains = trial.receive(random, x)

    if isinstance(trial.scheme, scheme):
        used = min(count, _MOST_SUBBLOCKS)
        which = (
            random.integers(count, size=(size, 1)) + np.arange(used) * count // used
        ) % count
        symbols = np.arange(size)[:, None]
        sent, at = sent[symbols, which], (symbols[:, :, None], 0, book.places[which])
        y = y[at].reshape(-1, width).astype(complex)
        h = (
            np.ones_like(y)
            if gains is None
            else gains[at].reshape(y.shape).astype(complex)
        )
        matched, words = h.conj() * y, book.words
        seen = np.hstack([2 * matched.real, 2 * matched.imag, -(abs(h) ** 2)])
        logs = seen @ np.hstack([words.real, words.imag, abs(words) ** 2]).T
    else:
        assert gains is not None
        misses = gains.reshape(-1, width) @ book.words.T - y.reshape(-1, 1)
        logs = -(abs(misses) ** 2).reshape(size, -1, len(book.words)).sum(axis=1)

    logs = logs / trial.noise_var + np.log(priors)
    logs -= logs.max(axis=1, keepdims=True)
    sent = sent.ravel()
    own = logs[np.arange(len(sent)), sent][:, None]
    odds = np.exp(np.maximum(logs, -60).astype(np.float32))
    ones, zeros = (
        odds @ book.labels.astype(np.float32),
        odds @ (book.labels ^ 1).astype(np.float32),
    )
    right = np.where(book.labels[sent], ones, zeros)
    total = np.log(ones + zeros)
    doubts = np.stack([total[:, 0] - own[:, 0], (total - np.log(right)).sum(axis=1)], 1)
    return np.asarray(doubts.reshape(size, -1, 2).mean(axis=1) / np.log(2))
