# SPDX-License-Identifier: GPL-3.0-or-later
"""Print a scheme's bits, gain and SIMD target, and list or draw its patterns."""

import argparse
from pathlib import Path

from .. import _native
from .._lab.figures import picture
from .._link.settings import make_scheme
from .._scheme import multi_mode_scheme, scheme
from .._support import figures
from .._support.values import integer
from . import settings

_DEFAULT_ROWS = 256
_MOST_DRAWN = 64


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--patterns",
        type=int,
        nargs="?",
        const=_DEFAULT_ROWS,
        metavar="ROWS",
        help=f"list each index value's carriers, for the first ROWS ({_DEFAULT_ROWS})",
    )
    add(
        "--plot",
        type=Path,
        metavar="FILE",
        help=f"draw the patterns and a symbol in a {figures.FORMATS} file",
    )
    settings.add_scheme_arguments(parser)


def run(args: argparse.Namespace) -> int:
    figures.check_plot(args.plot)
    s = make_scheme(settings.from_flags(args))
    if args.plot:
        picture.draw_scheme(args.plot, s)
    index_bits = s.index_bits * s.subblocks
    print(repr(s))
    print(f"carriers:        {s.carriers}")
    print(f"index bits:      {s.index_bits} a subblock")
    print(
        f"bits a symbol:   {s.bits_per_symbol} ({index_bits} index + "
        f"{s.bits_per_symbol - index_bits} symbol)"
    )
    print(f"spectral gain:   {s.spectral_gain:.3f} over plain OFDM")
    print(f"SIMD target:     {_native.simd_target()}")
    if args.patterns is not None:
        _print_patterns(s, integer("--patterns", args.patterns, 1))
    return 0


def _print_patterns(s: scheme, limit: int) -> None:
    rows, bits = s.patterns(limit).tolist(), s.index_bits // (1 + s.iq)
    has_modes = isinstance(s, multi_mode_scheme)
    is_drawn = not has_modes and s.n <= _MOST_DRAWN
    widths = max(4, bits), max(4, s.n)
    listed = "each carrier's mode" if has_modes else "carriers, from 0"
    print()
    print(
        "bits".ljust(widths[0]), *["mask".ljust(widths[1])] * is_drawn, listed, sep="  "
    )
    for value, row in enumerate(rows):
        cells = [(f"{value:0{bits}b}" if bits else "-").ljust(widths[0])]
        if is_drawn:
            cells.append("".join(".#"[c in row] for c in range(s.n)).ljust(widths[1]))
        print(*cells, " ".join(map(str, row)), sep="  ")
    if len(rows) < 1 << bits:
        print(f"the first {len(rows)} of 2^{bits}")
