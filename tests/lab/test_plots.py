# SPDX-License-Identifier: GPL-3.0-or-later
"""ofdm-im plot, on result files of today, of release 1 and of other programs."""

import json
import pickle
import xml.dom.minidom
from pathlib import Path

import numpy as np
import pandas
import pytest
import shell
from drawing import curves, labels
from gnuradio import ofdm_im
from gnuradio.ofdm_im._cli import main
from gnuradio.ofdm_im._lab.files.results import read_results

RELEASED = shell.ROOT / "tests/golden/v2/results"
POINTS = json.loads((RELEASED / "ber.json").read_text())["points"]


@pytest.mark.parametrize("name", ["ber.json", "ber.csv"])
def test_released_error_rates_are_drawn_whole(drawn, name):
    read = read_results(RELEASED / name).points
    assert [{key: point[key] for key in POINTS[0]} for point in read] == POINTS
    figure = drawn("plot", RELEASED / name, "--axis", "Eb/N0")
    assert labels(figure) == [
        r"=IM (4,2), \$1, 1.5 bit/carrier",
        "OFDM QPSK, 2 bit/carrier",
    ]
    for axes, rate in zip(figure.axes, ["ber", "per"], strict=False):
        xy = [pair for line in axes.lines for pair in line.get_xydata().tolist()]
        assert xy == [[p["ebn0_db"], p[rate]] for p in POINTS]


def test_released_pickles_load():
    points = pickle.loads((RELEASED / "ber.pickle").read_bytes())
    assert points == [ofdm_im.ber_point(**fields) for fields in POINTS]
    assert points[0].mi is None


def test_released_timings_are_drawn(drawn):
    figure = drawn("plot", RELEASED / "bench.csv", RELEASED / "bench.json")
    points = json.loads((RELEASED / "bench.json").read_text())["points"]
    assert figure.axes[1].lines[2].get_xydata().tolist() == [
        [p["n"], p["throughput_mbps"]] for p in points[:3]
    ]


def test_labels_say_how_the_files_differ(tmp_path, drawn):
    figure = drawn(
        "plot", *(RELEASED / name for name in ["ber.csv", "ber.json", "coded.csv"])
    )
    first, _, again, _, coded, _ = labels(figure)
    assert first.endswith("Independent Rayleigh, uncoded, seed 4")
    assert again == f"{first} (ber.json)"
    assert coded.endswith("multipath, 4 taps, rate-1/2 code, soft decoding, seed 0")
    assert figure._suptitle.get_text() == "known channel, 200-byte packets"


def test_labels_name_ml_beside_another_detector(drawn):
    line = "ber --n 4 --snr-db 5 --max-bits 1 --no-plain"
    alone = drawn(*line.split(), "--output", "ml.csv")
    drawn(*line.split(), "--detector", "llr", "--output", "llr.json")
    assert "detector" not in alone._suptitle.get_text()
    first, second = labels(drawn("plot", "ml.csv", "llr.json"))
    assert (first[-12:], second[-13:]) == (" ML detector", " LLR detector")
    head = Path("ml.csv").read_text().split("\n")[0].split(",")
    assert len(head) == len(set(head))


def test_theory_and_information_are_saved_and_drawn(drawn):
    line = "ber --n 4 --ebn0-db 0,4 --max-bits 1 --no-plain --theory --information"
    direct = drawn(*line.split(), "--output", "a.csv")
    points = read_results(Path("a.csv")).points
    for figure in direct, drawn("plot", "a.csv"):
        rates, _, information, _ = figure.axes
        assert rates.get_xlabel() == "Eb/N0 (dB)"
        assert [
            line.get_ydata().tolist() for line in [*rates.lines, *information.lines]
        ] == [[p[key] for p in points] for key in ("ber", "theory_ber", "mi", "bit_mi")]
    assert "Theory: union bound" in labels(direct)


@pytest.mark.parametrize(
    "content",
    [
        b"ebn0_db,ber\n5,0.07\n0,0.2\n",
        b"SNR and more\nEb/N0 (dB), BER\n0, 0.2\n5, 0.07\n",
        b"sep=;\r\nEbN0_dB;BER;Remark\r\n0;0,2;x\r\n5;7,0E-02;\r\n;;\r\n",
        "ebn0_db\tber\n0\t0.2\n5\t0.07".encode("utf-16"),
        b"# From a paper\nebn0_db  ber\n0   0.2\n5   0.07\n",
    ],
)
def test_anothers_values_lie_over_ours(drawn, content):
    Path("paper.csv").write_bytes(content)
    figure = drawn("plot", RELEASED / "ber.json", "paper.csv", "--panels", "BER")
    assert labels(figure)[2] == "paper"
    assert curves(figure)[2] == [[0, 0.2], [5, 0.07]]


@pytest.mark.parametrize(
    ("content", "names"),
    [
        ("scheme,snr_db,ber\nA,0,0.1\n,5,0.01\nB,0,0.2\n,5,0.02", ["A", "B"]),
        (
            "scheme,snr_db,ber\nA b,0,0.1\nA\xa0b,5,0.01\n"
            "\xe9,0,0.2\ne\u0301\u200b,5,0.02",
            ["A b", "\xe9"],
        ),
        ("snr_db,ber,ber\n0,0.1,0.2\n5,0.01,0.02", ["own", "own, column 3"]),
        ("snr_db,ber_ml,ber_greedy\n0,0.1,0.2\n5,0.01,0.02", ["own, ml", "own, greedy"]),
        (
            "SNR,BER (ML),Our BER,bits per symbol\n0,0.1,0.2,4\n5,0.01,0.02,4\n9,,,4",
            ["own, ML", "own, Our"],
        ),
        (
            "scheme,SNR,BER\nA,0,0.1\nA,5,0.01\nscheme,SNR,BER\nB,0,0.2\nB,5,0.02",
            ["A", "B"],
        ),
    ],
)
@pytest.mark.filterwarnings("error")
def test_two_curves_in_any_layout(drawn, content, names):
    Path("own.csv").write_text(content)
    figure = drawn("plot", "own.csv")
    assert labels(figure) == names
    assert curves(figure) == [[[0, 0.1], [5, 0.01]], [[0, 0.2], [5, 0.02]]]


def test_curves_without_names_get_a_warning(drawn, capsys):
    Path("own.csv").write_text("snr_db,ber\n0,0.1\n5,0.01\n0,0.2\n5,0.02")
    drawn("plot", "own.csv")
    assert "two points at snr_db = 0" in capsys.readouterr().err


def test_runs_pasted_into_one_file_keep_their_settings(drawn):
    texts = [(RELEASED / name).read_text() for name in ("ber.csv", "coded.csv")]
    Path("both.csv").write_text("".join(texts))
    assert labels(drawn("plot", "both.csv")) == labels(
        drawn("plot", RELEASED / "ber.csv", RELEASED / "coded.csv")
    )


@pytest.mark.parametrize(
    ("content", "more", "cause"),
    [
        ("", [], "no header with snr_db"),
        ("snr_db,ber\n", [], "no points"),
        ("snr_db,ber\n0,few\n", [], "ber of point 1 is 'few'"),
        ("snr_db,ber\n0,0,2\n", [], "more cells than the header"),
        ("snr_db,ber\n0,\n", [], "with values of ber"),
        (
            "snr_db,ber\n0,-1\n5,-2\n",
            [],
            "ber of point 1 is -1, but it cannot be negative",
        ),
        ("snr_db,per\n0,1\n5,12\n", [], "per of point 2 is 12, but it cannot be above 1"),
        ("snr_db,ber,log10(BER)\n0,1,0\n5,0.1,-1\n", [], "point 2 is -1"),
        ("snr_db,BER (%)\n0,0.5\n", [], "not per cent"),
        ("snr_db,ber,SNR,ber\n0,0.1,1,0.1\n", [], "two columns snr_db"),
        ("snr_db,ber\n0,1\n", ["--axis", "ebn0"], "lacks values of ebn0_db"),
        ("snr_db,ber\n0,1\n", ["--panels", "mi"], "no file has values of mi"),
        ("snr_db,ber\n0,1\n", [str(RELEASED / "bench.csv")], "cannot share"),
        ('{"format_version": 2, "points": []}', [], "a later release"),
        ('{"points": [', [], "cannot read"),
        ('{"points": [1]}', [], 'no list "points"'),
    ],
)
def test_a_bad_file_names_the_cause(drawn, capsys, content, more, cause):
    Path("a.txt").write_text(content)
    assert main(["plot", "a.txt", *more, "--plot", "a.png"]) == 2
    assert cause in capsys.readouterr().err


def test_a_control_character_in_a_label_leaves_the_svg_whole(tmp_path):
    points = [{"scheme": "\x1b[32mIM\ufffe", "snr_db": db, "ber": 0.1} for db in (0, 5)]
    ofdm_im.plot(points, title="a\x07b").savefig(tmp_path / "a.svg")
    assert "[32mIM" in xml.dom.minidom.parse(str(tmp_path / "a.svg")).toxml()


SCHEME = ofdm_im.scheme(4, 2, "qpsk")


def by_method(method):
    return lambda y, h, v: SCHEME.demap(y, h, method)


@pytest.mark.parametrize("table", [list, pandas.DataFrame])
@pytest.mark.parametrize(
    ("name", "first", "second"),
    [
        ("channel_error", 0, 1),
        ("noise_var", [1, 1, 1, 9], [1, 1, 1, 99]),
        ("packet_bytes", 20, 30),
        ("channel", np.ones(4), np.array([1, 1, 1, 0.5])),
        ("detector", by_method("ml"), by_method("greedy")),
        ("detector", lambda y, h, v: SCHEME.demap(y), lambda y, h, v: SCHEME.demap(-y)),
    ],
)
def test_sweeps_are_one_curve_only_if_their_settings_are(table, name, first, second):
    def sweep(levels, value):
        return ofdm_im.ber(SCHEME, levels, plain=False, errors=5, **{name: value})

    def drawn_levels(points):
        (axes, _) = ofdm_im.plot(table(points), panels="ber").axes
        return [line.get_xdata().tolist() for line in axes.lines]

    points = sweep([0, 4], first)
    assert drawn_levels(points + sweep([2, 6], second)) == [[0, 4], [2, 6]]
    assert drawn_levels(points + sweep([2, 6], first)) == [[0, 2, 4, 6]]
