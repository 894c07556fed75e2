# SPDX-License-Identifier: GPL-3.0-or-later
"""Hard decisions and soft bits, against brute force."""

import itertools
import math

import model
import numpy as np
import pytest
from gnuradio import ofdm_im
from gnuradio.ofdm_im import _native, dual_mode_scheme, multi_mode_scheme, scheme

BASAR = [[0, 1], [1, 2], [2, 3], [0, 3]]
ODD_POINTS = [2, 1j, -1 - 1j, 0.5 - 0.2j]
WIDE_ROWS = [[0, 69], [3, 64], [63, 64], [5, 69]]


def rows_of(n, k, selector):
    count = 1 << scheme(n, k, selector=selector).index_bits
    return ofdm_im.unrank(np.arange(count), n, k, selector).tolist()


CLASSIC = [
    (2, 1, "bpsk"),
    (3, 2, "8psk"),
    (4, 1, "64qam"),
    (4, 2, "bpsk"),
    (4, 2, "qpsk"),
    (4, 2, "16qam"),
    (4, 2, "64qam"),
    (2, 1, "256qam"),
    (5, 2, [-3, -1, 3, 1]),
    (9, 1, "16qam"),
    (4, 3, "qpsk"),
    (3, 3, "16qam"),
    (5, 2, ODD_POINTS),
    (7, 3, "qpsk"),
    (8, 1, "qpsk"),
    (8, 4, "bpsk"),
    (9, 7, "bpsk"),
    (11, 5, "bpsk"),
    (16, 2, "qpsk"),
    (64, 1, "bpsk"),
]
EXACT = [
    *((scheme(*given), model.classic(*given)) for given in CLASSIC),
    (scheme(4, 2, "qpsk", selector=BASAR), model.classic(4, 2, "qpsk", rows=BASAR)),
    *(
        (scheme(8, 3, selector=name), model.classic(8, 3, rows=rows_of(8, 3, name)))
        for name in ("arithmetic", "equiprobable", "hamming")
    ),
    *(
        (dual_mode_scheme(n, k, name), model.dual(n, k, *_native.dual_modes(name)))
        for n, k, name in [
            (4, 2, "qpsk"),
            (7, 3, "bpsk"),
            (2, 1, "16qam"),
            (3, 1, "8psk"),
        ]
    ),
    (
        dual_mode_scheme(4, 1, modes=(ODD_POINTS, [3, -3])),
        model.dual(4, 1, ODD_POINTS, [3, -3]),
    ),
    *(
        (multi_mode_scheme(*given), model.multi(_native.multi_modes(*given)))
        for given in [
            (2, 4, "qam"),
            (3, 4, "psk"),
            (4, 2, "psk"),
            (4, 4, "qam"),
            (5, 2, "qam"),
        ]
    ),
]
HARD_ONLY = [
    (scheme(70, 2), model.classic(70, 2)),
    (scheme(70, selector=WIDE_ROWS), model.classic(70, 2, rows=WIDE_ROWS)),
]


def received(rng, s, count, noise_var):
    """Half of the symbols are pure noise, which often favours an illegal pattern."""
    x = s.map(model.random_bits(rng, s, count))
    h = model.gaussian(rng, x.shape)
    y = h * x + model.gaussian(rng, x.shape, noise_var)
    y[::2] = model.gaussian(rng, y[::2].shape, 2)
    return y, h


@pytest.mark.parametrize(
    ("s", "plain"),
    EXACT + HARD_ONLY,
    ids=lambda s: str(s)[:60] if isinstance(s, scheme) else "",
)
def test_against_brute_force(rng, s, plain):
    bits = model.random_bits(rng, s, 37)
    y, h = received(rng, s, 301, 0.3)
    cases = [(h, h), (None, np.ones_like(h))]
    expected = [(plain.demap(y, gains), plain.llr(y, gains, 0.3)) for _, gains in cases]
    try:
        for target in reversed(_native.simd_targets()):
            _native.set_simd_target(target)
            np.testing.assert_allclose(s.map(bits), plain.map(bits), atol=1e-5)
            for (channel, _), (hard, soft) in zip(cases, expected, strict=True):
                assert np.array_equal(s.demap(y, channel), hard), target
                if s.n <= 64:
                    np.testing.assert_allclose(
                        s.llr(y, 0.3, channel), soft, atol=1e-3, rtol=1e-4
                    )
    finally:
        _native.set_simd_target(_native.simd_targets()[0])


def gains_of(s, y, h, points):
    """[symbol, carrier, point]: how much better a point explains y than nothing."""
    y, h = y.astype(complex)[..., None], h.astype(complex)[..., None]
    return abs(y) ** 2 - abs(y - h * points * math.sqrt(s.n / s.k)) ** 2


def test_soft_bits_are_exact_at_16_carriers(rng):
    s, points = scheme(16, 8, "16qam"), model.points("16qam")
    y, h = received(rng, s, 6, 0.05)
    patterns = np.array([model.unrank(x, 16, 8) for x in range(1 << 13)])
    for gains, soft in zip(gains_of(s, y, h, points), s.llr(y, 0.05, h), strict=True):
        best = gains.max(axis=1)
        totals = best[patterns].sum(axis=1)
        expected = []
        for bit in reversed(range(13)):
            ones = np.arange(1 << 13) >> bit & 1 == 1
            expected.append(totals[ones].max() - totals[~ones].max())
        for slot, bit in itertools.product(range(8), reversed(range(4))):
            ones = np.arange(16) >> bit & 1 == 1
            forced = [
                (gains[:, half].max(axis=1) - best)[patterns[:, slot]]
                for half in (ones, ~ones)
            ]
            expected.append((totals + forced[0]).max() - (totals + forced[1]).max())
        np.testing.assert_allclose(soft, np.divide(expected, 0.05), atol=0.01, rtol=1e-3)


@pytest.mark.parametrize(
    ("n", "k"),
    [(48, 24), (62, 31), (64, 32), (65, 20), (234, 117), (1200, 600), (1200, 5)],
)
def test_large_subblocks_are_ml_over_legal_patterns(simd_target, rng, n, k):
    s = scheme(n, k)
    y, h = received(rng, s, 8, 0.5)
    y[:4] *= np.linspace(0.3, 2, n)  # the best carriers then give an illegal rank
    last = ofdm_im.unrank((1 << s.index_bits) - 1, n, k)
    decided = s.map(s.demap(y, h))
    found = (abs(y) ** 2 - abs(y - h * decided.astype(complex)) ** 2).sum(axis=1)
    gains = gains_of(s, y, h, model.points("bpsk")).max(axis=2)
    illegal = 0
    for row, total in zip(gains, found, strict=True):
        # A dynamic programme over carriers from the top: free[i] is the best sum with i
        # carriers on, among patterns that have already dropped below the last legal one.
        free, tight, used = np.full(k + 1, -np.inf), 0, 0
        for c in reversed(range(n)):
            free[1:] = np.maximum(free[1:], free[:-1] + row[c])
            if used < k and last[k - 1 - used] == c:
                free[used] = max(free[used], tight)
                tight, used = tight + row[c], used + 1
        assert total == pytest.approx(max(tight, free[k]), rel=1e-5, abs=1e-3)
        illegal += model.rank(np.argsort(row)[-k:].tolist()) >> s.index_bits
    assert illegal


@pytest.mark.parametrize(("n", "k"), [(12, 5), (13, 12), (14, 2)])
def test_ties_still_give_a_best_legal_pattern(simd_target, rng, n, k):
    s = scheme(n, k, boost=False)
    y = rng.integers(-3, 4, (300, n)) / 2
    y[0], y[1] = 0, 1
    legal = np.array([model.unrank(x, n, k) for x in range(1 << s.index_bits)])
    best = (2 * abs(y) - 1)[:, legal].sum(axis=2).max(axis=1)
    decided = s.map(s.demap(y)).real
    assert np.array_equal((2 * y * decided - decided**2).sum(axis=1), best)


@pytest.mark.parametrize("rows", [64, 512, 4096])
def test_a_large_table_gives_its_best_row(rng, rows):
    """From a table with few of the patterns, to one with most."""
    table = rng.permutation(list(itertools.combinations(range(15), 6)))[:rows]
    s = scheme(15, selector=table.tolist())
    y, h = received(rng, s, 200, 0.5)
    gains = gains_of(s, y, h, model.points("bpsk")).max(axis=2)
    expected = [row[table].sum(axis=1).argmax() for row in gains]
    assert [model.number(bits[: s.index_bits]) for bits in s.demap(y, h)] == expected


@pytest.mark.parametrize("wild", [math.nan, math.inf, 1e29])
def test_16_modes_outlast_noise_and_wild_samples(rng, wild):
    s = multi_mode_scheme(16)
    bits = model.random_bits(rng, s, 30)
    x = s.map(bits)
    y = x + model.gaussian(rng, x.shape, 0.03)
    y[0, 3] = y[1] = wild
    distances = [(abs((y - z)[2:]) ** 2).sum(axis=1) for z in (s.map(s.demap(y)), x)]
    assert (distances[0] <= distances[1] + 1e-4).all()
    assert (distances[0] < distances[1] - 1e-4).any()


@pytest.mark.parametrize("name", ["qpsk", "8psk", "16qam", "64qam", "256qam"])
@pytest.mark.parametrize(("n", "k"), [(48, 24), (70, 70), (130, 100)])
def test_symbol_bits_of_large_subblocks_are_each_carriers_own(
    simd_target, rng, name, n, k
):
    s, points = scheme(n, k, name), model.points(name)
    width = len(points).bit_length() - 1
    y, h = received(rng, s, 7, 0.01)
    hard, soft = s.demap(y, h), s.llr(y, 0.01, h)
    active = s.map(hard) != 0
    gains = gains_of(s, y, h, points)[active]
    ones = np.arange(len(points)) >> np.arange(width)[::-1, None] & 1 == 1
    margins = [gains[:, one].max(axis=1) - gains[:, ~one].max(axis=1) for one in ones]
    expected = np.transpose(margins).reshape(7, -1) / 0.01
    assert np.array_equal(hard[:, s.index_bits :], expected > 0)
    sure = abs(soft[:, :1]) if k < n else np.inf
    np.testing.assert_allclose(
        soft[:, s.index_bits :], expected.clip(-sure, sure), atol=2e-3, rtol=1e-3
    )


def test_soft_index_bits_of_8_modes_are_exact(simd_target, rng):
    s, modes = multi_mode_scheme(8), np.array(_native.multi_modes(8, 2, "psk"))
    orders = np.array(list(itertools.permutations(range(8)))[: 1 << 15])
    y, h = received(rng, s, 3, 0.1)
    costs = abs(y[..., None, None] - h[..., None, None] * modes) ** 2
    for cost, soft in zip(costs, s.llr(y, 0.1, h), strict=True):
        each = cost[np.arange(8), orders]
        totals = each.min(axis=2).sum(axis=1)
        by_bit = totals.reshape((2,) * 15)
        least = [[by_bit.take(v, bit).min() for v in (0, 1)] for bit in range(15)]
        forced = totals[:, None, None] + each - each.min(axis=2, keepdims=True)
        expected = -np.diff([*least, *forced.min(axis=0)]).ravel() / 0.1
        np.testing.assert_allclose(soft, expected, atol=1e-3, rtol=1e-4)


@pytest.mark.parametrize("n", [6, 8, 9])
def test_multi_mode_is_ml_over_legal_permutations(rng, n):
    s, modes = multi_mode_scheme(n), np.array(_native.multi_modes(n, 2, "psk"))
    orders = np.array(list(itertools.permutations(range(n)))[: 1 << s.index_bits])
    y, h = received(rng, s, 40, 0.1)
    costs = (abs(y[..., None, None] - h[..., None, None] * modes) ** 2).min(axis=3)
    expected = [cost[np.arange(n), orders].sum(axis=1).argmin() for cost in costs]
    assert [model.number(bits[: s.index_bits]) for bits in s.demap(y, h)] == expected


EVERY_PATH = [
    scheme(4, 2, "qpsk", 12),
    scheme(4, 2, "16qam", 3, True),
    scheme(16, 8, "qpsk"),
    scheme(48),
    scheme(48, 48, "64qam"),
    scheme(100, 30, "8psk", 2),
    scheme(300, 150, "qpsk", selector="arithmetic"),
    dual_mode_scheme(4),
    dual_mode_scheme(70, 30, "qpsk"),
    multi_mode_scheme(6, 4),
    scheme(12, 6, "qpsk", selector="equiprobable"),
]


@pytest.mark.parametrize("s", EVERY_PATH, ids=str)
@pytest.mark.parametrize("snr_db", [-10, 10, 60])
def test_soft_bits_are_finite_with_the_hard_signs(simd_target, rng, s, snr_db):
    noise_var = 10 ** (-snr_db / 10)
    y, h = received(rng, s, 50, noise_var)
    soft = s.llr(y, noise_var, h)
    assert soft.dtype == np.float32
    assert np.isfinite(soft).all()
    assert np.array_equal(soft > 0, s.demap(y, h))
    assert not s.llr(y, noise_var, 0).any()


@pytest.mark.parametrize("s", EVERY_PATH, ids=str)
@pytest.mark.parametrize("wild", [math.nan, math.inf, complex(-math.inf, math.nan), 3e38])
def test_a_wild_sample_spoils_only_its_symbol(simd_target, rng, s, wild):
    bits = model.random_bits(rng, s, 40)
    y, h = s.map(bits), np.ones((40, s.carriers), np.complex64)
    y[5, 1] = y[20] = h[21, 0] = h[39] = wild
    sound = np.setdiff1d(range(40), [5, 20, 21, 39])
    assert np.array_equal(s.demap(y, h)[sound], bits[sound])
    soft = s.llr(y, 1e-6, h)
    assert np.isfinite(soft).all()
    assert np.array_equal(soft[sound] > 0, bits[sound])


def test_avx2_can_do_without_pdep():
    """So the tests on every target force the way that Zen 1 and Zen 2 take."""
    targets = _native.simd_targets()
    assert ("AVX2" in targets) == ("AVX2 without PDEP" in targets)


@pytest.mark.parametrize("snr_db", [2, 7])
def test_plain_ofdm_has_the_textbook_error_rate(rng, snr_db):
    snr = 10 ** (snr_db / 10)
    d = math.sqrt(snr / 5)
    theory = {
        "bpsk": model.q(math.sqrt(2 * snr)),
        "qpsk": model.q(math.sqrt(snr)),
        "16qam": (3 * model.q(d) + 2 * model.q(3 * d) - model.q(5 * d)) / 4,
    }
    for name, rate in theory.items():
        s = scheme(48, 48, name)
        bits = model.random_bits(rng, s, 20000)
        wrong = s.demap(s.map(bits) + model.gaussian(rng, (20000, 48), 1 / snr)) != bits
        assert abs(wrong.sum() - rate * bits.size) < 4 * math.sqrt(rate * bits.size)
