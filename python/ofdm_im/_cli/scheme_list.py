# SPDX-License-Identifier: GPL-3.0-or-later
"""The flag --scheme, which gives one of several schemes and its label."""

import argparse
import re
from typing import Any, NoReturn

from .._lab.kinds import AnyScheme, Pairs
from .._link.settings import SCHEME_KEYS, make_scheme, make_spatial
from . import settings

_QUOTED = r""""(?:\\.|[^"])*"|'[^']*'"""
#: Up to a comma. Quotes protect commas only where they hold a whole setting or value.
_PIECE = re.compile(rf"\s*(?:[\w-]+\s*=\s*)?(?:{_QUOTED})\s*(?=,|$)|[^,]+")


def add_arguments(parser: argparse.ArgumentParser, spatial: bool = True) -> None:
    parser.add_argument(
        "--no-plain", dest="plain", action="store_false", help="leave plain OFDM out"
    )
    parser.add_argument(
        "--scheme",
        action="append",
        default=[],
        metavar="SETTINGS",
        help="one of several schemes, as the scheme flags without dashes: "
        "'n=4,k=2,interleave,label=Mine'. Flags given outside it are its defaults",
    )
    _add_settings(parser, spatial)


def schemes_from(args: argparse.Namespace) -> Pairs:
    return [_labelled_scheme(text, _settings(args)) for text in args.scheme or [""]]


def _add_settings(parser: argparse.ArgumentParser, spatial: bool = True) -> None:
    settings.add_scheme_arguments(parser)
    if spatial:
        settings.add_spatial_arguments(parser)


def _settings(args: argparse.Namespace) -> dict[str, Any]:
    return settings.from_flags(args, (*SCHEME_KEYS, "antennas", "active"))


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"--scheme: {message}")


def _labelled_scheme(text: str, shared: dict[str, Any]) -> tuple[str | None, AnyScheme]:
    parser = _Parser(add_help=False, allow_abbrev=False)
    parser.add_argument("--label")
    _add_settings(parser)
    flags: list[str] = []
    for piece in filter(str.strip, _PIECE.findall(text)):
        name, equals, value = (part.strip() for part in _unquoted(piece).partition("="))
        flag = "--" + name.lower().replace("_", "-")
        if flags and flags[-1].startswith("--label="):
            # A label goes on over commas, up to a setting outside its brackets.
            is_open = flags[-1].count("(") > flags[-1].count(")") and ")" in text
            is_setting = re.fullmatch(r"[\w-]+", name) and equals
            if is_open or not (is_setting or f"[{flag}]" in parser.format_usage()):
                flags[-1] += "," + piece.rstrip()
                continue
        flags.append(flag + equals + _unquoted(value))
    given = parser.parse_args(flags)
    return given.label, _make({**shared, **_settings(given)})


def _make(given: dict[str, Any]) -> AnyScheme:
    return make_spatial(given) or make_scheme(given)


def _unquoted(text: str) -> str:
    """Backslashes, and quotes that do not hold all of it, are the user's text."""
    return text.strip()[1:-1] if re.fullmatch(_QUOTED, text.strip()) else text
