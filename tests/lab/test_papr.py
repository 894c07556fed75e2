# SPDX-License-Identifier: GPL-3.0-or-later
"""Peaks, against every word of a small scheme and the closed form for many carriers."""

import itertools

import model
import numpy as np
import pytest
from gnuradio.ofdm_im import papr, scheme, spatial_scheme


def plainly(x, oversample):
    n = x.shape[1]
    turns = np.outer(np.arange(n) - n // 2, np.arange(n * oversample)) / (n * oversample)
    power = abs(x @ np.exp(2j * np.pi * turns)) ** 2
    return 10 * np.log10(power.max(axis=1) / power.mean(axis=1))


@pytest.mark.parametrize("oversample", [1, 3, 4, 16])
def test_it_has_the_distribution_over_all_words(oversample):
    words = model.classic(7, 3).map(np.array(list(itertools.product((0, 1), repeat=8))))
    expected, found = plainly(words, oversample), papr(scheme(7, 3), 20000, oversample)
    assert abs(found[:, None] - expected).min(axis=1).max() < 1e-4
    assert found.mean() == pytest.approx(expected.mean(), abs=0.02)


@pytest.mark.parametrize("subblocks", [1, 16, 25])
@pytest.mark.parametrize("oversample", [1, 4])
def test_each_symbol_is_taken_against_its_own_mean(subblocks, oversample, simd_target):
    seen = []

    class watched(scheme):
        def map(self, bits):
            seen.append(super().map(bits))
            return seen[-1]

    found = papr(watched(3, 2, "64qam", subblocks), 403, oversample)
    assert np.allclose(found, plainly(np.concatenate(seen), oversample), atol=1e-4)


def test_many_carriers_have_the_ccdf_of_independent_gaussian_samples():
    found = papr(scheme(256, 256, "qpsk"), 40000, oversample=1)
    for level_db in 7, 8, 9:
        expected = 1 - (1 - np.exp(-(10 ** (level_db / 10)))) ** 256
        assert (found > level_db).mean() == pytest.approx(expected, rel=0.1)


def test_one_carrier_or_none_has_no_peaks_and_a_seed_repeats():
    assert np.allclose(papr(scheme(64, 1, "16qam"), 100), 0, atol=1e-4)
    assert np.allclose(papr(scheme(1, 1, [0, 1]), 100), 0, atol=1e-4)
    first, again, other = (papr(scheme(48), 100, seed=seed) for seed in (0, 0, 1))
    assert first.tolist() == again.tolist() != other.tolist()


def test_no_part_of_a_long_run_repeats_another():
    assert len(np.unique(papr(scheme(64, 32, "qpsk", 64), 200))) > 195


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ((spatial_scheme(2),), "with carriers"),
        ((scheme(4), 0), "symbols"),
        ((scheme(4), 10**9), "symbols"),
        ((scheme(4), 5, 0), "oversample"),
        ((scheme(4), 5, 4, -1), "seed"),
    ],
)
def test_bad_values_name_their_cause(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        papr(*arguments)
