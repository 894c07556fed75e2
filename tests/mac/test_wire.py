# SPDX-License-Identifier: GPL-3.0-or-later
"""The frames' bytes, the key, and frames that no honest station sends."""

import hashlib
import hmac
import random
import sys
import tracemalloc

import pytest
import shell
from gnuradio.ofdm_im._mac.wire import Codec, Flags, Frame
from hypothesis import given, settings
from hypothesis import strategies as st
from simulated import Air, got, linked, numbered

KEY = b"sixteen bytes ok"
MODES = pytest.mark.parametrize("half_duplex", [False, True], ids=["full", "half"])


def test_the_protocol_needs_no_gnu_radio_and_has_no_clock():
    script = f"""
import sys
sys.path.append({str(shell.ROOT / "python/ofdm_im")!r})
import _mac.station
assert not any(name.startswith(("gnuradio", "pmt")) for name in sys.modules)
"""
    shell.run(sys.executable, "-B", "-c", script)
    for path in (shell.ROOT / "python/ofdm_im/_mac").glob("*.py"):
        assert "import time" not in path.read_text()


def test_a_frame_is_as_the_specification_has_it():
    frame = Frame(
        Flags.WANTS_ACK | Flags.HALF_DUPLEX, 1, 2, 2**40 + 3, 4, 0b101, 0.5, 6, 7
    )
    frame.snr_db, frame.segments = -1.5, [(8, b"\0\2hi"), (2**32 - 1, b"!")]
    body = bytes.fromhex(
        "4c 01 05 00000001 00000002 010000000003 00000004 0000000000000005 3800"
        "00000006 00000007 fd  00000008 0004 00026869  ffffffff 0001 21"
    )
    tag = hmac.new(KEY, body, hashlib.sha256).digest()[:8]
    for key, payload in (b"", body), (KEY, body + tag):
        assert Codec(key).encode(frame) == payload
        assert Codec(key).decode(payload) == frame
    assert Codec(b"").decode(b"L\2" + body[2:]) is None
    assert Codec(b"").decode(body[:-1]) is None


def talking(seed=0, **settings):
    """A link that has carried ten datagrams each way, and all that was on its air."""
    air = Air()
    air.log, world = [], linked(air, seed=seed, **settings)
    for number in range(10):
        for side in 0, 1:
            world.post(side, numbered(number, 100))
        world.run(world.now + 0.3)
    world.run(4)
    assert len(got(world, 0)) == len(got(world, 1)) == 10
    return world, [burst.payload for _, burst, _ in air.log]


def play(world, payloads):
    for payload in payloads:
        for side in 0, 1:
            world.hear(side, payload, 0, 15)
        world.run(world.now + 0.01)


def assert_works_and_gave_nothing_else(world):
    world.run(world.now + 3)
    for side in 0, 1:
        world.post(side, b"still here")
    world.run(world.now + 2)
    assert got(world, 0)[10:] == got(world, 1)[10:] == [b"still here"]


@MODES
@pytest.mark.parametrize("restarts", [(), (0,), (1,), (0, 1)], ids=str)
@pytest.mark.parametrize("wait_s", [0, 3])
def test_replayed_frames_give_nothing(half_duplex, restarts, wait_s):
    world, recorded = talking(key=KEY, half_duplex=half_duplex)
    for side in restarts:
        world.restart(side)
    world.run(world.now + wait_s)
    play(world, recorded * 2)
    assert_works_and_gave_nothing_else(world)


def test_a_replay_does_not_end_the_session():
    world, recorded = talking(key=KEY)
    world.restart(0)
    world.run(6)
    sessions = [end.station._session for end in world.ends]
    play(world, recorded)
    world.run(10)
    assert [end.station._session for end in world.ends] == sessions


@pytest.mark.parametrize(("ours", "theirs"), [(KEY, b"other"), (KEY, b""), (b"", KEY)])
def test_another_pairs_frames_are_ignored(ours, theirs):
    (world, _), (_, foreign) = talking(key=ours), talking(1, key=theirs)
    play(world, foreign)
    assert world.ends[0].station.ignored == len(foreign)
    assert_works_and_gave_nothing_else(world)


def test_any_changed_bit_fails_the_key():
    _, recorded = talking(key=KEY)
    payload, codec = max(recorded, key=len), Codec(KEY)
    assert codec.decode(payload)
    for bit in range(8 * len(payload)):
        changed = (int.from_bytes(payload, "big") ^ 1 << bit).to_bytes(
            len(payload), "big"
        )
        assert codec.decode(changed) is None


@settings(derandomize=True, max_examples=500)
@given(st.binary(max_size=120))
def test_the_parser_takes_any_bytes(data):
    codec = Codec(b"")
    if frame := codec.decode(b"L\1" + data):
        assert codec.decode(codec.encode(frame)).segments == frame.segments


def forged(world, chance, number):
    """A frame with the session's names, and with anything in the other fields."""
    session = world.ends[1].station._session

    def wild(near):
        return near + chance.choice([0, 1, -1]) * chance.getrandbits(chance.randrange(33))

    expected = session._inbox.expected
    frame = Frame(Flags(chance.randrange(16)), session.peer, session.own, number)
    frame.acked, frame.acked_map = wild(0), chance.getrandbits(64)
    frame.ack_delay_s, frame.snr_db = chance.choice([0, 6e4]), chance.uniform(-64, 64)
    frame.expected, frame.base = wild(0), wild(expected) if chance.random() < 0.05 else 0
    frame.segments = [
        (wild(expected), chance.randbytes(chance.choice([1, 2, 300])))
        for _ in range(chance.randrange(12))
    ]
    return Codec(b"").encode(frame)


@MODES
def test_without_a_key_forged_frames_neither_crash_it_nor_fill_its_memory(half_duplex):
    (world, recorded), chance = talking(half_duplex=half_duplex), random.Random(0)
    world.stream(1, 0.5e6)
    tracemalloc.start()
    try:
        for number in range(1000, 6000):
            mangled = bytearray(chance.choice(recorded))
            mangled[chance.randrange(11, len(mangled))] = chance.randrange(256)
            world.hear(
                1,
                bytes(mangled) if number % 50 == 0 else forged(world, chance, number),
                0,
                15,
            )
            assert all(len(datagram) <= 9000 for datagram in got(world))
            for end in world.ends:
                end.got.clear()
            world.run(world.now + 0.002)
        assert tracemalloc.get_traced_memory()[1] < 30e6
    finally:
        tracemalloc.stop()
    world.restart(0)
    world.run(world.now + 3)
    assert world.goodput(1, world.now - 1, world.now) > 0.3e6
