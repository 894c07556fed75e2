# SPDX-License-Identifier: GPL-3.0-or-later
"""The mappings that release 2 added. Add to v2/mappings.npz; never change an entry."""

import hashlib
from pathlib import Path

import numpy as np
import pytest
from gnuradio import ofdm_im

# Samples in steps of 1/4096, and not a digest: a matrix product rounds by the CPU.
FROZEN = dict(np.load(Path(__file__).parent / "v2" / "mappings.npz"))


def mapped(expression, symbols):
    s = eval(expression, vars(ofdm_im).copy())
    count = symbols * s.bits_per_symbol
    data = hashlib.shake_128(b"v2").digest(count // 8 + 1)
    bits = np.unpackbits(np.frombuffer(data, np.uint8), count=count)
    return s.map(bits).view(np.float32) * 4096


@pytest.mark.parametrize("expression", FROZEN)
def test_mappings(simd_target, expression):
    frozen = FROZEN[expression]
    np.testing.assert_allclose(mapped(expression, len(frozen)), frozen, atol=1, rtol=0)
