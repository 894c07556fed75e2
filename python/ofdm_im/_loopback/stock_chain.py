# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's uncoded air format, from GNU Radio's stock OFDM blocks.

examples/stock_tx.grc and stock_rx.grc are these chains in Companion.
"""

import math
from typing import Any, cast

from gnuradio import analog, blocks, digital, fft, gr

from .. import _native
from .._frame import frame_format
from .._scheme import scheme
from .flowgraph import LENGTH_TAG

_FRAME_TAG = "frame_len"


def _scheme(f: frame_format) -> scheme:
    """With one antenna, it is not a spatial one."""
    return cast(scheme, f.scheme)


def _scrambler(f: frame_format) -> Any:
    seed = 0x7F if f.scramble else 0
    return digital.additive_scrambler_bb(0x8A, seed, 7, 0, 8, LENGTH_TAG)


def _header(f: frame_format) -> Any:
    return _native.packet_header(_scheme(f), scramble=f.scramble).base()


def _hold(items: int, *chain: Any) -> None:
    """A tagged-stream block needs a whole packet in half of each buffer."""
    for block in chain:
        block.set_min_output_buffer(0, 2 * items + 2)


def _most_symbols(f: frame_format) -> int:
    if f.fec != "none":
        raise ValueError("the stock blocks carry the uncoded format only")
    return f.frame_samples(_native.max_payload) // (f.fft_len + f.cp_len)


class StockTransmitter(gr.hier_block2):
    """Tagged packets of bytes in, tagged bursts out, each ending in ``gap`` zeros."""

    def __init__(self, f: frame_format, gap: int) -> None:
        super().__init__(
            "stock_transmitter",
            gr.io_signature(1, 1, 1),
            gr.io_signature(1, 1, gr.sizeof_gr_complex),
        )
        symbols, symbol_len = _most_symbols(f), f.fft_len + f.cp_len
        crc = digital.crc32_bb(False, LENGTH_TAG)
        header = digital.packet_headergenerator_bb(_header(f), LENGTH_TAG)
        header_points = digital.chunks_to_symbols_bc([-1, 1])
        mux = blocks.tagged_stream_mux(gr.sizeof_gr_complex, LENGTH_TAG, 1)
        allocator = digital.ofdm_carrier_allocator_cvc(
            f.fft_len,
            f.occupied_carriers,
            f.pilot_carriers,
            f.pilot_symbols,
            (f.sync_word1, f.sync_word2),
            LENGTH_TAG,
        )
        ifft = fft.fft_vcc(f.fft_len, False, (), True)
        prefixer = digital.ofdm_cyclic_prefixer(f.fft_len, symbol_len, 0, LENGTH_TAG)
        used = len(set().union(*f.occupied_carriers, *f.pilot_carriers))
        level = blocks.multiply_const_cc(_native.default_amplitude / math.sqrt(used))
        _hold(symbols * len(f.occupied_carriers[0]), mux)
        _hold(symbols, allocator, ifft)
        silence = blocks.stream_to_tagged_stream(gr.sizeof_gr_complex, 1, gap, LENGTH_TAG)
        burst = blocks.tagged_stream_mux(gr.sizeof_gr_complex, LENGTH_TAG)
        _hold(symbols * symbol_len + gap, prefixer, silence, burst)

        self.connect(self, crc, header, header_points, (mux, 0))
        self.connect(
            crc, _scrambler(f), _native.mapper_bc(_scheme(f), True, LENGTH_TAG), (mux, 1)
        )
        self.connect(mux, allocator, ifft, prefixer, burst, level, self)
        self.connect(blocks.null_source(gr.sizeof_gr_complex), silence, (burst, 1))


class StockReceiver(gr.hier_block2):
    """Samples in, tagged packets that passed their CRC out."""

    def __init__(self, f: frame_format) -> None:
        super().__init__(
            "stock_receiver",
            gr.io_signature(1, 1, gr.sizeof_gr_complex),
            gr.io_signature(1, 1, 1),
        )
        symbols = _most_symbols(f)
        carriers = f.fft_len, f.occupied_carriers, f.pilot_carriers, f.pilot_symbols

        sync = digital.ofdm_sync_sc_cfb(f.fft_len, f.cp_len)
        mixer = blocks.multiply_cc()
        demux = digital.header_payload_demux(3, f.fft_len, f.cp_len, _FRAME_TAG, "", True)
        for port in 0, 1:  # it asks both for room for the payload
            demux.set_min_output_buffer(port, 2 * symbols + 2)
        self.connect(
            self, sync, analog.frequency_modulator_fc(-2 / f.fft_len), (mixer, 1)
        )
        self.connect(
            self, blocks.delay(gr.sizeof_gr_complex, f.fft_len + f.cp_len), mixer, demux
        )
        # The demux waits for a whole payload on both inputs.
        trigger = blocks.copy(1)
        _hold(symbols * (f.fft_len + f.cp_len), mixer, trigger)
        self.connect((sync, 1), trigger, (demux, 1))

        bpsk = digital.constellation_bpsk().base()
        header_equalizer = digital.ofdm_equalizer_simpledfe(
            f.fft_len, bpsk, *carriers[1:], alpha=0.5
        )
        parser = digital.packet_headerparser_b(_header(f))
        self.connect(
            (demux, 0),
            fft.fft_vcc(f.fft_len, True, (), True),
            digital.ofdm_chanest_vcvc(f.sync_word1, f.sync_word2, 1),
            digital.ofdm_frame_equalizer_vcvc(
                header_equalizer.base(), f.cp_len, _FRAME_TAG, True, 1
            ),
            digital.ofdm_serializer_vcc(f.fft_len, f.occupied_carriers, _FRAME_TAG),
            digital.constellation_decoder_cb(bpsk),
            parser,
        )
        self.msg_connect(parser, "header_data", demux, "header_data")

        payload_fft = fft.fft_vcc(f.fft_len, True, (), True)
        equalizer = digital.ofdm_frame_equalizer_vcvc(
            _native.equalizer(_scheme(f), *carriers).base(), f.cp_len, _FRAME_TAG
        )
        serializer = digital.ofdm_serializer_vcc(
            f.fft_len, f.occupied_carriers, _FRAME_TAG, LENGTH_TAG, 1
        )
        _hold(symbols, payload_fft, equalizer)
        _hold(symbols * len(f.occupied_carriers[0]), serializer)
        self.connect(
            (demux, 1),
            payload_fft,
            equalizer,
            serializer,
            _native.demapper_cb(_scheme(f), True, LENGTH_TAG),
            _scrambler(f),
            digital.crc32_bb(True, LENGTH_TAG),
            self,
        )
