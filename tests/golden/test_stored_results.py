# SPDX-License-Identifier: GPL-3.0-or-later
"""Result files with sizes and channels in their points, and those of papr."""

import json
from pathlib import Path

import pytest
from drawing import curves, labels
from gnuradio import ofdm_im

FOLDER = Path(__file__).parent / "v6/results"


def points_of(name):
    return json.loads((FOLDER / f"{name}.json").read_text())["points"]


@pytest.mark.parametrize("ending", ["csv", "json"])
def test_error_rates(ending):
    first, second, plain = (ofdm_im.ber_point(**fields) for fields in points_of("ber"))
    figure = ofdm_im.plot(FOLDER / f"ber.{ending}", axis="k")
    assert labels(figure) == ["IM (4,k) BPSK, SNR 10 dB", "OFDM BPSK, SNR 10 dB"]
    assert curves(figure) == [
        [[1, first.ber], [2, second.ber]],
        [[1, plain.ber], [2, plain.ber]],
    ]
    assert "EVA, 15 kHz carriers, Doppler 0.1" in figure._suptitle.get_text()


@pytest.mark.parametrize("ending", ["csv", "json"])
def test_peaks(ending):
    expected = [[p["papr_db"], p["ccdf"]] for p in points_of("papr")[:-1]]
    assert curves(ofdm_im.plot(FOLDER / f"papr.{ending}")) == [expected]
