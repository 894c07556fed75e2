# SPDX-License-Identifier: GPL-3.0-or-later
"""Everything that one subblock can send, for formulas that sum over it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ..._scheme import scheme
from ..._support.values import Bits
from .kinds import AnyScheme, is_plain, overrides, width_of


@dataclass(frozen=True)
class Codebook:
    """A subblock here is the least that is detected alone: in plain OFDM, a carrier."""

    #: Row X holds the bits of X.
    labels: Bits
    #: And what they are sent as.
    words: NDArray[np.complex128]
    #: Row b lists the carriers, or antennas, of subblock b.
    places: NDArray[np.intp]


def codebook(s: AnyScheme, purpose: str, max_bits: int, max_width: int) -> Codebook:
    if overrides(s, "map"):
        raise ValueError(f"{purpose} is for our own map, not that of {type(s).__name__}")
    one = s
    if isinstance(s, scheme):
        alone = {"n": 1, "k": 1, "selector": "linear"} if is_plain(s) else {}
        one = s._own_class()(**{**s._arguments, "subblocks": 1, **alone})
    bits = one.bits_per_symbol
    width = width_of(one)
    if bits > max_bits or width > max_width:
        raise ValueError(
            f"{purpose} takes subblocks of up to {max_bits} bits and n = {max_width}, "
            f"and this one has {bits} bits and n = {width}"
        )
    labels = (np.arange(1 << bits)[:, None] >> np.arange(bits)[::-1] & 1).astype(np.uint8)
    every = np.arange(s.bits_per_symbol // bits * width)
    spaced = isinstance(s, scheme) and s.interleave
    places = every.reshape(width, -1).T if spaced else every.reshape(-1, width)
    return Codebook(labels, one.map(labels).astype(complex), places)
