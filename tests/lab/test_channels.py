# SPDX-License-Identifier: GPL-3.0-or-later
"""The lab's channels and receive antennas, against closed forms and a plain search."""

import itertools
import math
import re

import model
import numpy as np
import pytest
from gnuradio.ofdm_im import ber, scheme

BPSK = scheme(48, 48)
FOUR = scheme(4, 4)


def close(point, expected):
    """Within twice the 95% interval, which is tight."""
    width = point.ber_high - point.ber_low
    return abs(point.ber - expected) < width < 0.2 * expected


def bpsk(snr):
    return model.q(math.sqrt(2 * snr))


def one(s, snr_db, **options):
    options = {"errors": 3000, "packet_bytes": 12, "plain": False, **options}
    (point,) = ber(s, snr_db, **options)
    return point


@pytest.mark.parametrize("channel", ["awgn", "Rayleigh", "MULTIPATH"])
def test_two_antennas_have_the_closed_form_of_maximum_ratio_combining(channel):
    mu = math.sqrt(2 / 3)
    expected = bpsk(4) if channel == "awgn" else ((1 - mu) / 2) ** 2 * (2 + mu)
    assert close(one(BPSK, 10 * math.log10(2), channel=channel, rx_antennas=2), expected)


def test_rician_fading_averages_over_rices_density():
    k, r = 10**0.6, np.linspace(0, 4, 4001)
    density = 2 * (k + 1) * r * np.exp(-k - (k + 1) * r**2)
    density *= np.i0(2 * r * math.sqrt(k * (k + 1)))
    expected = sum(density * [bpsk(10 * x**2) for x in r]) * r[1]
    assert close(one(BPSK, 10, channel="rician", k_factor_db=6), expected)


def test_own_gains_are_fixed_or_drawn_from_rows_or_from_a_function():
    gains = np.array([1, 0.5j, -2, 0])
    expected = np.mean([bpsk(abs(g) ** 2) for g in gains])
    assert close(one(FOUR, 0, channel=gains), expected)
    assert close(one(FOUR, 0, channel=np.tile(gains[:, None], 4), errors=9000), expected)
    drawn = one(FOUR, 0, channel=lambda random, shape: random.choice(gains, shape))
    assert close(drawn, expected)
    pair = one(FOUR, 0, channel=[gains, np.ones(4)], rx_antennas=2)
    assert close(pair, np.mean([bpsk(1 + abs(g) ** 2) for g in gains]))


def test_each_carrier_has_its_own_noise():
    noise_var = [0.5, 1, 1, 8]
    assert close(
        one(FOUR, 3, noise_var=noise_var), np.mean([bpsk(10**0.3 / v) for v in noise_var])
    )


def test_detection_stays_ml_over_antennas_and_uneven_noise(rng):
    s, count, noise_var = scheme(4, 2), 30000, np.array([0.2, 1, 1, 9])
    labels = np.array(list(itertools.product((0, 1), repeat=4)))
    words, sent = model.classic(4, 2).map(labels), rng.integers(0, 16, count)
    h, noise = rng.standard_normal((2, count, 2, 4, 2)) @ [1, 1j] / math.sqrt(2)
    y = h * words[sent, None] + noise * np.sqrt(noise_var)
    misses = abs(y[:, None] - h[:, None] * words[:, None]) ** 2 / noise_var
    expected = (labels[misses.sum(axis=(2, 3)).argmin(axis=1)] != labels[sent]).mean()
    point = one(s, 0, channel="rayleigh", rx_antennas=2, noise_var=noise_var)
    assert point.ber == pytest.approx(expected, rel=0.05)


def test_a_setting_of_another_channel_is_a_warning():
    with pytest.warns(UserWarning, match="taps is ignored in the channel awgn"):
        one(FOUR, 0, taps=4)
    with pytest.warns(UserWarning, match="k_factor_db is ignored"):
        one(FOUR, 0, channel="rayleigh", k_factor_db=3)
    with pytest.warns(UserWarning, match="taps is ignored in the channel rayleigh"):
        one(FOUR, 0, channel="rayleigh", taps=8)


@pytest.mark.parametrize(
    ("options", "notes"),
    [
        (
            dict(channel=np.eye(4)),
            ["4 rows is read as one draw", "is 0.25.*6.0 dB below"],
        ),
        (dict(channel=np.ones((4, 4)), rx_antennas=4), ["read as a receive antenna"]),
        (dict(channel=np.full((9, 4), 1e-5)), ["100.0 dB below"]),
        (dict(channel=np.zeros(4)), ["inf dB below"]),
        (dict(channel=lambda random, shape: np.full(shape, 10)), ["20.0 dB above"]),
        (dict(channel=lambda random, shape: random.normal(size=(shape[0], 1, 1, 1))), []),
        (dict(channel=[1, 0.5j, -2, 0]), []),
    ],
)
def test_gains_that_are_likely_misread_are_a_warning(options, notes, recwarn):
    one(FOUR, 0, errors=1, max_bits=1, **options)
    assert len(recwarn) == len(notes)
    for warning, note in zip(recwarn, notes, strict=True):
        assert re.search(note, str(warning.message))


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (dict(channel=np.ones(5)), r"shape \(5,\).* must have \(4,\)"),
        (dict(channel=np.ones(4), rx_antennas=2), r"must have \(2, 4\)"),
        (dict(channel=[1, 1, 1, math.nan]), "channel"),
        (dict(channel=None), "channel"),
        (dict(channel=lambda random, shape: np.ones((2, 4))), "function gave the shape"),
        (dict(noise_var=[1, 1]), "2 values: the scheme has 4"),
        (dict(noise_var=[1, 1, 1, 0]), "noise_var"),
        (dict(noise_var=0.1), "for each carrier"),
        (dict(rx_antennas=0), "rx_antennas"),
        (dict(k_factor_db="high"), "k_factor_db"),
    ],
)
def test_bad_channels_name_their_cause(options, cause):
    with pytest.raises(ValueError, match=cause):
        ber(FOUR, 5, **options)
