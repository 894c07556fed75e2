# SPDX-License-Identifier: GPL-3.0-or-later
"""Sweeps over n and k."""

from pathlib import Path

import pytest
from drawing import curves, labels
from gnuradio.ofdm_im import ber, plot, scheme
from gnuradio.ofdm_im._lab.files.results import read_results

LINE = ["ber", "--channel", "rayleigh", "--max-bits", "1", "--output", "a.csv"]
SETTINGS = {"channel": "rayleigh", "max_bits": 1}


def test_k_on_the_axis_with_a_curve_for_each_level(drawn):
    direct = drawn(*LINE, "--n", "8", "--k", "1:7", "--ebn0-db", "3,9", "--axis", "k")
    *swept, low, high = ber(
        [scheme(8, k) for k in range(1, 8)], ebn0_db=[3, 9], **SETTINGS
    )
    for figure in direct, drawn("plot", "a.csv", "--axis", "K"):
        assert labels(figure) == [
            f"{name} BPSK, Eb/N0 {level} dB"
            for name in ("IM (8,k)", "OFDM")
            for level in (3, 9)
        ]
        assert curves(figure) == [
            *([[p.k, p.ber] for p in swept[first::2]] for first in (0, 1)),
            *([[1, p.ber], [7, p.ber]] for p in (low, high)),
        ]


@pytest.mark.parametrize(
    ("flags", "sizes", "names"),
    [
        ("--n 4:16:x2", [(4, 2), (8, 4), (16, 8)], ["IM (n,k) BPSK"]),
        ("--n 2,4 --k 1,3", [(2, 1), (4, 1), (4, 3)], ["IM (n,1) BPSK", "IM (n,3) BPSK"]),
        ("--scheme n=4,8,k=1,label=Mine", [(4, 1), (8, 1)], ["Mine (n,1)"]),
        ("--family multi --n 2,4", [(2, 2), (4, 4)], ["multi-mode n 2 points PSK"]),
    ],
)
@pytest.mark.filterwarnings("error")
def test_n_on_the_axis(drawn, flags, sizes, names):
    figure = drawn(*LINE, *flags.split(), "--snr-db", "5", "--no-plain", "--axis", "n")
    assert [(p["n"], p["k"]) for p in read_results(Path("a.csv")).points] == sizes
    assert labels(figure) == [f"{name}, SNR 5 dB" for name in names]
    assert sorted(x for curve in curves(figure) for x, _ in curve) == [
        n for n, _ in sizes
    ]


def test_labels_that_state_k_make_one_curve():
    points = ber(
        {f"k = {k}": scheme(4, k) for k in (1, 2, 3)}, 5, plain=False, **SETTINGS
    )
    assert curves(plot(points, axis="k")) == [[[p.k, p.ber] for p in points]]
