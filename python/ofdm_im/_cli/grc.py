# SPDX-License-Identifier: GPL-3.0-or-later
"""Open GNU Radio Companion with the OFDM-IM blocks, wherever they are installed."""

import argparse
import importlib.util
import os
import shutil
import sys
from pathlib import Path

from gnuradio import gr

_BLOCKS = Path("share/gnuradio/grc/blocks")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", metavar="FLOWGRAPH")
    way = parser.add_mutually_exclusive_group()
    way.add_argument(
        "--qt",
        action="store_true",
        help="open the Qt Companion, which GNU Radio has from 3.10.10 on",
    )
    way.add_argument(
        "--compile",
        metavar="FOLDER",
        help="write each flowgraph's Python there with grcc, without a display",
    )


def run(args: argparse.Namespace) -> int:
    if args.qt and importlib.util.find_spec("gnuradio.grc.gui_qt") is None:
        raise ValueError(
            f"GNU Radio {gr.version()} has no Qt Companion, which came with 3.10.10: "
            "leave out --qt"
        )
    name = "grcc" if args.compile else "gnuradio-companion"
    program = shutil.which(name)
    if program is None:
        raise ValueError(f"{name} is not on PATH")
    package = Path(__file__).resolve().parents[1]
    prefix = next(
        (
            p
            for p in package.parents
            if (p / _BLOCKS / "ofdm_im_scheme.block.yml").exists()
        ),
        None,
    )
    if prefix is None:
        raise ValueError(
            f"the Companion blocks are missing from {_BLOCKS}: install again"
        )

    # Companion evaluates a flowgraph's variables, so it must import the module too.
    environment = dict(os.environ)
    for variable, folder in (
        ("GRC_BLOCKS_PATH", prefix / _BLOCKS),
        ("PYTHONPATH", package.parents[1]),
    ):
        environment[variable] = os.pathsep.join(
            filter(None, [str(folder), os.getenv(variable)])
        )
    flags = ["-o", args.compile] if args.compile else ["--qt"] * args.qt
    os.execve(sys.executable, [sys.executable, program, *flags, *args.files], environment)
