# SPDX-License-Identifier: GPL-3.0-or-later
"""stream_tx and stream_rx: plain bytes, whole and in order, or with a marked hole."""

import os
import time

import air
import flow
import numpy as np
import pytest
from air import DEFAULT
from gnuradio import blocks, channels, gr, ofdm_im
from gnuradio.ofdm_im import stream_rx, stream_tx
from gnuradio.ofdm_im._loopback.flowgraph import running

LADDER = ofdm_im.adaptive_format()


def hear(frames):
    """The bytes, the holes' tags, and the count of lost packets."""
    receiver = stream_rx(DEFAULT)
    sink = flow.run(flow.source(np.concatenate(frames)), receiver)
    return bytes(sink.data()), flow.tags_of(sink, "packets_lost"), receiver.lost()


def numbered(*numbers):
    return [DEFAULT.modulate(n.to_bytes(2, "big"), n) for n in numbers]


@pytest.mark.parametrize(("f", "rate"), [(DEFAULT, 0), (LADDER, 8)])
@pytest.mark.parametrize(
    ("size", "most"), [(0, None), (1, None), (3000, 61), (137_467, None)]
)
def test_every_byte_comes_back_and_the_flowgraph_ends(rng, f, rate, size, most):
    data, sender, receiver = rng.bytes(size), stream_tx(f, rate=rate), stream_rx(f)
    channel = channels.channel_model(0.01, 0.003, noise_seed=1, block_tags=True)
    sink = flow.run(flow.source(data), sender, channel, receiver, most=most)
    assert bytes(sink.data()) == data
    assert (receiver.packets(), receiver.lost(), sink.tags()) == (sender.packets(), 0, [])


def test_the_bursts_are_the_transmitters(rng):
    data = rng.bytes(2500)
    shape = {
        "amplitude": 0.1,
        "pad_front": 9,
        "pad_multiple": 64,
        "rolloff": 3,
        "rate": 5,
    }
    ours = flow.run(flow.source(data), stream_tx(LADDER, **shape))
    pdus = [data[:1000], data[1000:2000], data[2000:]]
    theirs = flow.transmit(ofdm_im.transmitter(LADDER, **shape), pdus)
    assert ours.data() == theirs.data()
    assert flow.tags_of(ours, flow.TAG) == flow.tags_of(theirs, flow.TAG)


def test_numbers_wrap_without_a_hole(rng):
    data, receiver = rng.bytes(10_000), stream_rx(DEFAULT)
    sink = flow.run(flow.source(data), stream_tx(DEFAULT, 1), receiver)
    assert (bytes(sink.data()), receiver.packets(), sink.tags()) == (data, 10_000, [])


def test_a_file_source_on_repeat_is_held_back(tmp_path, rng):
    (tmp_path / "a").write_bytes(data := rng.bytes(777))
    source = blocks.file_source(1, str(tmp_path / "a"), True)
    sink = flow.run(source, stream_tx(DEFAULT), stream_rx(DEFAULT), blocks.head(1, 7770))
    assert bytes(sink.data()) == data * 10
    assert source.nitems_written(0) < 500_000


@pytest.mark.parametrize("buffer", [1, 32768])
def test_what_a_quiet_pipe_gave_goes_out(buffer):
    """Also through a radio that sends only full buffers."""
    ours, theirs = os.pipe()[::-1]
    top, sink = gr.top_block(), blocks.vector_sink_b()
    source = blocks.file_descriptor_source(1, theirs)
    top.connect(
        source,
        stream_tx(DEFAULT, pad_idle=buffer - 1),
        blocks.stream_to_vector(8, buffer),
        blocks.vector_to_stream(8, buffer),
        stream_rx(DEFAULT),
        sink,
    )
    top.start()
    said = b""
    for line in b"hello\n", bytes(2500), b"bye\n":
        os.write(ours, line)
        said += line
        flow.wait_for(lambda: bytes(sink.data()) == said)  # noqa: B023
    os.close(ours)
    top.wait()
    assert bytes(sink.data()) == said


@pytest.mark.parametrize(
    ("numbers", "tags"),
    [
        ([0, 1, 4, 5, 7], [(4, 2), (8, 1)]),
        ([3, 4], [(0, 3)]),
        ([0, 3000], [(2, 2999)]),
        ([0, 2000, 4094, 0, 1], [(2, 1999), (4, 2093), (6, 1)]),
    ],
    ids=["two holes", "a late start", "a long outage", "at the wrap"],
)
def test_a_hole_is_counted_tagged_and_logged(capfd, numbers, tags):
    lost = sum(count for _, count in tags)
    wanted = b"".join(n.to_bytes(2, "big") for n in numbers)
    assert hear(numbered(*numbers)) == (wanted, tags, lost)
    lines = "".join(capfd.readouterr()).splitlines()
    assert sum(int(line.split("lost ")[1].split()[0]) for line in lines) == lost
    assert f"byte {tags[0][0]} of the output" in lines[0]


def test_failed_frames_at_the_end_count_too(capfd):
    frames = numbered(0, 1, 2, 3)
    for n in 1, 3:
        frames[n][240:] = frames[0][240:][::-1]
    assert hear(frames) == (b"\0\0\0\2", [(2, 1)], 2)
    assert "lost" in "".join(capfd.readouterr())


def test_a_repeat_is_left_out_and_a_new_sender_is_no_loss(capfd):
    assert hear(numbered(0, 1, 1, 2, 0, 1)) == (b"\0\0\0\1\0\2\0\0\0\1", [(6, 0)], 0)
    said = "".join(capfd.readouterr())
    assert "a repeat of packet 1" in said
    assert "started anew at byte 6" in said


def test_a_repeat_of_packet_0_is_no_new_sender():
    assert hear(numbered(0, 0, 1)) == (b"\0\0\0\1", [], 0)


def said_by(words):
    """Frames from words such as a12: the sender, which is the payload, and the number."""
    return [DEFAULT.modulate(p.encode(), int(p[1:])) for p in words.split()]


@pytest.mark.parametrize(
    ("words", "left_out", "lost", "line"),
    [
        ("a0 a1 a2 a3 a2 a4 a5", [4], 0, "a repeat of packet 2"),
        ("a0 a1 a2 a0 a3", [3], 0, "a repeat of packet 0"),
        ("a0 a1 a2 a0", [], 0, "started anew at byte 6"),
        ("a0 a1 a2 a3 b1 b2 b3 b4 b5", [], 1, "started anew at byte 8"),
        ("a0 a3000 b0 b1", [], 2999, "started anew at byte 7"),
        ("a0 a500 b300 b301", [], 499, "went back to 300 at byte 6"),
        ("a0 b0 a1 b1 a2 b2 a3 b3", [], 0, "a second sender"),
        ("a0 a1 b1500 a2 b1501 a4 b1502", [], 1, "a second sender"),
        ("a0 a1 b1500 b1501 b1502 a2 a3 b1503", [], 0, "a second sender"),
    ],
)
def test_numbers_out_of_turn_are_named_and_invent_no_loss(
    capfd, words, left_out, lost, line
):
    data, _, counted = hear(said_by(words))
    assert data.decode() == "".join(np.delete(words.split(), left_out))
    assert counted == lost
    assert "".join(capfd.readouterr()).count(line) == 1


def test_a_hole_where_the_last_run_ended_is_no_second_sender():
    again = [DEFAULT.modulate(b"bb", n) for n in range(11)]
    again[9] *= 0
    assert hear([*numbered(*range(10)), *again])[2] == 1


def test_a_run_that_is_sent_again_is_no_repeat():
    run = numbered(*range(17))
    data, _, lost = hear([*run, run[0], *run[2:]])
    assert (len(data) // 2, lost) == (33, 1)


def test_an_outage_over_the_wrap_is_a_hole_if_it_took_that_long():
    *before, after = numbered(2000, 2001, 2002, 3)
    silence = np.zeros(2096 * len(after), np.complex64)
    assert hear([*before, silence, after])[1] == [(0, 2000), (6, 2096)]
    assert hear([*before, after])[1] == [(0, 2000), (6, 3)]


def test_a_weak_link_marks_every_hole_and_logs_few_lines(rng, capfd):
    sent = air.payloads(rng, 500, 100)
    y = air.channel(rng, air.stream(DEFAULT, sent), 7.5)
    data, tags, lost = hear([y])
    got = [data[at : at + 100] for at in range(0, len(data), 100)]
    air.assert_delivered(got, sent, 100)
    skipped = np.diff([-1, *map(sent.index, got)]) - 1
    assert tags == [(100 * n, count) for n, count in enumerate(skipped) if count]
    assert lost == 500 - len(got)
    assert len("".join(capfd.readouterr()).splitlines()) < len(tags) / 5


def test_what_unlock_drops_is_marked_and_nothing_comes_twice():
    """Each word holds its own place, so a jump shows."""
    words = np.arange(1 << 18, dtype="<u4")
    top, sink = gr.top_block(), blocks.vector_sink_b()
    source = blocks.vector_source_i(words.tolist())
    bytes_of = blocks.vector_to_stream(1, 4)
    receiver = stream_rx(DEFAULT)
    top.connect(
        source, bytes_of, stream_tx(DEFAULT, 100), blocks.throttle(8, 2e6), receiver, sink
    )
    with running(top):
        for turn in range(1, 4):
            flow.wait_for(lambda: receiver.packets() > 200 * turn)  # noqa: B023
            top.lock()
            top.unlock()
        count = receiver.packets()
        flow.wait_for(lambda: receiver.packets() > count + 100)
    data = bytes(sink.data())
    steps = np.diff(np.frombuffer(data, "<u4", len(data) // 4).astype(int))
    assert (steps > 0).all()
    # A burst that goes again stands between two holes.
    assert len(flow.tags_of(sink, "packets_lost")) == (steps > 1).sum() >= 3


@pytest.mark.parametrize("is_slow", [False, True])
def test_bytes_that_unlock_drops_behind_the_receiver_are_marked(is_slow):
    """A packet has 3 bytes. The slow reader waits for 4, and so leaves the first."""
    top, sink = gr.top_block(), blocks.vector_sink_b()
    sender, receiver = ofdm_im.transmitter(DEFAULT, pad_back=400), stream_rx(DEFAULT)
    size = 4 if is_slow else 1
    reader = blocks.stream_to_vector(1, size), blocks.vector_to_stream(1, size)
    top.connect(sender, receiver, *reader, sink)
    with running(top):
        flow.post(sender, flow.pdu(b"old"))
        flow.wait_for(lambda: receiver._block.nitems_written(0) == 3)
        flow.wait_for(lambda: is_slow or len(sink.data()) == 3)
        top.lock()
        top.unlock()
        flow.post(sender, flow.pdu(b"next"))
        flow.wait_for(lambda: bytes(sink.data()).endswith(b"next"))
    assert bytes(sink.data()) == (b"next" if is_slow else b"oldnext")
    assert flow.tags_of(sink, "packets_lost") == [(0, 0)] * is_slow


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: stream_tx(DEFAULT, 0), "packet_bytes = 0"),
        (lambda: stream_tx(DEFAULT, 4092), "packet_bytes = 4092"),
        (lambda: stream_tx(DEFAULT, amplitude=0), "amplitude = 0"),
        (lambda: stream_tx(DEFAULT, length_tag_key=None), "must be text"),
        (lambda: stream_tx(LADDER).set_rate(1.5), "rate = 1.5"),
        (lambda: stream_rx(DEFAULT.scheme), "is a scheme"),
    ],
)
def test_bad_values_name_their_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


@pytest.mark.parametrize("packet_bytes", [188, 1000])
def test_no_packet_splits_a_record(rng, packet_bytes):
    """The source pauses inside records, for longer than a byte waits."""
    data, f = rng.bytes(188 * 12 + 5), ofdm_im.adaptive_format()
    pieces = [data[:100], data[100:500], data[500:]]

    class Slow(gr.sync_block):
        def work(self, _, outputs):
            if not pieces:
                return -1
            time.sleep(0.2)
            outputs[0][: len(pieces[0])] = list(pieces[0])
            return len(pieces.pop(0))

    source = Slow("slow", None, [np.uint8])
    sink = flow.run(source, ofdm_im.stream_tx(f, packet_bytes, record_bytes=188))
    *whole, last = (p.payload for p in f.demodulate(sink.data()))
    assert b"".join(whole) + last == data
    assert {len(payload) % 188 for payload in whole} == {0}
    assert max(map(len, whole)) == packet_bytes // 188 * 188


def test_records_stay_in_step_when_gnu_radio_drops_bytes():
    f, top, sink = ofdm_im.adaptive_format(), gr.top_block(), blocks.vector_sink_c()
    sender = ofdm_im.stream_tx(f, rate=12, record_bytes=7)
    source = flow.source(b"records", repeat=True)
    top.connect(source, sender, blocks.throttle(8, 2e6), sink)
    top.start()
    for _ in range(6):
        goal = sender.packets() + 50
        flow.wait_for(lambda goal=goal: sender.packets() > goal)
        top.lock()
        top.unlock()
    top.stop()
    top.wait()
    payloads = [p.payload for p in f.demodulate(sink.data())]
    assert len(payloads) > 50
    assert {payload.replace(b"records", b"") for payload in payloads} == {b""}


def test_a_record_must_fit_a_packet():
    with pytest.raises(ValueError, match="record_bytes = 101: must be from 1 to 100"):
        ofdm_im.stream_tx(ofdm_im.adaptive_format(), 100, record_bytes=101)
