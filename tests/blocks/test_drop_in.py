# SPDX-License-Identifier: GPL-3.0-or-later
"""ofdm_tx and ofdm_rx, against the stock blocks that they replace."""

import inspect

import air
import flow
import numpy as np
import pytest
from gnuradio import blocks, digital, gr
from gnuradio.ofdm_im import ofdm_rx, ofdm_tx, scheme

KEY = "packet_length"
IM = scheme(48)
PLAIN = {
    1: scheme(48, 48),
    2: scheme(48, 48, "qpsk"),
    3: scheme(
        48, 48, np.take(digital.constellation_8psk().points(), [0, 4, 2, 6, 1, 5, 3, 7])
    ),
}


def send(transmitter, sent, tags=(), **options):
    return flow.run(flow.packet_source(sent, KEY, tags), transmitter, **options)


def bursts(sink, gap):
    cuts = [at for at, _ in flow.tags_of(sink, KEY)][1:]
    return np.concatenate([np.pad(x, gap) for x in np.split(np.array(sink.data()), cuts)])


@pytest.mark.parametrize(
    ("ours", "stock", "added"),
    [
        (ofdm_tx, digital.ofdm_tx, {"peak": None}),
        (
            ofdm_rx,
            digital.ofdm_rx,
            {"also": None, "effort": 1, "threads": 1, "rx_antennas": 1},
        ),
    ],
)
def test_the_arguments_and_defaults_are_the_stock_ones(ours, stock, added):
    listed, wanted = (inspect.signature(block).parameters for block in (ours, stock))
    assert [name for name in listed if name != "settings"] == ["scheme", *wanted, *added]
    assert all(np.array_equal(listed[n].default, p.default) for n, p in wanted.items())
    assert {name: listed[name].default for name in added} == added


@pytest.mark.parametrize(
    "settings",
    [
        {},
        {"scramble_bits": True},
        {"rolloff": 6},
        {"fft_len": 128, "cp_len": 20},
        {"pilot_symbols": ((1, 1, 1, -1),)},
    ],
    ids=str,
)
def test_plain_bpsk_is_the_stock_waveform_at_the_stock_level(rng, settings):
    sent = [rng.bytes(size) for size in (2, 50, 98)]  # whole symbols, with the CRC
    ours = send(ofdm_tx(PLAIN[1], **settings), sent)
    stock = send(digital.ofdm_tx(**settings), sent)
    np.testing.assert_allclose(ours.data(), stock.data(), atol=1e-4)
    assert flow.tags_of(ours, KEY) == flow.tags_of(stock, KEY)


@pytest.mark.parametrize("bits", PLAIN)
def test_each_side_decodes_the_other_with_the_same_tags(rng, bits):
    # With 8-PSK, the stock receiver needs a packet to be whole points.
    sent = [rng.bytes(size) for size in range(2, 200, 21)] + [bytes(59), b"\xff" * 59]
    ours = ofdm_tx(PLAIN[bits], bps_payload=bits), ofdm_rx(PLAIN[bits], bps_payload=bits)
    stock = digital.ofdm_tx(bps_payload=bits), digital.ofdm_rx(bps_payload=bits)
    tags = []
    for transmitter, receiver in (ours[0], stock[1]), (stock[0], ours[1]):
        x = bursts(send(transmitter, sent), 500) * 0.2 / 52**0.5
        sink = flow.run(flow.source(air.channel(rng, x, 35, 2.3)), receiver)
        assert flow.packets_of(sink, KEY) == sent
        tags.append(sorted((t.offset, str(t.key), str(t.value)) for t in sink.tags()))
    assert tags[0] == tags[1]


@pytest.mark.parametrize("kind", air.CARRIER_SETS)
def test_sets_of_carriers_go_each_way(rng, kind):
    settings = air.CARRIER_SETS[kind]
    ours = ofdm_tx(PLAIN[1], **settings), ofdm_rx(PLAIN[1], **settings)
    if kind == "late pilots":  # the stock sync words cover only the first sets
        f = ours[0].frame_format
        settings = {**settings, "sync_word1": f.sync_word1, "sync_word2": f.sync_word2}
    stock = digital.ofdm_tx(**settings), digital.ofdm_rx(**settings)
    sent = [rng.bytes(size) for size in (2, 50, 98, 200, 8)]  # whole symbols
    sinks = send(ours[0], sent), send(stock[0], sent)
    np.testing.assert_allclose(sinks[0].data(), sinks[1].data(), atol=1e-4)
    for sink, receiver in zip(sinks, (stock[1], ours[1]), strict=True):
        y = air.channel(rng, bursts(sink, 500) * 0.2 / 52**0.5, 30, 2.3, air.MULTIPATH)
        assert flow.packets_of(flow.run(flow.source(y), receiver), KEY) == sent


@pytest.mark.parametrize("most", [None, 100])
def test_every_packet_comes_back_and_the_flowgraph_ends(rng, most):
    sent = [rng.bytes(size) for size in [4091, *range(1, 60), 4091]]
    sink = flow.run(flow.packet_source(sent, KEY), ofdm_tx(IM), ofdm_rx(IM), most=most)
    assert flow.packets_of(sink, KEY) == sent
    assert [number for _, number in flow.tags_of(sink, "packet_num")] == list(range(61))


def test_bytes_keep_their_order_through_a_brief_tone(rng):
    sent = air.payloads(rng, 60, 100)
    x = np.array(send(ofdm_tx(IM), sent).data())
    y = air.channel(rng, x * 0.2 / x.std(), 30)
    y[2000:10_000] += 0.2 * np.exp(0.7j * np.arange(8000))
    got = flow.packets_of(flow.run(flow.source(y), ofdm_rx(IM)), KEY)
    air.assert_delivered(got, sent, 57)


def test_none_takes_the_carriers_of_a_larger_fft(rng):
    wide = {"fft_len": 256, "occupied_carriers": None, "pilot_carriers": None}
    chain = (end(scheme(192), **wide, pilot_symbols=None) for end in (ofdm_tx, ofdm_rx))
    sent = air.payloads(rng, 3)
    assert flow.packets_of(flow.run(flow.packet_source(sent, KEY), *chain), KEY) == sent


def test_an_endless_source_is_held_back_and_ends_with_its_reader():
    source = flow.source(bytes(range(100)), [flow.tag(0, KEY, 100)], repeat=True)
    sink = flow.run(source, ofdm_tx(IM), ofdm_rx(IM), blocks.head(1, 1000))
    assert bytes(sink.data()) == bytes(range(100)) * 10
    assert source.nitems_written(0) < 1e6


def test_a_radios_burst_tags_stay_at_the_ends():
    marks = [
        flow.tag(9, "tx_time", 5),
        flow.tag(12, "mark", 1),
        flow.tag(17, "tx_eob", 1),
    ]
    sink = send(ofdm_tx(IM), [bytes(9), bytes(9)], marks, most=77)
    assert flow.tags_of(sink, KEY) == [(0, 400), (400, 400)]
    assert [flow.tags_of(sink, key) for key in ("tx_time", "mark", "tx_eob")] == [
        [(400, 5)],
        [(400, 1)],
        [(799, 1)],
    ]


def test_a_long_packet_is_dropped_and_a_missing_tag_ends_it(capfd):
    source = flow.source(
        bytes(100_000) + b"kept" + bytes(9),
        [flow.tag(0, KEY, 100_000), flow.tag(100_000, KEY, 4), flow.tag(100_004, "n", 9)],
    )
    assert flow.packets_of(flow.run(source, ofdm_tx(IM), ofdm_rx(IM)), KEY) == [b"kept"]
    log = "".join(capfd.readouterr())
    assert "100000 bytes" in log
    assert f"no '{KEY}' tag: check the length tag key. It has 'n'" in log


def test_it_is_in_step_again_after_unlock():
    packet = bytes(range(51))
    source = flow.source(packet, [flow.tag(0, KEY, 51)], repeat=True)
    top, sink = gr.top_block(), blocks.vector_sink_b()
    chain = source, blocks.throttle(1, 1e5), ofdm_tx(IM), ofdm_rx(IM), sink
    top.connect(*chain)
    top.start(100)
    for _ in range(3):
        top.lock()
        top.unlock()
        sink.reset()
        flow.wait_for(lambda: len(sink.data()) > 500)
        assert packet * 5 in bytes(sink.data())
    top.stop()
    top.wait()


@pytest.mark.parametrize("end", [ofdm_tx, ofdm_rx])
@pytest.mark.parametrize(
    ("settings", "advice"),
    [
        ({"scheme": 64}, "first argument must be a scheme"),
        ({"bps_header": 2}, "Use 1 at both ends"),
        ({"bps_payload": 2}, r'scheme\(48, 24, "qpsk"\)'),
        ({"sync_word2": ()}, "Use None at both ends"),
        ({"occupied_carriers": (range(-24, 24), [3, 4])}, "one size.*mapper_bc"),
        ({"fft_len": 48}, "fft_len = 48.*mapper_bc"),
        ({"scheme": scheme(4), "occupied_carriers": ([1, 2, 3, 4],)}, "32"),
        ({"packet_length_tag_key": ""}, "name of a tag"),
    ],
)
def test_what_cannot_be_honoured_says_what_to_use(end, settings, advice):
    with pytest.raises(ValueError, match=advice):
        end(**{"scheme": IM, **settings})


def test_debug_log_warns():
    with pytest.warns(UserWarning, match="File Sink"):
        ofdm_tx(IM, debug_log=True)
