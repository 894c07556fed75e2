# SPDX-License-Identifier: GPL-3.0-or-later
"""Print a scheme's bits, gain and SIMD target."""

import argparse

from .. import _native
from . import settings

add_arguments = settings.add_scheme_arguments


def run(args: argparse.Namespace) -> int:
    s = settings.make_scheme(settings.from_flags(args))
    index_bits = s.index_bits * s.subblocks
    print(s)
    print(f"carriers:        {s.carriers}")
    print(f"index bits:      {s.index_bits} a subblock")
    print(
        f"bits a symbol:   {s.bits_per_symbol} ({index_bits} index + "
        f"{s.bits_per_symbol - index_bits} symbol)"
    )
    print(f"spectral gain:   {s.spectral_gain:.3f} over plain OFDM")
    print(f"SIMD target:     {_native.simd_target()}")
    return 0
