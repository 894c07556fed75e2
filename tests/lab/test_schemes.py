# SPDX-License-Identifier: GPL-3.0-or-later
"""Each kind of scheme and detector in the lab, against published curves and formulas."""

import math

import numpy as np
import pytest
from gnuradio.ofdm_im import ber, multi_mode_scheme, scheme, spatial_scheme
from gnuradio.ofdm_im._lab.simulation import information

SPATIAL = spatial_scheme(4)
FOUR_BY_FOUR = dict(channel="rayleigh", rx_antennas=4)


def test_the_published_4_2_curve():
    """From res/2024-06-02.mat of github.com/littleBu0210/OFDM-IM."""
    s = scheme(4, 2, "qpsk", 12, selector=[[0, 1], [0, 2], [1, 3], [2, 3]])
    options = dict(channel="rayleigh", detector="LLR", errors=1500, plain=False)
    assert [p.ber for p in ber(s, ebn0_db=range(0, 26, 5), **options)] == pytest.approx(
        [0.1997, 0.07292, 0.01830, 0.004429, 0.001208, 0.0003600], rel=0.07
    )


def test_imtoolkits_spatial_error_rates():
    points = ber(SPATIAL, [0, 4, 8], errors=1000, **FOUR_BY_FOUR)
    assert [p.ber for p in points] == pytest.approx([0.151, 0.0376, 3.64e-3], rel=0.05)
    assert {(p.scheme, p.rate, p.unit) for p in points} == {
        ("spatial (4,1) QPSK", 4, "use")
    }


@pytest.mark.slow
def test_imtoolkits_spatial_error_rate_at_12_db():
    (point,) = ber(SPATIAL, 12, errors=10000, max_bits=1e9, **FOUR_BY_FOUR)
    assert point.ber == pytest.approx(1.71e-4, rel=0.05)


def test_imtoolkits_spatial_information(monkeypatch):
    monkeypatch.setattr(information, "_TOLERANCE", 0.004)
    points = ber(SPATIAL, [-10, 0, 4], max_bits=1, information=True, **FOUR_BY_FOUR)
    assert [p.mi for p in points] == pytest.approx([0.524, 2.845, 3.720], abs=0.025)


@pytest.mark.parametrize("channel", ["rayleigh", "rician", "own"])
def test_two_antennas_that_only_choose_have_an_exact_union_bound(channel):
    s, options = (
        spatial_scheme(2, 1, "none"),
        dict(errors=2000, packet_bytes=2, rx_antennas=2),
    )
    if channel == "own":
        (point,) = ber(s, 3, channel=[[1, 0], [0, 1j]], **options)
        expected = math.erfc(math.sqrt(10**0.3 / 2)) / 2
    else:
        (point,) = ber(s, 3, channel=channel, theory=True, **options)
        expected = point.theory_ber
    assert point.ber == pytest.approx(expected, rel=0.05)
    assert (point.index_ber, point.symbol_ber) == (point.ber, None)


def test_a_code_serves_spatial_schemes_and_simple_detectors():
    soft, hard = (
        ber(SPATIAL, 3, fec="conv", decoding=decoding, max_bits=1e5, **FOUR_BY_FOUR)[0]
        for decoding in ("soft", "hard")
    )
    assert soft.ber < hard.ber / 10 < soft.index_ber / 10
    options = dict(
        fec="conv", decoding="hard", channel="rayleigh", max_bits=1e5, plain=False
    )
    ml, greedy = (
        ber(scheme(4, 1, "qpsk", 12), 4, detector=detector, **options)[0]
        for detector in ("ml", "greedy")
    )
    assert ml.ber_high < greedy.ber_low


def test_the_greedy_detector_has_the_closed_form_of_noncoherent_fsk():
    s = scheme(2, 1, "none", 24)
    (point, _) = ber(s, 10, channel="rayleigh", detector="greedy", errors=1000)
    assert point.ber == pytest.approx(1 / (2 + 20), rel=0.02)


def test_iq_is_two_real_schemes():
    both, _ = ber(scheme(4, 2, "qpsk", 12, iq=True), ebn0_db=6, errors=1000)
    one, _ = ber(scheme(4, 2, "bpsk", 12), ebn0_db=6, errors=1000)
    assert (both.scheme, both.rate) == ("IM (4,2) QPSK I/Q", 2)
    for name in "index_ber", "symbol_ber":
        assert getattr(both, name) == pytest.approx(getattr(one, name), rel=0.06)


def test_spreading_is_not_plain_ofdm_and_meets_its_bound():
    s = scheme(2, 2, "bpsk", 24, spread="rotated")
    spread, plain = ber(s, 15, channel="rayleigh", theory=True, errors=500)
    assert (spread.scheme, spread.theory) == ("OFDM BPSK rotated", "union bound")
    assert spread.ber_low < spread.theory_ber < 1.6 * spread.ber < plain.ber / 2


@pytest.mark.parametrize(
    ("s", "options", "cause"),
    [
        (SPATIAL, dict(), "needs rayleigh, rician or gains"),
        (SPATIAL, dict(channel=np.ones(4)), r"4 transmit antennas it must have \(1, 4\)"),
        (SPATIAL, dict(channel="rayleigh", noise_var=[1] * 4), "for carriers"),
        (SPATIAL, dict(channel="rayleigh", detector="greedy"), "only ml"),
        (
            spatial_scheme(256),
            dict(channel="rayleigh", rx_antennas=256, packet_bytes=4000),
            "lower packet_bytes",
        ),
        (multi_mode_scheme(4), dict(detector="greedy"), "detector"),
        (scheme(4), dict(detector="greedy", fec="conv"), "decoding = 'hard'"),
        (scheme(4), dict(detector="best"), "ml, greedy, llr"),
    ],
)
def test_what_does_not_fit_is_refused_at_once(s, options, cause):
    with pytest.raises(ValueError, match=cause):
        ber(s, 5, **options)
