# SPDX-License-Identifier: GPL-3.0-or-later
"""Every transmitting block has the message port "command"."""

from pathlib import Path

import air
import flow
import pmt
import pytest
from gnuradio import blocks, gr, ofdm_im
from gnuradio.ofdm_im._loopback.flowgraph import running

LADDER = ofdm_im.adaptive_format()
RATE = pmt.intern("rate")


class Commander(gr.basic_block):
    def __init__(self):
        super().__init__("commander", None, None)
        self.message_port_register_out(pmt.intern("out"))

    def send(self, message):
        self.message_port_pub(pmt.intern("out"), message)


def endless(kind, f, tmp_path):
    """A chain that ends in the block, and sends until it is stopped."""
    data = blocks.vector_source_b([1, 2, 3], True)
    tagged = data, blocks.stream_to_tagged_stream(1, 1, 100, "packet_length")
    Path(tmp_path / "sent").write_bytes(bytes(1000))
    return {
        "file_tx": lambda: [ofdm_im.file_tx(f, tmp_path / "sent", 100, repeat=100_000)],
        "stream_tx": lambda: [data, ofdm_im.stream_tx(f, 100)],
        "ofdm_tx": lambda: [*tagged, ofdm_im.ofdm_tx(air.DEFAULT.scheme)],
    }[kind]()


def commanded(chain):
    top, commander = gr.top_block(), Commander()
    sink = blocks.vector_sink_c()
    top.connect(*chain, blocks.throttle(gr.sizeof_gr_complex, 1e6), sink)
    top.msg_connect(commander, "out", chain[-1], "command")
    return top, commander, sink


@pytest.mark.parametrize("kind", ["file_tx", "stream_tx"])
def test_a_command_changes_the_rate_on_the_air(kind, tmp_path):
    chain = endless(kind, LADDER, tmp_path)
    top, commander, sink = commanded(chain)

    def last_rate():
        packets = LADDER.demodulate(sink.data()[-20_000:])
        return packets[-1].rate if packets else None

    with running(top):
        flow.wait_for(lambda: last_rate() == 0)
        for rate, command in (
            (4, pmt.cons(RATE, pmt.from_long(4))),
            (8, pmt.to_pmt({"rate": 8.0, "freq": 1e9})),
        ):
            commander.send(command)
            flow.wait_for(lambda: last_rate() == rate)  # noqa: B023
            assert chain[-1].rate() == rate


def test_a_command_holds_for_the_pdus_after_it():
    transmitter = ofdm_im.transmitter(LADDER)
    transmitter._post(pmt.intern("command"), pmt.to_pmt({"rate": 6}))
    sink = flow.transmit(transmitter, [b"a", flow.pdu(b"b", rate=pmt.from_long(2))])
    assert [p.rate for p in LADDER.demodulate(sink.data())] == [6, 2]


@pytest.mark.parametrize(
    ("command", "cause"),
    [
        (pmt.cons(RATE, pmt.from_long(14)), "rate = 14: must be from 0 to 13"),
        (pmt.cons(RATE, pmt.from_double(1.5)), "rate = 1.5"),
        (pmt.cons(RATE, pmt.intern("fast")), "not the number of a rate"),
        (pmt.cons(pmt.intern("freq"), pmt.from_long(1)), "neither the pair"),
        (pmt.to_pmt({"freq": 1}), "neither the pair"),
        (pmt.from_long(4), "neither the pair"),
        (flow.pdu(b"x"), "neither the pair"),
    ],
    ids=range(7),
)
def test_a_bad_command_is_logged_and_changes_nothing(command, cause, capfd):
    transmitter = ofdm_im.transmitter(LADDER, rate=3)
    transmitter._post(pmt.intern("command"), command)
    sink = flow.transmit(transmitter, [b"a"])
    assert [p.rate for p in LADDER.demodulate(sink.data())] == [3]
    said = "".join(capfd.readouterr())
    assert "ignored a command" in said
    assert cause in said


def test_the_drop_in_has_only_rate_0(tmp_path, capfd):
    top, commander, sink = commanded(endless("ofdm_tx", None, tmp_path))
    with running(top):
        flow.wait_for(sink.data)
        commander.send(pmt.cons(RATE, pmt.from_long(4)))
        # By then all that was made before the command has passed. Polling capfd could
        # lose the line.
        goal = sink.nitems_read(0) + 300_000
        flow.wait_for(lambda: sink.nitems_read(0) > goal)
    assert "only rate 0" in "".join(capfd.readouterr())
