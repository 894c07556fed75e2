# SPDX-License-Identifier: GPL-3.0-or-later
"""What every receiving block has: the port frames, carriers, counters and settings."""

import gc
import json
import math
import os
import weakref

import air
import flow
import numpy as np
import pmt
import pytest
from air import DEFAULT
from gnuradio import blocks, gr, ofdm_im
from gnuradio.ofdm_im._cli import main
from gnuradio.ofdm_im._loopback.flowgraph import running
from model import gaussian

LADDER = ofdm_im.adaptive_format()
BLOCKS = {
    "receiver": lambda **settings: ofdm_im.receiver(DEFAULT, **settings),
    "file_rx": lambda **settings: ofdm_im.file_rx(DEFAULT, "got", **settings),
    "stream_rx": lambda **settings: ofdm_im.stream_rx(DEFAULT, **settings),
    "ofdm_rx": lambda **settings: ofdm_im.ofdm_rx(
        DEFAULT.scheme, scramble_bits=True, **settings
    ),
}
EACH_BLOCK = pytest.mark.parametrize("kind", BLOCKS)
pytestmark = pytest.mark.usefixtures("in_an_empty_folder")


class Bench:
    """A block between its samples and sinks for all that it gives."""

    def __init__(self, kind, samples, tags=(), carriers=True, **settings):
        self.top, self.block = gr.top_block(), BLOCKS[kind](**settings)
        self.bytes, self.carriers = blocks.vector_sink_b(), blocks.vector_sink_c()
        self._inbox = blocks.message_debug()
        for port, row in enumerate(np.atleast_2d(samples)):
            self.top.connect(flow.source(row, tags), (self.block, port))
        has_bytes = kind in ("stream_rx", "ofdm_rx")
        if has_bytes:
            self.top.connect(self.block, self.bytes)
        if carriers:
            self.top.connect((self.block, int(has_bytes)), self.carriers)
        self.top.msg_connect(self.block, "frames", self._inbox, "store")

    def run(self, *most):
        """Returns the reports. The flowgraph's end can overtake the last ones."""
        self.top.run(*most)
        inbox = self._inbox
        messages = [inbox.get_message(j) for j in range(inbox.num_messages())]
        while (late := inbox.delete_head_nowait(pmt.intern("store"))) is not None:
            messages.append(late)
        return [pmt.to_python(message) for message in messages]


@pytest.fixture
def damaged(rng):
    """Five frames, with each result."""
    frames = [DEFAULT.modulate(p, n) for n, p in enumerate(air.payloads(rng, 5, 140))]
    frames[1][160:240] = gaussian(rng, 80, 0.04)
    frames[2][400:480] = gaussian(rng, 80, 0.04)
    return air.channel(rng, np.concatenate(frames)[:-1000], 30, 0.25)


@EACH_BLOCK
@pytest.mark.parametrize("carriers", [False, True])
def test_the_port_frames_says_what_inspect_does(kind, damaged, carriers, capsys):
    damaged.tofile("a.cf32")
    assert main(["inspect", "a.cf32", "--json", "--samp-rate=2M", "--effort=1"]) == 0
    listed = json.loads(capsys.readouterr().out)["frames"]
    results = ["intact", "bad header", "bad CRC", "intact", "cut off"]
    assert [frame["result"] for frame in listed] == results

    bench = Bench(kind, damaged, [flow.tag(0, "rx_rate", 2e6)], carriers)
    for report, frame in zip(bench.run(), listed, strict=True):
        # inspect reads the ladder too, and so finds a frame a little differently.
        for key, error in ("snr_db", 0.5), ("cfo_carriers", 0.002), ("offset_hz", 60):
            assert report.pop(key) == pytest.approx(frame.pop(key), abs=error)
        assert report == frame
    block = bench.block
    counts = (
        block.packets(),
        block.frames_seen(),
        block.header_failures(),
        block.crc_failures(),
    )
    assert (counts, block.retries_skipped()) == ((2, 5, 1, 2), 0)
    assert block.snr_db() == pytest.approx(30, abs=2)


@EACH_BLOCK
@pytest.mark.parametrize("most", [100, 100_000])
def test_each_frames_carriers_start_with_its_report(kind, damaged, most):
    bench = Bench(kind, damaged)
    reports = bench.run(most)
    size = 17 * 48
    read = [reports[j] for j in (0, 2, 3)]
    assert flow.tags_of(bench.carriers, "frame") == list(
        zip([0, size, 2 * size], read, strict=True)
    )
    carriers = abs(np.reshape(bench.carriers.data(), (3, 17, 48)))
    assert ((carriers[[0, 2]] > 0.7).sum(axis=2) == 24).all()


@EACH_BLOCK
def test_a_link_that_loses_every_packet_still_shows_its_snr(kind, rng):
    x = air.stream(DEFAULT, air.payloads(rng, 40, 1000), 100)
    reports = Bench(kind, air.channel(rng, x, 6)).run()
    assert [r["frame"] for r in reports] == list(range(40))
    assert "intact" not in {r["result"] for r in reports}
    assert {r["offset_hz"] for r in reports} == {None}
    assert np.median([r["snr_db"] for r in reports]) == pytest.approx(6, abs=0.7)


@EACH_BLOCK
def test_all_take_the_same_settings(kind, rng):
    frames = [DEFAULT.modulate(b"plain", 0), LADDER.modulate(b"coded", 4, 1)]
    y = air.antennas(rng, np.concatenate(frames), [[[1]], [[0.5j]]], 25)
    reports = Bench(kind, y, also=LADDER, rx_antennas=2, threads=2).run()
    assert [(r["result"], r["rate"]) for r in reports] == [
        ("intact", None),
        ("intact", 4),
    ]
    assert reports[0]["antenna_snr_db"] == pytest.approx([25, 19], abs=2)

    weak = air.channel(rng, air.stream(DEFAULT, air.payloads(rng, 5, 1000)), 6)
    for effort in 0, math.inf:
        bench = Bench(kind, weak, effort=effort)
        bench.run()
        assert (bench.block.retries_skipped() > 0) == (effort == 0)


@EACH_BLOCK
@pytest.mark.parametrize(
    "bad",
    [
        {"effort": -1},
        {"threads": 17},
        {"rx_antennas": 5},
        {"also": "ladder"},
        {"efort": 1},
    ],
)
def test_a_bad_setting_is_named(kind, bad):
    with pytest.raises((ValueError, TypeError), match=next(iter(bad))):
        BLOCKS[kind](**bad)


@pytest.mark.parametrize("kind", list(BLOCKS)[1:])
def test_the_port_does_not_keep_its_block_alive(kind):
    def threads():
        return len(os.listdir("/proc/self/task"))  # noqa: PTH208

    gc.collect()
    before, block = threads(), BLOCKS[kind](threads=9)
    assert threads() >= before + 8
    alive = weakref.ref(block)
    del block
    gc.collect()
    assert alive() is None
    flow.wait_for(lambda: threads() <= before, 10)


@pytest.mark.parametrize("ending", ["pause", "stop"])
def test_the_last_packet_beside_a_spur_comes_out(rng, ending):
    """The samples end with the last frame, and the flowgraph runs on."""
    sent, top = air.payloads(rng, 13, 1000), gr.top_block()
    tx, rx, add = (
        ofdm_im.transmitter(LADDER, rate=4),
        ofdm_im.receiver(LADDER),
        blocks.add_cc(),
    )
    spur = 0.2 * np.exp(0.22j * np.pi * np.arange(100_000)) + gaussian(rng, 100_000, 5e-5)
    top.connect(tx, add, rx)
    top.connect(flow.source(spur), (add, 1))
    for payload in sent:
        flow.post(tx, flow.pdu(payload))
    length = 13 * LADDER.frame_samples(1000, 4)
    assert length % 64
    with running(top):
        flow.wait_for(lambda: rx.nitems_read(0) == length - 1)
        if ending == "pause":
            flow.wait_for(lambda: rx.packets() == 13, 10)
    assert (rx.packets(), rx.frames_seen()) == (13, 13)


def test_the_two_way_link_can_have_its_packets_at_once(rng):
    outer, inner = rng.bytes(500), rng.bytes(5)
    x, short = LADDER.modulate(outer, 0), 3 * LADDER.modulate(inner, 2)
    x[5000 : 5000 + len(short)] += short
    top, receiver, inbox = gr.top_block(), ofdm_im.receiver(LADDER), flow.Inbox()
    receiver._give_at_once()
    top.connect(flow.source(air.channel(rng, x, 25)), receiver)
    top.msg_connect(receiver, "pdus", inbox, "pdus")
    top.run()
    inbox.drain()
    assert inbox.payloads == [inner, outer]
