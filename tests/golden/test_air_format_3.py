# SPDX-License-Identifier: GPL-3.0-or-later
"""Air format 3 as released. Add to v5/air_format_3/; never change what is there."""

import json
from pathlib import Path

import numpy as np
import pytest
from test_air_format_2 import made, payload

FOLDER = Path(__file__).parent / "v5/air_format_3"
FROZEN = json.loads((FOLDER / "frozen.json").read_text())


@pytest.mark.parametrize("name", FROZEN)
def test_recordings_decode_and_are_still_what_we_send(name):
    """They are I and Q in 16 bits, little-endian, of each antenna in turn."""
    f, sizes = made(FROZEN[name]["format"]), FROZEN[name]["sizes"]
    stored = (np.fromfile(FOLDER / name, "<i2") / 32767).view(complex)
    stored = stored.reshape(f.tx_antennas, -1)
    assert [(p.payload, p.number) for p in f.demodulate(stored)] == [
        (payload(size), size) for size in sizes
    ]
    sent = np.hstack([f.modulate(payload(size), size) for size in sizes])
    np.testing.assert_allclose(sent, stored, atol=5e-5)
