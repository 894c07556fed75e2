# SPDX-License-Identifier: GPL-3.0-or-later
"""The repair blocks, in flowgraphs."""

import flow
import pmt
import pytest
from gnuradio import blocks, gr, ofdm_im, pdu


class Lossy(gr.basic_block):
    """Leaves out the messages with these numbers."""

    def __init__(self, lost):
        super().__init__("lossy", None, None)
        self._lost, self.count, self._out = lost, 0, pmt.intern("out")
        self.message_port_register_in(pmt.intern("in"))
        self.message_port_register_out(self._out)
        self.set_msg_handler(pmt.intern("in"), self.take)

    def take(self, message):
        if self.count not in self._lost:
            self.message_port_pub(self._out, message)
        self.count += 1


def test_a_hole_is_mended_while_the_source_pauses():
    top, door, lossy, inbox = gr.top_block(), Lossy(()), Lossy({1, 4, 5}), flow.Inbox()
    encoder, decoder = ofdm_im.repair_encoder(0.25, 1), ofdm_im.repair_decoder()
    for source, sink in (door, encoder), (encoder, lossy), (lossy, decoder):
        top.msg_connect(source, "out", sink, "in")
    top.msg_connect(decoder, "out", inbox, "pdus")
    top.start()
    try:
        for sent, count in ([b"a", b"b", b"c"], 3), ([b"d", b"e", b"f"], 4):
            for datagram in sent:
                door.take(flow.pdu(datagram))
            flow.wait_for(lambda count=count: len(inbox.payloads) == count)
    finally:
        top.stop()
        top.wait()
    assert inbox.payloads == [b"a", b"b", b"c", b"f"]
    assert (decoder.mended(), decoder.lost()) == (1, 2)


@pytest.mark.parametrize("seed", range(5))
def test_a_flowgraph_that_ends_loses_nothing(seed):
    """Through the link, with the last datagram's frame wiped out."""
    sent, f = [bytes([n, seed]) * 500 for n in range(20)], ofdm_im.adaptive_format()
    top, maker = gr.top_block(), pdu.tagged_stream_to_pdu(gr.types.byte_t, flow.TAG)
    encoder, sink = ofdm_im.repair_encoder(0.25, 60), blocks.vector_sink_c()
    sender = ofdm_im.transmitter(f, rate=8)
    top.connect(flow.packet_source(sent), maker)
    top.msg_connect(maker, "pdus", encoder, "in")
    top.msg_connect(encoder, "out", sender, "pdus")
    top.connect(sender, sink)
    top.run()
    assert sender.packets() == 25
    samples, length = list(sink.data()), f.frame_samples(1013, 8)
    del samples[19 * length : 20 * length]

    top, receiver = gr.top_block(), ofdm_im.receiver(f)
    decoder, inbox = ofdm_im.repair_decoder(), flow.Inbox()
    top.connect(flow.source(samples), receiver)
    top.msg_connect(receiver, "pdus", decoder, "in")
    top.msg_connect(decoder, "out", inbox, "pdus")
    top.run()
    inbox.drain()
    assert (inbox.payloads, decoder.mended()) == (sent, 1)


def test_what_is_no_datagram_gets_one_warning(capfd):
    top, door, inbox = gr.top_block(), Lossy(()), flow.Inbox()
    encoder, decoder = ofdm_im.repair_encoder(), ofdm_im.repair_decoder()
    for source, sink in (door, encoder), (door, decoder), (encoder, decoder):
        top.msg_connect(source, "out", sink, "in")
    top.msg_connect(decoder, "out", inbox, "pdus")
    top.start()
    try:
        for message in [flow.pdu(b"plain"), flow.pdu(bytes(65536)), pmt.PMT_T] * 2:
            door.take(message)
        # It arrives after both have seen the rest. Polling capfd could lose a line.
        door.take(flow.pdu(b"last"))
        flow.wait_for(lambda: b"last" in inbox.payloads)
    finally:
        top.stop()
        top.wait()
    assert encoder.dropped() == 4
    assert "".join(capfd.readouterr()).count("not from a Repair Encoder") == 1


@pytest.mark.parametrize("settings", [{"repair": -1}, {"repair": 5}, {"max_delay_s": 0}])
def test_bad_settings(settings):
    with pytest.raises(ValueError, match=next(iter(settings))):
        ofdm_im.repair_encoder(**settings)
