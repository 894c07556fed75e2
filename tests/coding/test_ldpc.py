# SPDX-License-Identifier: GPL-3.0-or-later
"""The twelve LDPC codes, against their check matrices and a plain decoder."""

import format_2
import numpy as np
import pytest
from gnuradio.ofdm_im import _native

CODES = sorted(format_2.BASES)


def codewords(rng, length, systematic, count):
    return _native.ldpc_encode(rng.integers(0, 2, (count, systematic), np.uint8), length)


def bpsk_soft(rng, words, rate, ebn0_db):
    mean = np.float32(4 * rate * 10 ** (ebn0_db / 10))
    noise = rng.standard_normal(words.shape, np.float32)
    return (2 * words.astype(np.float32) - 1) * mean + np.sqrt(2 * mean) * noise


def sum_product(length, systematic, soft, iterations):
    """The textbook layered decoder, in floats."""
    z, beliefs = length // 24, -soft.astype(float)
    layers = [
        np.array(
            [c * z + (np.arange(z) + s) % z for c, s in enumerate(row) if s is not None]
        )
        for row in format_2.BASES[length, systematic]
    ]
    messages = [0] * len(layers)
    for _ in range(iterations):
        for j, bits in enumerate(layers):
            inputs = beliefs[:, bits] - messages[j]
            t = np.copysign(np.clip(abs(np.tanh(inputs / 2)), 1e-9, 1 - 1e-12), inputs)
            messages[j] = 2 * np.arctanh(t.prod(axis=1, keepdims=True) / t)
            beliefs[:, bits] = inputs + messages[j]
    return beliefs < 0


def test_there_are_twelve():
    rates = (1, 2), (2, 3), (3, 4), (5, 6)
    assert [(n, n * a // b) for n in (648, 1296, 1944) for a, b in rates] == CODES


@pytest.mark.parametrize(("length", "systematic"), CODES)
def test_codewords_pass_every_check(rng, length, systematic):
    data = rng.integers(0, 2, (4, systematic), np.uint8)
    words = _native.ldpc_encode(data, length)
    assert np.array_equal(words[:, :systematic], data)
    assert not (words @ format_2.check_matrix(length, systematic).T % 2).any()


def test_every_target_gives_the_same_bits(rng, simd_target):
    """Failed codewords too, which show every rounding."""
    for length, systematic in CODES:
        rate = systematic / length
        soft = bpsk_soft(rng, codewords(rng, length, systematic, 3), rate, 5 * rate - 1.2)
        _native.set_simd_target(simd_target)
        words, used = _native.ldpc_decode(soft, systematic, 10)
        _native.set_simd_target(_native.simd_targets()[-1])
        expected, expected_used = _native.ldpc_decode(soft, systematic, 10)
        assert np.array_equal(words, expected)
        assert np.array_equal(used, expected_used)


@pytest.mark.parametrize(
    ("length", "systematic", "ebn0_db"), [(648, 324, 1.3), (1944, 1458, 2.4)]
)
def test_it_is_within_a_tenth_of_a_db_of_sum_product(length, systematic, ebn0_db):
    words = codewords(np.random.default_rng(1), length, systematic, 120)

    def soft(snr_db):
        return bpsk_soft(np.random.default_rng(2), words, systematic / length, snr_db)

    plain = (
        (sum_product(length, systematic, soft(ebn0_db), 20) != words).any(axis=1).sum()
    )
    ours = (
        (_native.ldpc_decode(soft(ebn0_db + 0.1), systematic, 20)[0] != words)
        .any(axis=1)
        .sum()
    )
    assert 5 < ours <= plain < 80


@pytest.mark.parametrize(
    ("ebn0_db", "published"), [(3, 0.425), (3.5, 0.0748), (4, 0.00549)]
)
def test_it_is_within_a_fifth_of_a_db_of_aff3cts_curve(rng, ebn0_db, published):
    words = codewords(rng, 648, 540, int(30 / published))
    decoded, _ = _native.ldpc_decode(bpsk_soft(rng, words, 5 / 6, ebn0_db + 0.2), 540, 20)
    assert published / 10 < (decoded != words)[:, :540].any(axis=1).mean() < published


def test_it_stops_early_and_reports_failure(rng):
    words = codewords(rng, 1944, 972, 10)
    used = [
        _native.ldpc_decode(bpsk_soft(rng, words, 0.5, ebn0_db), 972, 50)[1]
        for ebn0_db in (20, 3, -2)
    ]
    assert (used[0] == 0).all()
    assert ((used[1] > 0) & (used[1] < 8)).all()
    assert (used[2] == -1).all()


@pytest.mark.parametrize("scale", [1e-30, 1e-3, 0.1, 30, 1e6, 1e36])
@pytest.mark.parametrize(
    ("length", "systematic", "ebn0_db"), [(1944, 972, 2.2), (648, 540, 5)]
)
def test_soft_values_of_any_scale(rng, scale, length, systematic, ebn0_db):
    words = codewords(rng, length, systematic, 20)
    soft = bpsk_soft(rng, words, systematic / length, ebn0_db) * np.float32(scale)
    assert np.array_equal(_native.ldpc_decode(soft, systematic, 50)[0], words)


def test_nan_is_an_erasure_and_infinity_can_be_outvoted(rng, simd_target):
    words = codewords(rng, 1296, 648, 5)
    soft = np.where(words, np.inf, -np.inf).astype(np.float32)
    soft[:, ::7] = np.nan
    soft[:, 1::97] *= -1
    assert np.array_equal(_native.ldpc_decode(soft, 648, 50)[0], words)
    noise = rng.integers(0, 2**32, (5, 1296), np.uint32).view(np.float32)
    assert (_native.ldpc_decode(noise, 648, 50)[1] == -1).all()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("length", "systematic", "ebn0_db"), [(648, 324, 3.8), (1944, 1620, 4.6)]
)
def test_there_is_no_error_floor(rng, length, systematic, ebn0_db):
    """Under 1e-5, just past the waterfall. ./run bench ldpc tries all twelve codes."""
    rate, lost = systematic / length, 0
    for _ in range(100):
        words = codewords(rng, length, systematic, 3000)
        decoded, _ = _native.ldpc_decode(
            bpsk_soft(rng, words, rate, ebn0_db), systematic, 50
        )
        lost += (decoded != words)[:, :systematic].any(axis=1).sum()
    assert lost < 3
