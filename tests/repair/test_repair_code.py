# SPDX-License-Identifier: GPL-3.0-or-later
"""The encoder and the decoder, in simulated time."""

import itertools
import math
import random
import struct
import tracemalloc

import pytest
from gnuradio.ofdm_im._repair.decoder import Decoder
from gnuradio.ofdm_im._repair.encoder import Encoder
from hypothesis import given, settings
from hypothesis import strategies as st


def timed(coder, inputs):
    """What it makes of (time, bytes), with its timer on time."""
    made = []
    for at, data in [*inputs, (1e9, None)]:
        while (due_at := coder.due_at) <= at:
            made += [(due_at, each) for each in coder.poll(due_at)]
        if data is not None:
            made += [(at, each) for each in coder.add(data, at)]
    return made


def source(count, size=100, start=0):
    """A thousand a second, each with its number in front."""
    sizes = (size * (n % 7) // 6 for n in itertools.count())
    return [
        (n / 1000, struct.pack(">I", n) + random.Random(n).randbytes(next(sizes)))
        for n in range(start, start + count)
    ]


def encoded(sent, repair=0.25, stream=1):
    return timed(Encoder(repair, 0.1, stream), sent)


def delays(got, sent):
    """Once it is known that they are in order, and were sent."""
    times = {data: at for at, data in sent}
    order = [times[data] for _, data in got]
    assert order == sorted(set(order))
    return [at - times[data] for at, data in got]


def times(a, b):
    """In GF(256), modulo x^8 + x^4 + x^3 + x^2 + 1."""
    product = 0
    while b:
        product, a, b = product ^ a * (b & 1), a << 1 ^ 0x11D * (a >> 7), b >> 1
    return product


def test_the_packets_are_those_of_the_specification(rng):
    sent = [rng.bytes(size) for size in (70, 0, 3, 40)]
    made = [data for _, data in timed(Encoder(0.5, 0.5, 7), [(0, data) for data in sent])]
    head = "5201 {:02x} 00000007 {:08x} 3800"
    assert made[:4] == [bytes.fromhex(head.format(0, n)) + d for n, d in enumerate(sent)]
    symbols = [struct.pack(">BH70s", 0, len(data), data) for data in sent]
    for row, packet in enumerate(made[4:]):
        repair = [0] * 73
        for column, symbol in enumerate(symbols):
            factor = next(x for x in range(256) if times(x, 128 + row ^ column) == 1)
            repair = [
                r ^ times(factor, byte) for r, byte in zip(repair, symbol, strict=True)
            ]
        assert packet == bytes.fromhex(head.format(4, 0)) + bytes([4, row, *repair])
    assert len(made) == 6


def test_any_repair_packet_stands_in_for_any_lost_one():
    sent = source(6)
    packets = encoded(sent, 0.5)
    for kept in itertools.combinations(packets, 6):
        decoder = Decoder()
        assert len(delays(timed(decoder, kept), sent)) == 6
        assert decoder.counts.mended == len(set(packets[:6]) - set(kept))


def test_without_loss_nothing_waits_and_the_repair_is_its_share():
    sent = source(5000)
    packets = encoded(sent)
    assert timed(Decoder(), packets) == sent
    assert 1.25 <= len(packets) / len(sent) < 1.27


@pytest.mark.parametrize(("loss", "share"), [(0.05, 0.9999), (0.1, 0.995), (0.4, 0.55)])
def test_random_loss(loss, share):
    sent, chance, decoder = source(30_000), random.Random(1), Decoder()
    kept = [each for each in encoded(sent) if chance.random() >= loss]
    late = delays(timed(decoder, kept), sent)
    assert len(late) >= share * len(sent)
    assert decoder.counts.lost == len(sent) - len(late)
    assert decoder.counts.mended == len(late) - sum(data[2] == 0 for _, data in kept)
    assert max(late) <= 0.1


@pytest.mark.parametrize("start", range(0, 90, 4))
def test_ten_lost_in_a_row(start):
    sent = source(3000)
    kept = [each for n, each in enumerate(encoded(sent)) if (n - start) % 1250 >= 10]
    assert len(delays(timed(Decoder(), kept), sent)) == len(sent)


def test_repair_follows_when_the_source_pauses():
    sent = [*source(3), *source(1, start=5000)]
    kept = [each for n, each in enumerate(encoded(sent)) if n not in (2, 4)]
    assert delays(timed(Decoder(), kept), sent) == pytest.approx([0, 0, 0.068, 0.07])


@pytest.mark.parametrize("repair", [0, 0.25, 4])
def test_datagrams_of_any_size(rng, repair):
    sizes = [0, 1, 4073, 4074, 65535, 8146, 0, 65535, 5]
    sent = [(0, rng.bytes(size)) for size in sizes]
    packets = encoded(sent, repair)
    assert max(len(data) for _, data in packets) <= 4091
    del packets[10]  # in the middle of the first long one
    expected = [data for n, (_, data) in enumerate(sent) if repair or n != 4]
    assert [data for _, data in timed(Decoder(), packets)] == expected


@pytest.mark.parametrize("start", [500, 75, 150])
def test_a_receiver_may_join_at_any_time(start):
    sent, decoder = source(1000), Decoder()
    packets = encoded(sent)[start:]
    got = timed(decoder, packets)
    assert delays(got, sent) == [0] * sum(data[2] == 0 for _, data in packets)
    assert decoder.counts.lost == 0


def test_a_sender_may_restart_and_its_old_packets_count_no_more():
    first, second = source(50), source(50, start=50)
    old, new = encoded(first), encoded(second, stream=2)
    heard = [*old[:20], *old[21:50], *new[1:30], *[(0.08, p) for _, p in old], *new[30:]]
    got = timed(decoder := Decoder(), heard)
    assert len(delays(got, first + second)) == 99
    assert (decoder.counts.lost, decoder.counts.mended) == (1, 1)


def test_repeats_disorder_and_the_wrap_of_the_numbers():
    sent, chance, encoder = source(2000), random.Random(1), Encoder(0.25, 0.1, 1)
    encoder._first = 2**32 - 1000
    first, *rest = timed(encoder, sent)
    heard = [
        (at + 0.01 * chance.random(), p) for at, p in rest * 2 if chance.random() < 0.8
    ]
    assert len(delays(timed(Decoder(), [first, *sorted(heard)]), sent)) == 2000


@settings(derandomize=True, max_examples=300)
@given(st.lists(st.tuples(st.integers(0, 5), st.integers(0, 4), st.binary(max_size=9))))
def test_the_parser_takes_any_bytes(parts):
    decoder = Decoder()
    for flags, number, rest in parts:
        decoder.add(rest, 0)
        decoder.add(struct.pack(">2sBIIe", b"R\1", flags, 1, number, 0.1) + rest, 0)
    decoder.poll(math.inf)
    assert decoder.due_at == math.inf


def test_mangled_packets_neither_crash_it_nor_fill_its_memory():
    chance, decoder = random.Random(0), Decoder()
    packets = [data for _, data in timed(Encoder(1, 60, 1), source(3000, 4000))]
    tracemalloc.start()
    try:
        for _ in range(20_000):
            data = bytearray(chance.choice(packets))
            data[chance.choice([2, 6, 8, 9, 10, 12, 13, 14])] = chance.randrange(256)
            made = decoder.add(bytes(data[: chance.choice([None, 30])]), 0)
            assert all(len(datagram) <= 65535 for datagram in made)
        assert tracemalloc.get_traced_memory()[1] < 100e6
    finally:
        tracemalloc.stop()
