# SPDX-License-Identifier: GPL-3.0-or-later
"""Two transceivers in one flowgraph, in real time."""

import gc
import math
import sys
import threading

import flow
import numpy as np
import pmt
import pytest
import shell
from gnuradio import blocks, channels, gr, ofdm_im, pdu

LADDER = ofdm_im.adaptive_format(moving_pilots=True)


class Pair:
    def __init__(self, f=LADDER, keys=("", ""), snr_db=20, **settings):
        self.top = gr.top_block()
        self.ends = [ofdm_im.transceiver(f, 1e6, key, **settings) for key in keys]
        self.inboxes, self.status = [flow.Inbox(), flow.Inbox()], blocks.message_debug()
        # Each passes on what is posted to it.
        self.doors = [pdu.pdu_remove(pmt.intern("none")) for _ in keys]
        self.channels = [channels.channel_model(0, 0.002, noise_seed=s) for s in (1, 2)]
        self.set_snr(snr_db)
        for side, end in enumerate(self.ends):
            self.top.connect(end, self.channels[side], self.ends[1 - side])
            self.top.msg_connect(self.doors[side], "pdus", end, "send")
            self.top.msg_connect(end, "received", self.inboxes[side], "pdus")
        self.top.msg_connect(self.ends[0], "status", self.status, "store")

    def set_snr(self, snr_db):
        for channel in self.channels:
            channel.set_noise_voltage(0.2 * 10 ** (-snr_db / 20))

    def post(self, side, datagram):
        self.doors[side]._post(pmt.intern("pdus"), flow.pdu(datagram))

    def __enter__(self):
        self.top.start()
        return self

    def __exit__(self, *_):
        self.top.stop()
        self.top.wait()


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"half_duplex": True, "keys": ["sécret", "sécret".encode()]},
        {"f": ofdm_im.frame_format(ofdm_im.scheme(48, 24)), "snr_db": 11},
        {"peak": 0.5, "pad_idle": 4096},
    ],
    ids=["full", "half", "one rate", "peak"],
)
def test_datagrams_arrive_both_ways(rng, settings):
    sent = [[rng.bytes(n) for n in [1, 9000, *rng.integers(1, 3000, 20)]] for _ in "ab"]
    with Pair(max_delay_s=math.inf, **settings) as pair:
        for side in 0, 1:
            for datagram in sent[side]:
                pair.post(side, datagram)
        flow.wait_for(lambda: all(end.delivered() == 22 for end in pair.ends))
        flow.wait_for(lambda: all(len(box.payloads) == 22 for box in pair.inboxes))
        assert all(end.connected() and not end.dropped() for end in pair.ends)
    assert [box.payloads for box in pair.inboxes] == sent[::-1]


def test_the_rate_follows_the_snr_and_the_status_says_so():
    with Pair() as pair:
        for snr_db, rates in (25, {12}), (6, {3, 4}), (25, {12}):
            pair.set_snr(snr_db)

            def has_followed(snr_db=snr_db, rates=rates):
                pair.post(0, bytes(1000))
                count = pair.status.num_messages()
                last = count and pmt.to_python(pair.status.get_message(count - 1))
                return (
                    last
                    and last["state"] == "connected"
                    and last["tx_rate"] == pair.ends[0].rate() in rates
                    and abs(last["far_snr_db"] - snr_db) < 1.5
                )

            flow.wait_for(has_followed)


def test_two_keys_never_connect_and_what_is_posted_is_counted(capfd):
    with Pair(keys=["one", "two"], max_delay_s=0.5) as pair:
        for datagram in b"lost", bytes(9001):
            pair.post(0, datagram)
        flow.wait_for(lambda: pair.ends[0].dropped() == 2 and pair.status.num_messages())
        assert not pair.ends[0].connected()
    assert pmt.to_python(pair.status.get_message(0))["state"] == "calling"
    assert "the most is 9000" in "".join(capfd.readouterr())


def test_a_message_that_is_no_pdu_is_counted(capfd):
    pair, strobe = Pair(), blocks.message_strobe(pmt.intern("text"), 10)
    pair.top.msg_connect(strobe, "strobe", pair.ends[0], "send")
    with pair:
        flow.wait_for(lambda: pair.ends[0].dropped() > 3)
    assert "".join(capfd.readouterr()).count("it is not a pair") == 1


def test_the_link_outlasts_a_source_that_ends_and_a_restart_of_the_flowgraph(rng):
    pair, sent = Pair(max_delay_s=math.inf), [rng.bytes(2000) for _ in range(60)]
    maker = pdu.tagged_stream_to_pdu(gr.types.byte_t, flow.TAG)
    pair.top.connect(flow.packet_source(sent), maker)
    pair.top.msg_connect(maker, "pdus", pair.ends[0], "send")
    for count in 10, 60:
        with pair:
            flow.wait_for(lambda count=count: pair.ends[0].delivered() >= count)
            flow.wait_for(lambda count=count: len(pair.inboxes[1].payloads) >= count)
    assert pair.inboxes[1].payloads == sent


def test_it_ends_with_its_samples_and_its_thread_with_it():
    before = threading.active_count()
    top, sink = gr.top_block(), blocks.vector_sink_c()
    silence = flow.source(np.zeros(100_000, complex))
    top.connect(silence, blocks.throttle(8, 1e6), ofdm_im.transceiver(LADDER, 1e6), sink)
    gc.collect()  # Python no longer holds the block
    top.run()
    assert LADDER.demodulate(sink.data())[0].payload.startswith(b"L\1")
    del top
    gc.collect()
    flow.wait_for(lambda: threading.active_count() <= before)


def test_python_may_exit_while_it_runs():
    script = """
import time
from gnuradio import blocks, gr, ofdm_im
top, end = gr.top_block(), ofdm_im.transceiver(ofdm_im.adaptive_format(), 1e6)
top.connect(blocks.null_source(8), end, blocks.null_sink(8))
top.start()
time.sleep(0.3)
"""
    assert not shell.run(sys.executable, "-c", script).stderr


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"samp_rate": 0}, "samp_rate = 0"),
        ({"max_delay_s": 0}, "max_delay_s = 0"),
        ({"max_delay_s": math.nan}, "max_delay_s = nan"),
        ({"key": 5}, "must be text or bytes"),
        ({"half_duplex": "maybe"}, "half_duplex"),
        ({"format": ofdm_im.scheme(48)}, "is a scheme"),
        ({"amplitude": 2}, "amplitude = 2"),
    ],
    ids=str,
)
def test_bad_settings(settings, cause):
    with pytest.raises(ValueError, match=cause):
        ofdm_im.transceiver(**{"format": LADDER, "samp_rate": 1e6, **settings})
