# SPDX-License-Identifier: GPL-3.0-or-later
"""Peaks, against every word of a small scheme and the closed form for many carriers."""

import itertools

import model
import numpy as np
import pytest
from drawing import curves, labels
from gnuradio.ofdm_im import papr, plot, scheme, spatial_scheme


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


def test_the_plot_counts_the_symbols_above_each_level():
    ratios = papr(scheme(16, 8, "qpsk"), 3000)
    figure = plot({"Mine": ratios, "Flat": papr(scheme(4, 1), 10)})
    assert labels(figure) == ["Mine", "Flat"]
    mine, flat = curves(figure)
    assert (mine[0][1], flat) == (1, [[-0.05, 1]])
    assert 0 < ratios.max() - mine[-1][0] < 0.051
    for level, share in mine:
        assert share == pytest.approx(np.mean(ratios > level + 5e-5))
    assert curves(plot(ratios)) == [mine]
    with pytest.raises(ValueError, match=r"Mine = .*must be ratios in dB"):
        plot({"Mine": [3, np.nan]})


@pytest.mark.parametrize("name", ["a.csv", "a.json"])
def test_the_command_adds_plain_ofdm_for_each_width(drawn, capsys, name):
    line = "papr --n 4 --scheme subblocks=4 --scheme subblocks=16,k=1 --symbols 2000"
    figure = drawn(*line.split(), "--oversample", "2", "--seed", "3", "--output", name)
    schemes = {
        "IM (4,2) BPSK, 16 carriers": scheme(4, 2, subblocks=4),
        "OFDM BPSK, 16 carriers": scheme(16, 16),
        "IM (4,1) BPSK, 64 carriers": scheme(4, 1, subblocks=16),
        "OFDM BPSK, 64 carriers": scheme(64, 64),
    }
    ratios = {label: papr(s, 2000, 2, 3) for label, s in schemes.items()}
    for each in figure, drawn("plot", name):
        assert (labels(each), curves(each)) == (list(schemes), curves(plot(ratios)))
        assert each._suptitle.get_text() == "2,000 symbols, oversampled 2x, seed 3"
    *_, head, _, _, _, last = capsys.readouterr().out.splitlines()
    assert head.split()[2:] == ["0.5", "0.1", "0.01", "highest"]
    assert last.split()[-1] == f"{ratios['OFDM BPSK, 64 carriers'].max():.2f}"
