# SPDX-License-Identifier: GPL-3.0-or-later
"""Rates, turns and queues. ./run bench two_way has the same through the real modem."""

import itertools
import statistics

import pytest
from simulated import Air, best_bps, linked, numbered

MODES = pytest.mark.parametrize("half_duplex", [False, True], ids=["full", "half"])


def loaded(air=None, **settings):
    world = linked(air, **settings)
    world.stream(0, 4e6)
    return world


@pytest.mark.parametrize(("half_duplex", "share"), [(False, 0.85), (True, 0.7)])
@pytest.mark.parametrize("snr_db", [1, 4, 9, 15, 21, 28])
def test_goodput(half_duplex, share, snr_db):
    world = loaded(Air(snr_db), half_duplex=half_duplex)
    world.run(8)
    assert world.goodput(0, 2, 8) > share * best_bps(snr_db)


@pytest.mark.parametrize("field", ["snr_db", "hidden_db"])
@pytest.mark.parametrize(("before", "after"), [(25, 15), (15, 25), (15, 5), (5, 15)])
def test_the_rate_follows_a_step_whether_the_snr_shows_it_or_not(field, before, after):
    air = Air(25)
    world = loaded(air)
    for level_db, until in (before, 4), (after, 4 + 3 * (1 + 2 * (field == "hidden_db"))):
        setattr(air, field, level_db if field == "snr_db" else 25 - level_db)
        world.run(until)
    assert world.goodput(0, until - 1, until) > 0.8 * best_bps(after)
    assert field == "hidden_db" or world.goodput(0, 4.5, 5) > 0.5 * best_bps(after)


def test_a_lost_end_of_a_turn_seldom_costs_a_time_out():
    world = loaded(Air(15, 0.15), half_duplex=True)
    world.run(45)
    assert world.goodput(0, 5, 45) > 0.58 * best_bps(15)


@pytest.mark.parametrize("loss", [0.1, 0.3])
def test_random_loss_does_not_lower_the_rate(loss):
    world = loaded(Air(15, loss))
    world.run(15)
    assert world.goodput(0, 5, 15) > 0.85 * (1 - loss) * best_bps(15)


@MODES
def test_data_comes_within_a_second_of_an_outages_end(half_duplex):
    world = loaded(air := Air(), half_duplex=half_duplex)
    states = []
    for air.snr_db, until in (15, 2), (-20, 12), (15, 13):
        world.run(until)
        states.append(world.ends[0].station.is_connected)
    assert states == [True, False, True]
    assert world.goodput(0, 12.5, 13) > 0.4 * best_bps(15)


@MODES
@pytest.mark.parametrize("delay_s", [0.0005, 0.1, 1.5])
def test_it_learns_the_round_trip(half_duplex, delay_s):
    """Every rate arrives at this SNR, so any retry would be a needless one."""
    world = linked(Air(30), delay_s=delay_s, half_duplex=half_duplex, max_delay_s=60)
    world.stream(0, 0.3e6)
    world.run(40)
    station = world.ends[0].station
    assert station._session.flight.round_trip_s == pytest.approx(2 * delay_s, 0.1, 0.002)
    assert world.goodput(0, 20, 40) > 0.25e6
    assert station._session.retries == 0


def test_it_follows_a_round_trip_that_grows():
    world = loaded(delay_s=0.001, max_delay_s=10)
    world.run(2)
    world.delay_s = 1
    world.run(20)
    assert world.goodput(0, 15, 20) > 0.8 * best_bps(15)


@pytest.mark.parametrize(("half_duplex", "most_s"), [(False, 0.1), (True, 0.35)])
def test_the_queue_stays_short_under_a_flood(half_duplex, most_s):
    world = loaded(half_duplex=half_duplex)
    world.run(8)
    ages = [
        at - 0.003 * int.from_bytes(d[:8], "big") for at, d in world.ends[1].got if at > 3
    ]
    assert statistics.median(ages) < most_s


def test_a_burst_that_fits_the_delay_is_not_cut():
    world = linked()
    world.run(1)
    for number in range(120):
        world.post(0, numbered(number, 1500))
    world.run(3)
    assert len(world.ends[1].got) == 120


def test_frames_do_not_pile_up_in_a_radio_that_is_too_slow():
    world = loaded()
    world.slowness = 1.2
    for time in range(1, 30):
        world.run(time)
        assert world.ends[0].free_at < time + 0.4


@pytest.mark.parametrize("seed", range(8))
def test_neither_end_starves_the_other(seed):
    world = loaded(Air(15, 0.05), half_duplex=True, seed=seed)
    world.stream(1, 4e6)
    world.run(13)
    for side, start in itertools.product((0, 1), (1, 4, 7, 10)):
        assert world.goodput(side, start, start + 3) > 0.25 * best_bps(15)


def test_one_end_in_half_duplex_makes_both_take_turns():
    world = linked(half_duplex=True)
    world.ends[1].station._half_duplex = False
    for side in 0, 1:
        world.stream(side, 4e6)
    world.run(6)
    assert min(world.goodput(side, 2, 6) for side in (0, 1)) > 0.3 * best_bps(15)


@MODES
@pytest.mark.parametrize("snr_db", [15, -20], ids=["connected", "alone"])
def test_an_idle_link_is_nearly_silent(half_duplex, snr_db):
    world = linked(Air(snr_db), half_duplex=half_duplex)
    world.run(600)
    assert all(end.airtime_s < 0.6 for end in world.ends)
    assert all(end.station.is_connected == (snr_db > 0) for end in world.ends)


def test_an_idle_end_notices_that_the_other_has_gone():
    world = linked(air := Air())
    world.run(1)
    air.snr_db = -20
    world.run(11)
    assert not world.ends[0].station.is_connected


@MODES
def test_a_link_as_slow_as_hf(half_duplex):
    world = linked(samp_rate=2400, half_duplex=half_duplex, delay_s=0.5, max_delay_s=120)
    world.stream(0, 8000, 200)
    world.run(600)
    assert world.goodput(0, 200, 600) > 0.6 * best_bps(15, 2400)


def test_the_status():
    world = linked(Air(15, 0.1))
    world.stream(0, 0.6e6)
    reports = []
    for tenth in range(51):
        world.run(tenth / 10)
        reports.append([end.station.status(world.now) for end in world.ends])
    sender, receiver = (list(filter(None, each)) for each in zip(*reports, strict=True))
    assert len(sender) == 5
    for status, speed in (sender[-1], "tx_bps"), (receiver[-1], "rx_bps"):
        assert status["state"] == "connected"
        assert status[speed] == pytest.approx(0.6e6, rel=0.2)
        assert [status["snr_db"], status["far_snr_db"]] == pytest.approx([15, 15], abs=1)
    assert 10 < sender[-1]["retries"] < 50
    assert sender[-1]["delivered"] + sender[-1]["queue"] == 251
    assert receiver[-1]["received"] == len(world.ends[1].got)


@MODES
def test_a_fade_that_is_shorter_than_the_delay_costs_nothing(half_duplex):
    world = linked(air := Air(), half_duplex=half_duplex, max_delay_s=5)
    world.run(1)
    world.stream(0, 0.3e6)
    for air.snr_db, until in (15, 3), (-20, 5), (15, 9):
        world.run(until)
    assert world.ends[0].station.outbox.dropped == 0
    assert len(world.ends[1].got) > 190
