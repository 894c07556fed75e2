# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets leave in the order of the air, and wait only while an earlier one may come."""

import numpy as np
import pytest
from air import DEFAULT, assert_delivered, channel, payloads, stream
from gnuradio.ofdm_im import _native, adaptive_format

LADDER = adaptive_format()
PERIOD = 16 * 1024


def as_released(f, y, step):
    """The payloads, and how many samples had come when each left."""
    receiver, left = _native.deframer(f), []
    for at in range(0, len(y), step):
        left += [(p[0], at + step) for p in receiver.push(y[at : at + step])]
    left += [(p[0], len(y)) for p in receiver.flush()]
    return [payload for payload, _ in left], np.array([at for _, at in left])


@pytest.mark.parametrize("f", [DEFAULT, LADDER], ids=["uncoded", "coded"])
def test_on_clean_air_no_packet_waits(rng, f):
    sent = payloads(rng, 30, 40)
    frames = [np.pad(f.modulate(p), (rng.integers(3000), 0)) for p in sent]
    got, times = as_released(f, channel(rng, np.concatenate(frames), 20, 0.3), 10)
    assert got == sent
    assert max(times - np.cumsum([*map(len, frames)])) < 10


@pytest.mark.parametrize("start", range(2000, 40000, 4000))
def test_packets_that_a_brief_tone_hid_keep_their_place(rng, start):
    sent = payloads(rng, 60, 100)
    y = channel(rng, stream(DEFAULT, sent), 30)
    y[start : start + 8000] += 0.2 * np.exp(0.7j * np.arange(8000))
    got, times = as_released(DEFAULT, y, 100)
    assert_delivered(got, sent, 57)
    assert as_released(DEFAULT, y, len(y))[0] == got
    ends = (1 + np.array([*map(sent.index, got)])) * DEFAULT.frame_samples(100)
    assert max(times - ends) < PERIOD + 100


def test_a_coded_frame_that_outlives_one_inside_it_comes_first(rng):
    outer, inner = rng.bytes(500), rng.bytes(5)
    x, short = LADDER.modulate(outer, 0), 3 * LADDER.modulate(inner, 2)
    x[5000 : 5000 + len(short)] += short
    for step in 100, len(x):
        assert as_released(LADDER, channel(rng, x, 25), step)[0] == [outer, inner]


def test_no_packet_waits_for_an_uncoded_frame_that_it_cut_off(rng):
    good = DEFAULT.modulate(b"good")
    x = np.concatenate([DEFAULT.modulate(rng.bytes(4091))[:1000], good, np.zeros(50_000)])
    got, (time,) = as_released(DEFAULT, channel(rng, x, 25), 10)
    assert got == [b"good"]
    assert time < 1000 + len(good) + 10


def test_the_longest_wait_is_behind_the_longest_frame(rng):
    longest = LADDER.modulate(rng.bytes(4091), 0)
    x = np.concatenate([longest[:1000], LADDER.modulate(b"good", 4)])
    y = channel(rng, np.pad(x, (0, 2 * len(longest))), 25)
    got, (time,) = as_released(LADDER, y, 100)
    assert got == [b"good"]
    assert len(longest) - 100 < time < len(longest) + 2 * PERIOD
