# SPDX-License-Identifier: GPL-3.0-or-later
"""The repair blocks in real time: their speed, and the delay that they add."""

import os
import random
import time
from typing import Any

import pmt
from common import report
from gnuradio import blocks, gr, ofdm_im, pdu
from gnuradio.ofdm_im._loopback.flowgraph import PduSink, to_pdu
from gnuradio.ofdm_im._repair.encoder import Encoder

PORT = pmt.intern("pdus")


def around(block: Any, sink: Any, port: str) -> tuple[Any, Any]:
    """A running flowgraph, and a block through which to post."""
    top, door = gr.top_block(), pdu.pdu_remove(pmt.PMT_T)
    top.msg_connect(door, "pdus", block, "in")
    top.msg_connect(block, "out", sink, port)
    top.start()
    return top, door


def speed(size: int, count: int = 6000) -> None:
    encoder, chance = Encoder(0.25, 60, 1), random.Random(1)
    sent = [chance.randbytes(size) for _ in range(count)]
    packets = [p for data in sent for p in encoder.add(data, 0)] + encoder.poll(60)
    heard = [p for p in packets if chance.random() > 0.05]
    for name, block, inputs in (
        ("Encoder", ofdm_im.repair_encoder(), sent),
        ("Decoder, with 5% lost", ofdm_im.repair_decoder(), heard),
    ):
        sink, messages = blocks.message_debug(), list(map(to_pdu, inputs))
        top, door = around(block, sink, "store")
        start = time.perf_counter()
        for message in messages:
            door._post(PORT, message)
        while sink.num_messages() < (len(packets) - 50 if inputs is sent else count):
            time.sleep(0.001)
        mbps = 8e-6 * size * count / (time.perf_counter() - start)
        top.stop()
        top.wait()
        report(f"{name}, {size} bytes", f"{mbps:.0f} Mbit/s", "50", mbps >= 50)


def delay(loss: float, count: int = 5000) -> None:
    """Of the decoder, at a thousand datagrams a second."""
    encoder, chance, late_s = Encoder(0.25, 0.1, 1), random.Random(1), []

    def note(_: Any, data: bytes) -> None:
        late_s.append(time.monotonic() - float(data))

    sink = PduSink(note)
    top, door = around(ofdm_im.repair_decoder(), sink, "pdus")
    start = time.monotonic()
    for number in range(count + 200):
        time.sleep(max(0, start + number / 1000 - time.monotonic()))
        now = time.monotonic()
        made = encoder.add(b"%1316f" % now, now) if number < count else encoder.poll(now)
        for packet in made:
            if chance.random() >= loss:
                door._post(PORT, to_pdu(packet))
    top.stop()
    top.wait()
    late_s.sort()
    figure = f"{1e3 * late_s[count // 4]:.1f} to {1e3 * late_s[-1]:.0f} ms"
    name = f"{loss:.0%} lost: {len(late_s) / count:.2%} arrive, after"
    report(name, figure, "100 ms", late_s[-1] <= 0.1)


def main() -> None:
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})
    print("On one core, with the posting of the PDUs")
    for size in 1316, 188:
        speed(size)
    os.sched_setaffinity(0, cores)
    for loss in 0, 0.05, 0.3:
        delay(loss)
