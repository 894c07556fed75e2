# SPDX-License-Identifier: GPL-3.0-or-later
"""Prints the manual page of ofdm-im, made from its parsers. The install runs it."""

import argparse
from collections.abc import Iterator

from gnuradio import ofdm_im
from gnuradio.ofdm_im import _cli


def text(words: str | None) -> str:
    """One line that roff prints as it stands."""
    line = " ".join((words or "").split()).replace("\\", r"\e").replace("-", r"\-")
    line = line.replace("'", r"\(aq").replace("`", r"\(ga").replace("^", r"\(ha")
    return r"\&" + "".join(c if c.isascii() else rf"\[u{ord(c):04X}]" for c in line)


def command(name: str) -> Iterator[str]:
    parser = _cli.command_parser(name)
    formatter = argparse.HelpFormatter(parser.prog)
    yield from (f'.SH "OFDM\\-IM {name.upper()}"', text(parser.description))
    files = [formatter._format_args(a, a.dest) for a in parser._get_positional_actions()]
    yield from (".PP", ".B " + text(" ".join([parser.prog, "[flags]", *files])))
    for group in parser._action_groups:
        actions = [
            action
            for action in group._group_actions
            if action.dest != "help" and action.help != argparse.SUPPRESS
        ]
        if actions and group not in (parser._positionals, parser._optionals):
            yield from (".SS " + text(group.title), text(group.description))
        for action in actions:
            yield from (".TP", ".B " + text(formatter._format_action_invocation(action)))
            yield text(action.help and formatter._expand_help(action))


def page() -> Iterator[str]:
    yield f'.TH OFDM\\-IM 1 "" "gr\\-ofdm_im {ofdm_im.__version__}"'
    yield from (".nh", ".ad l", ".SH NAME", rf"ofdm\-im \- {_cli.DESCRIPTION}")
    yield from (".SH SYNOPSIS", ".B " + text("ofdm-im COMMAND [flags] [files]"))
    yield ".SH COMMANDS"
    for name, module in _cli.COMMANDS.items():
        yield from (".TP", ".B " + text(name), text(module.__doc__))
    for name in _cli.COMMANDS:
        yield from command(name)
    yield from ('.SH "EXIT STATUS"', text(_cli.EXIT_STATUS))
    yield from ('.SH "SEE ALSO"', text("The manual of gr-ofdm_im, from its README.md."))


if __name__ == "__main__":
    print(*page(), sep="\n")
