# SPDX-License-Identifier: GPL-3.0-or-later
"""Once and in order, or counted as dropped, whatever the air and the other end do."""

import math
import random
import tracemalloc

import pytest
from simulated import Air, got, linked, numbered

MODES = pytest.mark.parametrize("half_duplex", [False, True], ids=["full", "half"])


def assert_sound(world, posted, stations):
    """``posted`` and ``stations`` have all of each side's, over its restarts."""
    for side in 0, 1:
        place = {datagram: at for at, datagram in enumerate(posted[side])}
        places = [place[datagram] for datagram in got(world, 1 - side)]
        assert places == sorted(set(places)), "twice, or out of order"
        boxes = [station.outbox for station in stations[side]]
        assert sum(box.delivered for box in boxes) <= len(places)
        # A station that is stopped takes with it what it holds.
        counted = sum(box.delivered + box.dropped + len(box) for box in boxes)
        assert counted == len(posted[side])
        assert len(boxes[-1]) == 0


def through_faults(seed, seconds, half_duplex):
    """Every few seconds, anything may change."""
    chance, air = random.Random(seed), Air()
    world = linked(air, half_duplex=half_duplex, seed=seed, key=b"k" * (seed % 2))
    posted, stations = ([], []), [[end.station] for end in world.ends]
    while world.now < seconds:
        air.snr_db = chance.choice([-20, 1, 5, 15, 28])
        air.loss, air.hidden_db = chance.choice([0, 0.1, 0.5]), chance.choice([0, 0, 5])
        air.repeats, air.jitter_s = chance.choice([0, 0.3]), chance.choice([0, 0, 0.05])
        world.delay_s = chance.choice([0.0005, 0.02, 0.02, 0.3, 2])
        if chance.random() < 0.2:
            world.restart(side := chance.randrange(2))
            stations[side].append(world.ends[side].station)
        for _ in range(chance.randrange(40)):
            side, size = chance.randrange(2), chance.choice([4, 60, 1500, 9000])
            for _ in range(chance.choice([1, 1, 10])):
                posted[side].append(numbered(len(posted[side]), size))
                world.post(side, posted[side][-1])
            world.run(world.now + chance.expovariate(8))
    vars(air).update(snr_db=15, loss=0, hidden_db=0, jitter_s=0, repeats=0)
    world.delay_s = 0.02
    world.run(world.now + 40)
    assert_sound(world, posted, stations)
    assert all(end.station.is_connected for end in world.ends)
    return len(got(world)) / len(posted[0])


@MODES
@pytest.mark.timeout(600)
def test_an_hour_of_faults(half_duplex):
    assert through_faults(1, 3600, half_duplex) > 0.15


@MODES
@pytest.mark.parametrize("seed", range(2, 22))
def test_it_comes_back_after_any_faults(seed, half_duplex):
    through_faults(seed, 30, half_duplex)


@MODES
@pytest.mark.parametrize("delay_s", [0.0005, 0.02, 2])
def test_with_no_limit_on_the_delay_nothing_is_dropped(rng, half_duplex, delay_s):
    air = Air(loss=0.2, repeats=0.1)
    world = linked(air, half_duplex=half_duplex, max_delay_s=math.inf, delay_s=delay_s)
    posted = [
        [rng.bytes(n) for n in [0, 1, 9000, *rng.integers(9000, size=150)]] for _ in "ab"
    ]
    for side in 0, 1:
        for datagram in posted[side]:
            world.post(side, datagram)
    # What was cut for one rate is sent again at another, after an outage.
    for air.snr_db, seconds in (28, 0.5 + 4 * delay_s), (-20, 30), (3, 600):
        world.run(world.now + seconds)
    assert [got(world, 1), got(world, 0)] == posted
    assert [end.station.outbox.delivered for end in world.ends] == [153, 153]


def test_small_datagrams_share_frames():
    world = linked(air := Air())
    world.run(1)
    air.log = []
    for number in range(500):
        world.post(0, numbered(number, 20))
    world.run(2)
    assert got(world) == [numbered(number, 20) for number in range(500)]
    assert sum(side == 0 for side, _, _ in air.log) < 10


@MODES
@pytest.mark.parametrize("max_delay_s", [0.3, 1, 3])
def test_it_tries_for_max_delay_s(half_duplex, max_delay_s):
    world = linked(air := Air(), half_duplex=half_duplex, max_delay_s=max_delay_s)
    world.run(1)
    air.snr_db = -20
    for number in range(50):
        world.post(0, numbered(number, 100))
        world.run(world.now + 0.1)
    air.snr_db = 15
    world.run(8)
    ages = [at - 1 - 0.1 * int.from_bytes(d[:4], "big") for at, d in world.ends[1].got]
    assert all(age < max_delay_s + 0.1 for age in ages)
    assert len(ages) >= 10 * (max_delay_s - 0.8)
    assert world.ends[0].station.outbox.dropped == 50 - len(ages)


def test_a_round_trip_longer_than_max_delay_s_drops_nothing_that_arrives():
    world = linked(delay_s=1.5)
    world.run(10)
    world.stream(0, 1e6)
    world.run(30)
    outbox = world.ends[0].station.outbox
    assert (outbox.dropped, outbox.delivered > 1300) == (0, True)


@MODES
@pytest.mark.parametrize("side", [0, 1])
def test_either_end_may_restart(half_duplex, side):
    world = linked(half_duplex=half_duplex)
    world.stream(0, 1e6)
    for time in range(2, 20, 2):
        world.run(time)
        assert world.goodput(0, time - 0.5, time) > 0.6e6
        world.restart(side)
    numbers = [datagram[:8] for datagram in got(world)]
    assert numbers == sorted(set(numbers))


def test_a_restart_of_the_other_end_drops_only_what_it_may_have_given_out():
    world = linked(Air(3), max_delay_s=math.inf)
    for number in range(20):
        world.post(0, numbered(number, 9000))
    world.run(1)
    world.restart(1)
    world.run(10)
    outbox = world.ends[0].station.outbox
    assert got(world)[-10:] == [numbered(number, 9000) for number in range(10, 20)]
    assert outbox.dropped == 20 - outbox.delivered <= 3


def test_a_datagram_that_is_too_long_is_dropped():
    world = linked()
    for size in 9001, 9000:
        world.post(0, bytes(size))
    world.run(1)
    assert (got(world), world.ends[0].station.outbox.dropped) == ([bytes(9000)], 1)


@pytest.mark.parametrize("size", [0, 9000])
def test_memory_is_bounded_whatever_is_posted(size):
    world = linked(Air(-20), max_delay_s=math.inf)
    tracemalloc.start()
    try:
        while not world.ends[0].station.outbox.dropped:
            world.post(0, bytes(size))
            assert tracemalloc.get_traced_memory()[0] < 80e6
    finally:
        tracemalloc.stop()


def test_offsets_and_numbers_pass_32_bits():
    world = linked(Air(loss=0.1), max_delay_s=math.inf)
    near = 2**32 - 50
    for end in world.ends:
        end.station._sender.number = near
    world.run(1)
    outbox, inbox = world.ends[0].station.outbox, world.ends[1].station._session._inbox
    outbox.base = outbox._unsent = outbox._confirmed = inbox._start = inbox.expected = (
        near
    )
    posted = [numbered(number, 3000) for number in range(200)]
    for datagram in posted:
        world.post(0, datagram)
    world.run(10)
    assert (got(world), outbox.delivered) == (posted, 200)
