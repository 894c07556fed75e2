# SPDX-License-Identifier: GPL-3.0-or-later
"""measure tx and measure rx, through recordings."""

import csv
import json
import math
import signal
import subprocess
from pathlib import Path

import flow
import metering
import numpy as np
import pytest
import shell
import sigmf
from gnuradio import ofdm_im
from terminal import Terminal

PAIR = "--n 4 --levels-db -6,0"


def add_noise(rng, path, snr_db):
    x = np.fromfile(path, np.complex64)
    metering.noisy(rng, x, snr_db).astype(np.complex64).tofile(path)


def points_in(path):
    return json.loads(Path(path).read_text())["points"]


def test_two_commands_give_a_table_a_file_and_a_figure(cli, rng):
    assert "IM (4,2) BPSK and OFDM BPSK" in cli(f"measure tx air.sigmf-data {PAIR}").out
    sigmf.sigmffile.fromfile("air.sigmf-meta").validate()
    add_noise(rng, "air.sigmf-data", 10)
    printed = cli("measure rx air.sigmf-meta --output air.json --plot air.svg")
    assert not printed.err
    points = points_in("air.json")
    assert [(p["scheme"], p["level_db"], p["packets"]) for p in points] == [
        (name, db, 100) for name in ("IM (4,2) BPSK", "OFDM BPSK") for db in (-6, 0)
    ]
    assert points[2]["snr_db"] == pytest.approx(4, abs=0.2)
    assert points[2]["ber"] == pytest.approx(math.erfc(10**0.2) / 2, rel=0.15)
    for line, p in zip(printed.out.splitlines()[2:], points, strict=True):
        level, snr_db, ber = line.removeprefix(p["scheme"]).split()[:3]
        assert [float(level), float(snr_db), float(ber)] == pytest.approx(
            [p["level_db"], p["snr_db"], p["ber"]], rel=0.02
        )
    assert "Simulated: AWGN, known channel" in Path("air.svg").read_text()
    cli("plot air.json --plot again.png")


def test_the_commands_and_the_blocks_are_each_others_other_end(cli):
    levels = {"levels_db": [-6, 0]}
    x = metering.sent(metering.PAIR, 3, pad_front=64, pad_back=16, **levels)
    cli(f"measure tx air.cf32 {PAIR} --rounds 3")
    np.testing.assert_array_equal(np.fromfile("air.cf32", np.complex64), x)
    cli(f"measure rx air.cf32 {PAIR} --output air.json")
    assert [(p["packets"], p["per"]) for p in points_in("air.json")] == [(3, 0)] * 4


@pytest.mark.parametrize(
    "flags",
    [
        "--scheme n=4,k=3,constellation=qpsk,label==SUM(A1) --scheme family=dual,n=4",
        "--scheme family=multi,n=4 --no-plain --fec conv --packet-bytes 33",
        "--n 4 --k 1:3 --fft-len 128 --moving-pilots --no-boost",
        "--n 4 --table rows.txt --pilot-symbols 1,1j,1,-1",
        "--constellation 64qam --fec ldpc-5/6 --shaped-bits 4",
        "--samp-rate 2.4M --link-rate 1M --offset-hz -600k --format cs8",
        "--audio --fft-len 64",
    ],
)
def test_a_recording_carries_the_settings(cli, flags):
    Path("rows.txt").write_text("0 1\n2 3\n0 2\n1 3\n")
    sent = cli(f"measure tx air.sigmf --levels-db -3 0 --rounds 2 {flags}").out
    assert not cli("measure rx air.sigmf --output air.csv").err
    rows = list(csv.DictReader(Path("air.csv").read_text().splitlines()))
    assert {(row["packets"], row["packet_errors"]) for row in rows} == {("2", "0")}
    assert not any(row["scheme"].startswith("=") for row in rows)
    names = dict.fromkeys(row["scheme"].lstrip("'") for row in rows)
    assert sent.startswith(" and ".join(names) + ", at 2 levels")


def test_other_settings_are_named_and_give_no_file(cli):
    cli(f"measure tx air.cf32 {PAIR} --rounds 5")
    printed = cli("measure rx air.cf32 --n 4 --output air.csv --plot a.png", status=1)
    assert "give both ends the same schemes" in printed.err
    assert "no frame was heard" in printed.out
    assert not list(Path().glob("a*.[cp][sn][vg]"))


def test_clipping_is_seen_before_the_resampler(cli):
    band = "--samp-rate 4M --link-rate 1M --levels-db 0"
    cli(f"measure tx air.cf32 --rounds 5 {band}")
    assert not cli(f"measure rx air.cf32 {band}").err
    np.clip(4 * np.fromfile("air.cf32", "f4"), -1, 1).tofile("air.cf32")
    assert "the receiver clips" in cli(f"measure rx air.cf32 {band}").err


def test_rx_stops_after_its_rounds(cli):
    cli(f"measure tx air.sigmf {PAIR}")
    cli("measure rx air.sigmf --rounds 20 --output air.json")
    assert all(20 <= p["packets"] < 25 for p in points_in("air.json"))


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("measure", "measure needs one of these after it: tx, rx, loop"),
        ("measure --n 4", "measure needs one of these"),
        ("measure lop", "Did you mean measure loop?"),
        ("measure tx", "give a RECORDING, or a radio"),
        ("measure tx a.cf32 --rounds 0", "0 is not from 1"),
        ("measure tx a.cf32 --levels-db 0:20:2", "past 1"),
        ("measure tx a.cf32 --levels-db -60:0:0.1", "the most is 1024"),
        ("measure tx a.cf32 --n 5", "must divide the 48 data carriers"),
        ("measure tx a.cf32 --scheme antennas=2", "one transmit antenna"),
        ("measure rx test.sigmf --output a.txt", "must end in .csv or .json"),
        ("measure rx test.sigmf --panels mi", "no panel mi"),
        ("measure rx file.sigmf", "has a file, and no test frames: read it with rx"),
        ("rx test.sigmf got", "read it with measure rx"),
        ("measure loop --freq-hz 1G", "give a radio"),
        ("measure loop --uhd x --freq 1G --tx-gain-db 9 --max-tx-gain-db 8", "is above"),
    ],
)
def test_a_mistake_gets_one_line(cli, sent, line, said):
    cli("measure tx test.sigmf --rounds 1")
    cli("tx sent file.sigmf")
    (message,) = cli(line, status=2).err.splitlines()
    assert said in message


@pytest.mark.parametrize(
    "meter",
    [5, {"schemes": 5}, {"schemes": []}, {"levels_db": "x"}, {"packet_bytes": None}],
    ids=str,
)
def test_a_recording_with_a_bad_plan_gets_one_line(cli, meter):
    cli("measure tx air.sigmf-meta --rounds 1")
    document = json.loads(Path("air.sigmf-meta").read_text())
    stated = document["global"]
    stated["ofdm_im:meter"] = 5 if meter == 5 else stated["ofdm_im:meter"] | meter
    Path("air.sigmf-meta").write_text(json.dumps(document))
    assert len(cli("measure rx air.sigmf-meta", status=2).err.splitlines()) == 1


def test_the_table_is_live_and_ctrl_c_keeps_the_points(tmp_path):
    x = metering.sent(metering.PAIR, 30, levels_db=[-6, 0])
    line = f"measure rx - --format cf32 {PAIR} --output air.csv --plot air.png"
    command = *shell.OFDM_IM, *line.split()
    with Terminal(*command, stdin=subprocess.PIPE, cwd=tmp_path) as terminal:

        def has_drawn():
            terminal.process.stdin.write(x.tobytes())
            terminal.read(0.1)
            return terminal.text.count("\x1b[4A") >= 2

        flow.wait_for(has_drawn)
        terminal.process.send_signal(signal.SIGINT)
        terminal.finish()
        assert terminal.process.returncode == 130
    drawn = terminal.text.split("\x1b[4A")[1].splitlines()
    assert [line.split()[0] for line in drawn if line] == [
        "scheme",
        "IM",
        "IM",
        "OFDM",
        "OFDM",
    ]
    assert max(map(len, drawn)) < 80
    assert len(ofdm_im.plot(tmp_path / "air.csv").axes[0].lines) == 2
    assert (tmp_path / "air.png").exists()
