# SPDX-License-Identifier: GPL-3.0-or-later
"""The search for gains, on a model of a radio."""

import math

import pytest
from gnuradio.ofdm_im._meter.gain_search import Probe, find_gains
from hypothesis import given, settings
from hypothesis import strategies as st


def db(*levels_db):
    return 10 * math.log10(sum(10 ** (each / 10) for each in levels_db))


def search(loss_db, limit_db, distortion_from_db=200):
    tried = []

    def probe(tx_db, rx_db):
        tried.append(tx_db)
        signal = tx_db - loss_db + rx_db
        noise = db(rx_db - 100, -70, signal - 30 + 2 * (tx_db - distortion_from_db))
        snr_db = signal - noise if signal < -8 else 5
        level = min(db(signal, noise), 2)
        return Probe(tx_db, rx_db, level, snr_db if snr_db > -2 else -math.inf)

    return find_gains(probe, (0, limit_db), (0, 76)), tried


@settings(derandomize=True, max_examples=200)
@given(st.floats(15, 180), st.integers(0, 89))
def test_it_climbs_no_further_than_it_must_or_may(loss_db, limit_db):
    best, tried = search(loss_db, limit_db)
    assert tried[0] == 0
    assert tried == sorted(tried)
    assert len(tried) < 25
    assert max(tried) <= min(limit_db, max(0, loss_db - 100 + 32 + 10))
    if (reachable_db := limit_db - loss_db + 100) > -1:
        assert best.snr_db > min(reachable_db - 1.5, 32)
        assert -24 < best.level_dbfs < -14


def test_it_turns_back_where_the_amplifier_distorts():
    best, tried = search(110, 89, distortion_from_db=30)
    assert best.tx_db == pytest.approx(32, abs=4)
    assert max(tried) <= best.tx_db + 6


def test_it_stops_where_the_receiver_is_overloaded_at_its_lowest_gain():
    assert search(5, 89)[1] == [0]
