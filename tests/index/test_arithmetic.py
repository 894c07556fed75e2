# SPDX-License-Identifier: GPL-3.0-or-later
import math
import random

import model
import numpy as np
import pytest
from gnuradio import ofdm_im


def bits_of(n, k):
    return ofdm_im.scheme(n, k, selector="arithmetic").index_bits


def test_every_value_has_its_own_pattern():
    for n in range(1, 19):
        for k in range(1, n + 1):
            values = np.arange(
                1 << (math.comb(n, k) * 4096 // 4097 or 1).bit_length() - 1
            )
            patterns = ofdm_im.unrank(values, n, k, "arithmetic")
            assert len(np.unique((1 << patterns).sum(axis=1))) == len(values)
            assert np.array_equal(ofdm_im.rank(patterns, n, "arithmetic"), values)


@pytest.mark.parametrize("n", [63, 64, 65, 234, 4096, 65535, 65536])
def test_edge_inputs_follow_the_definition_and_come_back(n):
    for k in 1, 2, 7, n // 2, n - 2, n - 1:
        bits = bits_of(n, k)
        ones, half = (1 << bits) - 1, (1 << bits // 2) - 1
        values = [
            0,
            1,
            ones,
            ones - 1,
            half,
            ones ^ half,
            ones // 3,
            ones >> 1,
            (ones >> 1) + 1,
        ]
        values.append(random.Random(n).getrandbits(bits))
        patterns = ofdm_im.unrank(values, n, k, "arithmetic")
        assert ofdm_im.rank(patterns, n, "arithmetic").tolist() == values
        for j in 2, -1:
            assert patterns[j].tolist() == model.arithmetic_unrank(values[j], n, k)


@pytest.mark.parametrize(("n", "k"), [(65536, 1), (65536, 65535), (300, 2)])
def test_every_value_where_rounding_is_worst(n, k):
    values = np.arange(1 << bits_of(n, k))[:: 1 if n < 1000 else 61]
    patterns = ofdm_im.unrank(values, n, k, "arithmetic")
    assert np.array_equal(ofdm_im.rank(patterns, n, "arithmetic"), values)


@pytest.mark.parametrize(
    ("n", "k"), [(9, 9), (48, 24), (64, 1), (128, 127), (300, 40), (5000, 3), (972, 760)]
)
def test_a_batch_and_one_at_a_time_follow_the_definition(simd_target, n, k):
    rng, bits = random.Random(n), bits_of(n, k)
    values = [0, (1 << bits) - 1, *(rng.getrandbits(bits) for _ in range(17))]
    expected = [model.arithmetic_unrank(x, n, k) for x in values]
    assert [ofdm_im.unrank(x, n, k, "arithmetic") for x in values] == expected
    for count in 2, 5, 19:
        patterns = ofdm_im.unrank(values[:count], n, k, "arithmetic")
        assert patterns.tolist() == expected[:count]
        assert ofdm_im.rank(patterns, n, "arithmetic").tolist() == values[:count]
    unsent = [range(k), range(n - k, n), *(rng.sample(range(n), k) for _ in range(9))]
    assert ofdm_im.rank(np.array(unsent), n, "arithmetic").tolist() == [
        ofdm_im.rank(pattern, n, "arithmetic") for pattern in unsent
    ]


def test_it_gives_up_one_bit_at_most_and_seldom():
    sizes = [(n, k) for n in range(65, 200) for k in (1, 3, n // 3, n // 2)]
    lost = [model.index_bits(n, k) - bits_of(n, k) for n, k in sizes]
    assert set(lost) == {0, 1}
    assert sum(lost) <= 3


@pytest.mark.parametrize(("n", "k"), [(12, 5), (100, 50), (4096, 3), (65536, 32768)])
def test_any_pattern_gives_a_value(n, k):
    rng = random.Random(1)
    patterns = [
        range(k),
        range(n - k, n),
        range(0, 2 * k, 2),
        *(rng.sample(range(n), k) for _ in range(9)),
    ]
    for pattern in patterns:
        assert 0 <= ofdm_im.rank(pattern, n, "arithmetic") < 1 << bits_of(n, k)


def test_a_value_past_its_bits_is_refused():
    with pytest.raises(ValueError, match="0 to 3"):
        ofdm_im.unrank(4, 4, 2, "arithmetic")
