# SPDX-License-Identifier: GPL-3.0-or-later
"""The Companion blocks, as a user meets them while editing."""

import re

import companion
import pytest
import shell
import yaml

BLOCKS = {
    b["id"]: b
    for path in sorted((shell.ROOT / "grc").glob("*.yml"))
    for b in [yaml.safe_load(path.read_text())]
}
pytestmark = pytest.mark.usefixtures("in_an_empty_folder")


def add_connected(graph, kind, name=None, **settings):
    """Adds a block, with something on each port that needs it."""
    block = graph[graph.add(kind, name, **settings)]
    graph.errors()  # it makes the ports
    for port in block.sinks:
        if port.domain == "message":
            source = graph.add("blocks_message_strobe")
        else:
            source = graph.add("blocks_null_source", type=port.dtype, vlen=port.vlen)
        graph.graph.connect(graph[source].sources[0], port)
    for port in block.sources:
        if port.domain == "stream":
            sink = graph.add("blocks_null_sink", type=port.dtype)
        else:
            sink = graph.add("blocks_message_debug")
        graph.graph.connect(port, graph[sink].sinks[0])
    return block.name


@pytest.mark.parametrize("kind", BLOCKS)
def test_a_field_that_takes_a_blocks_id_has_no_options(kind):
    """The Qt Companion would drop what is typed into it."""
    for field in BLOCKS[kind]["parameters"]:
        takes_an_id = field["id"] in ("format", "frame_format", "scheme", "also")
        assert not (takes_an_id and "options" in field)


def test_every_block_works_with_its_defaults_and_text_stays_text():
    graph, key = companion.Flowgraph(), """it's "${1/0}" \\n"""
    for kind in BLOCKS:
        block = graph[add_connected(graph, kind, kind)]
        for field in "length_tag_key", "packet_len_key":
            if field in block.params:
                block.params[field].set_value(key)
    assert str(graph.build().ofdm_im_packet_header.len_tag_key()) == key


@pytest.mark.parametrize("kind", BLOCKS)
def test_every_dialog_has_help_and_says_what_a_slider_can_change(kind):
    block = BLOCKS[kind]
    assert block["category"].startswith("[OFDM-IM]")
    assert block["documentation"]
    (note,) = block["parameters"][0]["option_labels"]
    callbacks = "".join(block["templates"].get("callbacks", []))
    live = [p["label"] for p in block["parameters"] if f"${{{p['id']}}}" in callbacks]
    for said in note, block["documentation"].splitlines()[-1]:
        assert said.startswith(f"Only {' and '.join(live)} " if live else "It")


@pytest.mark.parametrize(
    ("block", "settings", "warned"),
    [
        ("transmitter", {}, []),
        ("transmitter", {"amplitude": "0.1 + rate / 100"}, ["transmitter"]),
        ("transmitter", {"length_tag_key": '"rate"', "comment": "rate"}, []),
        ("transmitter", {"length_tag_key": "rate.of a packet"}, []),
        ("im", {"k": "active"}, ["im"]),
    ],
)
def test_a_warning_shows_only_where_a_slider_has_no_effect(block, settings, warned):
    graph = companion.Flowgraph(shell.ROOT / "examples/adaptive.grc")
    graph.add("variable", "active", value="1 + rate")
    graph.add("ofdm_im_scheme", "im")
    graph.add("ofdm_im_frame_format", "another", scheme="im")
    graph.set(block, **settings)
    assert warned_blocks(graph) == warned


@pytest.mark.parametrize(
    "example", sorted(shell.ROOT.glob("examples/*.grc")), ids=lambda path: path.stem
)
def test_no_example_shows_that_warning(example):
    assert warned_blocks(companion.Flowgraph(example)) == []


def warned_blocks(graph):
    assert graph.errors() == []
    ours = [each for each in graph.graph.blocks if "running" in each.params]
    return [b.name for b in ours if b.params["running"].hide != "all"]


@pytest.mark.parametrize(
    ("kind", "field"),
    [
        (kind, field["id"])
        for kind in BLOCKS
        for field in BLOCKS[kind]["parameters"]
        if field["id"] in ("scheme", "frame_format", "format")
    ],
)
def test_a_block_that_names_no_scheme_block_shows_it(kind, field):
    graph = companion.Flowgraph()
    block = graph[graph.add(kind)]
    for settings, hide in ({}, "none"), ({field: "mine"}, "all"):
        graph.set(block.name, **settings)
        graph.errors()
        assert block.params["built_in"].hide == hide


@pytest.mark.parametrize("kind", [kind for kind in BLOCKS if "value" in BLOCKS[kind]])
def test_every_choice_means_the_same_in_the_editor_and_in_the_program(kind):
    graph = companion.Flowgraph()
    graph.add(kind, "made_here")
    working = 0
    for field in BLOCKS[kind]["parameters"]:
        for choice in field.get("options", []):
            graph.set("made_here", **{field["id"]: choice})
            if not graph.errors():
                working += 1
                shown, built = graph.graph.namespace["made_here"], graph.build().made_here
                assert type(shown) is type(built)
                assert shown == built or "Stock Chain" in BLOCKS[kind]["category"]
        graph.set("made_here", **{field["id"]: field.get("default", "")})
    assert working > 1


@pytest.mark.parametrize("kind", ["scheme", "dual_mode_scheme", "spatial_scheme"])
@pytest.mark.parametrize(
    "typed", ["[0 1; 0 2; 1 3; 2 3]", "'[0 1; 0 2; 1 3; 2 3]'", "rows"]
)
def test_a_table_as_the_tutorial_types_it(kind, typed):
    rows = ((0, 1), (0, 2), (1, 3), (2, 3))
    graph = companion.Flowgraph()
    graph.add("variable", "rows", value=str(rows))
    size = {"active": "2"} if "spatial" in kind else {"n": "4", "k": "2"}
    graph.add(f"ofdm_im_{kind}", "im", selector=typed, **size)
    assert graph.errors() == []
    companion.platform().save_flow_graph("saved.grc", graph.graph)
    assert companion.Flowgraph("saved.grc").build().im.selector == rows


@pytest.mark.parametrize("kind", ["frame_format", "adaptive_format"])
def test_the_pilots_move_only_when_asked(kind):
    graph = companion.Flowgraph()
    graph.add(f"ofdm_im_{kind}", "still")
    graph.add(f"ofdm_im_{kind}", "moving", moving_pilots=True)
    top = graph.build()
    assert (top.still.moving_pilots, top.moving.moving_pilots) == (False, True)


def test_a_ladder_of_ones_own_carries_a_packet():
    graph = companion.Flowgraph()
    graph.add("ofdm_im_scheme", "qam", k="48", constellation='"64qam"')
    graph.add("ofdm_im_scheme", "im", n=4, k=2, subblocks=12, iq=True, spread='"rotated"')
    graph.add("ofdm_im_frame_format", "slow", scheme="im", fec='"ldpc-1/2"')
    graph.add(
        "ofdm_im_frame_format", "fast", scheme="qam", fec='"ldpc-5/6"', shaped_bits=4
    )
    graph.add("ofdm_im_adaptive_format", "ladder", rates="[slow, fast]")
    graph.connect(
        graph.add("blocks_vector_source_x", type="byte", vector="[7] * 9", repeat=False),
        graph.add("blocks_stream_to_tagged_stream", type="byte", packet_len=9),
        graph.add("pdu_tagged_stream_to_pdu", type="byte"),
        graph.add("ofdm_im_transmitter", "transmitter", frame_format="ladder", rate=1),
        graph.add("ofdm_im_receiver", "receiver", also="ladder"),
    )
    top = graph.build()
    top.run()
    assert (top.im.iq, top.im.spread, top.fast.shaped_bits) == (True, "rotated", 4)
    assert (top.transmitter.rate(), top.receiver.packets()) == (1, 1)


@pytest.mark.parametrize(
    ("example", "block", "settings", "cause"),
    [
        ("loopback", "im", {"k": "49"}, "k = 49"),
        ("loopback", "im", {"constellation": '"bspk"'}, "bspk"),
        ("loopback", "frame", {"fft_len": "128"}, "96"),
        ("loopback", "transmitter", {"frame_format": "im"}, "ID of a Frame Format"),
        ("loopback", "receiver", {"frame_format": "im"}, "ID of a Frame Format"),
        ("loopback", "transmitter", {"amplitude": "2"}, "amplitude"),
        ("loopback", "frame", {"shaped_bits": "4"}, "shaped_bits"),
        ("loopback", "transmitter", {"rate": "1"}, "Adaptive Format"),
        ("adaptive", "transmitter", {"rate": "99"}, "Rate counts from 0"),
        ("spatial", "sm", {"active": "5"}, "5"),
        ("mimo", "im", {"k": "5"}, "k = 5"),
        ("mimo", "frame", {"scramble": "False"}, "scramble"),
        ("usrp_mimo_tx", "frame", {"fft_len": "128"}, "96"),
        ("mapper_demapper", "im", {"k": "5"}, "k = 5"),
        ("stock_rx", "demapper", {"scheme": "frame"}, "ID of a Scheme"),
        ("soft_decoding", "demapper", {"noise_var": "0"}, "noise_var"),
    ],
)
def test_one_mistake_gives_one_error_that_names_it(
    example, block, settings, cause, caplog
):
    graph = companion.Flowgraph(shell.ROOT / f"examples/{example}.grc")
    right = {field: graph[block].params[field].value for field in settings}
    graph.set(block, **settings)
    for _ in range(2):  # a change takes Companion two rounds to reach every block
        ((where, message),) = graph.errors()
        assert where == block
        assert cause in message
        assert not re.search("_companion|evaluate", message)
    assert caplog.text == ""
    graph.set(block, **right)
    assert graph.errors() == []


@pytest.mark.parametrize("kind", ["ofdm_im_ofdm_tx", "ofdm_im_ofdm_rx"])
def test_qpsk_from_a_stock_block_is_an_error_until_the_scheme_has_it(kind):
    graph = companion.Flowgraph()
    graph.add("ofdm_im_scheme", "im")
    name = add_connected(graph, kind, scheme="im", payload_mod='"QPSK"')
    ((where, message),) = graph.errors()
    assert (where, "another constellation" in message) == (name, True)
    graph.set("im", constellation='"qpsk"')
    graph.errors()
    graph.build()


SENDERS = {"transmitter": "frame_format", "file_tx": "format", "stream_tx": "format"}
READERS = {"receiver": "frame_format", "file_rx": "format", "stream_rx": "format"}


@pytest.mark.parametrize("kind", SENDERS)
def test_the_outputs_follow_the_format_at_once(kind):
    graph = companion.Flowgraph()
    graph.add("ofdm_im_spatial_scheme", "sm", antennas="2")
    graph.add("ofdm_im_frame_format", "frame")
    block = graph[graph.add(f"ofdm_im_{kind}", **{SENDERS[kind]: "frame"})]
    graph.errors()
    for name, settings, outputs in [
        ("frame", {}, 1),
        ("frame", {"tx_antennas": "2"}, 2),
        ("frame", {"tx_antennas": "1"}, 1),
        ("frame", {"scheme": "sm"}, 2),
        ("sm", {"antennas": "4"}, 4),
        ("sm", {"active": "5"}, 4),
        ("frame", {"scheme": "unknown"}, 1),
    ]:
        graph.set(name, **settings)
        graph.errors()
        assert len(block.sources) == outputs, settings


@pytest.mark.parametrize("kind", SENDERS)
@pytest.mark.parametrize("wrong", ["unknown", "", "7"])
def test_a_sender_with_no_format_keeps_its_connection(kind, wrong):
    graph = companion.Flowgraph()
    graph.add("ofdm_im_frame_format", "frame")
    name = add_connected(graph, f"ofdm_im_{kind}", **{SENDERS[kind]: "frame"})
    graph.set(name, **{SENDERS[kind]: wrong})
    assert {where for where, _ in graph.errors()} == {name}
    graph.set(name, **{SENDERS[kind]: "frame"})
    assert graph.errors() == []


def test_a_flowgraph_that_was_saved_broken_keeps_both_antennas(tmp_path):
    graph = companion.Flowgraph(shell.ROOT / "examples/mimo.grc")
    graph.set("im", k="5")
    graph.errors()
    companion.platform().save_flow_graph(str(tmp_path / "broken.grc"), graph.graph)
    graph = companion.Flowgraph(tmp_path / "broken.grc")
    graph.set("im", k="2")
    assert graph.errors() == []


@pytest.mark.parametrize("kind", READERS)
def test_too_few_receive_antennas_is_one_clear_error(kind):
    graph = companion.Flowgraph()
    graph.add("ofdm_im_frame_format", "frame", tx_antennas="2")
    name = add_connected(
        graph, f"ofdm_im_{kind}", rx_antennas="4", **{READERS[kind]: "frame"}
    )
    assert len(graph[name].sinks) == 4
    graph.build()
    graph.set(name, rx_antennas="5")
    ((where, message),) = graph.errors()
    assert (where, "rx_antennas <= 4" in message) == (name, True)
    graph.set(name, rx_antennas="1")
    (message,) = [message for where, message in graph.errors() if where == name]
    assert "Too few RX Antennas" in message


@pytest.mark.parametrize(
    ("settings", "antennas"), [({"tx_antennas": "2"}, 2), ({"scheme": "sm"}, 4)]
)
def test_a_stream_crosses_several_antennas(settings, antennas):
    graph = companion.Flowgraph()
    graph.add("ofdm_im_spatial_scheme", "sm")
    graph.add("ofdm_im_frame_format", "frame", fec='"ldpc-1/2"', **settings)
    graph.add("blocks_vector_source_x", "data", type="byte", vector="range(200)")
    graph.set("data", repeat="False")
    graph.add("ofdm_im_stream_tx", "sender", format="frame", pad_end="2000")
    graph.add("ofdm_im_stream_rx", "reader", format="frame", rx_antennas=str(antennas))
    graph.add("blocks_vector_sink_x", "got", type="byte")
    graph.connect("data", "sender")
    graph.connect("reader", "got")
    for _ in range(2):  # a new block has no imports in its first round
        graph.errors()
    for ports in zip(graph["sender"].sources, graph["reader"].sinks, strict=True):
        graph.graph.connect(*ports)
    steps = "top.run(); assert list(top.got.data()) == list(range(200))"
    companion.run(graph.generate(), steps)


def test_a_stock_block_that_needs_a_failed_variable_names_the_cause_too():
    graph = companion.Flowgraph(shell.ROOT / "examples/stock_tx.grc")
    graph.set("im", k="49")
    graph.errors()
    first = {}
    for block, message in graph.errors():
        first.setdefault(block, message)
    assert set(first) == {"im", "allocator"}
    assert all("k = 49" in message for message in first.values())
    graph.set("im", k="24")
    assert graph.errors() == []


def test_a_block_shows_its_scheme_and_format_whole():
    graph = companion.Flowgraph(shell.ROOT / "examples/loopback.grc")
    for block, key in ("frame", "scheme"), ("receiver", "frame_format"):
        field = graph[block].params[key]
        assert str(field.get_evaluated()) == "(48,24) BPSK"
        assert len(field.name) + len("(48,24) BPSK") <= 27  # Companion cuts the rest


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"k": "size // 2"}, "Active .k. of im follows a Parameter"),
        (
            {"selector": "type('Own', (), dict(rank=min, unrank=max))()"},
            "written in Python",
        ),
    ],
)
def test_what_cannot_go_into_cpp_is_named(settings, cause):
    """test_install.py builds and runs what can."""
    graph = companion.Flowgraph()
    graph.use("cpp")
    graph.add("parameter", "size", type="intx", value="48")
    graph.add("ofdm_im_scheme", "im", **settings)
    with pytest.raises(Exception, match=cause):
        graph.generate()
