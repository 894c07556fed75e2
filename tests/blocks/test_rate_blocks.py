# SPDX-License-Identifier: GPL-3.0-or-later
"""The transmitter and the receiver with frames that name their rate."""

import air
import flow
import numpy as np
import pmt
import pytest
from air import DEFAULT
from gnuradio import gr, ofdm_im
from gnuradio.ofdm_im._loopback.flowgraph import post

LADDER = ofdm_im.adaptive_format()


def rates_of(inbox):
    return [fields.get("rate") for fields in inbox.metadata]


def test_each_pdu_goes_out_at_its_rate_or_the_default(rng):
    named = [pmt.from_long(12), pmt.from_uint64(0), pmt.from_double(13), None]
    sent = air.payloads(rng, 4)
    messages = [
        p if r is None else flow.pdu(p, rate=r) for p, r in zip(sent, named, strict=True)
    ]
    samples = np.array(
        flow.transmit(ofdm_im.transmitter(LADDER, rate=5), messages).data()
    )
    frames = [LADDER.modulate(sent[j], rate, j) for j, rate in enumerate([12, 0, 13, 5])]
    assert np.array_equal(samples, np.concatenate(frames))
    inbox, _ = flow.receive(LADDER, samples, most=777)
    assert (inbox.payloads, rates_of(inbox)) == (sent, [12, 0, 13, 5])
    assert LADDER.fastest_rate(inbox.metadata[0]) == 12


def test_the_default_rate_changes_while_the_flowgraph_runs():
    top, inbox = gr.top_block(), flow.Inbox()
    transmitter, receiver = ofdm_im.transmitter(LADDER), ofdm_im.receiver(LADDER)
    top.connect(transmitter, receiver)
    top.msg_connect(receiver, "pdus", inbox, "pdus")
    top.start()
    for count, rate in enumerate([0, 9.0, 3], 1):
        transmitter.set_rate(rate)
        post(transmitter, flow.pdu(b"alone"))
        flow.wait_for(lambda: len(inbox.payloads) == count)  # noqa: B023
    top.stop()
    top.wait()
    assert (rates_of(inbox), transmitter.rate()) == ([0, 9, 3], 3)


def test_a_pdu_with_a_bad_rate_is_dropped_alone():
    bad = [14, -1, 2**40, 1.5, float("nan"), "fast", True]
    messages = [*(flow.pdu(b"bad", rate=pmt.to_pmt(rate)) for rate in bad), b"good"]
    transmitter = ofdm_im.transmitter(LADDER)
    assert air.received(LADDER, flow.transmit(transmitter, messages).data()) == [b"good"]
    assert transmitter.dropped() == len(bad)


def test_a_frame_format_ignores_the_key():
    sink = flow.transmit(
        ofdm_im.transmitter(DEFAULT), [flow.pdu(b"x", rate=pmt.from_long(7))]
    )
    assert np.array_equal(sink.data(), DEFAULT.modulate(b"x"))


def test_one_receiver_reads_both_formats():
    samples = np.concatenate([LADDER.modulate(b"two", 4), DEFAULT.modulate(b"1")])
    inbox, _ = flow.receive(DEFAULT, samples, also=LADDER)
    assert (inbox.payloads, rates_of(inbox)) == ([b"two", b"1"], [4, None])


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ofdm_im.transmitter(LADDER, rate=14), "from 0 to 13"),
        (lambda: ofdm_im.transmitter(LADDER).set_rate(-1), "from 0 to 13"),
        (lambda: ofdm_im.transmitter(LADDER).set_rate(0.5), "number of a rate"),
        (lambda: ofdm_im.transmitter(DEFAULT, rate=1), "adaptive_format"),
        (lambda: ofdm_im.receiver(LADDER, also=LADDER), "one adaptive_format at most"),
    ],
)
def test_bad_values_name_their_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
