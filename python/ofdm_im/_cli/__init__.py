# SPDX-License-Identifier: GPL-3.0-or-later
"""The ofdm-im command."""

import argparse
import os
import signal
import sys
import warnings
from collections.abc import Sequence

from .. import _native
from . import bench, ber, grc, info, loopback, rx, tx

COMMANDS = {
    "info": info,
    "loopback": loopback,
    "tx": tx,
    "rx": rx,
    "ber": ber,
    "bench": bench,
    "grc": grc,
}


def make_parser() -> argparse.ArgumentParser:
    # Without abbreviations, a new flag can never break an old command line.
    parser = argparse.ArgumentParser(
        "ofdm-im",
        description="OFDM with index modulation for GNU Radio.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=_native.version)
    commands = parser.add_subparsers(dest="command", required=True)
    for name, module in COMMANDS.items():
        about = module.__doc__
        module.add_arguments(
            commands.add_parser(name, help=about, description=about, allow_abbrev=False)
        )
    return parser


def main(argv: Sequence[str] | None = None) -> int:
    """Returns 0, or 1 if a file did not arrive whole, or 2 on any other error."""
    args = make_parser().parse_args(argv)
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _say(f"warning: {message}")
            status: int = COMMANDS[args.command].run(args)
            sys.stdout.flush()
            return status
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except OSError as error:
        _say(f"{error.filename}: {error.strerror}" if error.filename else str(error))
    except ValueError as error:
        _say(str(error))
    except KeyboardInterrupt:
        sys.stdout.flush()
        _say("interrupted")
        # Files are closed by now. A normal exit would wait for jobs still in C++.
        os._exit(128 + signal.SIGINT)
    return 2


def _say(message: str) -> None:
    print("ofdm-im:", " ".join(message.splitlines()), file=sys.stderr, flush=True)
