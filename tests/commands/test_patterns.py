# SPDX-License-Identifier: GPL-3.0-or-later
"""What info lists and draws."""

from pathlib import Path

import numpy as np
import pytest
from gnuradio import ofdm_im
from gnuradio.ofdm_im._lab.figures import picture


def listed(printed):
    return [line.split() for line in printed.out.split("\n\n")[1].splitlines()[1:]]


def test_patterns_show_what_was_understood(cli):
    Path("t.m").write_text("LUT = [1 2; 2 3; 3 4; 1 4];")
    printed = cli("info --n 4 --table t.m --patterns")
    assert "counts from 1" in printed.err
    assert listed(printed) == [
        ["00", "##..", "0", "1"],
        ["01", ".##.", "1", "2"],
        ["10", "..##", "2", "3"],
        ["11", "#..#", "0", "3"],
    ]


def test_patterns_of_other_schemes(cli):
    *rows, last = listed(cli("info --patterns"))
    assert (len(rows), " ".join(last)) == (256, "the first 256 of 2^44")
    assert listed(cli("info --family multi --n 3 --patterns 2"))[1] == [
        "01",
        "0",
        "2",
        "1",
    ]
    assert listed(cli("info --n 2 --k 2 --patterns")) == [["-", "##", "0", "1"]]


def test_the_picture_shows_the_bits_that_give_its_carriers(cli, monkeypatch):
    figures = []
    monkeypatch.setattr(picture, "save_figure", lambda figure, _: figures.append(figure))
    cli("info --n 4 --k 2 --constellation qpsk --subblocks 3 --plot a.png")
    axes = figures[0].axes[1]
    bits = "".join(
        text.get_text() for text in axes.texts if text.get_position()[1] == 1.55
    )
    sent = ofdm_im.scheme(4, 2, "qpsk", 3).map([int(bit) for bit in bits])
    lobes = [line for line in axes.lines if len(line.get_xdata()) > 2]
    assert [line.get_linestyle() == "-" for line in lobes] == (
        np.ravel(sent) != 0
    ).tolist()


@pytest.mark.parametrize("flags", ["", "--family dual --n 4", "--n 4 --k 4"])
def test_the_picture_says_what_it_can_show(cli, flags):
    assert "k < n <= 16" in cli(f"info {flags} --plot a.png", status=2).err
