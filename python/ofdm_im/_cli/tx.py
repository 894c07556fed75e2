# SPDX-License-Identifier: GPL-3.0-or-later
"""Send a file to a recording or a radio."""

import argparse
import contextlib
import itertools
import shutil
import warnings
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from .. import _native
from .._files.chunks import sending
from .._link.band import Band
from .._link.bursts import bursts_of, lead_in, link_samples
from .._radio.connection import Connection
from .._radio.device import Radio
from .._recordings.metadata import Metadata
from .._recordings.paths import is_archive
from .._recordings.writer import Target, write_recording
from .._support.output import check_writable, is_stream
from .._support.units import duration, rounded, with_prefix
from .._support.values import Samples
from . import options, printing, settings
from .ladder import LOWEST_SAMP_RATE

#: Long enough for a radio's VOX, and for most speakers that sleep.
_LEAD_S = 1


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add("file", type=Path, metavar="FILE", help="- is standard input")
    add(
        "recording",
        type=Path,
        nargs="?",
        metavar="RECORDING",
        help="SigMF, raw samples, WAV with --audio, or - for standard output",
    )
    add(
        "--packet-bytes",
        type=options.whole,
        default=1000,
        help="31 to 4091, of which 30 are overhead (default 1000)",
    )
    add(
        "--repeat",
        type=options.whole,
        default=1,
        help="send it this many times, to fill in losses",
    )
    options.add_repair_argument(parser)
    add(
        "--amplitude",
        type=float,
        default=_native.default_amplitude,
        help="RMS level, where 1 clips (default 0.2)",
    )
    add(
        "--peak",
        type=float,
        help="the envelope's highest level, up to 1, in place of --amplitude: bursts are "
        "clipped for the greatest range",
    )
    add(
        "--full-scale",
        type=float,
        help="the stored value of 1, such as 2047 for a 12-bit radio (default: the "
        "format's largest)",
    )
    add(
        "--pad-front",
        type=options.whole,
        default=64,
        help="zeros before each frame (default 64)",
    )
    add(
        "--pad-back",
        type=options.whole,
        default=16,
        help="zeros after each frame (default 16)",
    )
    add(
        "--pad-multiple",
        type=options.whole,
        default=1,
        help="pad each burst to a multiple of this many samples",
    )
    add(
        "--rolloff",
        type=options.whole,
        default=0,
        help="samples over which symbols fade into each other, for lower skirts: up to "
        "half the prefix (default 0)",
    )
    add(
        "--lead-s",
        type=options.number(0, 60),
        help="with --audio, seconds of noise before the first frame, which open a VOX "
        f"or wake a speaker (default {_LEAD_S})",
    )
    options.add_sample_arguments(parser, receiving=False)
    options.add_radio_arguments(parser)
    settings.add_link_arguments(parser)


def run(args: argparse.Namespace) -> int:
    radio, band = options.radio_from(args), options.band_from(args)
    if band.samp_rate < LOWEST_SAMP_RATE:
        warnings.warn(
            f"no radio runs at {band.samp_rate:g} samples a second: for megasamples, "
            f"write --samp-rate {band.samp_rate:g}M",
            stacklevel=1,
        )
    waveform = settings.waveform_from(args)
    band = replace(band, channels=waveform.frames.tx_antennas)
    named = options.fields_from(args, _native.burst_settings)
    shape = _native.burst_settings(**named | {"rate": waveform.rate})
    maker = _native.burst_maker(waveform.ladder or waveform.frames, shape)
    if args.lead_s is not None and not args.audio:
        raise ValueError("--lead-s is for sound: give --audio too")
    lead_s = _LEAD_S * args.audio if args.lead_s is None else args.lead_s
    lead = [lead_in(count, shape)] if (count := round(lead_s * band.link_rate)) else []
    with (
        sending(args.file, args.packet_bytes, args.repeat, args.repair) as packets,
        contextlib.closing(bursts_of(maker, packets)) as bursts,
        contextlib.closing(
            band.from_link(itertools.chain(lead, bursts), args.peak is not None)
        ) as pieces,
    ):
        count = band.length_for(
            sum(map(len, lead))
            + link_samples(maker, packets, args.packet_bytes, args.repeat)
        )
        if radio:
            _to_radio(replace(radio, channels=band.channels), band, pieces, count)
        else:
            target = Target.of(args.recording, args.format, args.audio)
            _report_size(target, count, band)
            oldest = band.is_link and waveform.known_to_release_1
            described = Metadata(
                target.datatype,
                waveform.settings,
                band.samp_rate,
                args.freq_hz,
                band.link_rate,
                band.offset_hz,
                air_format=1 if oldest else max(2, waveform.frames.air_format),
                channels=band.channels,
            )
            write_recording(target, described, pieces, args.full_scale)
    printing.report(
        args.recording, f"sent {packets.size} bytes in {len(packets)} packets"
    )
    return 0


def _report_size(target: Target, count: int, band: Band) -> None:
    if is_stream(target.path):
        return
    check_writable(target.path)
    size = count * band.channels * target.datatype.sample_bytes
    packed = target.path.suffix.lower() in (".gz", ".xz", ".zip") and is_archive(
        target.path
    )
    printing.report(
        target.path,
        f"the recording will be {rounded(size, 'B')}{' before compression' * packed}: "
        f"{duration(count / band.samp_rate)} at {with_prefix(band.samp_rate, 'S/s')}",
    )
    # Only a warning, since the disk may compress too.
    if size > (free := shutil.disk_usage(target.path.resolve().parent).free):
        warnings.warn(f"the disk has only {rounded(free, 'B')} free", stacklevel=1)


def _to_radio(radio: Radio, band: Band, pieces: Iterable[Samples], count: int) -> None:
    # A resampler's pieces start and end in mid-frame. And gr-uhd gives a stream of
    # several channels the start time that aligns them, but gives bursts none.
    in_bursts = band.is_link and band.channels == 1
    with contextlib.closing(
        Connection(radio, "bursts" if in_bursts else "stream")
    ) as connection:
        printing.report_tuning(None, radio, connection.tuned)
        printing.report(None, f"it will take {duration(count / band.samp_rate)}")
        connection.send(pieces)
    printing.warn_of_trouble(connection, "underflows")
