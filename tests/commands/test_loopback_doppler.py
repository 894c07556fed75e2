# SPDX-License-Identifier: GPL-3.0-or-later
"""loopback --doppler-carriers."""

import air
import flow
import numpy as np
import pytest
from gnuradio.ofdm_im._loopback import loopback
from scipy.special import j0


def through(x, taps, seed=0, antenna=0):
    channel = loopback.Channel(200, 0, taps, seed, doppler_carriers=0.5)
    chain = loopback._model(channel, air.DEFAULT, antenna)
    return np.array(flow.run(flow.source(x.astype(complex)), *chain).data())


def test_a_path_is_rayleigh_with_jakess_autocorrelation_and_a_power_of_1():
    """One seed's few sinusoids have a ragged spectrum, so this is the mean of many."""
    h = np.array([through(np.ones(5000), [3j], seed)[10:] for seed in range(60)]).T
    lags = np.arange(0, 200, 5)
    found = [np.mean(h[lag:] * h[: len(h) - lag].conj()) for lag in lags]
    assert abs(found - j0(2 * np.pi * 0.5 / 64 * lags)).max() < 0.1
    assert np.mean(abs(h) ** 2 < 0.1) == pytest.approx(1 - np.exp(-0.1), abs=0.03)


def test_the_taps_are_the_paths_rms_gains():
    y = through(np.resize([1, *[0] * 7], 100_000), [2, 0, 0, -1j])
    powers = np.mean(abs(y[:80_000].reshape(-1, 8)) ** 2, axis=0)
    expected = [0.8, 0, 0, 0.2, 0, 0, 0, 0]
    assert np.roll(powers, -powers.argmax()) == pytest.approx(expected, abs=0.05)


def test_each_seed_and_antenna_has_its_own_fading():
    x = np.ones(2000)
    first = through(x, [1])
    assert np.allclose(through(x, [1]), first)
    for other in through(x, [1], seed=1), through(x, [1], antenna=1):
        assert abs(other - first).mean() > 0.5


@pytest.mark.parametrize(
    "flags",
    [
        "--rate 2 --moving-pilots",
        "--rate 2 --rx-antennas 2 --seed 2147483646",
        "--tx-antennas 2 --fec ldpc-1/2",
        "--stock-blocks --taps 1,0,0.3",
    ],
)
def test_slow_fading_is_crossed_and_the_fastest_is_not(cli, sent, flags):
    line = f"loopback sent --snr-db 40 --packet-bytes 200 --repair 0.5 {flags}"
    assert "intact" in cli(f"{line} --doppler-carriers 0.0002").out
    assert "received: 0" in cli(f"{line} --doppler-carriers 1", status=1).out


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("-0.1", "0 to 1"),
        ("nan", "0 to 1"),
        ("0.1 --taps " + "1," * 64 + "1", "65 paths"),
    ],
    ids=range(3),
)
def test_bad_values_get_one_line(cli, sent, flags, cause):
    (said,) = cli(f"loopback sent --doppler-carriers {flags}", status=2).err.splitlines()
    assert cause in said
