# SPDX-License-Identifier: GPL-3.0-or-later
"""The Companion blocks and the example flowgraphs."""

import sys
from pathlib import Path

import air
import numpy as np
import pytest
import shell
import yaml

EXAMPLES = sorted((shell.ROOT / "examples").glob("*.grc"))
BLOCKS = {
    b["id"]: b
    for path in (shell.ROOT / "grc").glob("*.yml")
    for b in [yaml.safe_load(path.read_text())]
}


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


@pytest.mark.parametrize(
    ("name", "done"),
    [
        ("loopback", "top.receiver.packets() > 20"),
        ("mapper_demapper", "top.demapper.nitems_written(0) > 9999"),
    ],
)
def test_the_qt_examples_run(compiled, name, done):
    script = f"""
import os, time, {name}
from PyQt5 import Qt
app = Qt.QApplication([])
top = {name}.{name}()
top.start()
top.set_snr_db(25)
while not {done}:
    app.processEvents()
    time.sleep(0.01)
os._exit(0)
"""
    result = shell.run(
        sys.executable, "-c", script, cwd=compiled, env={"QT_QPA_PLATFORM": "offscreen"}
    )
    assert "error" not in result.stdout + result.stderr


def compile_blocks(changes, status=0):
    """A flowgraph of the blocks in ``changes``, with every needed port connected."""
    state = {"coordinate": [0, 0], "rotation": 0, "state": "enabled"}
    blocks, connections = [], []

    def add(block, **parameters):
        blocks.append(
            {
                "name": f"b{len(blocks)}",
                "id": block,
                "parameters": parameters,
                "states": state,
            }
        )
        return blocks[-1]["name"]

    for block, parameters in changes.items():
        name = add(block, **parameters)
        for port in BLOCKS[block].get("inputs", [])[:1]:
            if "dtype" in port:
                connections.append(
                    [add("blocks_null_source", type=port["dtype"]), "0", name, "0"]
                )
            else:
                connections.append(
                    [add("blocks_message_strobe"), "strobe", name, port["id"]]
                )
        for port in BLOCKS[block].get("outputs", [])[:1]:
            connections.append(
                [name, "0", add("blocks_null_sink", type=port["dtype"]), "0"]
            )
    options = {
        "parameters": {"id": "made", "generate_options": "no_gui"},
        "states": state,
    }
    graph = {
        "options": options,
        "blocks": blocks,
        "connections": connections,
        "metadata": {"file_format": 1},
    }
    Path("made.grc").write_text(yaml.safe_dump(graph))
    return shell.run(*shell.OFDM_IM, "grc", "--compile", ".", "made.grc", status=status)


def test_every_block_works_with_its_defaults_and_text_stays_text():
    key = """it's "${1/0}" \\n"""
    changes = {block: {} for block in BLOCKS}
    changes["ofdm_im_packet_header"] = changes["ofdm_im_transmitter"] = {
        "length_tag_key": key
    }
    compile_blocks(changes)
    script = (
        "import made; from gnuradio import ofdm_im; print(*(v.len_tag_key() for v in "
        "vars(made.made()).values() if isinstance(v, ofdm_im.packet_header)))"
    )
    assert shell.run(sys.executable, "-c", script).stdout == key + "\n"
    for block in BLOCKS.values():
        assert block["category"].startswith("[OFDM-IM]")
        assert block["documentation"]


def test_bad_parameters_fail_their_asserts():
    changes = {
        "ofdm_im_scheme": {"k": "49"},
        "ofdm_im_frame_format": {"fft_len": "128"},
        "ofdm_im_transmitter": {"amplitude": "2"},
        "ofdm_im_soft_demapper_cf": {"noise_var": "0"},
    }
    assert compile_blocks(changes, status=1).stdout.count("Assertion") == len(changes)
