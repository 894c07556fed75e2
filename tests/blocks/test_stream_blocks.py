# SPDX-License-Identifier: GPL-3.0-or-later
"""mapper_bc, demapper_cb and soft_demapper_cf."""

import flow
import model
import numpy as np
import pmt
import pytest
from flow import TAG
from gnuradio import blocks, digital, gr, pdu
from gnuradio.ofdm_im import demapper_cb, mapper_bc, scheme, soft_demapper_cf

SCHEMES = [
    scheme(48),
    scheme(2, 1),
    scheme(6, 3),
    scheme(4, 2, "qpsk", 12, True),
    scheme(234, 100, "16qam"),
]


def padded(bits, s):
    return np.pad(bits, (0, -len(bits) % s.bits_per_symbol))


@pytest.mark.parametrize("s", SCHEMES, ids=str)
@pytest.mark.parametrize("most", [None, 1, 37])
@pytest.mark.parametrize(
    ("packed", "order"), [(True, "little"), (True, "big"), (False, "little")]
)
def test_a_stream_is_padded_and_comes_back(rng, s, most, packed, order):
    data = rng.integers(0, 256, 211 if packed else 1001, np.uint8)
    bits = padded(np.unpackbits(data, bitorder=order) if packed else data & 1, s)
    options = dict(
        packed=packed,
        endianness=gr.GR_LSB_FIRST if order == "little" else gr.GR_MSB_FIRST,
    )
    x = flow.run(flow.source(data), mapper_bc(s, **options), most=most).data()
    assert np.array_equal(x, s.map(bits).ravel())
    back = flow.run(flow.source(x), demapper_cb(s, **options), most=most).data()
    assert np.array_equal(
        back, np.packbits(bits, bitorder=order)[: len(bits) // 8] if packed else bits
    )


def test_a_symbol_larger_than_the_buffers(rng):
    s = scheme(65536, selector="arithmetic")
    data = rng.bytes(30000)
    back = bytes(flow.run(flow.source(data), mapper_bc(s), demapper_cb(s)).data())
    assert back == data.ljust(3 * s.bits_per_symbol // 8, b"\0")


def test_plain_bpsk_equals_the_stock_blocks(rng):
    data = rng.bytes(600)
    stock = flow.run(
        flow.source(data),
        blocks.repack_bits_bb(8, 1),
        digital.chunks_to_symbols_bc([-1, 1]),
    )
    assert flow.run(flow.source(data), mapper_bc(scheme(48, 48))).data() == stock.data()


@pytest.mark.parametrize("s", SCHEMES, ids=str)
@pytest.mark.parametrize("most", [None, 5])
@pytest.mark.parametrize("packed", [True, False])
def test_every_packet_length_comes_back_exactly(rng, s, most, packed):
    sizes = range(1, 40) if most else [*range(1, 301), 20000]
    sent = [
        rng.integers(0, 256 if packed else 2, size, np.uint8).tobytes() for size in sizes
    ]
    chain = mapper_bc(s, packed, TAG), demapper_cb(s, packed, TAG)
    assert flow.packets_of(flow.run(flow.packet_source(sent), *chain, most=most)) == sent


def test_packet_tags_count_carriers_and_bits():
    sink = flow.run(
        flow.packet_source([bytes(9), bytes(17)]), mapper_bc(scheme(48), True, TAG)
    )
    assert flow.tags_of(sink, TAG) == [(0, 96), (96, 96)]
    assert flow.tags_of(sink, "ofdm_im_bits") == [(0, 72), (96, 136)]


def test_without_a_bits_tag_the_padding_comes_out_too(rng):
    s = scheme(48)
    bits = model.random_bits(rng, s, 3)
    source = flow.source(s.map(bits), [flow.tag(0, TAG, 144)])
    (packet,) = flow.packets_of(flow.run(source, demapper_cb(s, True, TAG)))
    assert packet == np.packbits(bits, bitorder="little")[:25].tobytes()


@pytest.mark.parametrize("most", [None, 3])
def test_other_tags_follow_their_symbol(most):
    s = scheme(48)  # 68 bits: bytes 0 to 8 start in symbol 0, and 9 to 16 in symbol 1
    marks = [flow.tag(at, "mark", at) for at in (0, 8, 9, 17, 29)]
    mapped = flow.run(flow.source(bytes(30), marks), mapper_bc(s), most=most)
    assert flow.tags_of(mapped, "mark") == [(0, 0), (0, 8), (48, 9), (96, 17), (144, 29)]
    back = flow.run(flow.source(mapped.data(), mapped.tags()), demapper_cb(s), most=most)
    assert flow.tags_of(back, "mark") == [(0, 0), (0, 8), (8, 9), (17, 17), (25, 29)]

    source = flow.packet_source([bytes(9), bytes(21)], tags=marks)
    back = flow.run(source, mapper_bc(s, True, TAG), demapper_cb(s, True, TAG), most=most)
    assert flow.tags_of(back, "mark") == [(0, 0), (0, 8), (9, 9), (9, 17), (26, 29)]


@pytest.mark.parametrize("most", [None, 7])
def test_the_second_input_is_the_channel(rng, most):
    s = scheme(4, 2, "16qam", 12)
    h = model.gaussian(rng, (50, 48))
    y = h * s.map(model.random_bits(rng, s, 50)) + model.gaussian(rng, h.shape, 0.1)
    y[3, 4] = np.nan
    for block, sink, expected in (
        (demapper_cb(s, packed=False), blocks.vector_sink_b(), s.demap(y, h)),
        (soft_demapper_cf(s, 0.1), blocks.vector_sink_f(), s.llr(y, 0.1, h)),
    ):
        top = gr.top_block()
        top.connect(flow.source(y), block, sink)
        top.connect(flow.source(h), (block, 1))
        top.run(*([most] if most else []))
        assert np.array_equal(sink.data(), expected.ravel())


def test_soft_packets_lose_their_padding(rng):
    s, sent = scheme(4, 2, "qpsk", 12), [rng.bytes(size) for size in (1, 10, 100)]
    soft = soft_demapper_cf(s, 1, TAG)
    soft.set_noise_var(0.5)
    sink = flow.run(flow.packet_source(sent), mapper_bc(s, True, TAG), soft)
    assert flow.tags_of(sink, TAG) == [(0, 8), (8, 80), (88, 800)]
    assert np.packbits(
        np.array(sink.data()) > 0, bitorder="little"
    ).tobytes() == b"".join(sent)
    with pytest.raises(ValueError, match="noise_var = -1"):
        soft.set_noise_var(-1)
    assert soft.noise_var() == 0.5


@pytest.mark.parametrize(
    ("length", "cause"),
    [
        (None, "no 'packet_len' tag"),
        (0, "holds 0"),
        (-3, "holds -3"),
        (pmt.intern("{x}"), "holds {x}"),
    ],
)
def test_a_bad_length_tag_stops_the_flowgraph_after_the_good_packets(
    length, cause, capfd
):
    tags = [flow.tag(0, TAG, 10)] + (
        [] if length is None else [flow.tag(10, TAG, length)]
    )
    assert (
        len(
            flow.run(
                flow.source(bytes(50), tags), mapper_bc(scheme(48), True, TAG)
            ).data()
        )
        == 96
    )
    assert cause in "".join(capfd.readouterr())


@pytest.mark.parametrize(
    ("length", "bits", "cause"), [(50, 8, "multiple of"), (48, 69, "same scheme")]
)
def test_a_packet_of_another_scheme_is_named(length, bits, cause, capfd):
    tags = [flow.tag(0, TAG, length), flow.tag(0, "ofdm_im_bits", bits)]
    assert not flow.run(
        flow.source(np.zeros(length, complex), tags), demapper_cb(scheme(48), True, TAG)
    ).data()
    assert cause in "".join(capfd.readouterr())


@pytest.mark.parametrize("key", ["", TAG])
def test_a_flowgraph_is_in_step_again_after_unlock_and_after_a_restart(key):
    s, packet = scheme(48), bytes(range(51))
    source = flow.source(packet, [flow.tag(0, TAG, 51)], repeat=True)
    top, sink = gr.top_block(), blocks.vector_sink_b()
    slow = blocks.throttle(1, 1e5)  # it stops anywhere in a packet
    top.connect(source, slow, mapper_bc(s, True, key), demapper_cb(s, True, key), sink)
    top.start(100)
    for pause, resume in [(top.lock, top.unlock), (top.stop, lambda: top.start(100))] * 3:
        flow.wait_for(lambda: len(sink.data()) > 500)
        pause()
        if pause == top.stop:
            top.wait()
        resume()
        sink.reset()
        flow.wait_for(lambda: len(sink.data()) > 500)
        assert packet * 5 in bytes(sink.data())
    top.stop()
    top.wait()


def test_the_largest_packet_fits_a_stock_block_after_a_restart_too():
    source, top = flow.packet_source([bytes(4095)]), gr.top_block()
    stock = pdu.tagged_stream_to_pdu(gr.types.complex_t, TAG)
    top.connect(source, mapper_bc(scheme(48), True, TAG), stock)
    for _ in range(2):
        source.rewind()
        top.run()
        assert stock.nitems_read(0) == 482 * 48
