# SPDX-License-Identifier: GPL-3.0-or-later
"""What the work budget gives up, and what it must not. link_budget has its speed."""

import math

import faults
import numpy as np
import pytest
from air import DEFAULT, assert_delivered, channel, payloads, received, stream
from gnuradio import ofdm_im
from gnuradio.ofdm_im import _native
from link_budget import SAMPLES, UNCODED, Input
from rate_faults import THRESHOLDS_DB, ladder, on_air
from thresholds import WHOLE_BAND_DB

LADDER = ladder(64)


def at_the_threshold(rng, rate, margin_db, count=120):
    sent = payloads(rng, count, 1500)
    x = np.concatenate([LADDER.modulate(p, rate, n) for n, p in enumerate(sent)])
    return sent, channel(rng, x, THRESHOLDS_DB[rate] + margin_db + WHOLE_BAND_DB, 0.3)


def read(samples, effort=1, cuts=()):
    """The payloads, and the retries that were skipped."""
    receiver = _native.deframer(LADDER, effort=effort)
    got = [p for piece in np.split(samples, cuts) for p in receiver.push(piece)]
    got += receiver.flush()
    return [ofdm_im.packet(*p).payload for p in got], receiver.retries_skipped()


def test_good_frames_skip_nothing(rng):
    sent, y = at_the_threshold(rng, 12, 3)
    assert read(y) == (sent, 0)


def test_more_effort_brings_more_packets(rng):
    sent, y = at_the_threshold(rng, 12, -0.2)
    got, skipped = zip(*(read(y, effort) for effort in (0, 1, math.inf)), strict=True)
    assert skipped[1] > skipped[2] == 0
    assert 0 < len(got[0]) < len(got[1]) < len(got[2]) < len(sent)
    for packets in got:
        assert_delivered(packets, sent)


@pytest.mark.parametrize("tone", [0, 0.2])
def test_a_spent_budget_does_not_depend_on_the_cuts(tone, rng):
    _, y = at_the_threshold(rng, 12, -0.2)
    y += tone * np.exp(0.7j * np.arange(len(y)))
    whole, skipped = read(y)
    assert whole
    assert skipped
    for pieces in 7, 3000:
        assert read(y, cuts=np.sort(rng.integers(len(y), size=pieces))) == (
            whole,
            skipped,
        )


FLOODS = {
    "cut off": lambda rng: LADDER.modulate(rng.bytes(100), 0)[:480],
    "too weak": lambda rng: LADDER.modulate(rng.bytes(1500), 12),
    "no header": lambda rng: LADDER.modulate(b"x", 13)[:160],
}


@pytest.mark.parametrize("flood", FLOODS)
@pytest.mark.parametrize("step", [0, 0.2], ids=["steady", "with a step in frequency"])
def test_a_flood_does_not_starve_the_frames_between(flood, step, rng):
    sent, parts = payloads(rng, 20, 1500), []
    for payload in sent:
        good = LADDER.modulate(payload, 4)
        good[4000:] *= np.exp(2j * np.pi * step / 64 * np.arange(len(good) - 4000))
        parts += [*(FLOODS[flood](rng) for _ in range(30)), good]
    got, _ = read(channel(rng, np.concatenate(parts), 16, 0.3))
    assert_delivered(got, sent, 18 if step else 20)


def test_a_fault_that_lasts_is_mended_after_the_savings_are_spent():
    sent, y = on_air(faults.hopping, 0, 8, 64, 300)
    assert_delivered(received(LADDER, y), sent, 0.75 * 300)


@pytest.mark.parametrize(
    "hostile",
    [
        Input(13, 120, kept=310, gap=60, tones=1, uncoded=True),
        Input(10, 120, -4, kept=240),
        Input(12, 200, -2, kept=240, tones=8, antennas=2),
        Input(0, 1, -2, gap=0),
        Input(kept=160, gap=-0.5, clicks=20, uncoded=True),
        Input(4, -1, kept=310, gap=0, tones=1, tone_db=20),
        Input(12, 100, kept=480, gap=-0.5, tones=8, tone_db=20, clicks=20, antennas=2),
        Input(4, 1, 2, 310, tones=8, clicks=20, antennas=2, uncoded=True),
        Input(13, 30, 14, 240, 60, 8, 20, narrow=True, antennas=2, uncoded=True),
    ],
    ids=str,
)
def test_no_input_is_counted_over_6_times_good_frames(hostile):
    """Once the savings are spent. The rest of 8 is for those, the scan and the prices."""
    receiver, samples = hostile.receiver(), np.atleast_2d(hostile.samples())
    receiver.push(samples)
    first = receiver.work()
    receiver.push(samples)
    assert 2 < (receiver.work() - first) / SAMPLES < 6


def test_a_flood_is_skipped_in_part_and_hides_no_later_frame(rng):
    flood = Input(13, 1, kept=160, gap=0, clicks=20, antennas=2, uncoded=True)
    sent = payloads(rng, 5)
    good = channel(rng, np.pad(stream(UNCODED, sent, 100), (7000, 0)), 25)
    receiver = flood.receiver()
    got = receiver.push(np.hstack([flood.samples(), [good, good]])) + receiver.flush()
    assert [fields[0] for fields in got] == sent
    assert 100 < receiver.frames_seen() < 0.8 * SAMPLES / 160


def test_frames_inside_others_are_read_only_on_credit():
    """Each sample is in four of them. With every first try, it counts 6.9."""
    hostile = Input(12, 1500, -2, kept=1200, gap=0)
    receiver = hostile.receiver()
    receiver.push(hostile.samples())
    assert receiver.work() / SAMPLES < 6.3


def test_a_frame_far_below_its_threshold_is_not_decoded():
    """With the decoder, it counts 3.7."""
    receiver = _native.deframer(LADDER, effort=0)
    receiver.push(Input(12, 200, -8).samples())
    assert receiver.crc_failures() > 1000
    assert receiver.work() / SAMPLES < 3.1


def test_the_retry_that_works_gets_the_budget():
    """In the order of the table, under half of these come."""
    sent, y = on_air(faults.fading, 0.01, 4, 64, 300)
    unlimited = len(read(y.astype(np.complex64), math.inf)[0])
    got, skipped = read(y.astype(np.complex64), 0.8)
    assert skipped
    assert_delivered(got, sent, 0.8 * unlimited)


@pytest.mark.parametrize("f", [DEFAULT, LADDER])
@pytest.mark.parametrize("effort", [-1, math.nan, "much", None, 1j])
def test_effort_is_checked(f, effort):
    with pytest.raises((ValueError, TypeError), match="effort"):
        f.demodulate(np.zeros(10), effort)
    with pytest.raises((ValueError, TypeError), match="effort"):
        ofdm_im.receiver(f, effort=effort)


@pytest.mark.parametrize("effort", [0, 1e-300, 1e308, math.inf])
def test_any_effort_reads_good_frames(effort, rng):
    sent = payloads(rng, 20)
    y = channel(rng, stream(DEFAULT, sent, 100), 20, 0.3)
    assert [p.payload for p in DEFAULT.demodulate(y, effort)] == sent
