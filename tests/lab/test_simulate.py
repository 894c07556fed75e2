# SPDX-License-Identifier: GPL-3.0-or-later
"""Training sets are what a detector meets in ber."""

import numpy as np
import pytest
from gnuradio.ofdm_im import ber, scheme, simulate, spatial_scheme

SMALL = scheme(4, 1, "qpsk", 3)


@pytest.mark.parametrize(
    ("s", "options"),
    [
        (SMALL, dict(channel="awgn")),
        (SMALL, dict(channel="rayleigh", channel_error=0.5)),
        (SMALL, dict(channel="rician", k_factor_db=3, rx_antennas=2)),
        (SMALL, dict(channel="multipath", taps=[2, 1], noise_var=range(1, 13))),
        (SMALL, dict(channel="tdl-a", spacing_hz=6e4, delay_spread_s=1e-6)),
        (SMALL, dict(channel="etu", cfo_carriers=0.2, doppler_carriers=0.2)),
        (spatial_scheme(4), dict(channel="rayleigh", rx_antennas=2)),
    ],
)
def test_demap_makes_as_many_errors_on_it_as_in_ber(s, options):
    drawn = simulate(s, 60000, 0, **options)
    (point,) = ber(s, 0, errors=20000, packet_bytes=1, plain=False, **options)
    wrong = s.demap(drawn.y, drawn.channel) != drawn.bits
    assert wrong.mean() == pytest.approx(point.ber, rel=0.04)


@pytest.mark.parametrize("channel", ["awgn", "rayleigh", "eva"])
@pytest.mark.parametrize("boost", [True, False])
def test_it_is_the_gains_times_the_carriers_plus_noise(channel, boost):
    s = scheme(4, 1, "qpsk", 3, boost=boost)
    drawn = simulate(s, 20000, 7, channel)
    assert drawn.y.shape == drawn.channel.shape == drawn.bits.shape == (20000, 12)
    assert drawn.noise_var == pytest.approx(10**-0.7 * (1 if boost else 1 / 4))
    noise = drawn.y - drawn.channel * s.map(drawn.bits)
    assert np.var(noise) == pytest.approx(drawn.noise_var, rel=0.01)
    assert np.mean(abs(drawn.channel) ** 2) == pytest.approx(1, rel=0.03)
    assert abs(np.mean(drawn.channel)) == pytest.approx(int(channel == "awgn"), abs=0.02)


def test_streams_share_the_power():
    drawn = simulate(SMALL, 9000, 7, "rayleigh", tx_antennas=2, rx_antennas=3)
    x = SMALL.map(drawn.bits.reshape(-1, 12)).reshape(9000, 2, 12)
    arrived = np.einsum("srtc,stc->src", drawn.channel, x)
    assert np.var(arrived) == pytest.approx(1, rel=0.02)
    assert np.var(drawn.y - arrived) == pytest.approx(drawn.noise_var, rel=0.01)


def test_it_follows_its_seed_and_is_not_the_test_set():
    first, again, other = (simulate(SMALL, 50, 5, seed=seed) for seed in (0, 0, 1))
    assert (first.y == again.y).all()
    assert (first.y != other.y).all()

    def detector(y, channel, noise_var):
        assert not np.isin(first.y, y).any()
        return SMALL.demap(y)

    assert ber(SMALL, 5, detector=detector, max_bits=1)[0].bits


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        (([SMALL], 5, 5), "one scheme"),
        ((SMALL, 0, 5), "symbols"),
        ((SMALL, 10**9, 5), "symbols .* to 5592405"),
        ((SMALL, 5, [5, 6]), "one real number"),
        ((spatial_scheme(2), 5, 5), "needs rayleigh"),
    ],
)
def test_bad_values_name_their_cause(arguments, cause):
    with pytest.raises(ValueError, match=cause):
        simulate(*arguments)
