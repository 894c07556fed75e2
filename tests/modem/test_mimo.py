# SPDX-License-Identifier: GPL-3.0-or-later
"""Detecting a stream from each antenna."""

import model
import numpy as np
import pytest
from gnuradio import ofdm_im
from gnuradio.ofdm_im import scheme
from gnuradio.ofdm_im._native import mimo_scheme

MODES = [[1, -1], [2j, 1j], [3, -2]]
EXACT = [
    (scheme(4, 2, "qpsk"), model.classic(4, 2, "qpsk")),
    (scheme(4, 1, "bpsk", 3), model.classic(4, 1)),
    (scheme(4, 3, "bpsk", 3, True), model.classic(4, 3)),
    (scheme(6, 3, "none", 2), model.classic(6, 3, "none")),
    (scheme(16, 1, "bpsk", boost=False), model.classic(16, 1, boost=False)),
    (scheme(2, 1, "16qam"), model.classic(2, 1, "16qam")),
    (scheme(1, 1, "32psk"), model.classic(1, 1, "32psk")),
    (scheme(2, 2, "8psk", 3, True), model.classic(2, 2, "8psk")),
    (
        ofdm_im.dual_mode_scheme(3, 1, modes=[[2j, 3, -3, 1j], [1, -1]]),
        model.dual(3, 1, [2j, 3, -3, 1j], [1, -1]),
    ),
    (ofdm_im.multi_mode_scheme(3, modes=MODES), model.multi(MODES)),
]


def short(value):
    return str(value) if isinstance(value, scheme) else ""


def through_fading(rng, s, symbols, rx, noise_var, tx=2):
    bits = model.random_bits(rng, s, tx * symbols)
    x = s.map(bits).reshape(symbols, tx, -1) / tx**0.5
    h = model.gaussian(rng, (symbols, s.carriers, rx, tx))
    y = np.einsum("scrt,stc->scr", h, x)
    return bits.reshape(symbols, -1), y + model.gaussian(rng, y.shape, noise_var), h


def brute_force(s, plain, y, h, noise_var):
    """Every pair of subblocks, for each subblock of each symbol."""
    x, labels = plain.codebook
    places = np.arange(s.carriers)
    places = places.reshape(s.n, -1).T if s.interleave else places.reshape(-1, s.n)
    soft = np.zeros((len(y), 2, s.subblocks, plain.bits))
    for symbol, block in np.ndindex(len(y), s.subblocks):
        gains = h[symbol, places[block]] / 2**0.5
        first, second = (x[:, :, None] * gains[..., t] for t in range(2))
        errors = y[symbol, places[block]] - first[:, None] - second
        distances = (abs(errors) ** 2).sum(axis=(2, 3))
        for t, b in np.ndindex(2, plain.bits):
            least, bit = distances.min(axis=1 - t), labels[:, b]
            soft[symbol, t, block, b] = least[bit == 0].min() - least[bit == 1].min()
    return soft.reshape(len(y), -1) / noise_var


@pytest.mark.parametrize("rx", [1, 3])
@pytest.mark.parametrize(("s", "plain"), EXACT, ids=short)
def test_small_subblocks_are_searched_exactly(simd_target, rng, s, plain, rx):
    _, y, h = through_fading(rng, s, 70 // s.subblocks, rx, 0.3)
    both, expected = mimo_scheme(s, 2), brute_force(s, plain, y, h, 0.3)
    assert both.is_exact()
    np.testing.assert_allclose(both.llr(y, h, 0.3), expected, atol=2e-3)
    clear = abs(expected) > 1e-3
    assert np.array_equal(both.demap(y, h, 0.3)[clear], expected[clear] > 0)


@pytest.mark.parametrize(
    ("s", "tx", "forced"),
    [
        (scheme(8, 4, "qpsk", 3, True), 2, False),
        (scheme(5, 5, "64qam"), 2, False),
        (scheme(4, 2, iq=True), 2, False),
        (scheme(4, 1, "qpsk", spread="rotated"), 2, False),
        (scheme(4, 2, "qpsk", 2), 2, True),
        (scheme(4, 2, "qpsk", 2), 3, False),
    ],
    ids=short,
)
def test_others_are_equalised_as_mmse_says(simd_target, rng, s, tx, forced):
    _, y, h = through_fading(rng, s, 30, 3, 0.1, tx)
    both = mimo_scheme(s, tx, forced)
    assert not both.is_exact()
    x, gains = (
        np.reshape(values, (30, -1, tx)).swapaxes(1, 2).reshape(-1, s.carriers)
        for values in model.mmse(y.reshape(-1, 3), h.reshape(-1, 3, tx) / tx**0.5, 0.1)
    )
    expected = s.llr(x, 0.1, gains).reshape(30, -1)
    np.testing.assert_allclose(both.llr(y, h, 0.1), expected, atol=5e-3, rtol=1e-3)
    assert np.mean(both.demap(y, h, 0.1) != s.demap(x, gains).reshape(30, -1)) < 1e-3


@pytest.mark.parametrize("mmse", [False, True])
@pytest.mark.parametrize("wild", [np.nan, np.inf, 1e38])
def test_a_wild_value_spoils_its_own_symbol_only(simd_target, rng, wild, mmse):
    s = scheme(4, 2, "qpsk", 2)
    bits, y, h = through_fading(rng, s, 6, 3, 0)
    y[1, 0, 0], h[3, -1, 0, 0], h[4] = wild, wild, 0
    soft = mimo_scheme(s, 2, mmse).llr(y, h, 1e-4)
    assert np.isfinite(soft).all()
    assert np.array_equal(soft[[0, 2, 5]] > 0, bits[[0, 2, 5]])
