# SPDX-License-Identifier: GPL-3.0-or-later
"""The field "Sends to", on stand-ins that lose what the real sinks lose."""

from pathlib import Path

import air
import companion
import flow
import gnuradio
import numpy as np
import pytest
from standin import iio

SENDERS = "ofdm_im_transmitter", "ofdm_im_file_tx", "ofdm_im_stream_tx"
SINKS = {
    "usrp": "uhd_usrp_sink",
    "soapy": "soapy_hackrf_sink",
    "pluto": "iio_pluto_sink",
    "audio": "audio_sink",
}


@pytest.fixture(autouse=True)
def only_a_standin(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("STANDIN_AIR", "air")
    monkeypatch.setattr(gnuradio, "iio", iio, raising=False)


def chain(kind, sink, sink_settings=None, **settings):
    graph = companion.Flowgraph()
    for name in "samp_rate", "freq":
        graph.add("variable", name, value="48000" if sink == "audio_sink" else "int(5e7)")
    names = [graph.add(kind, "sender", **settings)]
    if kind == "ofdm_im_stream_tx":
        names.insert(0, graph.add("blocks_file_source", type="byte", file="sent"))
        graph.set(names[0], repeat="False")
    elif kind == "ofdm_im_transmitter":
        names.insert(0, graph.add("blocks_vector_source_x", type="byte", repeat="False"))
        names[1:1] = (
            graph.add("blocks_stream_to_tagged_stream", type="byte", packet_len=3),
            graph.add("pdu_tagged_stream_to_pdu", type="byte"),
        )
    if sink == "audio_sink":
        names.append(graph.add("blocks_complex_to_real"))
    graph.connect(*names)
    radio = graph[graph.add(sink, "radio", **sink_settings or {})]
    (port,) = [port for port in radio.sinks if port.domain == "stream"]
    graph.graph.connect(graph[names[-1]].sources[0], port)
    graph.errors()  # a new block has no imports in its first round
    return graph


def on_the_air():
    return air.received(air.DEFAULT, np.fromfile("air", np.complex64))


@pytest.mark.parametrize("size", [600, 16_705, 200_000])
@pytest.mark.parametrize(("sends_to", "whole"), [("pluto", True), ("other", False)])
def test_a_pluto_sends_the_end_of_a_file_and_of_a_stream(rng, size, sends_to, whole):
    Path("sent").write_bytes(data := rng.bytes(size))
    chain(SENDERS[1], SINKS["pluto"], path="sent", sends_to=sends_to).build().run()
    assert (b"".join(packet[30:] for packet in on_the_air()) == data) == whole
    chain(SENDERS[2], SINKS["pluto"], sends_to=sends_to).build().run()
    assert (b"".join(on_the_air()) == data) == whole


def test_a_pluto_takes_a_lone_pdu():
    top = chain(SENDERS[0], SINKS["pluto"], sends_to="pluto").build()
    top.run()
    taken = np.frombuffer(b"".join(top.radio.queue), np.complex64)
    assert air.received(air.DEFAULT, taken) == [bytes(3)]


@pytest.mark.parametrize(
    ("sends_to", "tagged", "zeros"),
    [("other", "mine", 7), ("usrp", "packet_len", 500_200), ("soapy", None, 5_000_200)],
)
def test_it_takes_the_place_of_the_fields_and_hides_them(sends_to, tagged, zeros):
    Path("sent").write_bytes(b"x")
    own = {"length_tag_key": "mine", "pad_end": "7"}
    graph = chain(SENDERS[1], "blocks_null_sink", path="sent", sends_to=sends_to, **own)
    hidden = {graph["sender"].params[key].hide == "all" for key in own}
    assert hidden == {sends_to != "other"}
    sender = graph.build().sender
    sink = flow.run(sender)
    assert {str(tag.key) for tag in sink.tags()} == {tagged} - {None}
    assert np.flatnonzero(sink.data()[::-1])[0] == zeros


@pytest.mark.parametrize("kind", SENDERS)
@pytest.mark.parametrize("radio", SINKS)
def test_a_radio_that_it_does_not_name_gets_a_warning(kind, radio):
    graph = chain(kind, SINKS[radio])
    for settings, hide in [
        ({}, "none"),
        ({"sends_to": "soapy" if radio == "usrp" else "usrp"}, "none"),
        ({"sends_to": radio}, "all"),
        ({"sends_to": "other", "pad_back": "200"}, "all"),
    ]:
        graph.set("sender", **settings)
        assert graph.errors() == []
        assert graph["sender"].params["other_sink"].hide == hide, settings


@pytest.mark.parametrize(
    ("radio", "settings", "advice"),
    [
        ("pluto", {"len_tag_key": "packet_len"}, "Packet Length Tag to nothing"),
        ("pluto", {"cyclic": "True"}, "Cyclic off"),
        ("pluto", {"buffer_size": "65536"}, "buffer size to 32768"),
        ("usrp", {"len_tag_name": "length"}, "TSB tag name to packet_len"),
    ],
)
def test_a_sink_that_would_fail_is_an_error(radio, settings, advice):
    graph = chain(SENDERS[1], SINKS[radio], settings, sends_to=radio)
    ((where, message),) = graph.errors()
    assert (where, advice in message) == ("sender", True)
