# SPDX-License-Identifier: GPL-3.0-or-later
"""Builds and runs the tests' flowgraphs. pytest-timeout ends any that hangs."""

import time

import numpy as np
import pmt
from gnuradio import blocks, gr, ofdm_im
from gnuradio.ofdm_im._loopback.flowgraph import PduSink, post, post_done, to_pdu

TAG = "packet_len"
SINKS = {1: blocks.vector_sink_b, 4: blocks.vector_sink_f, 8: blocks.vector_sink_c}


def tag(offset, key, value):
    value = value if isinstance(value, pmt.pmt_base) else pmt.to_pmt(value)
    return gr.python_to_tag((offset, pmt.intern(key), value, pmt.PMT_F))


def source(items, tags=(), repeat=False):
    if isinstance(items, bytes):
        items = np.frombuffer(items, np.uint8)
    kind = blocks.vector_source_c if np.iscomplexobj(items) else blocks.vector_source_b
    return kind(np.ravel(items).tolist(), repeat, 1, list(tags))


def packet_source(packets, key=TAG, tags=()):
    starts = np.cumsum([0, *map(len, packets)])
    lengths = [tag(int(at), key, len(p)) for at, p in zip(starts, packets, strict=False)]
    return source(b"".join(packets), [*lengths, *tags])


def run(*chain, most=None):
    """Returns the sink behind a chain. ``most`` limits the items of each call."""
    top = gr.top_block()
    sink = SINKS[chain[-1].output_signature().sizeof_stream_item(0)]()
    top.connect(*chain, sink)
    top.run(*([most] if most else []))
    return sink


def tags_of(sink, key):
    return [(t.offset, pmt.to_python(t.value)) for t in sink.tags() if str(t.key) == key]


def packets_of(sink, key=TAG):
    data = bytes(sink.data())
    packets = [data[at : at + size] for at, size in tags_of(sink, key)]
    assert b"".join(packets) == data
    return packets


def pdu(payload, **metadata):
    fields = pmt.make_dict()
    for key, value in metadata.items():
        fields = pmt.dict_add(fields, pmt.intern(key), value)
    return pmt.cons(fields, pmt.cdr(to_pdu(payload)))


def transmit(transmitter, messages, most=None):
    for message in messages:
        post(transmitter, pdu(message) if isinstance(message, bytes) else message)
    post_done(transmitter)
    return run(transmitter, most=most)


class Inbox(PduSink):
    def __init__(self):
        self.payloads, self.metadata = [], []
        super().__init__(self._keep)

    def _keep(self, metadata, payload):
        self.metadata.append(pmt.to_python(metadata))
        self.payloads.append(payload)


def receive(f, samples, tags=(), most=None, **options):
    """Returns the inbox and the receiver."""
    top, receiver, inbox = gr.top_block(), ofdm_im.receiver(f, **options), Inbox()
    top.connect(source(samples, tags), receiver)
    top.msg_connect(receiver, "pdus", inbox, "pdus")
    top.run(*([most] if most else []))
    inbox.drain()
    return inbox, receiver


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.005)
