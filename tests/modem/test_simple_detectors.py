# SPDX-License-Identifier: GPL-3.0-or-later
"""The "greedy" and "llr" detectors, against their definitions."""

import math

import model
import numpy as np
import pytest
from gnuradio.ofdm_im import dual_mode_scheme, multi_mode_scheme, scheme


def log_likelihood(y, h, points, noise_var):
    """Of each carrier having one of the points."""
    costs = abs(y[..., None] - h[..., None] * points) ** 2
    return np.logaddexp.reduce(-costs / np.asarray(noise_var)[..., None], axis=-1)


def scores_of(detector, y, h, points, noise_var):
    if detector == "greedy":
        return abs(y)
    return abs(y) ** 2 / noise_var + log_likelihood(y, h, points, noise_var)


def digits(number, count):
    return [number >> b & 1 for b in reversed(range(count))]


def decide(scores, y, h, k, modes, rank=model.rank):
    """The bits of each subblock, and how many had an illegal pattern."""
    n, rows, illegal = y.shape[1], [], 0
    index_bits = model.index_bits(n, k)
    for score, samples, gains in zip(scores, y, h, strict=True):
        on = sorted(np.argsort(-score)[:k].tolist())
        illegal += rank(on) >= 2**index_bits
        rows.append(digits(rank(on), index_bits))
        off = [c for c in range(n) if c not in on]
        for points, carriers in zip(modes, (on, off), strict=False):
            for c in carriers:
                nearest = abs(samples[c] - gains[c] * points).argmin()
                rows[-1] += digits(nearest, len(points).bit_length() - 1)
    return rows, illegal


def received(rng, s, noise_var, symbols=101):
    h = model.gaussian(rng, (symbols, s.n))
    noise = model.gaussian(rng, h.shape) * np.sqrt(noise_var)
    return h * s.map(model.random_bits(rng, s, symbols)) + noise, h


@pytest.mark.parametrize("detector", ["greedy", "llr"])
@pytest.mark.parametrize(
    ("n", "k", "name"),
    [(4, 2, "qpsk"), (7, 2, "8psk"), (5, 2, "16qam"), (6, 3, "none"), (70, 9, "bpsk")],
)
def test_each_follows_its_definition(simd_target, rng, detector, n, k, name):
    s, points = scheme(n, k, name), model.points(name) * math.sqrt(n / k)
    for noise_var in 0.7, rng.uniform(0.2, 2, n):
        y, h = received(rng, s, noise_var)
        scores = scores_of(detector, y, h, points, noise_var)
        expected, illegal = decide(scores, y, h, k, [points])
        assert illegal > 0
        assert s.demap(y, h, detector, noise_var).tolist() == expected


@pytest.mark.parametrize("detector", ["greedy", "LLR"])
def test_an_illegal_pattern(detector):
    y = [0, 1, 0, -1]  # rank 4, where 0 to 3 are sent
    assert scheme(4).demap(y, None, detector, 0.1).tolist() == [[0, 0, 1, 0]]
    assert scheme(4).demap(y[::-1], None, detector, 0.1).tolist() == [[0, 1, 0, 1]]
    table = scheme(4, selector=[[0, 1], [1, 2], [2, 3], [0, 3]])
    assert table.demap(y[::-1], None, detector, 0.1).tolist() == [[0, 0, 0, 1]]


def test_llr_weighs_the_two_modes(simd_target, rng):
    s = dual_mode_scheme(4)
    modes = s.points.reshape(2, 4)
    y, h = received(rng, s, 0.3)
    first, second = (log_likelihood(y, h, points, 0.3) for points in modes)
    assert s.demap(y, h, "llr", 0.3).tolist() == decide(first - second, y, h, 2, modes)[0]


@pytest.mark.parametrize("detector", ["greedy", "llr"])
def test_with_iq_each_axis_is_judged_alone(simd_target, rng, detector):
    s, levels = scheme(4, 2, iq=True), np.array([-1, 1])
    y, h = received(rng, s, 0.5)
    turned, halves = y * h.conj() / abs(h), []
    for axis in turned.real, turned.imag:
        scores = scores_of(detector, axis, abs(h), levels, 0.5)
        halves.append(decide(scores, axis, abs(h), 2, [levels])[0])
    assert np.array_equal(s.demap(y, h, detector, 0.5), np.hstack(halves))


@pytest.mark.parametrize("detector", ["greedy", "llr"])
def test_a_spread_subblock_is_equalised_first(rng, detector):
    s, inner = scheme(4, 2, "qpsk", spread="rotated"), scheme(4, 2, "qpsk")
    y, h = received(rng, s, 0.2)
    x, gains = model.mmse(y, h[:, :, None] * model.spreading("rotated", 4, 4), 0.2)
    assert np.array_equal(
        s.demap(y, h, detector, 0.2), inner.demap(x, gains, detector, 0.2)
    )


@pytest.mark.parametrize("detector", ["greedy", "llr"])
def test_whole_symbols_and_wild_values(simd_target, rng, detector):
    s = scheme(8, 3, "16qam", 5, True)
    bits = model.random_bits(rng, s, 300)
    y = s.map(bits)
    y[0, :3] = np.nan, np.inf, 1e38
    for noise_var in 1e-30, 0.01:
        assert np.array_equal(s.demap(y, None, detector, noise_var)[1:], bits[1:])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: scheme(4).demap([], detector="zf"), "ml, greedy, llr"),
        (lambda: scheme(4).demap([], detector="llr"), "needs noise_var"),
        (lambda: scheme(4).demap([], detector="llr", noise_var=0), "noise_var = 0"),
        (lambda: dual_mode_scheme(4).demap([], detector="greedy"), "use ml or llr"),
        (lambda: multi_mode_scheme(4).demap([], None, "llr", 1), "only the detector"),
    ],
)
def test_bad_values_name_their_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
