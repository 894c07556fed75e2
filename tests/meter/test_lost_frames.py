# SPDX-License-Identifier: GPL-3.0-or-later
"""How the meter knows what was sent, when it does not hear all of it."""

import numpy as np
import pytest
from gnuradio import blocks, gr, ofdm_im
from metering import BPSK, IM, PAIR, counts, heard, noisy, sent

SMALL = {"packet_bytes": 12}


def frames(f, rounds, **settings):
    """One in each row, with a gap before it."""
    length = f.frame_samples(settings.get("packet_bytes", 200)) + 100
    return sent(f, rounds, pad_front=100, **settings).reshape(-1, length)


def test_frames_that_never_come_are_lost_packets(rng):
    x = frames(PAIR, 30)
    x[[0, 1, 2, 10, 21, 22, 23, 24]] = 0
    meter = heard(PAIR, noisy(rng, x.ravel(), 20))
    assert counts(meter) == [(30, 5, 0), (30, 3, 0)]
    assert [(p.packet_errors, p.bits) for p in meter.points()] == [(5, 40000), (3, 43200)]


@pytest.mark.parametrize("start", [1, 700, 3000])
def test_it_may_start_late(rng, start):
    x = frames(PAIR, 40)[20:].ravel()[100 + start :]
    expected = [(29 + (start == 1), 0, 0), (30, 0, 0)]
    assert counts(heard(PAIR, noisy(rng, x, 20))) == expected


def test_silence_before_the_first_frame_is_no_loss(rng):
    x = np.pad(frames(PAIR, 5).ravel(), 50_000)
    assert counts(heard(PAIR, noisy(rng, x, 20))) == [(5, 0, 0)] * 2


@pytest.mark.parametrize("levels_db", [[-40, 0], [0, -40]])
def test_a_level_that_is_never_heard_has_its_loss_and_its_snr(rng, levels_db):
    y = noisy(rng, frames(PAIR, 10, levels_db=levels_db).ravel(), 20)
    for p in heard(PAIR, y, levels_db=levels_db).points():
        assert (p.packets, p.per) == (10, p.level_db < 0)
        assert p.snr_db == pytest.approx(20 + p.level_db, abs=0.3)
        assert (p.ber is None) == (p.level_db < 0)


@pytest.mark.parametrize("seed", range(12))
def test_an_overflow_loses_frames_and_adds_no_bit_errors(seed):
    rng = np.random.default_rng(seed)
    x = frames(PAIR, 30).ravel()
    start, count = rng.integers(20_000, 60_000), rng.choice([37, 80, 800, 4096, 33_333])
    points = heard(
        PAIR, noisy(rng, np.delete(x, slice(start, start + count)), 20)
    ).points()
    assert [(p.packets, p.bit_errors) for p in points] == [(30, 0)] * 2
    assert count // 3220 <= sum(p.lost for p in points) <= count // 3220 + 2


def test_an_underflow_cuts_one_frame(rng):
    x = np.insert(frames(BPSK, 20).ravel(), 20_000, np.zeros(5000))
    assert counts(heard(BPSK, noisy(rng, x, 20))) == [(20, 1, 0)]


@pytest.mark.parametrize("pause", [0, 100_000])
def test_a_sender_that_starts_again(rng, pause):
    x = frames(BPSK, 30)
    again = np.r_[x[:20].ravel()[:-1500], np.zeros(pause), x.ravel()]
    assert counts(heard(BPSK, noisy(rng, again, 20))) == [(50, 1, 0)]


@pytest.mark.parametrize(
    "missing", [(0, 0), (4000, 4200), (1500, 8000)], ids=["none", "at it", "twice round"]
)
def test_the_numbers_wrap(rng, missing):
    levels_db = [0, -1, -2]
    x = frames(PAIR, 1500, levels_db=levels_db, **SMALL)
    x[slice(*missing)] = 0
    points = heard(PAIR, noisy(rng, x.ravel(), 20), levels_db=levels_db, **SMALL).points()
    assert [(p.packets, p.bit_errors) for p in points] == [(1500, 0)] * 6
    assert sum(p.lost for p in points) == missing[1] - missing[0]


def test_an_overflow_may_hide_the_wrap(rng):
    x = np.delete(frames(BPSK, 4200, **SMALL), slice(4090, 4100), axis=0)
    assert counts(heard(BPSK, noisy(rng, x.ravel(), 20), **SMALL)) == [(4200, 10, 0)]


def test_a_wrong_number_that_passes_the_headers_crc_costs_one_frame(rng):
    x = frames(BPSK, 20)
    x[8, 100:340] = BPSK.modulate(bytes(200), 3000)[:240]
    assert counts(heard(BPSK, noisy(rng, x.ravel(), 20))) == [(20, 1, 0)]


def test_it_counts_on_after_the_flowgraph_starts_again():
    top, meter = gr.top_block(), ofdm_im.meter_rx(IM)
    source = blocks.vector_source_c(frames(IM, 6).ravel().tolist())
    top.connect(source, meter)
    for runs in 1, 2:
        source.rewind()
        top.run()
        assert counts(meter) == [(6 * runs, 0, 0)]
    meter.reset()
    (p,) = meter.points()
    assert (p.packets, p.ber, p.per) == (0, None, None)


def test_any_sample_value_leaves_it_counting(rng):
    x = frames(PAIR, 20)
    for row, value in enumerate([np.nan, np.inf, 1e38, 1e14, 1e-40], 5):
        x[2 * row, 1000:2000] = value
    for p in heard(PAIR, x.ravel()).points():
        assert p.packets == 20
        assert np.isfinite([p.snr_db, p.ber]).all()
