# SPDX-License-Identifier: GPL-3.0-or-later
"""Open GNU Radio Companion with the OFDM-IM blocks, wherever they are installed."""

import argparse
import os
import shutil
import sys
from pathlib import Path

_BLOCKS = Path("share/gnuradio/grc/blocks")


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("files", nargs="*", metavar="FLOWGRAPH")
    parser.add_argument(
        "--compile",
        metavar="FOLDER",
        help="write each flowgraph's Python there with grcc, without a display",
    )


def run(args: argparse.Namespace) -> int:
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
    output = ["-o", args.compile] if args.compile else []
    os.execve(
        sys.executable, [sys.executable, program, *output, *args.files], environment
    )
