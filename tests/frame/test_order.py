# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets leave in the order of the air, and wait only while an earlier one may come."""

import faults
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


@pytest.mark.parametrize(
    "before", ["a long cut-off frame", "a short one", "a failed frame"]
)
def test_at_once_a_packet_waits_for_nothing(rng, before):
    first = {
        "a long cut-off frame": LADDER.modulate(rng.bytes(4091), 0)[:1000],
        "a short one": LADDER.modulate(rng.bytes(500), 0)[:1000],
        "a failed frame": LADDER.modulate(rng.bytes(500), 12),
    }[before]
    x = np.concatenate([first, LADDER.modulate(b"good", 4)])
    y = channel(rng, np.pad(x, (0, 200_000)), 12)
    for at_once in False, True:
        receiver = _native.deframer(LADDER)
        if at_once:
            receiver.give_at_once()
        early, late = receiver.push(y[: len(x)]), receiver.push(y[len(x) :])
        assert [p[0] for p in early + late] == [b"good"]
        assert len(early) == at_once


OTHER_SIGNALS = {
    "none": lambda air: air.received(),
    "a tone": lambda air: faults.tone_outside(air, 15),
    "a narrow signal": lambda air: faults.narrow_outside(air, 20),
}


@pytest.mark.parametrize("other", OTHER_SIGNALS)
def test_a_pause_after_any_frame_lets_its_packet_go(rng, other):
    sent = payloads(rng, 25, 200)
    air = faults.Air.of([DEFAULT.modulate(p) for p in sent], 64, 16)
    pieces = np.split(
        OTHER_SIGNALS[other](air).astype("c8"), air.starts + air.frame_samples
    )
    receiver = _native.deframer(DEFAULT)
    got = [[p[0] for p in receiver.push(piece) + receiver.pause()] for piece in pieces]
    assert got == [[payload] for payload in sent] + [[]]


@pytest.mark.parametrize("other", OTHER_SIGNALS)
@pytest.mark.parametrize("f", [DEFAULT, LADDER], ids=["uncoded", "coded"])
def test_pauses_at_any_sample_cost_no_frame(rng, f, other):
    sent = payloads(rng, 40, 60)
    air = faults.Air.of([f.modulate(p) for p in sent], 64, 16)
    y, receiver = OTHER_SIGNALS[other](air).astype("c8"), _native.deframer(f)
    receiver.keep_reports()
    got = receiver.push(y[:20_000])
    for piece in np.split(y[20_000:], np.sort(rng.integers(len(y) - 20_000, size=200))):
        got += receiver.push(piece) + receiver.pause()
    assert [p[0] for p in got + receiver.flush()] == sent
    assert [report[0] for report in receiver.take_reports()] == ["intact"] * 40


@pytest.mark.parametrize(("seed", "least"), [*enumerate([38, 31, 34, 31, 41, 32])])
def test_the_schedulers_stalls_change_no_packet_of_overlapping_frames(seed, least):
    """A block takes a stall for a pause only while nothing is unsettled."""
    rng, y, at = np.random.default_rng(seed), np.zeros(150_000, "c8"), 500
    while at < 130_000:
        x = LADDER.modulate(rng.bytes(int(rng.integers(1, 100))), 0)
        y[at : at + len(x)] += x
        at += len(x) // 2
    y += rng.normal(0, 0.036, (len(y), 2)) @ [1, 1j]
    receiver, got, pauses = _native.deframer(LADDER), [], 0
    for piece in np.split(y, range(256, len(y), 256)):
        got += receiver.push(piece)
        if not receiver.is_unsettled():
            got += receiver.pause()
            pauses += 1
    assert pauses > 10
    whole, _ = as_released(LADDER, y, len(y))
    assert [p[0] for p in got + receiver.flush()] == whole
    assert len(whole) >= least


def test_a_pause_lets_go_a_frame_that_is_shorter_than_the_searchs_reach():
    receiver = _native.deframer(DEFAULT, also=LADDER)
    assert not receiver.push(DEFAULT.modulate(b"x"))
    assert [p[0] for p in receiver.pause()] == [b"x"]
    assert not receiver.flush()


def test_a_pause_reports_a_failure_and_gives_up_a_frame_for_a_later_packet(rng):
    weak, cut = (
        LADDER.modulate(rng.bytes(500), 12),
        LADDER.modulate(rng.bytes(4091), 0)[:1000],
    )
    receiver = _native.deframer(LADDER)
    receiver.keep_reports()
    for x, results in [
        (weak, ["bad CRC"]),
        (cut, []),
        (LADDER.modulate(b"good", 4), ["cut off", "intact"]),
    ]:
        assert not receiver.push(channel(rng, x, 12))
        assert len(receiver.pause()) == results.count("intact")
        assert [report[0] for report in receiver.take_reports()] == results


def test_a_long_echo_brings_no_packet_twice(rng):
    sent = payloads(rng, 30, 100)
    x = np.concatenate([np.pad(LADDER.modulate(p, 0), 300) for p in sent])
    y = channel(rng, x + np.roll(x, 130), 25)
    assert_delivered([p.payload for p in LADDER.demodulate(y)], sent, 25)
