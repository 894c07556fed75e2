# SPDX-License-Identifier: GPL-3.0-or-later
"""The flags for a scheme's and a frame's settings."""

import argparse
import ast
from pathlib import Path
from typing import Any

import numpy as np

from .._link.reception import Setup
from .._link.settings import (
    ANTENNA_KEYS,
    FAMILIES,
    FRAME_KEYS,
    SCHEME_KEYS,
    Waveform,
    audio_frame,
    audio_waveform,
)
from .._parts.code import FECS
from .._recordings.metadata import Metadata
from .._support.values import Points, points, shown
from . import options

_LINK_KEYS = (*SCHEME_KEYS, *FRAME_KEYS, *ANTENNA_KEYS, "rate")


def add_scheme_arguments(parser: argparse.ArgumentParser, several: bool = False) -> None:
    """With ``several``, --n and --k stay text, which may be a list or a range."""
    size, more = (str, ". Several as 4,8 or 1:7") if several else (options.whole, "")
    add = parser.add_argument_group("scheme").add_argument
    add(
        "--family",
        type=str.lower,
        choices=list(FAMILIES),
        help="one constellation, dual-mode or multiple-mode (default single)",
    )
    add(
        "--n",
        type=size,
        help=f"carriers in a subblock (default: fill the symbol){more}",
    )
    add("--k", type=size, help=f"active carriers in a subblock (default n/2){more}")
    add(
        "--constellation",
        help="bpsk (default), qpsk (dual's default), 8psk to 64psk, 16qam, 64qam, "
        "256qam, or none for one point, so that only the pattern carries bits",
    )
    add(
        "--subblocks",
        type=options.whole,
        help="subblocks in a symbol (default 1; on a link with --n, as many as fill it)",
    )
    add(
        "--interleave",
        action="store_const",
        const=True,
        help="interleave the subblocks' carriers across the symbol, against fading",
    )
    add(
        "--selector",
        help="linear (default), combinadic, pascal, arithmetic, equiprobable or hamming",
    )
    add(
        "--table",
        dest="selector",
        type=Path,
        metavar="FILE",
        help="a table of patterns as the selector",
    )
    add(
        "--no-boost",
        dest="boost",
        action="store_const",
        const=False,
        help="leave active carriers at unit energy",
    )
    add(
        "--iq",
        action="store_const",
        const=True,
        help="I and Q each choose their own carriers",
    )
    add(
        "--spread",
        type=str.lower,
        choices=["hadamard", "rotated", "dft", "none"],
        help="spread each subblock over its carriers with this matrix (default none)",
    )
    add("--order", type=options.whole, help="multi: points in each mode (default 2)")
    add(
        "--partition",
        type=str.lower,
        choices=["psk", "qam"],
        help="multi: what the modes are cut from (default psk)",
    )


def add_spatial_arguments(parser: argparse.ArgumentParser, counts: str = "") -> None:
    add = parser.add_argument_group(
        "spatial modulation, with --constellation (default qpsk), --selector and --table"
    ).add_argument
    add("--antennas", type=options.whole, help=f"transmit antennas{counts}")
    add(
        "--active",
        type=options.whole,
        help="active antennas in each channel use (default 1)",
    )


def add_link_arguments(parser: argparse.ArgumentParser) -> None:
    add_scheme_arguments(parser)
    add_spatial_arguments(parser, ": 2 or 4")
    add_frame_arguments(parser).add_argument(
        "--tx-antennas",
        type=options.whole,
        choices=(1, 2),
        metavar="N",
        help="1 (default), or 2 which each send a stream of the scheme",
    )


def add_frame_arguments(parser: argparse.ArgumentParser) -> argparse._ArgumentGroup:
    group = parser.add_argument_group("frame")
    add = group.add_argument
    add(
        "--fft-len",
        type=options.whole,
        help="64 (default) to 4096; three quarters carry data",
    )
    add("--cp-len", type=options.whole, help="cyclic prefix (default 16)")
    add(
        "--fec",
        type=str.lower,
        choices=FECS,
        help="channel code (default none)",
    )
    add(
        "--shaped-bits",
        type=float,
        metavar="BITS",
        help="data bits per carrier, by shaping: needs an LDPC --fec, and 16qam or more",
    )
    add(
        "--scramble",
        action=argparse.BooleanOptionalAction,
        help="whether the bits are scrambled. They are by default, unlike in GNU "
        "Radio's ofdm_tx",
    )
    add(
        "--pilot-symbols",
        type=_pilot_symbols,
        metavar="VALUES",
        help="a value for each pilot, such as 1,1,1,-1 for GNU Radio's tx_ofdm.grc, or "
        "rows of them in brackets, used in turn (default: 802.11's)",
    )
    add(
        "--moving-pilots",
        action=argparse.BooleanOptionalAction,
        help="the pilots visit every carrier, for a channel that moves. Both ends need "
        "it (default: they stay in place)",
    )
    return group


def _pilot_symbols(text: str) -> tuple[Points, ...]:
    """As Python writes them, so that a flowgraph's variable can be pasted."""
    try:
        rows = np.atleast_2d(ast.literal_eval(text.strip().replace("i", "j")))
        return tuple(points("pilot_symbols", row) for row in rows)
    except (ValueError, SyntaxError, TypeError, MemoryError, RecursionError):
        raise argparse.ArgumentTypeError(
            f"{shown(text)} must be numbers such as 1,1,1,-1, or rows of one length such "
            "as (1,1,1,-1),(-1,-1,-1,1)"
        ) from None


def from_flags(
    args: argparse.Namespace, keys: tuple[str, ...] = _LINK_KEYS
) -> dict[str, Any]:
    """The settings whose flags were given."""
    return {key: vars(args)[key] for key in keys if vars(args).get(key) is not None}


def frame_from(
    args: argparse.Namespace, stated: Metadata | None = None
) -> dict[str, Any]:
    """The frame's settings alone. Flags override what a recording has ``stated``."""
    frame = {**(stated.settings if stated else {}), **from_flags(args, FRAME_KEYS)}
    return audio_frame(frame) if vars(args).get("audio") else frame


def waveform_from(args: argparse.Namespace) -> Waveform:
    """For sending."""
    given = from_flags(args)
    if args.tx_antennas == 1 and args.antennas is None:
        del given["tx_antennas"]
    return Waveform.of(audio_waveform(given) if vars(args).get("audio") else given)


def setup_from(args: argparse.Namespace, stated: Metadata | None = None) -> Setup:
    """For receiving. Flags override what a recording has ``stated``."""
    if stated and stated.meter:
        raise ValueError(
            f"{args.recording} has the test frames of measure tx: read it with measure rx"
        )
    given = {**(stated.settings if stated else {}), **from_flags(args)}
    band = options.band_from(args, stated)
    return Setup(band, audio_frame(given) if args.audio else given)
