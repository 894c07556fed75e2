# SPDX-License-Identifier: GPL-3.0-or-later
"""Channels by name, and by their taps' powers."""

import math

import numpy as np
import pytest
from gnuradio.ofdm_im import ber, scheme, spatial_scheme
from gnuradio.ofdm_im._lab.channels.profiles import LTE, TDL


def table(name):
    delays, powers_db = map(np.array, (LTE | TDL)[name])
    return delays, 10 ** (powers_db / 10) / sum(10 ** (powers_db / 10))


@pytest.mark.parametrize(
    ("name", "taps", "spread", "within"),
    [
        ("epa", 7, 43, 0.5),
        ("eva", 9, 357, 0.5),
        ("etu", 9, 991, 0.5),
        ("tdl-a", 23, 1, 1e-4),
        ("tdl-b", 23, 1, 1e-4),
        ("tdl-c", 24, 1, 1e-4),
    ],
)
def test_each_table_has_its_delay_spread(name, taps, spread, within):
    delays, powers = table(name)
    assert len(delays) == len(powers) == taps
    found = math.sqrt(powers @ delays**2 - (powers @ delays) ** 2)
    assert found == pytest.approx(spread, abs=within)


@pytest.mark.parametrize(
    ("options", "turns", "powers"),
    [
        (dict(channel="ETU"), table("etu")[0] * 15e-6, table("etu")[1]),
        (dict(channel="epa", spacing_hz=1e6), table("epa")[0] * 1e-3, table("epa")[1]),
        (
            dict(channel="tdl-c", spacing_hz=60e3, delay_spread_s=300e-9),
            table("tdl-c")[0] * 0.018,
            table("tdl-c")[1],
        ),
        (
            dict(channel="multipath", taps=[6, 0, 0, 2]),
            np.array([0, 3 / 8]),
            [0.75, 0.25],
        ),
    ],
)
def test_two_carriers_have_the_diversity_that_their_correlation_leaves(
    options, turns, powers
):
    """One bit repeated on carriers 4 apart: two Rayleigh branches of unequal power."""
    s = scheme(2, 1, "none", 4, interleave=True, selector=[[0], [1]])
    correlation = abs(powers @ np.exp(-2j * np.pi * 4 * turns))
    # The two words differ by sqrt(2) on both carriers, at an SNR of 10.
    a, b = 5 * (1 + correlation), 5 * (1 - correlation)
    one, other = ((1 - math.sqrt(g / (1 + g))) / 2 for g in (a, b))
    expected = (a * one - b * other) / (a - b)
    (point,) = ber(
        s, 10, errors=3000, packet_bytes=1, plain=False, theory=True, **options
    )
    assert point.theory_ber == pytest.approx(expected, rel=1e-4)
    assert point.ber == pytest.approx(expected, rel=0.06)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (dict(taps=[0, -3, -6]), "not in dB"),
        (dict(taps=[0, 0]), "not all 0"),
        (dict(taps=[]), "not all 0"),
        (dict(taps=[1, math.nan]), "0 or more"),
        (dict(taps=[1, 0.4j]), "Fixed gains go in channel"),
        (dict(taps=[1] * 257), "up to 256"),
        (dict(taps="8"), "whole number"),
        (dict(channel="tdl-a", delay_spread_s=100), "delay_spread_s"),
        (dict(channel="etu", spacing_hz=1e6), "5 symbols late"),
        (dict(channel="eva", spacing_hz=0), "spacing_hz"),
        (dict(channel="eva", schemes=spatial_scheme(2)), "needs rayleigh"),
    ],
)
def test_bad_profiles_name_their_cause(options, cause):
    with pytest.raises(ValueError, match=cause):
        ber(**{"schemes": scheme(4), "snr_db": 5, "channel": "multipath", **options})


def test_a_fixed_table_ignores_the_delay_spread():
    with pytest.warns(UserWarning, match="delay_spread_s is ignored in the channel eva"):
        ber(scheme(4), 0, channel="eva", delay_spread_s=1e-6)
