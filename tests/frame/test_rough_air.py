# SPDX-License-Identifier: GPL-3.0-or-later
"""Clicks, hops and a carrier that moves, 6 dB above each rate's threshold."""

import math

import faults
import numpy as np
import pytest
from air import DEFAULT, assert_delivered, channel, payloads, received, stream
from gnuradio.ofdm_im import _native, frame_format, scheme
from rate_faults import ladder, on_air

SIZES = [64, 256, 1024, pytest.param(4096, marks=pytest.mark.slow)]


def assert_holds(fault, level, rate, fft_len, share=0.9, size=1500):
    sent, y = on_air(fault, level, rate, fft_len, 20, size)
    assert_delivered(received(ladder(fft_len), y), sent, share * 20)


@pytest.mark.parametrize("fft_len", SIZES)
@pytest.mark.parametrize("rate", [0, 4, 8, 11, 12, 13])
def test_clicks(rate, fft_len):
    assert_holds(faults.clicks, 30, rate, fft_len)


def test_a_click_at_any_sample_of_a_frame(simd_target, rng):
    sent = payloads(rng, 320, 4)
    y = channel(rng, stream(DEFAULT, sent, 100), 20, 0.3).reshape(320, -1)
    y[range(320), range(100, 420)] += 6 * np.exp(2j * np.pi * rng.random(320))
    assert received(DEFAULT, y.ravel()) == sent


def test_clicks_alone_bring_no_frames(rng):
    air = faults.Air(np.zeros(500_000, complex), np.arange(0), 0, 64, 20, rng)
    receiver = _native.deframer(ladder(64))
    assert not receiver.push(faults.clicks(air, 30).astype(np.complex64))
    assert receiver.frames_seen() == 0


def test_a_frames_own_peaks_are_no_clicks(rng):
    """Sync words of ones, and an unscrambled payload of them, are nearly impulses."""
    words = [np.array(word) != 0 for word in (DEFAULT.sync_word1, DEFAULT.sync_word2)]
    f = frame_format(
        scheme(48, 48),
        sync_word1=words[0] * 2**0.5,
        sync_word2=words[1] * 1.0,
        scramble=False,
    )
    sent = [bytes([b]) * 50 for b in (0, 255, 0, 255)]
    assert received(f, channel(rng, stream(f, sent, 300), 25)) == sent


@pytest.mark.parametrize("fft_len", SIZES[:3])
@pytest.mark.parametrize("db", [20, -math.inf], ids=["crash", "dropout"])
@pytest.mark.parametrize("rate", [0, 4, 8])
def test_half_a_symbol_is_lost(rate, db, fft_len):
    """The code must outlast the symbols that it touches, so frames have at least ten."""
    assert_holds(faults.crash, db, rate, fft_len, size=1500 if fft_len < 1024 else 4091)


@pytest.mark.parametrize("fft_len", SIZES)
def test_a_narrow_signal_that_hops(fft_len):
    assert_holds(faults.hopping, 0, 8, fft_len, 0.75)


@pytest.mark.parametrize("fft_len", SIZES)
@pytest.mark.parametrize("rate", [2, 8])
def test_a_hop_that_covers_the_sync_words(rate, fft_len):
    """Too many for the surveys, which then clean what has already gone."""
    sent, y = on_air(faults.hopping_between, 0, rate, fft_len, 60)
    assert_delivered(received(ladder(fft_len), y), sent, 0.75 * 60)


@pytest.mark.parametrize("fft_len", SIZES)
@pytest.mark.parametrize("rate", [0, 8, 12, 13])
@pytest.mark.parametrize(
    ("fault", "level"),
    [
        (faults.drift, 0.005),
        (faults.drift, -0.005),
        (faults.settling, 0.3),
        (faults.frequency_step, 0.2),
    ],
)
def test_a_carrier_that_moves(fault, level, rate, fft_len):
    share = 0.8 if fault is faults.frequency_step else 0.9
    assert_holds(fault, level, rate, fft_len, share)


@pytest.mark.parametrize("fft_len", SIZES)
@pytest.mark.parametrize("rate", [0, 4])
@pytest.mark.parametrize("samples", [4, 1, -2, -4])
def test_samples_that_slip(samples, rate, fft_len):
    assert_holds(faults.slip, samples, rate, fft_len, 0.7)


def test_the_offset_of_a_carrier_that_moves_is_its_mean():
    sent, y = on_air(faults.drift, 0.005, 8, 64, 5)
    middle = 0.3 + 0.005 * ladder(64).frame_samples(len(sent[0]), 8) / 160
    offsets = [p.cfo_carriers for p in ladder(64).demodulate(y)]
    assert offsets == pytest.approx([middle] * 5, abs=0.01)


def test_a_slip_inside_a_long_symbol_is_spliced():
    """The payload has only two symbols, so the code cannot do without one."""
    assert_holds(faults.slip, 4, 4, 4096)
