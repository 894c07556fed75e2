# SPDX-License-Identifier: GPL-3.0-or-later
"""The bit mappings of every version."""

import hashlib

import numpy as np
import pytest
from frozen import FOLDER, entries, made

# Samples in steps of 1/4096, and not a digest: a matrix product rounds by the CPU.
FROZEN = dict(np.load(FOLDER / "v2/mappings.npz"))


def mapped(expression, symbols):
    s = made(expression)
    count = symbols * s.bits_per_symbol
    data = hashlib.shake_128(b"v2").digest(count // 8 + 1)
    bits = np.unpackbits(np.frombuffer(data, np.uint8), count=count)
    return s.map(bits).view(np.float32) * 4096


@pytest.mark.parametrize("expression", FROZEN)
def test_samples(simd_target, expression):
    frozen = FROZEN[expression]
    np.testing.assert_allclose(mapped(expression, len(frozen)), frozen, atol=1, rtol=0)


def mapping_digest(expression):
    s = made(expression)
    count = 2000 * s.bits_per_symbol if s.n < 100 else 3 * s.bits_per_symbol
    bits = np.unpackbits(
        np.frombuffer(hashlib.shake_128(b"v1").digest(count // 8 + 1), np.uint8),
        count=count,
    )
    return hashlib.sha256(
        np.rint(s.map(bits).view(np.float32) * 64).astype("<i2")
    ).hexdigest()[:16]


@pytest.mark.parametrize(("_", "expression", "digest"), entries("mappings"))
def test_digests(_, expression, digest):
    assert mapping_digest(expression) == digest
