# SPDX-License-Identifier: GPL-3.0-or-later
"""The examples, compiled by the installed command and then run."""

import sys
from pathlib import Path

import air
import companion
import numpy as np
import pytest
import shell
import yaml

EXAMPLES = sorted((shell.ROOT / "examples").glob("*.grc"))


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_every_example_compiles_and_says_what_it_is(compiled, example):
    assert "ofdm_im." in (compiled / f"{example.stem}.py").read_text()
    options = yaml.safe_load(example.read_text())["options"]["parameters"]
    assert all(options[field] for field in ("title", "description", "comment"))


def test_the_stock_examples_and_the_link_decode_each_other(compiled, rng):
    data = rng.bytes(5555)
    Path("sent").write_bytes(data)
    shell.run(sys.executable, compiled / "stock_tx.py", "--input-file=sent")
    y = air.channel(rng, np.fromfile("ofdm_im.cf32", np.complex64), 25, 0.3)
    assert b"".join(air.received(air.DEFAULT, y)) == data

    ours = np.pad(air.stream(air.DEFAULT, [data[:4091], data[4091:]], 500), (0, 2000))
    for samples in y, air.channel(rng, ours, 25, 0.3):
        samples.tofile("ofdm_im.cf32")
        shell.run(sys.executable, compiled / "stock_rx.py")
        assert Path("received.bin").read_bytes() == data


def test_soft_decoding_example(compiled):
    shell.run(sys.executable, compiled / "soft_decoding.py")
    assert Path("decoded.txt").read_text() == "Soft bits, decoded by gr-fec.\n" * 60


def test_own_selector_example():
    out = shell.run(sys.executable, shell.ROOT / "examples/own_selector.py").stdout
    assert out == "48 bits a symbol: Through a selector of my own.\n"


# What each window must do, with its sliders moved as a user would.
STEPS = {
    "active_carriers": """
top.start()
top.set_snr_db(30)
until(lambda: top.received_picture.nitems_read(0) >= 3 * top.im.carriers)
""",
    "loopback": """
top.start()
top.set_snr_db(25)
until(lambda: top.received > 20)
""",
    "mapper_demapper": """
top.start()
top.set_snr_db(25)
until(lambda: top.demapper.nitems_written(0) > 9999)
""",
    "spatial": """
from gnuradio import blocks
sent, got = blocks.vector_sink_b(), blocks.vector_sink_b()
top.connect(top.throttle, sent)
top.connect(top.demapper, got)
top.set_snr_db(30)
top.start()
until(lambda: len(got.data()) > 2000)
assert got.data()[:2000] == sent.data()[:2000]
""",
}


@pytest.mark.parametrize("name", STEPS)
def test_each_window_opens_whole_and_moves_data(compiled, name):
    whole = """
assert top.top_widget.visibleRegion().boundingRect() == top.top_widget.rect()
"""
    steps = "top.show()" + STEPS[name] + whole
    result = companion.run(compiled / f"{name}.py", steps)
    assert "error" not in result.stdout + result.stderr
