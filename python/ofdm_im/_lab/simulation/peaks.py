# SPDX-License-Identifier: GPL-3.0-or-later
"""The peak-to-average power ratio of a scheme's symbols."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ... import _native, _scheme
from ..._support.values import integer, shown
from .kinds import mapped
from .trial import checked_seed, random_bits
from .workers import in_order, pool

DEFINITION = "a symbol's highest power over its own mean"
DEFAULT_SYMBOLS, DEFAULT_OVERSAMPLE = 100_000, 4

_CARRIERS_AT_ONCE = 1 << 18
_MOST_SYMBOLS = 10**8
_LEVELS_A_DB, _HIGHEST_DB = 20, 100


@dataclass(frozen=True)
class Peak:
    """``ccdf`` is the share of the symbols whose ratio is above ``papr_db``."""

    scheme: str
    carriers: int | None
    papr_db: float
    ccdf: float


def papr(
    scheme: _scheme.scheme,
    symbols: int = DEFAULT_SYMBOLS,
    oversample: int = DEFAULT_OVERSAMPLE,
    seed: int = 0,
) -> NDArray[np.float32]:
    """For each of some random symbols, its highest power over its own mean, in dB.

    The scheme's carriers lie side by side, with no pilots. The envelope is taken at
    ``oversample`` points for each, from 1 to 16. `plot` draws a dict of such results.
    """
    if not isinstance(scheme, _scheme.scheme):
        raise ValueError(f"scheme = {shown(scheme)}: must be one scheme with carriers")
    ratios = np.empty(integer("symbols", symbols, 1, _MOST_SYMBOLS), np.float32)
    oversample = integer("oversample", oversample, 1, 16)
    seed = checked_seed(seed)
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


def ccdf(label: str, ratios_db: ArrayLike, carriers: int | None = None) -> list[Peak]:
    """From the last level that all are above, to the first that none is."""
    ratios = np.asarray(ratios_db)
    is_flat = ratios.dtype.kind in "iuf" and ratios.ndim == 1 and ratios.size
    if not is_flat or not -0.01 <= ratios.min() <= ratios.max() <= _HIGHEST_DB:
        raise ValueError(f"{label} = {shown(ratios_db)}: must be ratios in dB, from papr")
    # Small schemes have ratios that lie on a level, but for rounding.
    steps = np.ceil(ratios * _LEVELS_A_DB - 1e-3).astype(np.int16)
    first = int(steps.min()) - 1
    above = len(steps) - np.bincount(steps - first).cumsum()
    return [
        Peak(label, carriers, step / _LEVELS_A_DB, count / len(steps))
        for step, count in enumerate(above.tolist(), first)
    ]
