# SPDX-License-Identifier: GPL-3.0-or-later
"""A carrier offset and Doppler, against closed forms and a model in the time domain."""

import itertools
import math

import model
import numpy as np
import pytest
from gnuradio.ofdm_im import ber, scheme, spatial_scheme
from gnuradio.ofdm_im._lab.channels.channel import Channel
from gnuradio.ofdm_im._lab.channels.fading import Fading
from scipy.special import j0


def through(x, **options):
    channel = Channel(**options)
    return channel.on_carriers(np.random.default_rng(1), x.astype(np.complex64), 1e-30)


def kept_power(n, cfo=0, doppler=0):
    """The mean of the gain's autocorrelation over all pairs of a symbol's samples."""
    lags = (np.arange(n)[:, None] - np.arange(n)) / n
    return (j0(2 * np.pi * doppler * lags) * np.cos(2 * np.pi * cfo * lags)).mean()


def one(s, snr_db, **options):
    options = {"errors": 3000, "packet_bytes": 4, "plain": False, **options}
    return ber(s, snr_db, **options)[0]


@pytest.mark.parametrize("n", [1, 5, 16, 50])
@pytest.mark.parametrize("cfo", [0.2, -0.45, 1])
def test_an_offset_is_a_phase_ramp_on_the_samples(n, cfo, rng, simd_target):
    x, h = rng.standard_normal((2, 3, 4, n, 2)) @ [1, 1j]
    y, own = through(x, channel=lambda *_: h[:, :, None], cfo_carriers=cfo)
    ramp = np.exp(2j * np.pi * cfo * np.arange(n) / n)
    assert np.allclose(y, np.fft.fft(np.fft.ifft(h * x) * ramp), atol=1e-5)
    assert np.allclose(own, h * ramp.mean(), atol=1e-5)


def test_each_path_of_several_antennas_has_the_offset(rng):
    h = rng.standard_normal((3, 2, 20, 2)) @ [1, 1j]
    x = rng.standard_normal((2, 4, 2, 20))
    options = dict(channel=h, rx_antennas=3, tx_antennas=2, cfo_carriers=0.3)
    y, own = through(x.reshape(2, 4, -1), **options)
    ramp = np.exp(2j * np.pi * 0.3 * np.arange(20) / 20)
    still = np.einsum("rtc,pstc->psrc", h, x) / math.sqrt(2)
    assert np.allclose(y, np.fft.fft(np.fft.ifft(still) * ramp), atol=1e-5)
    assert np.allclose(own, h * ramp.mean(), atol=1e-5)


@pytest.mark.parametrize("channel", ["rayleigh", "multipath", "etu", "rician"])
@pytest.mark.parametrize(("cfo", "doppler"), [(0.1, 0), (0, 0.02), (0, 0.9), (-0.2, 0.3)])
def test_plain_ofdm_leaks_what_the_closed_form_says(channel, cfo, doppler, rng):
    x = rng.choice([1, -1, 1j, -1j], (8000, 3, 32))
    y, own = through(x, channel=channel, cfo_carriers=cfo, doppler_carriers=doppler)
    direct = 10 / 11 if channel == "rician" else 0
    kept = direct * kept_power(32, cfo) + (1 - direct) * kept_power(32, cfo, doppler)
    assert np.mean(abs(own) ** 2) == pytest.approx(kept, rel=0.03)
    assert np.mean(abs(y - own * x) ** 2) == pytest.approx(1 - kept, rel=0.03)
    share = Fading(channel, cfo_carriers=cfo, doppler_carriers=doppler).leaking_share(32)
    assert share == pytest.approx(1 - kept, rel=1e-3)


@pytest.mark.parametrize(("doppler", "symbols"), [(0.01, 60), (0.1, 60), (0.3, 600)])
def test_a_tap_has_jakess_autocorrelation_through_a_packet(doppler, symbols):
    x = np.ones((4000, symbols, 1))
    _, own = through(x, channel="multipath", taps=1, doppler_carriers=doppler)
    found = (own[:, :, 0] * own[:, :1, 0].conj()).mean(axis=0)
    misses = abs(found - j0(2 * np.pi * doppler * np.arange(symbols)))
    assert misses[: int(70 / doppler)].max() < 0.06
    assert misses.max() < 0.2 + 0.06


@pytest.mark.parametrize("cfo", [0.15, 0.3])
def test_bpsk_with_an_offset_has_the_exact_sum_over_all_neighbours(cfo):
    ramp = np.exp(2j * np.pi * cfo * np.arange(8) / 8)
    own, *leaks = np.fft.fft(ramp) / 8
    others = np.array(list(itertools.product((1, -1), repeat=7))) @ leaks
    margins = abs(own) + (others * abs(own) / own).real
    expected = np.mean([model.q(math.sqrt(2 * 10**0.5) * m) for m in margins])
    assert one(scheme(8, 8), 5, cfo_carriers=cfo).ber == pytest.approx(expected, rel=0.05)


@pytest.mark.parametrize(("cfo", "doppler"), [(0.1, 0), (0, 0.15), (0.1, 0.1)])
def test_the_floor_in_rayleigh_fading_has_its_closed_form(cfo, doppler):
    """The other carriers' gains are independent, so their leakage is Gaussian noise."""
    kept = kept_power(32, cfo, doppler)
    snr = kept / (1 - kept + 1e-4)
    options = dict(channel="rayleigh", cfo_carriers=cfo, doppler_carriers=doppler)
    assert one(scheme(32, 32), 40, **options).ber == pytest.approx(
        (1 - math.sqrt(snr / (1 + snr))) / 2, rel=0.05
    )


def test_index_modulation_with_doppler_matches_a_simulation_of_the_samples(rng):
    s, count, n, powers = scheme(4, 2, "qpsk", 4), 20000, 16, np.array([0.6, 0.1, 0.3])
    lags = (np.arange(n)[:, None] - np.arange(n)) / n
    root = np.linalg.cholesky(j0(2 * np.pi * 0.25 * lags) + 1e-9 * np.eye(n))
    taps = (rng.standard_normal((count, 3, n, 2)) @ [1, 1j]) @ root.T
    taps *= np.sqrt(powers / 2)[:, None]
    bits = rng.integers(0, 2, (count, 24))
    sent = np.fft.ifft(s.map(bits))
    y = np.fft.fft(sum(taps[:, d] * np.roll(sent, d, axis=1) for d in range(3)))
    expected = (s.demap(y, np.fft.fft(taps.mean(axis=2), n)) != bits).mean()
    options = dict(channel="multipath", taps=powers, doppler_carriers=0.25, errors=9000)
    assert one(s, 100, **options).ber == pytest.approx(expected, rel=0.05)


def test_soft_bits_allow_for_the_leakage_so_less_noise_never_hurts():
    s = scheme(48, 48, "16qam")
    options = dict(channel="rayleigh", cfo_carriers=0.15, fec="ldpc-1/2", max_bits=2e5)
    noisy, clean = ber(s, [20, 100], information=True, **options)
    assert clean.per <= noisy.per < 0.1
    assert 2 < noisy.mi < clean.mi


@pytest.mark.parametrize(
    ("s", "options", "cause"),
    [
        (scheme(4), dict(cfo_carriers=500), "from -1 to 1"),
        (scheme(4), dict(doppler_carriers=-0.1), "from 0 to 1"),
        (scheme(4), dict(doppler_carriers=0.1), "awgn is not one"),
        (spatial_scheme(2), dict(channel="rayleigh", cfo_carriers=0.1), "has none"),
    ],
)
def test_what_does_not_fit_is_refused(s, options, cause):
    with pytest.raises(ValueError, match=cause):
        one(s, 5, **options)
