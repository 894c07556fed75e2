# SPDX-License-Identifier: GPL-3.0-or-later
"""ofdm_im.plot, and figures that are fit to print."""

import dataclasses
import logging
import pickle
from pathlib import Path

import matplotlib.image
import pandas
import pytest
import shell
from drawing import curves, labels
from gnuradio import ofdm_im
from gnuradio.ofdm_im._cli import main

LINE = "ber --n 4 --channel rician --k-factor-db 3 --ebn0-db 0,5 --max-bits 1 --theory"
TIMINGS = shell.ROOT / "tests/golden/v2/results/bench.csv"


@pytest.fixture(scope="module")
def points():
    settings = {"channel": "rician", "k_factor_db": 3, "max_bits": 1, "theory": True}
    return ofdm_im.ber(ofdm_im.scheme(4), ebn0_db=[0, 5], **settings)


def test_it_gives_the_commands_figure(drawn, points):
    saved = drawn(*LINE.split(), "--output", "a.csv")._repr_png_()
    for given in points, pickle.loads(pickle.dumps(points)), "a.csv", [Path("a.csv")]:
        assert ofdm_im.plot(given)._repr_png_() == saved


def test_tables_give_the_same_curves(points):
    figure = ofdm_im.plot(points)
    for table in pandas.DataFrame(points), map(dataclasses.asdict, points):
        other = ofdm_im.plot(table, axis="Eb/N0")
        assert (curves(other), labels(other)) == (curves(figure), labels(figure))
        assert other._suptitle.get_text() == "Independent Rician, uncoded, known channel"


def test_runs_in_one_list_are_told_apart(points):
    more = ofdm_im.ber(ofdm_im.scheme(4), 3, max_bits=1, plain=False)
    figure = ofdm_im.plot([points, more], panels=["BER"])
    assert [label.split("carrier, ")[1] for label in labels(figure)[:3]] == [
        *["Independent Rician, K = 3 dB"] * 2,
        "AWGN",
    ]


def test_size_dpi_and_footnote(tmp_path, points):
    flags = ["--size", "3.5 x 2.8", "--dpi", "200", "--plot", str(tmp_path / "a.png")]
    assert main([*LINE.split(), "--panels", "ber", *flags]) == 0
    assert matplotlib.image.imread(tmp_path / "a.png").shape[:2] == (560, 700)
    assert "95% confidence" in ofdm_im.plot(points).texts[-1].get_text()
    assert not ofdm_im.plot(points, footnote=False, title="").texts


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("size_in", [None, (3.5, 3.5), (7.16, 3)])
def test_nothing_is_cut_off_or_overlaps(points, size_in):
    long = [
        dataclasses.replace(p, scheme="A label of many words " * 3) for p in points[:2]
    ]
    panels = "ber" if size_in == (3.5, 3.5) else None
    figure = ofdm_im.plot([points, long], size_in=size_in, panels=panels)
    figure._repr_png_()
    parts = [figure.axes[0], figure.axes[-1].get_legend(), *figure.texts]
    boxes = [part.get_tightbbox(None) for part in parts]
    for box in boxes:
        assert figure.bbox.contains(*box.p0) and figure.bbox.contains(*box.p1)
        assert box.count_overlaps(boxes) == 1


@pytest.mark.parametrize(
    ("ending", "embedded", "refused"),
    [("pdf", b"/FontFile2", b"/Type3"), ("eps", b"/FontType 42", b"to Type 3")],
)
def test_fonts_are_embedded_truetype(tmp_path, caplog, points, ending, embedded, refused):
    paths = [tmp_path / f"{name}.{ending}" for name in "abc"]
    with caplog.at_level(logging.WARNING):
        ofdm_im.plot(points, title=r"$\sigma^2$", math=True).savefig(paths[0])
        assert main(["plot", str(TIMINGS), "--plot", str(paths[1])]) == 0
        assert main(["info", "--n", "4", "--plot", str(paths[2])]) == 0
    assert not caplog.records  # such as that EPS has no transparency
    for content in map(Path.read_bytes, paths):
        assert embedded in content
        assert refused not in content


def test_maths_only_if_asked(drawn):
    line = [*LINE.split(), "--scheme", r"label=$\alpha$", "--title", "$5 or $6"]
    plain, asked = drawn(*line), drawn(*line, "--math")
    assert labels(plain)[0].startswith(r"\$\alpha\$")
    assert plain._suptitle.get_text() == r"\$5 or \$6"
    assert labels(asked)[0].startswith(r"$\alpha$")


@pytest.mark.parametrize(
    "flags", [["--title", "$x^^$"], ["--scheme", r"label=$\nosuch$"]]
)
def test_wrong_maths_is_refused_before_the_work(tmp_path, capsys, flags):
    assert main([*LINE.split(), *flags, "--math", "--plot", str(tmp_path / "a.pdf")]) == 2
    printed = capsys.readouterr()
    assert "cannot read the maths in $" in printed.err
    assert not printed.out


def test_curves_differ_in_grey(points):
    many = [dataclasses.replace(points[0], scheme=str(j), theory=None) for j in range(24)]
    lines = ofdm_im.plot(many).axes[0].lines
    assert len({(line.get_marker(), line.get_fillstyle()) for line in lines}) == 24


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"points": []}, "no points"),
        ({"points": [0.1]}, "0.1 is not a point"),
        ({"points": [{"snr_db": 1, "ber": 7}]}, "above 1"),
        ({"points": [{"ber": 0.1}]}, "lacks values of ebn0_db"),
        ({"points": TIMINGS, "panels": "ber"}, "for results of ber"),
        ({"axis": "time"}, "one of snr, ebn0"),
        ({"panels": "ber,fer"}, "of ber, per, mi"),
        ({"size_in": 3.5}, "a width and a height"),
        ({"size_in": (800, 600)}, "to 50"),
        ({"size_in": (50, 50), "dpi": 600}, "pixels"),
        ({"dpi": 0}, "dpi = 0"),
    ],
)
def test_bad_arguments_name_the_cause(points, options, cause):
    with pytest.raises(ValueError, match=cause):
        ofdm_im.plot(**{"points": points, **options})
