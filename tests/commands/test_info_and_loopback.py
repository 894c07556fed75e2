# SPDX-License-Identifier: GPL-3.0-or-later
from pathlib import Path

import pytest
from gnuradio.ofdm_im import _native


def test_info(cli):
    out = cli("info --n 48 --k 24 --constellation bpsk --subblocks 1").out
    for fact in "68 (44 index + 24 symbol)", "1.417", _native.simd_target():
        assert fact in out
    assert "120 (24 index" in cli("info --family dual --subblocks 12").out
    Path("rows.csv").write_text("0;1\n2;3\n")
    assert "3 (1 index" in cli("info --n 4 --table rows.csv").out


def test_a_table_without_n_warns(cli):
    Path("rows").write_text("0 1\n2 3\n")
    assert "give --n 4" in cli("info --table rows").err
    assert not cli("info --table rows --n 48").err
    assert not cli("info --table rows --subblocks 12").err


def test_n_alone_fills_a_link(cli, sent):
    assert "48 bits a symbol" in cli("loopback sent --n 4 --k 2").out


@pytest.mark.parametrize(
    "flags",
    [
        "",
        "--stock-blocks",
        "--stock-blocks --no-scramble --taps -1,0.2",
        "--n 4.0 --k 2 --iq --constellation 4-QAM --fec CONV --snr-db 9",
        "--n 4 --k 1 --spread Rotated --selector Pascal",
        "--n 16 --constellation none",
        "--family MULTI --n 4 --partition PSK --packet-bytes 1e3",
        "--snr-db 19 --cfo-carriers -4.2 --taps 1,0,0.4j,0,0,-0.2",
        "--subblocks 12 --constellation qpsk --fec conv --snr-db 5",
        "--fft-len 1024 --selector arithmetic --no-boost --packet-bytes 4091",
        "--family multi --subblocks 12 --interleave --stock-blocks",
    ],
)
def test_loopback_gives_the_file_back(cli, sent, flags):
    lines = cli(f"loopback sent {flags}").out.splitlines()
    assert lines[1].split()[2] == lines[2].split()[2]
    assert lines[3] == "the file is intact"


def test_loopback_reports_a_damaged_file(cli, sent):
    # About half of 72 packets, whatever noise this GNU Radio draws.
    some_lost = cli("loopback sent --snr-db 7 --packet-bytes 100", status=1)
    assert "bytes are missing" in some_lost.out
    assert "received: 0" in cli("loopback sent --snr-db 0", status=1).out


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("info --n 4 --k 5", "k = 5"),
        ("info --n 65537", "65536"),
        ("info --family multi --n 4 --k 2", "k does not apply"),
        ("info --table absent.csv", "absent.csv: No such file"),
        ("loopback absent", "absent: No such file"),
        ("loopback sent --n 5", "must divide the 48"),
        ("loopback sent --n 4 --subblocks 3", "subblocks = 12"),
        ("info --family dual --iq", "iq does not apply"),
        ("loopback sent --packet-bytes 30", "31 to 4091"),
        ("loopback sent --fec conv --stock-blocks", "uncoded"),
    ],
)
def test_an_error_is_one_line(cli, sent, line, cause):
    (message,) = cli(line, status=2).err.splitlines()
    assert cause in message


@pytest.mark.parametrize(("taps", "warns"), [("8", True), ("1", False), ("1,0.1", False)])
def test_one_tap_is_not_a_count(cli, sent, taps, warns):
    assert ("In ber it is a count" in cli(f"loopback sent --taps {taps}").err) == warns
