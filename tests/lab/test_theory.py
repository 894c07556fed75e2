# SPDX-License-Identifier: GPL-3.0-or-later
"""The formulas and the mutual information, against textbooks and against simulation."""

import itertools
import math

import model
import numpy as np
import pytest
from gnuradio import ofdm_im
from gnuradio.ofdm_im import ber, scheme
from gnuradio.ofdm_im._lab.simulation import information

AT_ONCE = dict(max_bits=1, plain=False)


def test_exact_values_are_the_textbooks():
    (bpsk,) = ber(scheme(8, 8), ebn0_db=9.6, theory=True, **AT_ONCE)
    assert bpsk.theory == "exact"
    assert bpsk.theory_ber == pytest.approx(model.q(math.sqrt(2 * 10**0.96)), rel=1e-5)
    (qam,) = ber(scheme(8, 8, "16qam"), 6, theory=True, **AT_ONCE)
    tails = [model.q(j * math.sqrt(10**0.6 / 5)) for j in (1, 3, 5)]
    assert qam.theory_ber == pytest.approx(np.dot([3, 2, -1], tails) / 4, rel=1e-5)
    (faded,) = ber(scheme(8, 8), 20, channel="rayleigh", theory=True, **AT_ONCE)
    assert faded.theory_ber == pytest.approx((1 - math.sqrt(100 / 101)) / 2, rel=1e-5)


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("256qam", dict(channel="rayleigh")),
        ("64qam", dict(channel="rician", k_factor_db=3, rx_antennas=2)),
        ("qpsk", dict(channel="multipath", taps=3, packet_bytes=12)),
    ],
)
def test_exact_values_are_what_is_measured(name, options):
    for p in ber(scheme(48, 48, name), [-5, 12], theory=True, errors=1000, **options):
        assert abs(p.ber - p.theory_ber) < p.ber_high - p.ber_low < 0.25 * p.ber


def test_the_union_bound_is_the_sum_over_pairs():
    labels = np.array(list(itertools.product((0, 1), repeat=4)))
    x = model.classic(4, 2).map(labels)
    expected = sum(
        model.q(math.sqrt(np.sum(abs(x[a] - x[b]) ** 2) * 10 / 2))
        * np.mean(labels[a] != labels[b])
        for a, b in itertools.permutations(range(16), 2)
    )
    (point,) = ber(scheme(4, 2, subblocks=12), 10, theory=True, **AT_ONCE)
    assert (point.theory, point.theory_ber) == (
        "union bound",
        pytest.approx(expected / 16, rel=1e-5),
    )


@pytest.mark.parametrize(
    ("s", "snr_db", "options"),
    [
        (scheme(4, 1, "qpsk", 12), 8, dict(channel="rayleigh", rx_antennas=2)),
        (ofdm_im.dual_mode_scheme(4, 2, "bpsk", 12), 10, dict()),
        (scheme(2, 1, "none", 24, True), 10, dict(channel="multipath", taps=2)),
        (scheme(2, 1, "none", 24), 10, dict(channel="multipath", taps=2)),
    ],
)
def test_the_union_bound_lies_just_above_what_is_measured(s, snr_db, options):
    (p,) = ber(s, snr_db, theory=True, errors=400, packet_bytes=6, plain=False, **options)
    assert 0.97 * p.ber_low < p.theory_ber < 1.6 * p.ber


@pytest.mark.parametrize(
    ("s", "options", "reason"),
    [
        (scheme(48), dict(), "68 bits"),
        (scheme(4), dict(fec="conv"), "uncoded"),
        (scheme(4), dict(channel_error=1), "known"),
    ],
)
def test_a_missing_formula_is_explained(s, options, reason):
    with pytest.warns(UserWarning, match=f"no theory for IM.*{reason}"):
        (point,) = ber(s, 5, theory=True, **options, **AT_ONCE)
    assert (point.theory, point.theory_ber) == (None, None)


def bpsk_information(snr):
    z, weights = np.polynomial.hermite_e.hermegauss(80)
    doubt = np.logaddexp(0, -4 * snr - math.sqrt(8 * snr) * z) / math.log(2)
    return 1 - weights @ doubt / weights.sum()


def test_the_information_of_gray_qpsk_is_twice_bpsks_and_all_in_its_bits():
    for p in ber(scheme(100, 100, "qpsk"), [-10, 0, 6, 40], information=True, **AT_ONCE):
        width = p.mi_high - p.mi_low
        assert abs(p.mi - 2 * bpsk_information(10 ** (p.snr_db / 10) / 2)) <= width + 1e-6
        assert width < 0.01
        assert p.bit_mi == pytest.approx(p.mi, abs=1e-5)


def test_the_information_of_a_pattern_is_a_plain_sum(rng):
    labels = np.array(list(itertools.product((0, 1), repeat=4)))
    words, sent = model.classic(4, 2).map(labels), rng.integers(0, 16, 40000)
    h, noise = rng.standard_normal((2, len(sent), 4, 2)) @ [1, 1j] / math.sqrt(2)
    y = h * words[sent] + noise
    odds = np.exp(-(abs(y[:, None] - h[:, None] * words) ** 2).sum(axis=2))
    odds /= odds.sum(axis=1, keepdims=True)
    whole = 4 + np.log2(odds[np.arange(len(sent)), sent]).mean()
    ones = odds @ labels
    bitwise = 4 + 4 * np.log2(np.where(labels[sent], ones, 1 - ones)).mean()

    s = scheme(4, 2, subblocks=3, interleave=True)
    (p,) = ber(s, 0, channel="rayleigh", information=True, **AT_ONCE)
    assert (p.mi, p.bit_mi) == pytest.approx((whole / 4, bitwise / 4), abs=0.008)
    assert p.bit_mi_high < p.mi_low


def test_the_informations_interval_covers_the_truth(monkeypatch):
    monkeypatch.setattr(information, "_TOLERANCE", 0.02)
    monkeypatch.setattr(information, "_LEAST", 0)
    points = [
        ber(scheme(48, 48), 0, information=True, seed=seed, **AT_ONCE)[0]
        for seed in range(30)
    ]
    assert sum(p.mi_low < bpsk_information(1) < p.mi_high for p in points) >= 25
    spread = np.std([p.mi for p in points])
    assert points[0].mi_high - points[0].mi == pytest.approx(1.96 * spread, rel=0.4)


def test_information_refuses_a_large_subblock_at_once():
    with pytest.raises(ValueError, match=r"up to 16 bits.* 68 bits"):
        ber(scheme(48), 5, information=True)
