# SPDX-License-Identifier: GPL-3.0-or-later
"""LDPC and shaping in the lab, against the limits that they cannot pass."""

import math

import pytest
from gnuradio.ofdm_im import ber, scheme, spatial_scheme
from gnuradio.ofdm_im._lab.simulation import information

QAM = scheme(48, 48, "64qam")
SHAPED = dict(fec="LDPC-5/6", shaped_bits=4, packet_bytes=1500, max_bits=3e5)


@pytest.mark.parametrize(
    ("s", "options"),
    [
        (scheme(48, 48, "qpsk"), dict()),
        (scheme(4, 1, "qpsk", 12), dict(channel="rayleigh", rx_antennas=2)),
        (spatial_scheme(4), dict(channel="rayleigh", rx_antennas=2)),
    ],
)
def test_ldpc_works_a_little_above_the_information_of_the_bits(s, options, monkeypatch):
    monkeypatch.setattr(information, "_TOLERANCE", 0.02)
    options = dict(fec="ldpc-1/2", packet_bytes=243, max_bits=4e4, plain=False, **options)
    levels = range(-6, 8)
    points = ber(s, levels, stop_early=True, **options)
    failing = [p.snr_db for p in points if p.per > 0.9][-1]
    below, above = ber(s, [failing - 2, points[-1].snr_db], information=True, **options)
    assert below.bit_mi < below.rate < above.bit_mi < 1.45 * above.rate
    assert above.ber == 0 < 0.02 < above.ser


def test_shaping_has_its_rate_and_more_information_than_even_points():
    failing, working = ber(QAM, [11.5, 14.5], information=True, **SHAPED)
    assert (failing.per, working.per, working.rate) == (1, 0, 4)
    assert working.ebn0_db == pytest.approx(14.5 - 10 * math.log10(4))
    (even,) = ber(QAM, 11.5, information=True, max_bits=1)
    assert even.mi_high + 0.1 < failing.mi < math.log2(1 + 10**1.15)


@pytest.mark.parametrize(
    ("s", "options"),
    [
        (QAM, dict(fec="none")),
        (QAM, dict(shaped_bits=9)),
        (scheme(4), dict()),
        (spatial_scheme(4), dict(channel="rayleigh")),
    ],
)
def test_shaping_that_cannot_be_is_refused(s, options):
    with pytest.raises(ValueError, match="shaped_bits"):
        ber(s, 5, **{**SHAPED, **options})
