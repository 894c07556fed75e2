# SPDX-License-Identifier: GPL-3.0-or-later
import csv
import dataclasses
import itertools
import json
import math
import signal
from pathlib import Path

import flow
import numpy as np
import pytest
import shell
from gnuradio import ofdm_im
from gnuradio.ofdm_im._cli.series import series
from gnuradio.ofdm_im._lab.figures.captions import phrases
from gnuradio.ofdm_im._lab.simulation import analysis

QUICK = "--errors 20 --max-bits 1e5"


def test_ber_gives_the_functions_numbers_in_every_form(cli):
    line = (
        "ber --constellation qpsk --subblocks 12 --channel rayleigh --snr-db "
        f"5,10:20:10 --seed 4 {QUICK}"
    )
    out = cli(f"{line} --output a.json --plot a.png").out
    cli(f"{line} --output a.csv --plot a.svg")
    points = ofdm_im.ber(
        ofdm_im.scheme(4, 2, "qpsk", 12),
        [5, 10, 20],
        channel="rayleigh",
        seed=4,
        errors=20,
        max_bits=1e5,
    )
    document = json.loads(Path("a.json").read_text())
    rows = list(csv.DictReader(Path("a.csv").read_text().splitlines()))
    assert [ofdm_im.ber_point(**fields) for fields in document["points"]] == points
    assert [(row["scheme"], float(row["ber"])) for row in rows] == [
        (p.scheme, p.ber) for p in points
    ]
    assert [p.scheme for p in points] == ["IM (4,2) QPSK"] * 3 + ["OFDM QPSK"] * 3
    assert (document["seed"], rows[0]["seed"], document["format_version"]) == (4, "4", 1)
    assert "seed 4" in out
    assert document["snr_definition"] in out
    assert Path("a.png").read_bytes().startswith(b"\x89PNG")


def test_several_schemes_and_labels_that_stay_text(cli):
    schemes = ["n=4,label='=1+1, $x^^'", "family=dual,n=4,interleave", "family=multi,n=4"]
    cli(
        f"ber --subblocks 12 --snr-db 3 {QUICK} --output a.csv --plot a.png",
        *(f"--scheme={s}" for s in schemes),
    )
    labels = [
        row["scheme"] for row in csv.DictReader(Path("a.csv").read_text().splitlines())
    ]
    assert labels == [
        "'=1+1, $x^^",
        "dual-mode (4,2) QPSK interleaved",
        "multi-mode n=4 2 points PSK",
        "OFDM BPSK",
        "OFDM QPSK",
    ]


@pytest.mark.parametrize(
    ("text", "label"),
    [
        ("label=IM (4,2), QPSK,k=1", "IM (4,2), QPSK"),
        ("k=1,label=Wen's, best,Interleave", "Wen's, best"),
        ("Label=(n=4, k=1) mine, K=1", "(n=4, k=1) mine"),
        ('label=The "best" one,k=1', 'The "best" one'),
        ('label="A" and "B",k=1', '"A" and "B"'),
        (r"k=1,label=$\alpha\,=1$, Bob's and Al's", r"$\alpha\,=1$, Bob's and Al's"),
        (r'label="$\beta$, k=2",selector="[0],[1],[2],[3]"', r"$\beta$, k=2"),
        ("'label=a, k=2',k=1", "a, k=2"),
    ],
)
def test_a_label_may_have_commas_quotes_and_backslashes(cli, text, label):
    cli(f"ber --n 4 --snr-db 3 {QUICK} --output a.json --scheme", text)
    point = json.loads(Path("a.json").read_text())["points"][0]
    assert (point["scheme"], point["rate"]) == (label, 0.75)


@pytest.mark.parametrize(
    ("typed", "values", "note"),
    [
        ("0:20:10", [0, 10, 20], None),
        ("-4:8:6", [-4, 2, 8], None),
        ("1:3,7,2", [1, 2, 3, 7], None),
        ("[0 2.5; 5dB]", [0, 2.5, 5], None),
        ("2:16:X2", [2, 4, 8, 16], None),
        ("5:5:1", [5], None),
        ("0:5:15", [0, 5, 10, 15], "in MATLAB's order, FIRST:STEP:LAST: from 0 to 15"),
        ("10 : 2 : 14", [10, 12, 14], "in MATLAB's order"),
        ("10:-5:0", [10, 5, 0], "in MATLAB's order"),
        ("-10:5:10", [-10, 0], "not in MATLAB's order: from -10 to 5 in steps of 10"),
    ],
)
def test_series_as_people_type_them(typed, values, note, recwarn):
    assert series("--snr-db", typed.split()) == values
    assert [note in str(w.message) for w in recwarn] == [True] * bool(note)


def test_ber_takes_each_flag_to_its_argument(cli):
    gains = np.random.default_rng(0).random((5, 2, 4))
    np.save("gains.npy", gains)
    line = f"ber --n 4 --ebn0-db=-2:2:4 --rx-antennas 2 {QUICK} --output a.json"
    for flags, options in [
        (
            "--channel Rician --k-factor-db 3 --theory",
            dict(channel="rician", k_factor_db=3, theory=True),
        ),
        (
            "--channel TDL-B --spacing-hz 30k --delay-spread-s 3e-7",
            dict(channel="tdl-b", spacing_hz=30e3, delay_spread_s=300e-9),
        ),
        (
            "--channel eva --tx-antennas 2 --detector MMSE",
            dict(channel="eva", tx_antennas=2, detector="mmse"),
        ),
        (
            "--channel epa --cfo-carriers -0.1 --doppler-carriers 0.05",
            dict(channel="epa", cfo_carriers=-0.1, doppler_carriers=0.05),
        ),
        ("--channel multipath --taps 1,0.5", dict(channel="multipath", taps=[1, 0.5])),
        (
            "--gains gains.npy --noise-var 1,1,2,1",
            dict(channel=gains, noise_var=[1, 1, 2, 1]),
        ),
    ]:
        assert "Eb/N0 dB" in cli(f"{line} {flags}").out
        assert json.loads(Path("a.json").read_text())["points"] == [
            dataclasses.asdict(point)
            for point in ofdm_im.ber(
                ofdm_im.scheme(4),
                ebn0_db=[-2, 2],
                rx_antennas=2,
                errors=20,
                max_bits=1e5,
                **options,
            )
        ]


def test_spatial_schemes_beside_others(cli):
    cli(
        f"ber --channel rayleigh --snr-db 5 {QUICK} --no-plain --output a.json --scheme "
        "antennas=4,active=2,constellation=16-QAM --scheme n=4,constellation=none"
    )
    assert [
        (p["scheme"], p["rate"], p["unit"])
        for p in json.loads(Path("a.json").read_text())["points"]
    ] == [("spatial (4,2) 16-QAM", 10, "use"), ("IM (4,2) 1 point", 0.5, "carrier")]


def test_ber_says_what_it_ignores_and_leaves_out(cli):
    printed = cli(f"ber --snr-db 0:10:40 --taps 8 {QUICK}")
    assert "taps is ignored in the channel awgn" in printed.err
    assert "MATLAB" in printed.err
    assert printed.out.count("IM (48,24)") == 3
    assert "--all-points" in printed.out
    assert cli(f"ber --snr-db 0:40:10 --all-points {QUICK}").out.count("IM (48,24)") == 5


def test_an_interrupted_run_keeps_its_finished_points(cli):
    line = "ber --snr-db 0,1,60 --max-bits 1e15 --output a.json --plot a.png"
    process = shell.start(*shell.OFDM_IM, *line.split())
    try:
        flow.wait_for(
            lambda: (
                Path("a.json").exists() and Path("a.json").read_text().count("ebn0") == 2
            )
        )
        # The rows come while the last point runs.
        assert "".join(process.stdout.readline() for _ in range(5)).count("IM (48,") == 2
        process.send_signal(signal.SIGINT)
        process.communicate(timeout=60)
    finally:
        process.kill()
    assert [p["snr_db"] for p in json.loads(Path("a.json").read_text())["points"]] == [
        0,
        1,
    ]
    assert Path("a.png").exists()


def test_bench_reports_what_the_paper_does(cli):
    printed = cli(
        "bench --selectors Linear,pascal --sizes 48,62,4096 --output a.json --plot a.png"
    )
    assert "skipped" in printed.err
    assert printed.out.count("growth exponent") == 6
    assert "kappa us  the paper's cost of one step" in printed.out
    points = json.loads(Path("a.json").read_text())["points"]
    assert {(p["selector"], p["n"], p["bits"]) for p in points if p["n"] < 99} == {
        ("linear", 48, 68),
        ("linear", 62, 89),
        ("pascal", 48, 68),
        ("pascal", 62, 89),
        ("ofdm", 48, 48),
        ("ofdm", 62, 62),
    }
    assert len(points) == 16
    for p in points:
        assert p["throughput_mbps"] == pytest.approx(p["bits"] / p["time_us"])
        assert p["kappa_us"] == pytest.approx(1.5 / p["throughput_mbps"])
    assert Path("a.png").exists()


def test_sampling_goes_on_until_the_error_is_below_5_percent(monkeypatch, rng):
    monkeypatch.setattr(
        analysis, "_seconds", lambda call, repeats=1: rng.uniform(0.001, 0.003)
    )
    samples = analysis._sample(None)
    assert 80 < len(samples) < 200
    assert 1.96 * np.std(samples) / math.sqrt(len(samples)) < 0.05 * np.mean(samples)


def test_sampling_gives_up_on_times_that_never_settle(monkeypatch):
    clock = itertools.count(0, 0.01)
    monkeypatch.setattr(analysis.time, "thread_time", lambda: next(clock))
    times = itertools.cycle([0.001] * 9 + [1])
    monkeypatch.setattr(analysis, "_seconds", lambda call, repeats=1: next(times))
    assert len(analysis._sample(None)) <= 110


def test_the_growth_exponent_ignores_small_sizes():
    timings = [
        analysis.Timing("map", "x", n, n, 1, max(64, n * n), 0, 1, 1, 10)
        for n in (2, 4, 8, 16, 32)
    ]
    assert analysis.with_exponents(timings)[0].exponent == pytest.approx(2)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("ber --output a.txt", ".csv or .json"),
        ("ber --output absent/a.csv", "no folder"),
        ("ber --plot a.gif", ".png"),
        ("ber --scheme m=4", "--m=4"),
        ("ber --snr-db 5:1", "rising"),
        ("ber --snr-db 0:1e9:1", "steps"),
        ("ber --snr-db nan", "rising"),
        ("ber --scheme label=Mine,constelation=qpsk", "constelation"),
        ("ber --snr-db 1 --ebn0-db 1", "not allowed"),
        ("ber --antennas 4 --subblocks 2", "subblocks does not apply"),
        ("ber --active 2", "needs antennas"),
        ("ber --k 1.5", "whole number"),
        ("ber --n 4 --k 5:7", "k = 5"),
        ("ber --n 2:99 --k 1:99", "more than 1000"),
        ("ber --panels mi", "--information"),
        ("ber --taps 1,0,0.4j", "fixed gains go in --gains"),
        ("ber --taps 0dB,3dB", "plain numbers"),
        ("ber --noise-var 1,two", "--noise-var"),
        ("bench --sizes 7.5", "whole number"),
        ("bench --sizes 65537", "65536"),
        ("bench --selectors best", "best"),
    ],
)
def test_bad_flags_are_refused_at_once(cli, line, cause):
    assert cause in cli(line, status=2).err.splitlines()[-1]


@pytest.mark.parametrize(("flags", "spacing"), [("", 37.5), ("--spacing-hz 50", 50)])
def test_an_hf_channel_is_stored_and_captioned(cli, flags, spacing):
    cli(f"ber --channel HF-mid-moderate --snr-db 5 --errors 5 --output a.json {flags}")
    settings = json.loads(Path("a.json").read_text())
    assert (settings["spacing_hz"], settings["doppler_carriers"]) == (spacing, 0)
    assert phrases(settings)[0] == f"F.1487 mid-latitude moderate, {spacing} Hz carriers"
