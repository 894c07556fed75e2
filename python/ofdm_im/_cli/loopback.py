# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a file through the link and a simulated channel, and check that it is intact."""

import argparse
import contextlib
import math
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
import pmt
from gnuradio import channels, gr, pdu

from .. import _native
from .._frame import frame_format
from .._progress import progress
from .._transfer import stock_chain
from .._transfer.chunks import Sender, sending
from .._transfer.flowgraph import (
    LENGTH_TAG,
    PORT,
    PduSink,
    feed,
    post_done,
    running,
    wait_for_end,
    wait_until,
)
from .._transfer.reassembly import Reassembly
from .._values import integer
from . import options, printing, settings


def _taps(text: str) -> list[complex]:
    taps = [complex(part.replace(" ", "").replace("i", "j")) for part in text.split(",")]
    if not 1e-12 < sum(abs(tap) * abs(tap) for tap in taps) < 1e12 or len(taps) > 4096:
        raise argparse.ArgumentTypeError("give 1 to 4096 finite taps, not all 0")
    return taps


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "file",
        type=Path,
        nargs="?",
        metavar="FILE",
        help="default: this module's compiled extension",
    )
    add(
        "--snr-db",
        "--snr",
        type=options.number(-100, 200),
        default=25,
        help="received power over the noise in the whole band (default 25)",
    )
    add(
        "--cfo-carriers",
        "--cfo",
        type=options.number(-2048, 2048),
        default=0.3,
        help="carrier offset, in carrier spacings (default 0.3)",
    )
    add("--taps", type=_taps, default=[1], help="multipath, such as 1,0,0.4j,0,0,-0.2")
    add("--packet-bytes", type=int, default=500, help="31 to 4091 (default 500)")
    add(
        "--stock-blocks",
        action="store_true",
        help="use GNU Radio's stock OFDM blocks around the mapper and demapper",
    )
    add("--seed", type=int, default=0, help="of the noise (default 0)")
    settings.add_link_arguments(parser)


def run(args: argparse.Namespace) -> int:
    f = settings.make_format(settings.from_flags(args))
    path = args.file or Path(_native.__file__)
    with (
        sending(path, args.packet_bytes) as packets,
        tempfile.TemporaryDirectory() as folder,
        contextlib.closing(Reassembly(Path(folder, "received"))) as file,
    ):
        route = (
            "GNU Radio's stock OFDM blocks" if args.stock_blocks else "the packet link"
        )
        print(
            f"{path.name}: {packets.size} bytes through {route} at {args.snr_db:g} "
            f"dB, {f.scheme.bits_per_symbol} bits a symbol"
        )
        counts = _run_flowgraph(args, f, packets, file)
        print(f"packets sent: {len(packets)}")
        print(f"packets received: {file.packets}{counts}")
        print(
            "the file is intact"
            if file.intact
            else f"the file is damaged: {file.shortfall()}"
        )
        return 0 if file.intact else 1


def _channel(args: argparse.Namespace, f: frame_format) -> Any:
    pilots, s = len(f.pilot_carriers[0]), f.scheme
    data = s.carriers * s._mean_power
    power = _native.default_amplitude**2 * (data + pilots) / (s.carriers + pilots)
    return channels.channel_model(
        noise_voltage=math.sqrt(power / 10 ** (args.snr_db / 10)),
        frequency_offset=args.cfo_carriers / f.fft_len,
        taps=list(np.divide(args.taps, np.linalg.norm(args.taps))),
        # Its generator takes a seed of 0 to mean the clock.
        noise_seed=integer("seed", args.seed, 0, 2**31 - 2) + 1,
        block_tags=True,
    )


def _run_flowgraph(
    args: argparse.Namespace, f: frame_format, packets: Sender, file: Reassembly
) -> str:
    top = gr.top_block()
    sink = PduSink(lambda _, payload: file.add(payload))
    # The stock receiver needs silence between frames and after the last one, and the
    # channel's filters hold a few samples back.
    symbol_len = f.fft_len + f.cp_len
    if args.stock_blocks:
        gap = 6 * symbol_len + len(args.taps)
        entry = pdu.pdu_to_tagged_stream(gr.types.byte_t, LENGTH_TAG)
        receiver = pdu.tagged_stream_to_pdu(gr.types.byte_t, LENGTH_TAG)
        top.connect(
            entry,
            stock_chain.StockTransmitter(f, gap),
            _channel(args, f),
            stock_chain.StockReceiver(f),
            receiver,
        )

        def backlog(posted: int) -> int:
            return int(entry.nmsgs(pmt.intern(PORT)))
    else:
        entry = _native.transmitter(f, pad_back=16 + len(args.taps))
        receiver = _native.receiver(f)
        top.connect(entry, _channel(args, f), receiver)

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
    return "" if args.stock_blocks else f" ({printing.frame_counts(receiver)})"
