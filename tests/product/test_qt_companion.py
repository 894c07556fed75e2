# SPDX-License-Identifier: GPL-3.0-or-later
"""The blocks in the Qt Companion's own window and dialogs, with keys typed into them."""

import itertools
import os
import shutil
from pathlib import Path
from unittest import mock

import companion
import pytest
import shell
from gnuradio import gr
from test_companion import BLOCKS

pytestmark = pytest.mark.qt
EXAMPLES = pytest.mark.parametrize(
    "example", sorted(shell.ROOT.glob("examples/*.grc")), ids=lambda path: path.stem
)


@pytest.fixture(scope="module")
def window(tmp_path_factory):
    home = str(tmp_path_factory.mktemp("home"))
    with mock.patch.dict(os.environ, HOME=home, QT_QPA_PLATFORM="offscreen"):
        from gnuradio.grc.gui_qt import components, grc, properties

        # Its wiki tab is a web browser, and its list of examples takes a minute to read.
        with (
            mock.patch.object(components, "WikiTab"),
            mock.patch.object(components.ExampleBrowser, "find_examples"),
            mock.patch("builtins._", str, create=True),
        ):
            platform = companion.platform("gui_qt.Platform")
            app = grc.Application(properties.Properties(["grc"]), platform, [])
            yield app.MainWindow


@pytest.fixture(autouse=True)
def no_error_in_a_slot(monkeypatch, tmp_path):
    """PyQt would abort on one."""
    errors = []
    monkeypatch.setattr("sys.excepthook", lambda *error: errors.append(error))
    monkeypatch.chdir(tmp_path)
    yield
    assert errors == []


def opened(window, example):
    window.open_triggered(shutil.copy(example, Path.cwd()))
    return window.currentFlowgraphScene.core


def edit(block, **typed):
    """Opens the block's dialog, types into its fields, and presses OK."""
    from qtpy.QtTest import QTest

    block.gui.open_properties()
    dialog = block.gui.props_dialog
    for key, text in typed.items():
        (box,) = [box for box in dialog.edit_params if box.param.key == key]
        if box.param.is_enum():
            box.setCurrentText(text)
        else:
            line = box.lineEdit() if hasattr(box, "lineEdit") else box
            line.selectAll()
            QTest.keyClicks(line, f"\b{text}")
    dialog.accept()


def values_of(graph):
    return {(b.name, k): f.value for b in graph.blocks for k, f in b.params.items()}


def ours(graph):
    return [block for block in graph.blocks if block.key in BLOCKS]


@EXAMPLES
def test_every_dialog_of_an_example_opens_and_keeps_its_values(window, example):
    graph = opened(window, example)
    before = values_of(graph)
    for block in ours(graph):
        edit(block)
    assert values_of(graph) == before
    assert list(graph.iter_error_messages()) == []


@EXAMPLES
def test_no_blocks_of_an_example_overlap(window, example):
    def outline(block):
        gui = block.gui
        x, y = block.states["coordinate"]
        left, right = 15 * bool(block.active_sinks), 15 * bool(block.active_sources)
        return x - left, y, x + gui.width + right, y + gui.height

    boxes = {block.name: outline(block) for block in opened(window, example).blocks}
    assert [
        (a, b)
        for (a, one), (b, other) in itertools.combinations(boxes.items(), 2)
        if all(one[j] < other[j + 2] and other[j] < one[j + 2] for j in (0, 1))
    ] == []


@pytest.mark.parametrize("kind", BLOCKS)
@pytest.mark.parametrize("state", ["enabled", "disabled"])
def test_every_field_of_a_new_block_keeps_what_is_typed(window, kind, state):
    window.new_triggered()
    scene = window.currentFlowgraphScene
    scene.add_block(kind)
    (block,) = ours(scene.core)
    block.state = state
    scene.update()
    for key, field in block.params.items():
        listed = {each["id"] for each in BLOCKS[kind]["parameters"]}
        if key in listed and field.hide != "all" and not field.is_enum():
            edit(block, **{key: "mine"})
            assert field.value == "mine"
            edit(block, **{key: field.options.get(field.default, field.default)})
            assert field.value == field.default


def test_the_ports_follow_the_format(window):
    graph = opened(window, shell.ROOT / "examples/mimo.grc")
    for antennas in 1, 2:
        edit(graph.get_block("frame"), tx_antennas=str(antennas))
        window.currentFlowgraphScene.update()
        assert len(graph.get_block("transmitter").sources) == antennas


def test_a_typed_format_is_the_one_that_runs(window):
    graph = opened(window, shell.ROOT / "examples/file_loopback.grc")
    sender, frame = graph.get_block("sender"), graph.get_block("frame")
    for text, notice in (sender.params["format"].default, "none"), ("frame", "all"):
        edit(sender, format=text)
        assert sender.params["built_in"].hide == notice
    edit(frame, fec="LDPC 3/4")
    edit(graph.get_block("im"), constellation='"16qam"', k="12")
    edit(sender, sends_to="PlutoSDR")
    window.platform.save_flow_graph("saved.grc", graph)
    steps = """
assert (top.frame.fec, top.im.k, top.im.constellation) == ("ldpc-3/4", 12, "16qam")
top.set_snr_db(30)
top.start()
until(top.receiver.intact)
"""
    program = companion.Flowgraph("saved.grc").generate()
    assert "ofdm_im.file_tx(frame, " in program.read_text()
    companion.run(program, steps)


def test_the_command_opens_the_qt_companion(tmp_path):
    """In place of the program, a script says how it was called."""
    (program := tmp_path / "gnuradio-companion").write_text(
        "import sys; print(sys.argv[1:])"
    )
    program.chmod(0o755)
    said = shell.run(
        *shell.OFDM_IM, "grc", "--qt", "a.grc", env={"PATH": tmp_path}
    ).stdout
    assert said == "['--qt', 'a.grc']\n"


def test_no_installed_example_has_a_deprecated_block():
    examples = list(Path(gr.prefix()).glob("share/gnuradio/examples/ofdm_im/*.grc"))
    assert examples
    for example in examples:
        graph = companion.Flowgraph(example).graph
        assert [block.key for block in graph.blocks if block.is_deprecated()] == []
