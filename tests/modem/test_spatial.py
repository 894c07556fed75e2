# SPDX-License-Identifier: GPL-3.0-or-later
"""Spatial modulation in NumPy."""

import model
import numpy as np
import pytest
from gnuradio.ofdm_im import scheme, spatial_scheme


def through_fading(rng, s, rx, uses, noise_var):
    bits = model.random_bits(rng, s, uses)
    h = model.gaussian(rng, (uses, rx, s.antennas))
    y = np.einsum("ura,ua->ur", h, s.map(bits))
    return bits, y + model.gaussian(rng, y.shape, noise_var), h


@pytest.mark.parametrize(
    ("arguments", "rx"),
    [
        ((4, 1, "qpsk"), 4),
        ((1, 1, "8psk"), 3),
        ((2, 1, "256qam"), 1),
        ((7, 1, "none"), 2),
        ((64, 1, "bpsk"), 2),
        ((130, 1, "qpsk"), 2),
        ((4, 2, "qpsk"), 2),
        ((5, 2, "16qam"), 1),
        ((6, 3, "none"), 70),
        ((3, 3, "bpsk"), 3),
        ((4, 2, "bpsk", [[0, 1], [1, 2], [2, 3], [0, 3]]), 5),
        ((8, 4, "qpsk"), 3),  # 14 bits
    ],
    ids=str,
)
def test_detection_is_brute_forces(simd_target, rng, arguments, rx):
    s, plain = spatial_scheme(*arguments), model.Spatial(*arguments)
    noise_var = 0.15 * rx
    bits, y, h = through_fading(rng, s, rx, 83 if plain.bits < 12 else 19, noise_var)
    np.testing.assert_allclose(s.map(bits), plain.map(bits), atol=1e-6)
    assert np.array_equal(s.demap(y, h), plain.demap(y, h))
    expected = plain.llr(y, h, noise_var)
    np.testing.assert_allclose(s.llr(y, noise_var, h), expected, atol=2e-3)


def test_one_active_antenna_is_exact_past_14_bits(rng):
    points = model.gaussian(rng, 4096)
    s = spatial_scheme(8, 1, points)
    _, y, h = through_fading(rng, s, 3, 40, 1e-3)
    costs = np.sum(abs(y[..., None, None] - h[..., None] * s.points) ** 2, axis=1)
    found = [model.number(row) for row in s.demap(y, h)]
    costs = costs.reshape(40, -1)
    np.testing.assert_allclose(costs[range(40), found], costs.min(axis=1), atol=2e-5)


@pytest.mark.parametrize("s", [spatial_scheme(4), spatial_scheme(8, 3, "16qam")], ids=str)
def test_a_use_has_energy_1(rng, s):
    x = s.map(model.random_bits(rng, s, 5000))
    assert (np.count_nonzero(x, axis=1) == s.active).all()
    assert np.mean(abs(x) ** 2) * s.antennas == pytest.approx(1, rel=0.02)
    assert set(x.ravel()) == {0, *s.points}


@pytest.mark.parametrize(
    ("snr_db", "ber", "uses"),
    [
        (0, 0.151, 20_000),
        (4, 0.0376, 60_000),
        pytest.param(8, 3.64e-3, 1_000_000, marks=pytest.mark.slow),
        pytest.param(12, 1.71e-4, 20_000_000, marks=pytest.mark.slow),
    ],
)
def test_the_curve_is_imtoolkits(rng, snr_db, ber, uses):
    """Its 4 x 4 QPSK curve, with ML detection and an SNR of 1 / noise_var."""
    s, rates = spatial_scheme(4), []
    for _ in range(uses // 20_000):
        bits, y, h = through_fading(rng, s, 4, 20_000, 10 ** (-snr_db / 10))
        rates.append(np.mean(s.demap(y, h) != bits))
    assert np.mean(rates) == pytest.approx(ber, rel=0.05)


@pytest.mark.parametrize("rx", [6, 8, 12])
def test_a_large_use_is_equalised_as_mmse_says(simd_target, rng, rx):
    s, inner = spatial_scheme(8, 4, "16qam"), scheme(8, 4, "16qam")
    bits, y, h = through_fading(rng, s, rx, 300, 0.02)
    x, gains = model.mmse(y, h / np.sqrt(8), 0.02)
    expected = inner.llr(x, 0.02, gains)
    np.testing.assert_allclose(s.llr(y, 0.02, h), expected, atol=0.03, rtol=5e-3)
    # demap() is not told the noise, and must lose next to nothing by that.
    assert np.sum(s.demap(y, h) != bits) <= 1.1 * np.sum(inner.demap(x, gains) != bits)


@pytest.mark.parametrize("wild", [np.nan, np.inf, 1e38])
@pytest.mark.parametrize("arguments", [(4, 1), (4, 2), (12, 6)], ids=str)
def test_a_wild_value_spoils_its_own_use_only(simd_target, rng, arguments, wild):
    s = spatial_scheme(*arguments)
    bits, y, h = through_fading(rng, s, 14, 9, 0)
    y[2, 0], h[5, 1, -1], h[7] = wild, wild, 0
    sound = [0, 1, 3, 4, 6, 8]
    soft = s.llr(y, 1e-3, h)
    assert np.array_equal(s.demap(y, h)[sound], bits[sound])
    assert np.array_equal(soft[sound] > 0, bits[sound])
    assert np.isfinite(soft).all()
    assert abs(soft[7]).max() < 1e-6


def test_array_forms(rng):
    s, h = spatial_scheme(4), model.gaussian(rng, (2, 4))
    bits = model.random_bits(rng, s, 6)
    y = s.map(bits.ravel().tolist()) @ h.T
    for form in (y, h), (y.ravel(), h.tolist()), (y, h[None]), (y, [h] * 6):
        assert np.array_equal(s.demap(*form), bits)
    assert s.demap(y[:0], h).shape == s.llr([], 1, h).shape == (0, 4)
    assert s.patterns().tolist() == [[0], [1], [2], [3]]


def test_noise_may_differ_between_antennas(rng):
    s, root = spatial_scheme(4, 2), np.sqrt([0.1, 3])
    _, y, h = through_fading(rng, s, 2, 30, 0.5)
    expected = model.Spatial(4, 2, "qpsk").llr(y / root, h / root[:, None], 1)
    np.testing.assert_allclose(s.llr(y, root**2, h), expected, atol=2e-3)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: spatial_scheme(0), "antennas = 0"),
        (lambda: spatial_scheme(257), "antennas = 257.*256"),
        (lambda: spatial_scheme(4, 5), "active = 5.*1 to 4"),
        (lambda: spatial_scheme(4, "qpsk"), "active = 'qpsk'"),
        (lambda: spatial_scheme(65, 2), "64 when several are active"),
        (lambda: spatial_scheme(1, 1, "none"), "no bits"),
        (lambda: spatial_scheme(4).demap(np.ones((3, 2)), None), "channel = None"),
        (lambda: spatial_scheme(4).demap(np.ones((3, 2)), 0.1), r"\(uses, rx, 4\)"),
        (lambda: spatial_scheme(4).demap(np.ones((3, 2)), np.ones((3, 4, 2))), "rx, 4"),
        (lambda: spatial_scheme(4).demap(np.ones((3, 2)), np.ones((5, 2, 4))), "y has"),
        (lambda: spatial_scheme(4).demap(np.ones((2, 3)), np.ones((2, 4))), "y has"),
        (lambda: spatial_scheme(4).demap([], np.ones((0, 4))), "receive antennas = 0"),
        (lambda: spatial_scheme(4).llr([1], 0, np.ones((1, 4))), "noise_var = 0"),
    ],
)
def test_bad_values_name_their_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
