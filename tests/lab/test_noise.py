# SPDX-License-Identifier: GPL-3.0-or-later
"""The lab's own Gaussian noise."""

import numpy as np
import pytest
from gnuradio.ofdm_im import _native
from scipy import stats


def from_bits(words, variance=1):
    return _native.to_gaussian(np.array(words, np.uint64).view(np.complex64), variance)


def test_it_is_circular_and_gaussian(rng, simd_target):
    z = from_bits(rng.bit_generator.random_raw(400_003), 8)
    for axis in z.real, z.imag, (z * np.exp(0.7j)).real:
        assert stats.kstest(axis / 2, "norm").pvalue > 0.01
    assert stats.kstest(abs(z) ** 2 / 8, "expon").pvalue > 0.01
    assert abs(np.mean(z * z)) < 0.05


@pytest.mark.parametrize("count", [0, 1, 17])
def test_the_extreme_words_give_the_ends_of_the_range(count, simd_target):
    assert abs(from_bits([0] * count)) ** 2 == pytest.approx(40 * np.log(2))
    assert abs(from_bits([2**64 - 1] * count)) == pytest.approx(0, abs=1e-3)
