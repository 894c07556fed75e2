# SPDX-License-Identifier: GPL-3.0-or-later
"""Replacements for GNU Radio's all-in-one OFDM Transmitter and Receiver."""

import warnings
from collections.abc import Iterable
from typing import Any

import numpy as np
from gnuradio import gr
from numpy.typing import ArrayLike

from .. import _native, _scheme
from .._adaptive import adaptive_format
from .._frame import frame_format
from .._support.values import flag, integer, shown
from .wrappers import Receiver, forward_commands

# The stock blocks keep these carriers and pilots at every FFT length.
_STOCK = frame_format(_scheme.scheme(48, 48))
_CONSTELLATIONS = {2: '"qpsk"', 3: '"8psk"'}
_SEPARATE_BLOCKS = "the separate stock blocks with ofdm_im.mapper_bc and demapper_cb"


class ofdm_tx(gr.hier_block2):
    """``digital.ofdm_tx`` with an OFDM-IM payload: tagged packets in, bursts out.

    The arguments after ``scheme`` are the stock block's, and so is the level: a carrier
    has the amplitude 1, so scale the output before a radio. None for the carriers or the
    pilots takes the default of `frame_format`, which grows with the FFT length.

    With ``peak``, bursts are clipped as in `frame_format.modulate`, and their envelope
    reaches that level instead. Here it may pass 1.
    """

    def __init__(
        self,
        scheme: _scheme.scheme,
        fft_len: int = 64,
        cp_len: int = 16,
        packet_length_tag_key: str = "packet_length",
        occupied_carriers: Iterable[Any] | None = _STOCK.occupied_carriers,
        pilot_carriers: Iterable[Any] | None = _STOCK.pilot_carriers,
        pilot_symbols: Iterable[Any] | None = _STOCK.pilot_symbols,
        bps_header: int = 1,
        bps_payload: int = 1,
        sync_word1: ArrayLike | None = None,
        sync_word2: ArrayLike | None = None,
        rolloff: int = 0,
        debug_log: bool = False,
        scramble_bits: bool = False,
        peak: float | None = None,
    ) -> None:
        super().__init__(
            "ofdm_im_ofdm_tx",
            gr.io_signature(1, 1, gr.sizeof_char),
            gr.io_signature(1, 1, gr.sizeof_gr_complex),
        )
        self.frame_format = _stock_format(
            scheme,
            (fft_len, cp_len, occupied_carriers, pilot_carriers, pilot_symbols),
            (sync_word1, sync_word2),
            bps_header,
            bps_payload,
            debug_log,
            scramble_bits,
        )
        bursts = _native.burst_settings(
            length_tag_key=_key("packet_length_tag_key", packet_length_tag_key),
            rolloff=rolloff,
            peak=peak,
        )
        transmitter = _native.tagged_transmitter(self.frame_format, bursts)
        self.connect(self, transmitter, self)
        forward_commands(self, transmitter)


class ofdm_rx(Receiver):
    """``digital.ofdm_rx`` with an OFDM-IM payload: samples in, tagged packets out.

    The arguments are as in `ofdm_tx`. ``frame_length_tag_key`` names a tag inside the
    stock block, which this one does not need. The arguments from ``also`` on, the
    counters, the port "frames" and the second output, of carriers, are those of
    `receiver`.
    """

    def __init__(
        self,
        scheme: _scheme.scheme,
        fft_len: int = 64,
        cp_len: int = 16,
        frame_length_tag_key: str = "frame_length",
        packet_length_tag_key: str = "packet_length",
        packet_num_tag_key: str = "packet_num",
        occupied_carriers: Iterable[Any] | None = _STOCK.occupied_carriers,
        pilot_carriers: Iterable[Any] | None = _STOCK.pilot_carriers,
        pilot_symbols: Iterable[Any] | None = _STOCK.pilot_symbols,
        bps_header: int = 1,
        bps_payload: int = 1,
        sync_word1: ArrayLike | None = None,
        sync_word2: ArrayLike | None = None,
        debug_log: bool = False,
        scramble_bits: bool = False,
        also: adaptive_format | None = None,
        effort: float = 1,
        threads: int = 1,
        rx_antennas: int = 1,
        **settings: Any,
    ) -> None:
        receiving = _native.receiver_settings(
            also=also, effort=effort, threads=threads, rx_antennas=rx_antennas, **settings
        )
        frame = _stock_format(
            scheme,
            (fft_len, cp_len, occupied_carriers, pilot_carriers, pilot_symbols),
            (sync_word1, sync_word2),
            bps_header,
            bps_payload,
            debug_log,
            scramble_bits,
        )
        receiver = _native.tagged_receiver(
            frame,
            receiving,
            _key("packet_length_tag_key", packet_length_tag_key),
            _key("packet_num_tag_key", packet_num_tag_key),
        )
        super().__init__("ofdm_im_ofdm_rx", receiver)
        self.frame_format = frame


def _stock_format(
    scheme: _scheme.scheme,
    grid: tuple[int, int, Any, Any, Any],
    sync_words: tuple[Any, Any],
    bps_header: int,
    bps_payload: int,
    debug_log: bool,
    scramble_bits: bool,
) -> frame_format:
    """The frame for the stock arguments, or an error that says what to use."""
    if not isinstance(scheme, _scheme.scheme):
        raise ValueError(
            f"scheme = {shown(scheme)}: the first argument must be a scheme, such as "
            "ofdm_im.scheme(48, 24). The stock arguments follow it"
        )
    if bps_header != 1:
        raise ValueError(
            f"bps_header = {shown(bps_header)}: the header is BPSK. Use 1 at both ends"
        )
    _check_payload_bits(scheme, integer("bps_payload", bps_payload))
    if sync_words[1] is not None and np.size(sync_words[1]) == 0:
        raise ValueError(
            "sync_word2 is empty: a frame needs both sync words. Use None at both ends, "
            f"or {_SEPARATE_BLOCKS}"
        )
    if flag("debug_log", debug_log):
        warnings.warn(
            "debug_log writes no files here. To look inside, use a File Sink on the "
            "samples, or the receiver's ports 'frames' and 'carriers'",
            stacklevel=3,
        )
    scramble = flag("scramble_bits", scramble_bits)
    try:
        return frame_format(scheme, *grid, *sync_words, scramble=scramble)
    except ValueError as error:
        raise ValueError(
            f"{error}. Change that at both ends, or use {_SEPARATE_BLOCKS}"
        ) from None


def payload_bits_agree(scheme: _scheme.scheme, bps_payload: int) -> bool:
    """The scheme sets the constellation. The stock argument may only agree with it."""
    point_bits = scheme.bits_per_symbol // scheme.subblocks - scheme.index_bits
    points = scheme.n if isinstance(scheme, _scheme.dual_mode_scheme) else scheme.k
    return bps_payload == 1 or bps_payload * points == point_bits


def _check_payload_bits(scheme: _scheme.scheme, bps_payload: int) -> None:
    if not payload_bits_agree(scheme, bps_payload):
        constellation = _CONSTELLATIONS.get(bps_payload, '"16qam"')
        raise ValueError(
            f"bps_payload = {bps_payload}, and the scheme has another constellation. "
            "Leave bps_payload out, and give the constellation to the scheme, as in "
            f"ofdm_im.scheme(48, 24, {constellation})"
        )


def _key(name: str, value: Any) -> str:
    if not isinstance(value, str) or not value:
        raise ValueError(f"{name} = {shown(value)}: must be the name of a tag")
    return value
