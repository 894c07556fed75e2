# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's settings as one flat mapping: from flags, and in a recording's metadata."""

import argparse
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from .._frame import frame_format
from .._scheme import dual_mode_scheme, multi_mode_scheme, scheme
from .._values import choice, integer, shown

_SHARED = ("n", "subblocks", "interleave")
_FAMILIES: dict[str, tuple[type[scheme], tuple[str, ...]]] = {
    "single": (scheme, (*_SHARED, "k", "constellation", "selector", "boost")),
    "dual": (dual_mode_scheme, (*_SHARED, "k", "constellation", "selector")),
    "multi": (multi_mode_scheme, (*_SHARED, "order", "partition")),
}
SCHEME_KEYS = ("family", *_FAMILIES["single"][1], "order", "partition")
FRAME_KEYS = ("fft_len", "cp_len", "fec")


def add_scheme_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group("scheme").add_argument
    add("--family", choices=list(_FAMILIES), help="modes in a subblock (default single)")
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


def make_scheme(settings: Mapping[str, Any], carriers: int = 48) -> scheme:
    family = choice("family", settings.get("family", "single"), tuple(_FAMILIES))
    kind, keys = _FAMILIES[family]
    given = {key: settings[key] for key in SCHEME_KEYS[1:] if key in settings}
    for key, value in given.items():
        if key not in keys:
            raise ValueError(f"{key} does not apply to the family {family}")
        if key in ("interleave", "boost") and value not in (True, False):
            raise ValueError(f"{key} = {shown(value)}: must be true or false")
    if "n" not in given:
        given["n"] = carriers // integer(
            "subblocks", given.get("subblocks", 1), 1, carriers
        )
    return kind(**given)


def make_format(settings: Mapping[str, Any]) -> frame_format:
    frame = {key: settings[key] for key in FRAME_KEYS if key in settings}
    fft_len = integer("fft_len", frame.get("fft_len", 64), 64, 4096)
    return frame_format(make_scheme(settings, 3 * fft_len // 4), **frame)


def of_format(f: frame_format) -> dict[str, Any]:
    """Every setting, so that a recording does not depend on today's defaults."""
    family = next(name for name, (kind, _) in _FAMILIES.items() if type(f.scheme) is kind)
    of_scheme = {key: f.scheme._arguments[key] for key in _FAMILIES[family][1]}
    return {"family": family, **of_scheme, **{key: getattr(f, key) for key in FRAME_KEYS}}
