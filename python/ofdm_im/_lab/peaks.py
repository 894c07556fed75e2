# SPDX-License-Identifier: GPL-3.0-or-later
"""The peak-to-average power ratio of a scheme's symbols."""

import numpy as np
from numpy.typing import NDArray

from .. import _native, _scheme
from .._support.values import integer, shown
from .kinds import mapped
from .trial import random_bits
from .workers import in_order, pool

_CARRIERS_AT_ONCE = 1 << 18
_MOST_SYMBOLS = 10**8


def papr(
    scheme: _scheme.scheme, symbols: int = 100_000, oversample: int = 4, seed: int = 0
) -> NDArray[np.float32]:
    """For each of some random symbols, its highest power over its own mean, in dB.

    The scheme's carriers lie side by side, with no pilots. The envelope is taken at
    ``oversample`` points for each, from 1 to 16. `plot` draws a dict of such results.
    """
    if not isinstance(scheme, _scheme.scheme):
        raise ValueError(f"scheme = {shown(scheme)}: must be one scheme with carriers")
    ratios = np.empty(integer("symbols", symbols, 1, _MOST_SYMBOLS), np.float32)
    oversample = integer("oversample", oversample, 1, 16)
    seed = integer("seed", seed, 0, 2**64 - 1)
    step = max(1, _CARRIERS_AT_ONCE // scheme.carriers)

    def fill(first: int) -> None:
        part = ratios[first : first + step]
        random = np.random.Generator(np.random.SFC64([seed, first]))
        x = mapped(scheme, random_bits(random, len(part), scheme.bits_per_symbol))
        # NumPy's log is quicker than its log10.
        part[:] = np.log(_native.peak_ratios(x, oversample)) * np.float32(10 / np.log(10))

    with pool(None, None) as (submit, window):
        for _ in in_order(submit, window, fill, range(0, len(ratios), step)):
            pass
    return ratios
