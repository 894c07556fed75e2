# SPDX-License-Identifier: GPL-3.0-or-later
"""The equaliser and the header, and the air format against GNU Radio's own blocks."""

import air
import flow
import model
import numpy as np
import pmt
import pytest
from flow import TAG
from gnuradio import blocks, digital, gr, ofdm_im
from gnuradio.digital import ofdm_txrx
from gnuradio.ofdm_im import frame_format, scheme
from gnuradio.ofdm_im._loopback.stock_chain import StockReceiver, StockTransmitter

SCHEMES = [
    scheme(48),
    scheme(4, 2, "qpsk", 12, True),
    scheme(2, 1, subblocks=24),
    scheme(16, 12, "16qam", 3),
]


def stock_send(f, sent, gap=480):
    return np.array(flow.run(flow.packet_source(sent), StockTransmitter(f, gap)).data())


def stock_receive(f, samples):
    return flow.packets_of(
        flow.run(flow.source(np.pad(samples, (200, 2000))), StockReceiver(f))
    )


@pytest.mark.parametrize("s", SCHEMES, ids=str)
def test_every_length_through_the_stock_blocks(rng, s):
    f, sent = frame_format(s), [rng.bytes(size) for size in [*range(1, 301), 4091]]
    assert stock_receive(f, air.channel(rng, stock_send(f, sent), 35, 0.3)) == sent


@pytest.mark.parametrize("s", SCHEMES, ids=str)
def test_the_stock_blocks_and_the_link_send_the_same_waveform(rng, s):
    f, sent = frame_format(s), [rng.bytes(size) for size in (1, 100, 1500)]
    ours = np.concatenate(
        [np.pad(f.modulate(p, n), (0, 480)) for n, p in enumerate(sent)]
    )
    np.testing.assert_allclose(stock_send(f, sent), ours, atol=1e-5)


def test_constant_payloads_do_not_look_like_a_preamble(rng):
    f = frame_format(scheme(2, 1, subblocks=24))
    sent = [fill * size for size in (1, 3, 200) for fill in (b"\0", b"\xff")]
    y = air.channel(rng, stock_send(f, sent), 30)
    assert stock_receive(f, y) == sent == air.received(f, y)


def test_a_long_frame_is_tracked_in_the_stock_chain(rng):
    f, sent = frame_format(scheme(4, 2, "16qam", 12)), air.payloads(rng, 10, 1500)
    y = air.channel(rng, air.stream(f, sent, 480), 30, 2.3, air.MULTIPATH, ppm=40)
    assert stock_receive(f, y) == sent


@pytest.mark.parametrize(
    "sets",
    [{"moving_pilots": True}, *air.CARRIER_SETS.values()],
    ids=["moving_pilots", *air.CARRIER_SETS],
)
def test_the_stock_chain_takes_sets_of_carriers(rng, capfd, sets):
    f = frame_format(scheme(4, 2, "16qam", 12), **sets)
    sent = [rng.bytes(size) for size in (1, 100, 1500, 30) * 3]
    ours = np.hstack([np.pad(f.modulate(p, n), (0, 480)) for n, p in enumerate(sent)])
    np.testing.assert_allclose(stock_send(f, sent), ours, atol=1e-5)
    assert stock_receive(f, air.channel(rng, ours, 30, 2.3, air.MULTIPATH)) == sent
    assert "pilot_symbols" not in "".join(capfd.readouterr())


def equalize(f, x, h, noise, made=None, **options):
    """Runs data carriers through the stock frame equaliser, with a drifting phase."""
    data, pilots = (
        np.add(sets[0], 32) for sets in (f.occupied_carriers, f.pilot_carriers)
    )
    grid = np.zeros((len(x), 64), complex)
    grid[:, data], grid[:, pilots] = (
        x,
        np.resize(np.roll(f.pilot_symbols, -1, 0), (len(x), 4)),
    )
    y = grid * h * np.exp(0.05j * np.arange(1, len(x) + 1))[:, None] + noise
    tags = [
        flow.tag(0, "frame_len", len(x)),
        flow.tag(0, "ofdm_sync_chan_taps", pmt.init_c32vector(64, h.tolist())),
    ]
    made = made or ofdm_im.equalizer(
        f.scheme, 64, f.occupied_carriers, f.pilot_carriers, f.pilot_symbols, **options
    )
    block = digital.ofdm_frame_equalizer_vcvc(made.base(), 16, "frame_len")
    source, sink, top = (
        blocks.vector_source_c(y.ravel().tolist(), False, 64, tags),
        blocks.vector_sink_c(64),
        gr.top_block(),
    )
    for producer in source, block:
        producer.set_min_output_buffer(0, 1024)
    top.connect(source, block, sink)
    top.run()
    return np.reshape(sink.data(), (-1, 64))[:, data]


def test_faded_carriers_are_weighted_and_empty_ones_stay_empty(rng):
    f = frame_format(scheme(4, 2, "qpsk", 12, True))
    bits = model.random_bits(rng, f.scheme, 400)
    x, h = f.scheme.map(bits), np.fft.fftshift(np.fft.fft([1, 0, 0.95j], 64))
    noise = model.gaussian(rng, (400, 64), 0.05)
    decided, forced = equalize(f, x, h, noise), equalize(f, x, h, noise, soft=True)
    assert np.count_nonzero(decided) == 400 * 24

    data = np.add(f.occupied_carriers[0], 32)
    ideal, weighted, unweighted = (
        np.count_nonzero(result != bits)
        for result in (
            f.scheme.demap(x * h[data] + noise[:, data], h[data]),
            f.scheme.demap(decided),
            f.scheme.demap(forced),
        )
    )
    assert weighted < 1.25 * ideal
    assert unweighted > 1.5 * weighted


def test_the_equaliser_survives_wild_samples(rng):
    f = air.DEFAULT
    x, noise = (
        f.scheme.map(model.random_bits(rng, f.scheme, 20)),
        np.zeros((20, 64), complex),
    )
    noise[5, 20], noise[9] = np.nan, np.inf
    decided = equalize(f, x, np.ones(64, complex), noise)
    assert np.array_equal(np.delete(decided, [5, 9], 0), np.delete(x, [5, 9], 0))


@pytest.mark.parametrize(
    ("pilots", "skipped", "warnings"),
    [
        (air.DEFAULT.pilot_symbols, 1, 0),
        (air.DEFAULT.pilot_symbols, 0, 1),
        (np.multiply(air.DEFAULT.pilot_symbols, -1), 1, 1),
        (np.multiply(air.DEFAULT.pilot_symbols, [1, 1, 1, -1]), 1, 1),
        ([[1, 1, 1, -1]], 1, 1),
    ],
)
def test_only_wrong_pilots_are_logged(rng, capfd, pilots, skipped, warnings):
    f = air.DEFAULT
    made = ofdm_im.equalizer(
        f.scheme, 64, f.occupied_carriers, f.pilot_carriers, pilots, skipped
    )
    h = np.fft.fftshift(np.fft.fft(air.MULTIPATH, 64))
    for _ in range(8):
        x = f.scheme.map(model.random_bits(rng, f.scheme, 12))
        equalize(f, x, h, model.gaussian(rng, (12, 64), 0.2), made)  # 7 dB
    assert "".join(capfd.readouterr()).count("pilot_symbols") == warnings


def test_an_oversize_packet_is_logged_and_costs_no_other(rng, capfd):
    sent = [b"before", bytes(4092), b"after"]
    assert (
        stock_receive(air.DEFAULT, air.channel(rng, stock_send(air.DEFAULT, sent), 30))
        == sent[::2]
    )
    assert "4096 bytes is lost" in "".join(capfd.readouterr())


@pytest.mark.parametrize(("name", "bits"), [("bpsk", 1), ("qpsk", 2)])
def test_we_decode_stock_ofdm_tx(rng, name, bits):
    sent = [rng.bytes(size) for size in range(1, 200, 7)]
    stock = digital.ofdm_tx(
        packet_length_tag_key=TAG, bps_payload=bits, scramble_bits=True
    )
    x = np.array(flow.run(flow.packet_source(sent), stock).data()) * 0.2 / 52**0.5
    packets = frame_format(scheme(48, 48, name)).demodulate(
        air.channel(rng, x, 22, -1.4, air.MULTIPATH)
    )
    assert [(p.number, p.payload) for p in packets] == list(enumerate(sent))


@pytest.mark.parametrize(("name", "bits"), [("bpsk", 1), ("qpsk", 2)])
def test_stock_ofdm_rx_decodes_us(rng, name, bits):
    sent = [rng.bytes(size) for size in range(1, 200, 7)]
    transmitter = ofdm_im.transmitter(
        frame_format(scheme(48, 48, name)), pad_front=200, pad_back=600
    )
    y = air.channel(rng, flow.transmit(transmitter, sent).data(), 30, 0.3)
    stock = digital.ofdm_rx(
        packet_length_tag_key=TAG, bps_payload=bits, scramble_bits=True
    )
    assert flow.packets_of(flow.run(flow.source(y), stock)) == sent


@pytest.mark.parametrize("fft_len", [64, 1024])
def test_the_sync_words_are_gnu_radios(fft_len):
    f = frame_format(scheme(3 * fft_len // 4), fft_len)
    carriers = fft_len, f.occupied_carriers, f.pilot_carriers
    np.testing.assert_allclose(
        f.sync_word1, ofdm_txrx._make_sync_word1(*carriers), atol=1e-6
    )
    np.testing.assert_allclose(f.sync_word2, ofdm_txrx._make_sync_word2(*carriers))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ofdm_im.packet_header(scheme(16)), "needs 32"),
        (lambda: ofdm_im.packet_header(scheme(48), number_tag_key=""), "empty"),
        (lambda: ofdm_im.equalizer(scheme(4), 64, [[1, 2, 3]], [], []), "must be 3"),
        (lambda: ofdm_im.equalizer(scheme(2), 64, [[1, 2], [3]], [], []), "one size"),
        (lambda: ofdm_im.equalizer(scheme(2), 64, [[1, 64]], [], []), "carrier 64"),
        (
            lambda: ofdm_im.equalizer(scheme(2), 64, [[1, 2]], [[3]], [[1, 1]]),
            "2 values for 1",
        ),
    ],
)
def test_bad_values_name_their_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
