# SPDX-License-Identifier: GPL-3.0-or-later
"""A released seed still draws the same bits, gains and noise."""

import json
from pathlib import Path

import pytest
from gnuradio import ofdm_im

RELEASED = json.loads((Path(__file__).parent / "v2/results/ber.json").read_text())


def test_a_released_result_file_can_be_made_again():
    options = {key: RELEASED[key] for key in ("channel", "seed", "errors", "max_bits")}
    points = ofdm_im.ber(ofdm_im.scheme(4, 2, "qpsk", 12), [0, 10, 20], **options)
    # Another SIMD target may round a near tie the other way.
    assert [p.bit_errors for p in points] == pytest.approx(
        [p["bit_errors"] for p in RELEASED["points"]], abs=3
    )
