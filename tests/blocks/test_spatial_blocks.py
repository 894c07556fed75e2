# SPDX-License-Identifier: GPL-3.0-or-later
"""The stream blocks of spatial modulation."""

import flow
import model
import numpy as np
import pytest
from flow import TAG
from gnuradio import blocks, gr, ofdm_im
from gnuradio.ofdm_im import spatial_scheme

SCHEMES = [spatial_scheme(4), spatial_scheme(5, 2), spatial_scheme(8, 4, "16qam")]


def antenna_sinks(source, mapper, antennas, most=1000):
    top, sinks = gr.top_block(), [blocks.vector_sink_c() for _ in range(antennas)]
    top.connect(source, mapper)
    for port, sink in enumerate(sinks):
        top.connect((mapper, port), sink)
    top.run(most)
    return sinks


@pytest.mark.parametrize("most", [1, 1000])
@pytest.mark.parametrize("s", SCHEMES, ids=str)
def test_each_antenna_has_its_port(rng, s, most):
    data = rng.bytes(301)
    bits = np.unpackbits(np.frombuffer(data, np.uint8), bitorder="little")
    source = flow.source(data, [flow.tag(100, "mark", 7)])
    sinks = antenna_sinks(source, ofdm_im.spatial_mapper_bc(s), s.antennas, most)
    expected = s.map(np.pad(bits, (0, -len(bits) % s.bits_per_symbol)))
    assert np.array_equal([sink.data() for sink in sinks], expected.T)
    for sink in sinks:
        assert flow.tags_of(sink, "mark") == [(800 // s.bits_per_symbol, 7)]


@pytest.mark.parametrize("most", [3, 10_000])
@pytest.mark.parametrize("s", SCHEMES, ids=str)
def test_the_demappers_give_what_numpy_does(rng, s, most):
    y, h = model.gaussian(rng, (1100, 3)), model.gaussian(rng, (1100, 3, s.antennas))
    soft = ofdm_im.spatial_soft_demapper_cf(s, 9, 3.0)
    soft.set_noise_var(0.5)
    for demapper, sink, expected in (
        (ofdm_im.spatial_demapper_cb(s, 3, False), blocks.vector_sink_b(), s.demap(y, h)),
        (soft, blocks.vector_sink_f(), s.llr(y, 0.5, h)),
    ):
        top = gr.top_block()
        for port in range(3):
            top.connect(flow.source(y[:, port]), (demapper, port))
        gains = blocks.vector_source_c(h.ravel().tolist(), False, h[0].size)
        top.connect(gains, (demapper, 3))
        top.connect(demapper, sink)
        top.run(most)
        np.testing.assert_allclose(sink.data(), expected.ravel(), atol=1e-4)


@pytest.mark.parametrize("s", SCHEMES, ids=str)
def test_packets_pass_gnu_radios_matrix_block(rng, s):
    sent, h = (
        [rng.bytes(size) for size in (1, 17, 4000)],
        model.gaussian(rng, (9, s.antennas)),
    )
    top, sink = gr.top_block(), blocks.vector_sink_b()
    mapper = ofdm_im.spatial_mapper_bc(s, length_tag_key=TAG, endianness=gr.GR_MSB_FIRST)
    demapper = ofdm_im.spatial_demapper_cb(s, 9, True, TAG, gr.GR_MSB_FIRST)
    channel = blocks.multiply_matrix_cc(h.tolist())
    top.connect(flow.packet_source(sent), mapper)
    for port in range(s.antennas):
        top.connect((mapper, port), (channel, port))
    for port in range(9):
        top.connect((channel, port), (demapper, port))
    top.connect(blocks.vector_source_c(h.ravel().tolist(), True, h.size), (demapper, 9))
    top.connect(demapper, sink)
    top.run()
    assert flow.packets_of(sink) == sent


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ofdm_im.spatial_mapper_bc(ofdm_im.scheme(4)), "must be.*spatial_scheme"),
        (lambda: ofdm_im.spatial_demapper_cb(SCHEMES[0], 0), "rx_antennas = 0"),
        (lambda: ofdm_im.spatial_demapper_cb(SCHEMES[0], 1.5), "rx_antennas = 1.5"),
        (lambda: ofdm_im.spatial_demapper_cb(SCHEMES[0], 257), "1 to 256"),
        (lambda: ofdm_im.spatial_soft_demapper_cf(SCHEMES[0], -1), "noise_var = -1"),
    ],
)
def test_bad_values_name_their_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
