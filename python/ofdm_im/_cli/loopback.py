# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a file through the link and a simulated channel, and check that it is intact."""

import argparse
import contextlib
import tempfile
import warnings
from pathlib import Path

from .. import _native
from .._files.chunks import sending
from .._files.reassembly import Reassembly
from .._loopback.loopback import Channel, loop_back
from . import options, printing, settings
from .ladder import RateAction

_FADING_TAPS = [1] * 6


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
        help="each antenna's power over the noise in the whole band (default 25)",
    )
    add(
        "--cfo-carriers",
        "--cfo",
        type=options.number(-2048, 2048),
        default=0.3,
        help="carrier frequency offset (CFO), in carrier spacings (default 0.3)",
    )
    add(
        "--taps",
        type=_taps,
        help="each path's gain, such as 1,0,0.4j,0,0,-0.2 (default: one path, or with "
        "Doppler six equal ones)",
    )
    add(
        "--doppler-carriers",
        type=options.number(0, 1),
        default=0,
        help="each path fades, with this largest Doppler shift over the carrier spacing "
        "(default 0: none fades)",
    )
    add(
        "--packet-bytes", type=options.whole, default=500, help="31 to 4091 (default 500)"
    )
    options.add_repair_argument(parser)
    add(
        "--stock-blocks",
        action="store_true",
        help="use GNU Radio's stock OFDM blocks around the mapper and demapper",
    )
    add(
        "--seed",
        type=options.whole,
        default=0,
        help="the seed of the noise and the fading (default 0)",
    )
    add(
        "--rate",
        type=options.hertz(0),
        action=RateAction,
        metavar="N",
        help="send air format 2 at this step of the ladder, from 0",
    )
    options.add_rx_antennas_argument(parser, "as many as transmit")
    settings.add_link_arguments(parser)


def run(args: argparse.Namespace) -> int:
    waveform = settings.waveform_from(args)
    taps = args.taps or (_FADING_TAPS if args.doppler_carriers else [1])
    if len(taps) == 1 and taps != [1]:
        warnings.warn(
            "here --taps lists each path's gain, so one number is a flat channel. In ber "
            "it is a count. For multipath give several, such as 1,0,0.4j",
            stacklevel=1,
        )
    path = args.file or Path(_native.__file__)
    with (
        sending(path, args.packet_bytes, 1, args.repair) as packets,
        tempfile.TemporaryDirectory() as folder,
        contextlib.closing(Reassembly(Path(folder, "received"))) as file,
    ):
        route = (
            "GNU Radio's stock OFDM blocks" if args.stock_blocks else "the packet link"
        )
        f = waveform.frames
        rx_antennas = args.rx_antennas or f.tx_antennas
        if max(f.tx_antennas, rx_antennas) > 1:
            route += f" on {f.tx_antennas} x {rx_antennas} antennas"
        print(
            f"{path.name}: {packets.size} bytes through {route} at {args.snr_db:g} "
            f"dB, {f.bits_per_carrier * len(f.occupied_carriers[0]):g} bits a symbol"
        )
        channel = Channel(
            args.snr_db,
            args.cfo_carriers,
            taps,
            args.seed,
            rx_antennas,
            args.doppler_carriers,
        )
        receiver = loop_back(waveform, channel, packets, file, args.stock_blocks)
        counts = "" if args.stock_blocks else f" ({printing.frame_counts(receiver)})"
        print(f"packets sent: {len(packets)}")
        print(f"packets received: {file.packets}{counts}")
        print(
            "the file is intact"
            if file.intact
            else f"the file is damaged: {file.shortfall()}"
        )
        return 0 if file.intact else 1
