# SPDX-License-Identifier: GPL-3.0-or-later
"""The Companion blocks, as a user meets them while editing."""

import companion
import pytest
import shell
import yaml

BLOCKS = {
    b["id"]: b
    for path in sorted((shell.ROOT / "grc").glob("*.yml"))
    for b in [yaml.safe_load(path.read_text())]
}


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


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
            graph.graph.connect(port, graph[sink].sinks[0])
    return block.name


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
    assert note.startswith(f"Only {' and '.join(live)} " if live else "Fixed")


@pytest.mark.parametrize("kind", BLOCKS)
def test_a_block_that_names_no_scheme_block_shows_it(kind):
    for field in BLOCKS[kind]["parameters"]:
        if field["id"] in ("scheme", "frame_format", "format"):
            shown = dict(zip(field["options"], field["option_labels"], strict=True))
            assert shown[field["default"]].startswith("Built-in")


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
    assert caplog.text == ""
    graph.set(block, **right)
    assert graph.errors() == []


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
