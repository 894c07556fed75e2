# SPDX-License-Identifier: GPL-3.0-or-later
"""The flags for a scheme's and a frame's settings."""

import argparse
from pathlib import Path
from typing import Any

from .._settings import FAMILIES, FRAME_KEYS
from .._settings import SCHEME_KEYS as SCHEME_KEYS
from .._settings import make_scheme as make_scheme


def add_scheme_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("scheme").add_argument
    add("--family", choices=list(FAMILIES), help="modes in a subblock (default single)")
    add("--n", type=int, help="carriers in a subblock (default: fill the symbol)")
    add("--k", type=int, help="active carriers in a subblock (default n/2)")
    add(
        "--constellation",
        help="bpsk (default), qpsk (dual's default), 8psk, 16qam, 64qam or 256qam",
    )
    add("--subblocks", type=int, help="subblocks in a symbol (default 1)")
    add(
        "--interleave",
        action="store_const",
        const=True,
        help="spread each subblock over the symbol",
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
    add("--order", type=int, help="multi: points in each mode (default 2)")
    add(
        "--partition",
        choices=["psk", "qam"],
        help="multi: what the modes are cut from (default psk)",
    )


def add_link_arguments(parser: argparse.ArgumentParser) -> None:
    add_scheme_arguments(parser)
    add = parser.add_argument_group("frame").add_argument
    add("--fft-len", type=int, help="64 (default) to 4096; three quarters carry data")
    add("--cp-len", type=int, help="cyclic prefix (default 16)")
    add("--fec", choices=["none", "conv"], help="channel code (default none)")


def from_flags(
    args: argparse.Namespace, keys: tuple[str, ...] = SCHEME_KEYS + FRAME_KEYS
) -> dict[str, Any]:
    """The settings whose flags were given."""
    return {key: vars(args)[key] for key in keys if vars(args).get(key) is not None}
