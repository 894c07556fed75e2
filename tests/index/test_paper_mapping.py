# SPDX-License-Identifier: GPL-3.0-or-later
"""The selectors that give the paper's mapping, against math.comb."""

import itertools
import math
import random

import model
import numpy as np
import pytest
from gnuradio import ofdm_im
from hypothesis import given
from hypothesis import strategies as st

SELECTORS = ["linear", "combinadic", "pascal"]


def edge_values(n, k, seed=0):
    """The ends, the neighbours of boundaries between carriers, and random ones."""
    count, rng = math.comb(n, k), random.Random(seed)
    marks = [
        0,
        count,
        1 << model.index_bits(n, k),
        math.comb(n - 1, k),
        math.comb(n // 2, k),
    ]
    pattern = sorted(rng.sample(range(n), k))
    marks += [model.rank([*range(i), *pattern[i:]]) for i in (k // 4, k // 2, k - 1)]
    values = [mark + step for mark in marks for step in (-1, 0, 1)]
    return [x for x in values if 0 <= x < count] + [
        rng.randrange(count) for _ in range(4)
    ]


@pytest.mark.parametrize("selector", SELECTORS)
def test_every_pattern_up_to_16_carriers(selector):
    for n in range(1, 17):
        for k in range(1, n + 1):
            patterns = sorted(itertools.combinations(range(n), k), key=model.rank)
            values = np.arange(math.comb(n, k))
            assert np.array_equal(ofdm_im.unrank(values, n, k, selector), patterns)
            assert np.array_equal(ofdm_im.rank(np.array(patterns), n, selector), values)


def test_vector_lanes_for_every_size_up_to_64(simd_target):
    for n in range(1, 65):
        for k in range(1, n + 1):
            values = edge_values(n, k)
            patterns = ofdm_im.unrank(values, n, k)
            assert patterns.tolist() == [model.unrank(x, n, k) for x in values]
            assert ofdm_im.rank(patterns, n).tolist() == values


@pytest.mark.parametrize("count", [0, 1, 3, 4, 63, 64, 65, 67, 200])
def test_any_batch_size(simd_target, rng, count):
    values = rng.integers(0, math.comb(64, 32), count)
    patterns = ofdm_im.unrank(values, 64, 32)
    assert [model.rank(p) for p in patterns.tolist()] == values.tolist()
    assert np.array_equal(ofdm_im.rank(patterns, 64), values)


@pytest.mark.parametrize("selector", SELECTORS)
@given(st.data())
def test_any_value(selector, data):
    n = data.draw(st.integers(1, 64) | st.integers(60, 400))
    k = data.draw(st.integers(1, n))
    x = data.draw(st.integers(0, math.comb(n, k) - 1))
    carriers = ofdm_im.unrank(x, n, k, selector)
    assert carriers == model.unrank(x, n, k)
    assert ofdm_im.rank(carriers[::-1], n, selector) == x


@pytest.mark.parametrize("selector", SELECTORS)
@pytest.mark.parametrize("n", [64, 65, 67, 68, 127, 128, 129, 234, 256, 257, 1200])
def test_edges_around_word_boundaries(selector, n):
    for k in {1, 2, 5, n // 11, n // 3, n // 2, n - n // 11, n - 3, n - 1, n}:
        values = edge_values(n, k)
        patterns = ofdm_im.unrank(values, n, k, selector)
        assert [model.rank(p) for p in patterns.tolist()] == values
        assert (np.diff(patterns) > 0).all()
        assert ofdm_im.rank(patterns, n, selector).tolist() == values


def walked_rank(carriers, n):
    """math.comb for each carrier is too slow at these sizes."""
    on, i, x = set(carriers), len(carriers), 0
    count = math.comb(n, i)
    for c in range(n, 0, -1):
        off = count * (c - i) // c
        if c - 1 in on:
            x, count, i = x + off, count - off, i - 1
        else:
            count = off
    return x


@pytest.mark.parametrize("n", [55, 65, 100, 128, 193, 648, 1024, 1025, 4096, 4097])
def test_a_batch_and_one_at_a_time_agree_with_the_walk(simd_target, n):
    """Values at a boundary defeat the guesses from leading digits."""
    rng = random.Random(n)
    for k in {n // 40, n // 5, n // 2, n - n // 7}:
        values = [rng.randrange(math.comb(n, k)) for _ in range(3 if n > 2000 else 21)]
        for low in 0, k // 3, k - 1, k:
            top = sorted(rng.sample(range(n), k))[low:]
            boundary = walked_rank([*range(low), *top], n)
            values += [boundary, max(boundary - 1, 0)]
        values.append(math.comb(n, k) - 1)
        patterns = ofdm_im.unrank(values, n, k)
        assert ofdm_im.rank(patterns, n).tolist() == values
        for x, carriers in zip(values, patterns.tolist(), strict=True):
            assert walked_rank(carriers, n) == x == ofdm_im.rank(carriers, n)
            assert ofdm_im.unrank(x, n, k) == carriers


@pytest.mark.parametrize(
    ("n", "k"),
    [
        (3276, 1638),
        (27265, 13632),
        (65536, 32768),
        *((65536, k) for k in (1, 4, 512, 513, 65024, 65535)),
    ],
)
def test_real_sizes(n, k):
    count = math.comb(n, k)
    assert ofdm_im.unrank(0, n, k) == list(range(k))
    assert ofdm_im.unrank(count - 1, n, k) == list(range(n - k, n))
    x = random.Random(n).randrange(count)
    carriers = ofdm_im.unrank(x, n, k)
    assert len(carriers) == k
    assert walked_rank(carriers, n) == x == ofdm_im.rank(carriers, n)


def test_arrays_keep_their_shape():
    patterns = ofdm_im.unrank(np.arange(6).reshape(2, 3), 4, 2)
    assert patterns.shape == (2, 3, 2)
    assert ofdm_im.rank(patterns, 4).tolist() == [[0, 1, 2], [3, 4, 5]]
    assert ofdm_im.unrank(np.int64(5), 4, 2) == [2, 3]
    assert ofdm_im.rank({3, 2}, 4) == 5


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ofdm_im.unrank(0, 4, 5), "k = 5"),
        (lambda: ofdm_im.unrank(0, 4, 0), "k = 0"),
        (lambda: ofdm_im.unrank(0, 0, 0), "n = 0"),
        (lambda: ofdm_im.unrank(0, 65537, 2), "n = 65537.*65536"),
        (lambda: ofdm_im.unrank(0, 10**40, 2), "65536"),
        (lambda: ofdm_im.unrank(6, 4, 2), "x = 6.*0 to 5"),
        (lambda: ofdm_im.unrank(-1, 4, 2), "x = -1"),
        (lambda: ofdm_im.unrank(np.array([1, -1]), 4, 2), "x = -1"),
        (lambda: ofdm_im.unrank(1 << 65536, 65536, 32768), "65537 bits"),
        (lambda: ofdm_im.unrank(1.5, 4, 2), "whole number"),
        (lambda: ofdm_im.unrank(0, 4, 2, "best"), "best.*linear"),
        (lambda: ofdm_im.unrank(0, 4096, 2048, "pascal"), "128 MiB"),
        (lambda: ofdm_im.rank([1, 1], 4), "1 is repeated"),
        (lambda: ofdm_im.rank([0, 4], 4), "carrier = 4"),
        (lambda: ofdm_im.rank([-1, 2], 4), "carrier = -1"),
        (lambda: ofdm_im.rank([], 4), "k = 0"),
        (lambda: ofdm_im.rank([0.5], 4), "whole number"),
        (lambda: ofdm_im.rank([[0, 1], [2]], 4), "different lengths"),
    ],
)
def test_bad_values_name_their_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
