# SPDX-License-Identifier: GPL-3.0-or-later
"""A flowgraph that sends a file through the link and a simulated channel."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, channels, gr, pdu

from .. import _native
from .._files.chunks import Sender
from .._files.reassembly import Reassembly
from .._frame import frame_format
from .._link.settings import Waveform, check_antennas
from .._scheme import scheme
from .._support.progress import progress
from .._support.streams import connect_ports
from .._support.values import integer
from . import stock_chain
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

_SEEDS = 2**31 - 1
#: In each fading path, as GNU Radio advises.
_SINUSOIDS = 8
#: The stock fading block works out every tap for every path, on each sample.
_MOST_FADING_WORK = 4096


@dataclass(frozen=True)
class Channel:
    snr_db: float
    cfo_carriers: float
    taps: Sequence[complex]
    seed: int
    rx_antennas: int = 1
    #: Unless it is 0, each tap is the RMS gain of a Rayleigh path.
    doppler_carriers: float = 0


def _gains(rx_antennas: int, tx_antennas: int) -> list[list[complex]]:
    """Part of a DFT matrix, so the rank is full and every path is as strong.

    Each column has a phase of its own, by which even one antenna tells them apart.
    """
    rx, tx = np.ogrid[:rx_antennas, :tx_antennas]
    turns = tx * (rx / max(rx_antennas, tx_antennas) + 1 / (4 * tx_antennas))
    return list(np.exp(2j * np.pi * turns).tolist())


def _connect(
    top: Any, transmitter: Any, channel: Channel, f: frame_format, receiver: Any
) -> None:
    paths = transmitter
    if f.tx_antennas > 1 or channel.rx_antennas > 1:
        gains = _gains(channel.rx_antennas, f.tx_antennas)
        paths = blocks.multiply_matrix_cc(gains, gr.TPP_DONT)
        connect_ports(top, transmitter, paths, f.tx_antennas)
    for antenna in range(channel.rx_antennas):
        top.connect((paths, antenna), *_model(channel, f, antenna), (receiver, antenna))


def _model(channel: Channel, f: frame_format, antenna: int = 0) -> list[Any]:
    """Blocks in series. Each receive antenna has its own fading and noise."""
    pilots, carriers = len(f.pilot_carriers[0]), len(f.occupied_carriers[0])
    data = carriers * (f.scheme._mean_power if isinstance(f.scheme, scheme) else 1)
    power = _native.default_amplitude**2 * (data + pilots) / (carriers + pilots)
    seed = integer("seed", channel.seed, 0, _SEEDS - 1) + antenna * (_SEEDS // 5)
    taps, fading = np.divide(channel.taps, np.linalg.norm(channel.taps)), []
    if channel.doppler_carriers:
        fading = [_fading(taps, channel.doppler_carriers / f.fft_len, seed)]
    still = channels.channel_model(
        noise_voltage=math.sqrt(power / 10 ** (channel.snr_db / 10)),
        frequency_offset=channel.cfo_carriers / f.fft_len,
        taps=[1] if fading else list(taps),
        # Its generator takes a seed of 0 to mean the clock.
        noise_seed=seed % _SEEDS + 1,
        block_tags=True,
    )
    return [*fading, still]


def _fading(taps: Any, doppler_a_sample: float, seed: int) -> Any:
    delays = np.flatnonzero(taps)
    if len(delays) * len(taps) > _MOST_FADING_WORK:
        raise ValueError(
            f"--taps has {len(delays)} paths over {len(taps)} samples: with Doppler, "
            f"their product must be at most {_MOST_FADING_WORK}"
        )
    # Its paths count their seeds up from this one, so near seeds would share paths.
    first_seed = int(np.random.default_rng(seed).integers(_SEEDS // 2))
    return channels.selective_fading_model(
        N=_SINUSOIDS,
        fDTs=doppler_a_sample,
        LOS=False,
        K=0,
        seed=first_seed,
        delays=delays.tolist(),
        mags=abs(taps[delays]).tolist(),
        ntaps=len(taps),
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
    if stock_blocks and max(f.tx_antennas, channel.rx_antennas) > 1:
        raise ValueError("the stock blocks have one antenna at each end")
    check_antennas(f, channel.rx_antennas)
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
            *_model(channel, f),
            stock_chain.StockReceiver(f),
            receiver,
        )

        def backlog(posted: int) -> int:
            return int(entry.nmsgs(pmt.intern(PORT)))
    else:
        link = waveform.ladder or f
        entry = _native.transmitter(
            link,
            pad_back=16 + len(channel.taps),
            max_queue_bytes=1 << 24,  # with the default, a slow run would get a warning
            rate=waveform.rate,
        )
        receiver = _native.receiver(link, rx_antennas=channel.rx_antennas)
        _connect(top, entry, channel, f, receiver)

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
