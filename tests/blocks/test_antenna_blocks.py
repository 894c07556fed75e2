# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's blocks with a port for each antenna."""

import air
import flow
import numpy as np
import pmt
import pytest
from gnuradio import blocks, gr, ofdm_im
from gnuradio.ofdm_im._loopback.flowgraph import post, post_done

F = ofdm_im.frame_format(ofdm_im.scheme(4, 2, "qpsk", 12), fec="conv", tx_antennas=2)
SPATIAL = ofdm_im.frame_format(ofdm_im.spatial_scheme(4), fec="ldpc-1/2")
GAINS = np.array([[1, 0.3j, 0.7, -0.6j], [0.2, -1, 0.7j, 0.8]])


def join(top, sender, receiver, f):
    channel = blocks.multiply_matrix_cc(GAINS[:, : f.tx_antennas].tolist(), gr.TPP_DONT)
    for port in range(f.tx_antennas):
        top.connect((sender, port), (channel, port))
    for port in range(2):
        top.connect((channel, port), (receiver, port))


@pytest.mark.parametrize("most", [100, 100_000])
@pytest.mark.parametrize("f", [F, SPATIAL], ids=str)
def test_each_output_has_its_samples_and_the_tags(rng, f, most):
    sent = air.payloads(rng, 3)
    top, sender = gr.top_block(), ofdm_im.transmitter(f, pad_front=5, pad_multiple=64)
    sinks = [blocks.vector_sink_c() for _ in range(f.tx_antennas)]
    for port, sink in enumerate(sinks):
        top.connect((sender, port), sink)
    for seconds, payload in enumerate(sent):
        post(sender, flow.pdu(payload, tx_time=pmt.from_double(seconds)))
    post_done(sender)
    top.run(most)
    length = -(-(5 + f.frame_samples(200)) // 64) * 64
    for port, sink in enumerate(sinks):
        assert flow.tags_of(sink, flow.TAG) == [(n * length, length) for n in range(3)]
        assert flow.tags_of(sink, "tx_time") == [(n * length, (n, 0)) for n in range(3)]
        for n, burst in enumerate(np.reshape(sink.data(), (3, -1))):
            x = f.modulate(sent[n], n)[port]
            assert np.array_equal(burst, np.pad(x, (5, length - 5 - len(x))))


@pytest.mark.parametrize("threads", [1, 2])
def test_the_receiver_reads_its_inputs_in_step_to_the_end(rng, threads):
    sent = air.payloads(rng, 40)
    y = air.antennas(rng, air.stream(F, sent), GAINS[:, :2, None], 20)
    top, inbox, points = gr.top_block(), flow.Inbox(), blocks.vector_sink_c()
    receiver = ofdm_im.receiver(F, 1e6, threads=threads, rx_antennas=2)
    top.connect(flow.source(y[0]), (receiver, 0))
    slow = blocks.copy(gr.sizeof_gr_complex)
    slow.set_max_noutput_items(333)
    top.connect(flow.source(np.pad(y[1], (0, 50))), slow, (receiver, 1))
    top.connect(receiver, points)
    top.msg_connect(receiver, "pdus", inbox, "pdus")
    top.run()
    inbox.drain()
    assert inbox.payloads == sent
    p, metadata = F.demodulate(y)[7], inbox.metadata[7]
    assert np.array_equal(metadata["channel"], p.channel.ravel())
    assert tuple(metadata["antenna_snr_db"]) == p.antenna_snr_db
    assert metadata["cfo_hz"] == pytest.approx(0.3 / 64 * 1e6, rel=0.02)
    nearest = abs(np.subtract.outer(points.data(), [0, *F.scheme.points])).min(axis=1)
    assert len(nearest) == 40 * 2 * 48 * (F.frame_samples(200) // 80 - 7)
    assert nearest.mean() < 0.2


@pytest.mark.parametrize("f", [F, SPATIAL], ids=str)
def test_a_file(rng, tmp_path, f):
    (tmp_path / "sent").write_bytes(data := rng.bytes(30_000))
    top, receiver = gr.top_block(), ofdm_im.file_rx(f, tmp_path / "got", rx_antennas=2)
    join(top, ofdm_im.file_tx(f, tmp_path / "sent", pad_end=99), receiver, f)
    top.run()
    assert (tmp_path / "got").read_bytes() == data


def test_a_stream(rng):
    top, sink, data = gr.top_block(), blocks.vector_sink_b(), rng.bytes(30_000)
    sender, receiver = ofdm_im.stream_tx(F), ofdm_im.stream_rx(F, rx_antennas=2)
    top.connect(flow.source(data), sender)
    join(top, sender, receiver, F)
    top.connect(receiver, sink)
    top.run()
    assert (bytes(sink.data()), receiver.lost()) == (data, 0)


@pytest.mark.parametrize(
    "make",
    [ofdm_im.receiver, ofdm_im.stream_rx, lambda f, **n: ofdm_im.file_rx(f, "x", **n)],
)
def test_a_wrong_number_of_antennas_is_refused(make):
    with pytest.raises(ValueError, match="needs at least 2 receive antennas"):
        make(F)
    for count in 0, 5:
        with pytest.raises(ValueError, match=f"rx_antennas = {count}"):
            make(air.DEFAULT, rx_antennas=count)
