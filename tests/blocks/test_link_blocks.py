# SPDX-License-Identifier: GPL-3.0-or-later
"""The transmitter and the receiver in flowgraphs."""

import time

import air
import flow
import numpy as np
import pmt
import pytest
from air import DEFAULT
from gnuradio import blocks, gr, ofdm_im, pdu
from gnuradio.ofdm_im._loopback.flowgraph import post, post_done, running


def uhd_time(seconds, fraction):
    return pmt.make_tuple(pmt.from_uint64(seconds), pmt.from_double(fraction))


def link(f, *between, **options):
    top, inbox = gr.top_block(), flow.Inbox()
    transmitter, receiver = ofdm_im.transmitter(f, **options), ofdm_im.receiver(f)
    top.connect(transmitter, *between, receiver)
    top.msg_connect(receiver, "pdus", inbox, "pdus")
    return top, transmitter, inbox


@pytest.mark.parametrize("most", [None, 61])
def test_each_burst_has_one_tag_that_counts_its_samples(rng, most):
    sent = [rng.bytes(size) for size in (1, 4091, 200)]
    transmitter = ofdm_im.transmitter(
        DEFAULT, 0.1, "burst", pad_front=10, pad_back=5, pad_multiple=1000
    )
    sink = flow.transmit(transmitter, sent, most)
    samples, tags = np.array(sink.data()), flow.tags_of(sink, "burst")
    assert len(sink.tags()) == transmitter.packets() == 3
    assert [at for at, _ in tags] + [len(samples)] == list(
        np.cumsum([0] + [n for _, n in tags])
    )
    for number, (at, length) in enumerate(tags):
        frame = DEFAULT.modulate(sent[number], number, 0.1)
        assert length % 1000 == 0
        assert 15 <= length - len(frame) < 1015
        assert np.array_equal(
            samples[at : at + length], np.pad(frame, (10, length - len(frame) - 10))
        )


def test_zeros_follow_a_burst_only_when_no_packet_waits():
    top, sink = gr.top_block(), blocks.vector_sink_c()
    transmitter = ofdm_im.transmitter(DEFAULT, pad_idle=5000)
    top.connect(transmitter, sink)
    a, b, c = (DEFAULT.modulate(b"x", number) for number in range(3))
    for _ in range(2):
        post(transmitter, flow.pdu(b"x"))
    with running(top):
        flow.wait_for(lambda: len(sink.data()) > 5000)
        post(transmitter, flow.pdu(b"x"))
        post_done(transmitter)
        top.wait()
    zeros = np.zeros(5000)
    assert np.array_equal(sink.data(), np.concatenate([a, b, zeros, c, zeros]))
    assert transmitter.packets() == 3


def test_a_lone_packet_goes_through_while_the_flowgraph_runs():
    top, transmitter, inbox = link(DEFAULT)
    top.start()
    for count in 1, 2:
        post(transmitter, flow.pdu(b"alone"))
        flow.wait_for(lambda: len(inbox.payloads) == count)  # noqa: B023
    top.stop()
    top.wait()
    assert inbox.payloads == [b"alone"] * 2


def test_tx_time_is_the_tuple_that_gr_uhd_reads():
    times = [
        uhd_time(2**40, 0.25),
        pmt.cons(pmt.from_long(3), pmt.from_double(1.5)),
        pmt.from_double(7.75),
    ]
    sink = flow.transmit(
        ofdm_im.transmitter(DEFAULT), [*(flow.pdu(b"x", tx_time=t) for t in times), b"x"]
    )
    assert flow.tags_of(sink, "tx_time") == [
        (0, (2**40, 0.25)),
        (320, (4, 0.5)),
        (640, (7, 0.75)),
    ]
    assert all(
        pmt.is_uint64(pmt.tuple_ref(t.value, 0))
        for t in sink.tags()
        if str(t.key) == "tx_time"
    )


def test_bad_pdus_are_logged_counted_and_dropped(capfd):
    vector = pmt.init_u8vector(1, [1])
    bad = [
        b"",
        bytes(4092),
        pmt.intern("text"),
        vector,
        pmt.cons(pmt.PMT_NIL, pmt.init_f32vector(1, [1.0])),
        pmt.cons(pmt.from_long(1), vector),
        flow.pdu(b"x", tx_time=pmt.intern("soon")),
        flow.pdu(b"x", tx_time=pmt.from_double(float("nan"))),
        flow.pdu(b"x", tx_time=pmt.from_double(-1)),
    ]
    transmitter = ofdm_im.transmitter(DEFAULT)
    sink = flow.transmit(transmitter, [m for message in bad for m in (message, b"good")])
    assert air.received(DEFAULT, sink.data()) == [b"good"] * len(bad)
    assert (
        transmitter.dropped()
        == "".join(capfd.readouterr()).count("dropped a PDU")
        == len(bad)
    )


@pytest.mark.parametrize("most", [None, 1, 333])
def test_the_block_equals_demodulate_and_the_last_packet_arrives(rng, most):
    sent = air.payloads(rng, 10, 50)
    y = air.channel(rng, air.stream(DEFAULT, sent), 20, 0.3)
    inbox, receiver = flow.receive(DEFAULT, y, most=most)
    assert inbox.payloads == sent
    assert (receiver.packets(), receiver.frames_seen()) == (10, 10)
    for metadata, packet in zip(inbox.metadata, DEFAULT.demodulate(y), strict=True):
        assert np.array_equal(metadata.pop("channel"), packet.channel)
        assert metadata == {
            key: getattr(packet, key)
            for key in (
                "number",
                "position",
                "snr_db",
                "cfo_carriers",
                "dip_db",
                "fade_db",
            )
        }


def test_a_stream_that_ends_just_short_is_flushed():
    f = ofdm_im.frame_format(ofdm_im.scheme(48, 48))
    assert flow.receive(f, f.modulate(b"nearly whole")[:-11])[0].payloads == [
        b"nearly whole"
    ]


def test_rx_time_and_hertz_follow_the_sources_tags(rng):
    y = air.channel(rng, air.stream(DEFAULT, [b"a", b"b", b"c"], 680), 30, 0.5)
    tags = [
        flow.tag(0, "rx_rate", 1000.0),
        flow.tag(0, "rx_time", uhd_time(10, 0.5)),
        flow.tag(2100, "rx_time", uhd_time(2**40, 0)),
    ]
    metadata = flow.receive(DEFAULT, y, tags)[0].metadata
    assert [m["rx_time"][0] for m in metadata] == [11, 12, 2**40]
    assert [m["rx_time"][1] for m in metadata] == pytest.approx([0.18, 0.18, 0.58])
    assert metadata[0]["cfo_hz"] == pytest.approx(0.5 * 1000 / 64, rel=0.02)

    metadata = flow.receive(DEFAULT, y, [flow.tag(0, "rx_time", "noon")], samp_rate=2000)[
        0
    ].metadata
    assert metadata[0]["cfo_hz"] == pytest.approx(0.5 * 2000 / 64, rel=0.02)
    assert "rx_time" not in metadata[0]


def test_counters_tell_the_failures_apart(rng):
    good, bad_header, bad_body, cut = (DEFAULT.modulate(rng.bytes(100)) for _ in range(4))
    bad_header[160:240] *= -1
    bad_header[160:240] = np.roll(bad_header[160:240], 9)
    bad_body[400:480] = 0
    _, receiver = flow.receive(
        DEFAULT, np.concatenate([bad_header, good, bad_body, good, cut[:500]])
    )
    counts = (
        receiver.frames_seen(),
        receiver.header_failures(),
        receiver.crc_failures(),
        receiver.packets(),
    )
    assert counts == (5, 1, 2, 2)


def test_the_optional_output_has_the_equalised_carriers(rng):
    sent = air.payloads(rng, 3, 4091)
    y = air.channel(rng, air.stream(DEFAULT, sent, 50), 40, 2.2, air.MULTIPATH)
    carriers = np.array(flow.run(flow.source(y), ofdm_im.receiver(DEFAULT)).data())
    assert len(carriers) == 3 * 482 * 48
    assert (
        abs(carriers - DEFAULT.scheme.map(DEFAULT.scheme.demap(carriers)).ravel()).max()
        < 0.2
    )


@pytest.mark.parametrize(("fft_len", "fec"), [(64, "conv"), (4096, "none")])
def test_the_largest_packet_at_the_lowest_rate_needs_no_tuning(rng, fft_len, fec):
    f = ofdm_im.frame_format(
        ofdm_im.scheme(3 * fft_len // 4, 1), fft_len, fft_len // 4, fec=fec
    )
    top, transmitter, inbox = link(f)
    sent = rng.bytes(4091)
    post(transmitter, flow.pdu(sent))
    post_done(transmitter)
    top.run()
    inbox.drain()
    assert inbox.payloads == [sent]


def test_idle_input_gives_no_packets_and_no_log(rng, capfd):
    n = np.arange(200_000)
    idle = [0 * n, 0 * n + 0.5, np.exp(0.3j * n), np.exp(2j * np.pi * 3 * n / 64) + 1]
    y = np.concatenate([*idle, *(air.channel(rng, x, 10) for x in idle)]).astype(complex)
    assert flow.receive(DEFAULT, y)[1].frames_seen() == 0
    assert capfd.readouterr() == ("", "")


def test_the_link_carries_on_after_lock_and_unlock(rng):
    before, after = air.payloads(rng, 100), air.payloads(rng, 20)
    top, transmitter, inbox = link(DEFAULT, blocks.throttle(8, 1e6))
    top.start(1001)
    for payload in before:
        post(transmitter, flow.pdu(payload))
    for _ in range(5):
        time.sleep(0.01)
        top.lock()  # GNU Radio drops what is in its buffers
        top.unlock()
    for payload in after:
        post(transmitter, flow.pdu(payload))
    flow.wait_for(lambda: inbox.payloads[-20:] == after)
    top.stop()
    top.wait()
    air.assert_delivered(inbox.payloads, before + after)


def test_stop_and_start(rng):
    top, transmitter, inbox = link(DEFAULT)
    for turn in range(3):
        top.start()
        post(transmitter, flow.pdu(bytes([turn])))
        flow.wait_for(lambda: len(inbox.payloads) > turn)  # noqa: B023
        top.stop()
        top.wait()
    assert inbox.payloads == [b"\0", b"\1", b"\2"]
    assert [(m["number"], m["position"]) for m in inbox.metadata] == [
        (0, 0),
        (1, 0),
        (2, 0),
    ]


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ofdm_im.transmitter(DEFAULT, 0), "amplitude = 0"),
        (lambda: ofdm_im.transmitter(DEFAULT, pad_front=-1), "pad_front"),
        (lambda: ofdm_im.transmitter(DEFAULT, pad_multiple=0), "pad_multiple"),
        (lambda: ofdm_im.transmitter(DEFAULT, pad_idle=-1), "pad_idle = -1"),
        (lambda: ofdm_im.receiver(DEFAULT, -1), "samp_rate"),
    ],
)
def test_bad_values_name_their_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_the_transmitter_windows_its_bursts():
    f = ofdm_im.frame_format(ofdm_im.scheme(48))
    sink = flow.transmit(ofdm_im.transmitter(f, rolloff=6), [b"one", b"two"])
    bursts = [f.modulate(p, n, rolloff=6) for n, p in enumerate([b"one", b"two"])]
    np.testing.assert_array_equal(sink.data(), np.concatenate(bursts))
    assert flow.tags_of(sink, flow.TAG)[0] == (0, f.frame_samples(3) + 5)


def test_a_full_queue_drops_and_counts(capfd):
    f = ofdm_im.frame_format(ofdm_im.scheme(48))
    transmitter = ofdm_im.transmitter(f, max_queue_bytes=10 * (1000 + 128))
    sent = [bytes([n]) * 1000 for n in range(25)]
    sink = flow.transmit(transmitter, sent)
    assert [p.payload for p in f.demodulate(sink.data())] == sent[:10]
    assert (transmitter.packets(), transmitter.dropped()) == (10, 15)
    assert "".join(capfd.readouterr()).count("max_queue_bytes") == 1


@pytest.mark.parametrize(("times", "warnings"), [("0011", 0), ("1001", 1)])
def test_an_untimed_pdu_after_a_timed_one_warns_once(capfd, times, warnings):
    transmitter = ofdm_im.transmitter(ofdm_im.frame_format(ofdm_im.scheme(48)))
    timed = flow.pdu(b"x", tx_time=pmt.from_double(1))
    flow.transmit(transmitter, [timed if t == "1" else b"x" for t in times])
    assert transmitter.packets() == 4
    assert "".join(capfd.readouterr()).count("stale time") == warnings


@pytest.mark.parametrize(
    ("queue", "warnings"), [({}, 1), ({"max_queue_bytes": 1 << 20}, 0)]
)
def test_a_long_wait_in_the_default_queue_warns_once(capfd, queue, warnings):
    transmitter = ofdm_im.transmitter(DEFAULT, **queue)
    for _ in range(60):
        post(transmitter, flow.pdu(bytes(1000)))
    post_done(transmitter)
    flow.run(transmitter, blocks.throttle(8, 3e5))
    assert transmitter.packets() == 60
    assert "".join(capfd.readouterr()).count("waited over a second") == warnings


@pytest.mark.parametrize(
    ("relayed", "rate", "warnings"), [(True, 2, 1), (True, 8, 0), (False, 2, 0)]
)
def test_a_relayed_pdu_that_overrides_the_rate_warns_once(capfd, relayed, rate, warnings):
    f = ofdm_im.adaptive_format()
    (metadata,) = flow.receive(f, f.modulate(b"x", 8))[0].metadata
    kept = metadata if relayed else ["rate"]
    message = flow.pdu(b"x", **{key: pmt.to_pmt(metadata[key]) for key in kept})
    sink = flow.transmit(ofdm_im.transmitter(f, rate=rate), [message] * 3)
    assert [p.rate for p in f.demodulate(sink.data())] == [8] * 3
    assert "".join(capfd.readouterr()).count("PDU Remove") == warnings


def test_a_packet_behind_a_failed_frame_is_let_go_when_the_samples_pause(rng):
    damaged = DEFAULT.modulate(rng.bytes(100))
    damaged[400:480] = 0
    x = np.concatenate([damaged, DEFAULT.modulate(b"behind")])
    source = pdu.pdu_to_tagged_stream(gr.types.complex_t, flow.TAG)
    post(source, pmt.cons(pmt.PMT_NIL, pmt.init_c32vector(len(x), x.tolist())))
    top, receiver, inbox = gr.top_block(), ofdm_im.receiver(DEFAULT), flow.Inbox()
    top.connect(source, receiver)
    top.msg_connect(receiver, "pdus", inbox, "pdus")
    with running(top):
        flow.wait_for(lambda: inbox.payloads)
    assert inbox.payloads == [b"behind"]


class Tap(gr.sync_block):
    """Keeps so many samples, and then takes no more."""

    def __init__(self, count):
        super().__init__("tap", [np.complex64], None)
        self.left, self.pieces = count, []

    def work(self, inputs, outputs):
        self.pieces.append(inputs[0][: self.left].copy())
        self.left -= len(self.pieces[-1])
        time.sleep(0 if self.left else 0.005)
        return len(self.pieces[-1])


@pytest.mark.parametrize(
    ("stopped_at", "again", "dropped"),
    [(0.1, True, 0), (0.3, True, 0), (0.65, False, 1), (0.9, False, 0)],
    ids=["front padding", "early in the frame", "late in the frame", "back padding"],
)
def test_unlock_sends_no_packet_twice(rng, capfd, stopped_at, again, dropped):
    """The code mends a frame whose end is cut off, so that one must not go again."""
    f, sent = ofdm_im.adaptive_format(), [rng.bytes(4091), b"next"]
    pad = len(f.modulate(sent[0])) // 2
    transmitter = ofdm_im.transmitter(f, pad_front=pad, pad_back=pad)
    transmitter.set_min_output_buffer(0, 1 << 12)
    tap = Tap(int(stopped_at * 4 * pad))
    top = gr.top_block()
    top.connect(transmitter, tap)
    for payload in sent:
        post(transmitter, flow.pdu(payload))
    top.start()
    flow.wait_for(lambda: tap.left == 0)
    top.lock()
    tap.left = 1 << 40
    top.unlock()
    flow.wait_for(lambda: transmitter.packets() + transmitter.dropped() == 2)
    post_done(transmitter)
    top.wait()
    x = np.concatenate(tap.pieces)
    assert air.received(f, x) == sent
    assert (len(x) > 6 * pad, transmitter.dropped()) == (again, dropped)
    assert "".join(capfd.readouterr()).count("middle of a frame") == dropped


def test_the_receiver_counts_the_retries_that_its_effort_skips(rng):
    y = air.channel(rng, air.stream(DEFAULT, air.payloads(rng, 100)), 7)
    counts = []
    for effort in 0, float("inf"):
        top, receiver = gr.top_block(), ofdm_im.receiver(DEFAULT, effort=effort)
        top.connect(flow.source(y), receiver)
        top.run()
        assert receiver.packets() == len(DEFAULT.demodulate(y, effort))
        counts.append(receiver.retries_skipped())
    assert counts[0] > counts[1] == 0
