# SPDX-License-Identifier: GPL-3.0-or-later
"""Follows the tables of docs/stock-chain.md on GNU Radio's installed examples."""

import re
from pathlib import Path

import air
import companion
import numpy as np
import pytest
import shell
from gnuradio import ofdm_im

PAGE = (shell.ROOT / "docs/stock-chain.md").read_text()
SECTIONS = dict(re.findall(r"^## (.*?)\n(.*?)(?=^## |\Z)", PAGE, re.M | re.S))
pytestmark = pytest.mark.usefixtures("in_an_empty_folder")


def bold(cell):
    return re.search(r"\*\*(.*?)\*\*", cell)[1]


def stock_block(graph, cell):
    found = [b for b in graph.graph.blocks if b.label == bold(cell)]
    if "`" in cell:
        found = [b for b in found if f"`{b.name}`" in cell]
    if "payload's" in cell:
        found = [b for b in found if "payload" in str(b.export_data()["parameters"])]
    (block,) = found
    return block.name


def follow(heading):
    """Opens the example that a section names, and does what each row says."""
    section = SECTIONS[heading]
    example = re.search(r"`(\w+\.grc)`", section)[1]
    graph = companion.Flowgraph(companion.STOCK_EXAMPLES / example)
    kinds = {kind.label: key for key, kind in companion.platform().blocks.items()}
    table = section.split("| Settings |\n|---|---|---|\n")[1].split("\n\n")[0]
    for row in table.splitlines():
        old, new, settings = (cell.strip() for cell in row.split("|")[1:4])
        if new == "A direct connection":
            graph.cut_out(stock_block(graph, old))
            continue
        if old:
            name = graph.replace(stock_block(graph, old), kinds[bold(new)])
        else:
            name = graph.add(kinds[bold(new)])
        fields = {field.name: field for field in graph[name].params.values()}
        for label, text in re.findall(r" ?([^;]+?) `(.*?)`", settings):
            choices = {shown: value for value, shown in fields[label].options.items()}
            fields[label].set_value(choices.get(text, text))
    return graph


def tap(graph, name, kind, port_type="byte"):
    """Keeps the output of the one block of a kind."""
    (block,) = (b for b in graph.graph.blocks if b.key == kind)
    graph.connect(block.name, graph.add("blocks_vector_sink_x", name, type=port_type))


@pytest.mark.parametrize(
    ("heading", "last", "size"),
    [
        ("Swap one block at each end", "ofdm_im_ofdm_rx", 50),
        ("Read and write the stock frames", "ofdm_im_ofdm_rx", 96),
        ("Send with the separate blocks", "ofdm_im_ofdm_rx", 96),
        ("Receive with the separate blocks", "digital_crc32_bb", 96),
    ],
)
def test_the_steps_move_data(heading, last, size):
    graph = follow(heading)
    tap(graph, "sent", "blocks_stream_to_tagged_stream")
    tap(graph, "got", last)
    result = companion.run(
        graph.generate(),
        f"""
top.set_samp_rate(1e6)
top.start()
until(lambda: len(top.got.data()) >= 40 * {size})
for name in "got", "sent":
    open(name, "wb").write(bytes(getattr(top, name).data()))
""",
    )
    got, sent = (Path(name).read_bytes()[: 40 * size] for name in ("got", "sent"))
    assert got == sent
    assert "ofdm_im" not in result.stdout + result.stderr


def test_the_frames_of_tx_ofdm_decode_with_the_given_arguments():
    graph = companion.Flowgraph(companion.STOCK_EXAMPLES / "tx_ofdm.grc")
    tap(graph, "sent", "blocks_stream_to_tagged_stream")
    tap(graph, "samples", "blocks_tag_gate", "complex")
    companion.run(
        graph.generate(),
        """
import numpy
top.start()
until(lambda: top.samples.nitems_read(0) > 10 * 960)
numpy.savez("air", samples=top.samples.data(), sent=top.sent.data())
""",
    )
    scheme, arguments = re.search(r"\| The examples \| `(.*)` \| `(.*)`", PAGE).groups()
    f = eval(f"frame_format({scheme}, {arguments})", vars(ofdm_im).copy())
    kept = np.load("air.npz")
    got = b"".join(air.received(f, kept["samples"][: 10 * 960]))
    assert got == bytes(kept["sent"][: 10 * 96].tolist())


def test_wrong_pilots_are_logged_once():
    graph = follow("Receive with the separate blocks")
    pilots = graph["payload_equalizer"].params["pilot_symbols"]
    pilots.set_value(pilots.default)
    result = companion.run(
        graph.generate(),
        """
top.set_samp_rate(1e6)
top.start()
until(lambda: top.digital_ofdm_serializer_vcc_payload.nitems_read(0) > 500)
""",
    )
    assert (result.stdout + result.stderr).count("pilots are not the expected ones") == 1


def test_a_wrong_tag_key_ends_the_flowgraph():
    """At this packet length, the stock demux would wait for ever.

    How the stock blocks end depends on their threads' timing.
    """
    graph = follow("Receive with the separate blocks")
    (demapper,) = (b for b in graph.graph.blocks if b.key == "ofdm_im_demapper_cb")
    graph.set(demapper.name, length_tag_key="length_tag_key")
    graph.set("packet_len", value="72")
    result = companion.run(graph.generate(), "top.set_samp_rate(1e6); top.run()")
    assert re.search("no 'frame_len' tag.*'packet_len'", result.stdout + result.stderr)
