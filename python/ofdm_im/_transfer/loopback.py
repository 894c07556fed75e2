# SPDX-License-Identifier: GPL-3.0-or-later
"""A flowgraph that sends a file through the link and a simulated channel."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pmt
from gnuradio import channels, gr, pdu

from .. import _native
from .._frame import frame_format
from .._link.settings import Waveform
from .._support.progress import progress
from .._support.values import integer
from . import stock_chain
from .chunks import Sender
from .flowgraph import (
    LENGTH_TAG,
    PORT,
    PduSink,
    feed,
    post_done,
    running,
    wait_for_end,
    wait_until,
)
from .reassembly import Reassembly


@dataclass(frozen=True)
class Channel:
    snr_db: float
    cfo_carriers: float
    taps: Sequence[complex]
    seed: int


def _model(channel: Channel, f: frame_format) -> Any:
    pilots, s = len(f.pilot_carriers[0]), f.scheme
    data = s.carriers * s._mean_power
    power = _native.default_amplitude**2 * (data + pilots) / (s.carriers + pilots)
    return channels.channel_model(
        noise_voltage=math.sqrt(power / 10 ** (channel.snr_db / 10)),
        frequency_offset=channel.cfo_carriers / f.fft_len,
        taps=list(np.divide(channel.taps, np.linalg.norm(channel.taps))),
        # Its generator takes a seed of 0 to mean the clock.
        noise_seed=integer("seed", channel.seed, 0, 2**31 - 2) + 1,
        block_tags=True,
    )


def loop_back(
    waveform: Waveform,
    channel: Channel,
    packets: Sender,
    file: Reassembly,
    stock_blocks: bool,
) -> Any:
    """Returns the block that gave the PDUs."""
    if stock_blocks and waveform.ladder:
        raise ValueError("the stock blocks carry air format 1 only, which has no rate")
    f, top = waveform.frames, gr.top_block()
    sink = PduSink(lambda _, payload: file.add(payload))
    # The stock receiver needs silence between frames and after the last one, and the
    # channel's filters hold a few samples back.
    symbol_len = f.fft_len + f.cp_len
    if stock_blocks:
        gap = 6 * symbol_len + len(channel.taps)
        entry = pdu.pdu_to_tagged_stream(gr.types.byte_t, LENGTH_TAG)
        receiver = pdu.tagged_stream_to_pdu(gr.types.byte_t, LENGTH_TAG)
        top.connect(
            entry,
            stock_chain.StockTransmitter(f, gap),
            _model(channel, f),
            stock_chain.StockReceiver(f),
            receiver,
        )

        def backlog(posted: int) -> int:
            return int(entry.nmsgs(pmt.intern(PORT)))
    else:
        link = waveform.ladder or f
        entry = _native.transmitter(
            link, pad_back=16 + len(channel.taps), rate=waveform.rate
        )
        receiver = _native.receiver(link)
        top.connect(entry, _model(channel, f), receiver)

        def backlog(posted: int) -> int:
            return max(posted - entry.packets(), receiver.packets() - sink.count)

    top.msg_connect(receiver, PORT, sink, PORT)
    with running(top), progress(len(packets), "packet") as advance:
        feed(entry, packets, backlog, advance)
        # The stock PDU block would end without sending what is still in its queue.
        wait_until(lambda: entry.nmsgs(pmt.intern(PORT)) == 0)
        post_done(entry)
        wait_for_end(top)
    sink.drain()
    return receiver
