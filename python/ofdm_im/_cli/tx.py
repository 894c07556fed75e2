# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a file to a recording or a radio."""

import argparse
import contextlib
from dataclasses import replace
from pathlib import Path

from .. import _native
from .._files import chunks
from .._link.bursts import bursts_of, link_samples
from . import options, printing, sending, settings


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="- is standard input")
    sending.add_arguments(parser)
    add(
        "--packet-bytes",
        type=options.whole,
        default=1000,
        help="the size of a packet, from 31 to 4091, of which 30 bytes are overhead "
        "(default 1000)",
    )
    add(
        "--repeat",
        type=options.whole,
        default=1,
        help="send the file this many times, to make up for lost packets",
    )
    options.add_repair_argument(parser)
    add(
        "--peak",
        type=float,
        help="the envelope's highest level, up to 1, in place of --amplitude: bursts are "
        "clipped for the greatest range",
    )
    add(
        "--pad-multiple",
        type=options.whole,
        default=1,
        help="pad each burst to a multiple of this many samples",
    )
    options.add_rate_argument(parser, receiving=False)
    options.add_sample_arguments(parser, receiving=False)
    options.add_radio_arguments(parser)
    settings.add_link_arguments(parser)


def run(args: argparse.Namespace) -> int:
    options.radio_from(args)
    band, waveform = sending.band_from(args), settings.waveform_from(args)
    band = replace(band, channels=waveform.frames.tx_antennas)
    named = options.fields_from(args, _native.burst_settings)
    shape = _native.burst_settings(**named | {"rate": waveform.rate})
    maker = _native.burst_maker(waveform.ladder or waveform.frames, shape)
    oldest = band.is_link and waveform.known_to_release_1
    with (
        chunks.sending(args.file, args.packet_bytes, args.repeat, args.repair) as packets,
        contextlib.closing(bursts_of(maker, packets)) as bursts,
    ):
        sending.send(
            args,
            band,
            shape,
            bursts,
            link_samples(maker, packets, args.packet_bytes, args.repeat),
            settings=waveform.settings,
            air_format=1 if oldest else max(2, waveform.frames.air_format),
        )
    printing.report(
        args.recording, f"sent {packets.size} bytes in {len(packets)} packets"
    )
    return 0
