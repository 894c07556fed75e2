# SPDX-License-Identifier: GPL-3.0-or-later
"""The plain version of the design's conventions, which the kernels are held to."""

import functools
import itertools
import math

import numpy as np


def rank(carriers):
    return sum(math.comb(c, i) for i, c in enumerate(sorted(carriers), 1))


def unrank(x, n, k):
    carriers = []
    for c in reversed(range(n)):
        if k and (b := math.comb(c, k)) <= x:
            carriers.append(c)
            x, k = x - b, k - 1
    return carriers[::-1]


def index_bits(n, k):
    return math.comb(n, k).bit_length() - 1


def number(bits):
    return int("0" + "".join(map(str, bits)), 2)


def points(name):
    """By point number, with unit mean energy."""
    if name == "bpsk":
        return np.array([-1, 1], complex)
    if name == "none":
        return np.array([1], complex)
    if name != "qpsk" and name.endswith("psk"):
        order = int(name[:-3])
        return np.exp(2j * np.pi / order * np.argsort([j ^ j >> 1 for j in range(order)]))
    levels = 2 if name == "qpsk" else math.isqrt(int(name[:-3]))
    axis = 2 * np.argsort([j ^ j >> 1 for j in range(levels)]) + 1 - levels
    grid = (axis[:, None] + 1j * axis).ravel()
    return grid / np.sqrt(np.mean(abs(grid) ** 2))


class Subblock:
    """``arrange(x)`` lists (carrier, points) in the order of the symbol bits."""

    def __init__(self, n, index_bits, arrange):
        self.n, self.index_bits, self.arrange = n, index_bits, arrange
        self.bits = index_bits + sum(len(p).bit_length() - 1 for _, p in arrange(0))

    def map(self, bits):
        rows = np.reshape(bits, (-1, self.bits)).tolist()
        out = np.zeros((len(rows), self.n), complex)
        for row, carriers in zip(rows, out, strict=True):
            at = self.index_bits
            for carrier, mode in self.arrange(number(row[:at])):
                width = len(mode).bit_length() - 1
                carriers[carrier] = mode[number(row[at : at + width])]
                at += width
        return out

    @functools.cached_property
    def codebook(self):
        """Every subblock that can be sent, and the bits of those."""
        labels = np.array(list(itertools.product((0, 1), repeat=self.bits)), np.uint8)
        return self.map(labels), labels

    def distances(self, y, h):
        x, labels = self.codebook
        y, h = np.reshape(y, (-1, self.n)), np.reshape(h, (-1, self.n))
        cross = (y.conj() * h).astype(complex) @ x.T
        return abs(h) ** 2 @ (abs(x) ** 2).T - 2 * cross.real, labels

    def demap(self, y, h):
        distances, labels = self.distances(y, h)
        return labels[distances.argmin(axis=1)]

    def llr(self, y, h, noise_var):
        distances, labels = self.distances(y, h)
        columns = [
            distances[:, bit == 0].min(axis=1) - distances[:, bit == 1].min(axis=1)
            for bit in labels.T
        ]
        return np.transpose(columns) / noise_var


class Iq(Subblock):
    """I and then Q carry a subblock of ``half``, at half its power."""

    def __init__(self, half):
        self.half, self.n, self.bits = half, half.n, 2 * half.bits

    def map(self, bits):
        halves = self.half.map(bits).reshape(-1, 2, self.n) / math.sqrt(2)
        return halves[:, 0] + 1j * halves[:, 1]


class Spread(Subblock):
    def __init__(self, inner, matrix):
        self.inner, self.matrix, self.n, self.bits = inner, matrix, inner.n, inner.bits

    def map(self, bits):
        return self.inner.map(bits) @ np.transpose(self.matrix)


class Spatial(Spread):
    """A gain for each pair of antennas, and an energy of 1 in all."""

    def __init__(self, antennas, active, constellation, rows=None):
        inner = classic(antennas, active, constellation, rows=rows)
        super().__init__(inner, np.eye(antennas) / math.sqrt(antennas))

    def distances(self, y, h):
        x, labels = self.codebook
        return np.sum(abs(y[:, :, None] - h @ x.T) ** 2, axis=1), labels


def spreading(name, n, order):
    if name == "dft":
        return np.fft.fft(np.eye(n), norm="ortho")
    matrix = functools.reduce(np.kron, [[[1, 1], [1, -1]]] * (n.bit_length() - 1), [[1]])
    turns = np.arange(n) / (order * n) * (name == "rotated")
    return matrix @ np.diag(np.exp(2j * np.pi * turns)) / math.sqrt(n)


def mmse(y, a, load):
    """For y = a @ x + noise: each entry of x as a carrier, without bias, and its gain."""
    adjoint = a.conj().transpose(0, 2, 1).astype(complex)
    weights = np.linalg.solve(adjoint @ a + load * np.eye(a.shape[2]), adjoint)
    bias = np.einsum("sjr,srj->sj", weights, a).real
    gain = np.sqrt(load * bias / (1 - bias))
    return np.einsum("sjr,sr->sj", weights, y) / bias * gain, gain


def classic(n, k, constellation="bpsk", boost=True, rows=None):
    mode = (
        points(constellation)
        if isinstance(constellation, str)
        else np.array(constellation)
    )
    mode = mode * math.sqrt((n / k if boost else 1) / np.mean(abs(mode) ** 2))
    if rows:
        return Subblock(
            n, len(rows).bit_length() - 1, lambda x: [(c, mode) for c in sorted(rows[x])]
        )
    return Subblock(n, index_bits(n, k), lambda x: [(c, mode) for c in unrank(x, n, k)])


def dual(n, k, first, second):
    first, second = np.array(first), np.array(second)
    power = (k * np.mean(abs(first) ** 2) + (n - k) * np.mean(abs(second) ** 2)) / n

    def arrange(x):
        on = unrank(x, n, k)
        off = [c for c in range(n) if c not in on]
        return [(c, first / power**0.5) for c in on] + [
            (c, second / power**0.5) for c in off
        ]

    return Subblock(n, index_bits(n, k), arrange)


def multi(modes):
    n, modes = len(modes), np.array(modes) / np.sqrt(np.mean(abs(np.array(modes)) ** 2))
    orders = list(itertools.permutations(range(n)))
    return Subblock(
        n, len(orders).bit_length() - 1, lambda x: list(enumerate(modes[list(orders[x])]))
    )


def arithmetic_unrank(x, n, k):
    """As docs/selectors.md defines it."""
    bits = 0 if k == n else (math.comb(n, k) * 4096 // 4097).bit_length() - 1
    digits = itertools.chain(f"{x:0{bits}b}" if bits else "", itertools.repeat("0"))
    rest, width, carriers = number(itertools.islice(digits, 63)), 2**63, []
    for c in range(n, 0, -1):
        if len(carriers) == k:
            break
        off = width * (c - k + len(carriers)) * ((2**64 - 1) // c) >> 64
        if rest >= off:
            carriers.append(c - 1)
            rest, width = rest - off, width - off
        else:
            width = off
        if width < 2**32:
            rest, width = rest << 32 | number(itertools.islice(digits, 32)), width << 32
    return carriers[::-1]


def q(x):
    return math.erfc(x / math.sqrt(2)) / 2


def gaussian(rng, shape, variance=1.0):
    parts = rng.standard_normal((2, *np.atleast_1d(shape))) * math.sqrt(variance / 2)
    return (parts[0] + 1j * parts[1]).astype(np.complex64)


def random_bits(rng, s, symbols):
    return rng.integers(0, 2, (symbols, s.bits_per_symbol), np.uint8)
