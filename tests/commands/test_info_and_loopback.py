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


@pytest.mark.parametrize(
    "flags",
    [
        "",
        "--stock-blocks",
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
    assert "bytes are missing" in cli("loopback sent --snr-db 9.3", status=1).out
    assert "received: 0" in cli("loopback sent --snr-db 0", status=1).out


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("info --n 4 --k 5", "k = 5"),
        ("info --n 65537", "65536"),
        ("info --family multi --n 4 --k 2", "k does not apply"),
        ("info --table absent.csv", "absent.csv: No such file"),
        ("loopback absent", "absent: No such file"),
        ("loopback sent --n 4", "subblocks = 12"),
        ("loopback sent --packet-bytes 30", "31 to 4091"),
        ("loopback sent --fec conv --stock-blocks", "uncoded"),
    ],
)
def test_an_error_is_one_line(cli, sent, line, cause):
    (message,) = cli(line, status=2).err.splitlines()
    assert cause in message
