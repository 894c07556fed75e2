# SPDX-License-Identifier: GPL-3.0-or-later
"""The ofdm-im command."""

import argparse
import io
import os
import signal
import sys
import warnings
from collections.abc import Sequence

from .. import _native
from .._support.progress import print_note
from . import (
    bench,
    ber,
    grc,
    info,
    inspect,
    link,
    loopback,
    measure_loop,
    measure_rx,
    measure_tx,
    papr,
    plot,
    rx,
    tx,
)
from .parser import Parser
from .signals import discard_output, interrupt_on_signals

DESCRIPTION = "OFDM with index modulation for GNU Radio"
EXIT_STATUS = (
    "The exit status is 0 on success, 1 if a file did not arrive whole or a measurement "
    "heard no frame, 2 on any other error, and 130 after Ctrl-C."
)
COMMANDS = {
    "info": info,
    "loopback": loopback,
    "tx": tx,
    "rx": rx,
    "inspect": inspect,
    "link": link,
    "measure tx": measure_tx,
    "measure rx": measure_rx,
    "measure loop": measure_loop,
    "ber": ber,
    "papr": papr,
    "plot": plot,
    "bench": bench,
    "grc": grc,
}


def command_parser(name: str) -> Parser:
    parser = Parser(f"ofdm-im {name}", COMMANDS[name].__doc__)
    COMMANDS[name].add_arguments(parser)
    return parser


def parse(argv: Sequence[str]) -> argparse.Namespace:
    parser = Parser("ofdm-im", f"{DESCRIPTION}.", epilog=EXIT_STATUS)
    parser.add_argument("--version", action="version", version=_native.version)
    commands = parser.add_subparsers(dest="command", required=True)
    for name, module in COMMANDS.items():
        commands.add_parser(name, help=module.__doc__)
    if not argv:
        parser.error(f"give a command: {', '.join(COMMANDS)}")
    if others := [name.split()[1] for name in COMMANDS if name.startswith(f"{argv[0]} ")]:
        if not argv[1:] or argv[1].startswith("-"):
            if {"-h", "--help"} & set(argv):
                parser.parse_args(["--help"])
            parser.error(f"{argv[0]} needs one of these after it: {', '.join(others)}")
        argv = [" ".join(argv[:2]), *argv[2:]]
    parser.check_word("command", argv[0], [*COMMANDS, *parser._option_string_actions])
    # A subparser would not take flags between the two file names.
    args = parser.parse_args(argv[:1])
    command = command_parser(args.command)
    command.check_flags(argv[1:])
    return command.parse_intermixed_args(argv[1:], args)


def main(argv: Sequence[str] | None = None) -> int:
    """Returns the exit status."""
    args = parse(sys.argv[1:] if argv is None else argv)
    interrupt_on_signals()
    if isinstance(sys.stdout, io.TextIOWrapper) and sys.stdout.errors == "strict":
        sys.stdout.reconfigure(errors="backslashreplace")  # a name need not be UTF-8
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: _say(f"warning: {message}")
            status: int = COMMANDS[args.command].run(args)
            sys.stdout.flush()
            return status
    except BrokenPipeError:
        discard_output(sys.stdout.fileno())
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
    print_note(f"ofdm-im: {' '.join(message.splitlines())}")
