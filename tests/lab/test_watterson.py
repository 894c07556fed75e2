# SPDX-License-Identifier: GPL-3.0-or-later
"""The HF channels of ITU-R F.1487, against closed forms and the table in docs/lab.md."""

import math
import re

import numpy as np
import pytest
import shell
from gnuradio.ofdm_im import ber, scheme, spatial_scheme
from gnuradio.ofdm_im._lab.channels.channel import Channel
from gnuradio.ofdm_im._lab.channels.profiles import HF

PAGE = (shell.ROOT / "docs/lab.md").read_text()
#: The delay in ms, and the frequency spread in Hz.
TABLE = {
    latitude + conditions: tuple(map(float, cell))
    for latitude, row in re.findall(r"^\| `(hf-\w+-)` (.*)", PAGE, re.M)
    for conditions, cell in zip(
        ("quiet", "moderate", "disturbed", "nvis"),
        re.findall(r"([\d.]+) ms, ([\d.]+) Hz", row),
        strict=False,
    )
}


def correlation(spread_hz, seconds):
    """The Fourier transform of a Gaussian spectrum, whose spread is 2 sigma."""
    return np.exp(-2 * (np.pi * spread_hz / 2 * seconds) ** 2)


def test_the_manual_has_every_channel():
    assert TABLE == HF


@pytest.mark.parametrize(
    ("name", "spacing_hz"), [*((name, None) for name in HF), ("hf-high-disturbed", 100)]
)
def test_the_gains_correlation_over_time_and_carriers(rng, name, spacing_hz):
    options = {"spacing_hz": spacing_hz} if spacing_hz else {}
    (delay_ms, spread_hz), spacing_hz = TABLE[name], spacing_hz or 37.5
    symbols, n = min(math.ceil(3 * spacing_hz / spread_hz), 150), 8
    x = np.ones((3000, symbols, n), np.complex64)
    _, own = Channel(name, **options).on_carriers(rng, x, 1e-30)
    found = (own * own[:, :1, :1].conj()).mean(axis=0)
    # A carrier's own gain is the mean over its symbol's samples.
    lags = np.arange(symbols)[:, None] + np.subtract.outer(*[range(n)] * 2).ravel() / n
    in_time = correlation(spread_hz, lags / spacing_hz).mean(axis=1)
    across = (1 + np.exp(-2e-3j * np.pi * delay_ms * spacing_hz * np.arange(n))) / 2
    assert abs(found - np.outer(in_time, across)).max() < 0.06


@pytest.mark.parametrize(
    ("name", "snr_db"), [("hf-mid-disturbed", 10), ("hf-high-moderate", 40)]
)
def test_bpsk_has_the_error_rate_of_rayleigh_fading(name, snr_db):
    """At 40 dB, the floor is that of the leakage, if that is taken as Gaussian noise."""
    lags = np.subtract.outer(*[range(48)] * 2) / 48
    kept = correlation(TABLE[name][1], lags / 37.5).mean()
    snr = kept / (1 - kept + 10 ** (-snr_db / 10))
    (point,) = ber(
        scheme(48, 48), snr_db, channel=name, errors=4000, packet_bytes=24, plain=False
    )
    assert point.ber == pytest.approx((1 - math.sqrt(snr / (1 + snr))) / 2, rel=0.1)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (dict(doppler_carriers=0.1), "own frequency spread, of 30 Hz"),
        (dict(spacing_hz=10), "must be at least"),
        (dict(spacing_hz=15e3), "105 symbols late.*lower spacing_hz$"),
        (dict(schemes=spatial_scheme(2)), "needs rayleigh"),
    ],
)
def test_what_does_not_fit_is_refused(options, cause):
    with pytest.raises(ValueError, match=cause):
        ber(
            **{
                "schemes": scheme(4),
                "snr_db": 5,
                "channel": "hf-high-disturbed",
                **options,
            }
        )
