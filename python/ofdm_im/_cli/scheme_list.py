# SPDX-License-Identifier: GPL-3.0-or-later
"""Several schemes and their labels, from --scheme and from lists of --n and --k."""

import argparse
import itertools
import math
import re
from collections.abc import Callable
from typing import Any, NoReturn

from .._lab.simulation.kinds import AnyScheme, Pairs, size_of
from .._link.settings import SCHEME_KEYS, make_scheme, make_spatial
from .._support.values import whole
from . import settings
from .series import series

_MOST_SIZES = 1000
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
    return made_from(args, lambda given: make_spatial(given) or make_scheme(given))


def names_any(args: argparse.Namespace) -> bool:
    return bool(args.scheme or _settings(args) or not args.plain)


def made_from(
    args: argparse.Namespace, make: Callable[[dict[str, Any]], AnyScheme]
) -> Pairs:
    """``make`` gets the settings of each scheme."""
    pairs: Pairs = []
    for text in args.scheme or [""]:
        label, own = _parsed(text)
        sized = _each_size({**_settings(args), **own})
        for given in sized:
            s = make(given)
            is_one = label is None or len(sized) == 1
            pairs.append(
                (label if is_one else "{} ({},{})".format(label, *size_of(s)), s)
            )
    return pairs


def _each_size(given: dict[str, Any]) -> list[dict[str, Any]]:
    """Of several sizes, those with k above n are left out."""
    lists = {
        key: [whole(key, value) for value in series(f"--{key}", [given[key]])]
        for key in ("n", "k")
        if key in given
    }
    if math.prod(map(len, lists.values())) > _MOST_SIZES:
        raise ValueError(f"--n and --k give more than {_MOST_SIZES} schemes")
    sized = [
        given | dict(zip(lists, values, strict=True))
        for values in itertools.product(*lists.values())
    ]
    return [
        each for each in sized if each.get("k", 0) <= each.get("n", math.inf)
    ] or sized


def _add_settings(parser: argparse.ArgumentParser, spatial: bool = True) -> None:
    settings.add_scheme_arguments(parser, several=True)
    if spatial:
        settings.add_spatial_arguments(parser)


def _settings(args: argparse.Namespace) -> dict[str, Any]:
    return settings.from_flags(args, (*SCHEME_KEYS, "antennas", "active"))


class _Parser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"--scheme: {message}")


def _parsed(text: str) -> tuple[str | None, dict[str, Any]]:
    """The label and the settings in one --scheme."""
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
        if flags and flags[-1].startswith(("--n=", "--k=")) and name[:1].isdigit():
            flags[-1] += "," + piece
            continue
        flags.append(flag + equals + _unquoted(value))
    given = parser.parse_args(flags)
    return given.label, _settings(given)


def _unquoted(text: str) -> str:
    """Backslashes, and quotes that do not hold all of it, are the user's text."""
    return text.strip()[1:-1] if re.fullmatch(_QUOTED, text.strip()) else text
