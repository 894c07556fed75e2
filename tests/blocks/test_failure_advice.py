# SPDX-License-Identifier: GPL-3.0-or-later
"""When frames keep failing, every receiving block logs the likely cause, once."""

import air
import flow
import numpy as np
import pytest
from air import DEFAULT
from gnuradio import blocks, gr, ofdm_im
from gnuradio.ofdm_im._loopback.flowgraph import running

IM, LADDER = DEFAULT.scheme, ofdm_im.adaptive_format()
STOCK_EXAMPLE = ofdm_im.frame_format(IM, pilot_symbols=[(1, 1, 1, -1)])


@pytest.fixture
def advice(capfd):
    return lambda: [
        line for line in "".join(capfd.readouterr()).splitlines() if "in a row" in line
    ]


def frames(rng, f, count=30, snr_db=25):
    bursts = [air.after(100, f.modulate(p)) for p in air.payloads(rng, count)]
    return air.channel(rng, np.concatenate(bursts), snr_db)


@pytest.mark.parametrize(
    "make",
    [
        lambda: [ofdm_im.receiver(DEFAULT)],
        lambda: [ofdm_im.ofdm_rx(IM, scramble_bits=True), blocks.null_sink(1)],
        lambda: [ofdm_im.stream_rx(DEFAULT), blocks.null_sink(1)],
        lambda: [ofdm_im.file_rx(DEFAULT, "got")],
    ],
    ids=["receiver", "ofdm_rx", "stream_rx", "file_rx"],
)
def test_each_block_names_the_pilots_while_it_runs(
    rng, advice, make, tmp_path, monkeypatch
):
    monkeypatch.chdir(tmp_path)
    top, lines = gr.top_block(), []
    source = flow.source(frames(rng, STOCK_EXAMPLE), repeat=True)
    top.connect(source, *make())
    with running(top):
        flow.wait_for(lambda: lines.extend(advice()) or lines)
        flow.wait_for(lambda: source.nitems_written(0) > 1_000_000)
    (line,) = lines + advice()
    assert "at the CRC" in line
    assert "((1, 1, 1, -1),)" in line


@pytest.mark.parametrize(
    ("sent", "read", "snr_db", "cause"),
    [
        (DEFAULT, DEFAULT, 5, "too weak"),
        (LADDER.rates[12], LADDER.rates[12], 12, "too weak"),
        (LADDER.rates[4], LADDER.rates[4], 3, "too weak"),
        (ofdm_im.frame_format(ofdm_im.scheme(48, 48)), DEFAULT, 25, "The scheme"),
        (ofdm_im.frame_format(IM, fec="conv"), DEFAULT, 25, "The code"),
        (ofdm_im.frame_format(IM, scramble=False), DEFAULT, 25, "scrambler"),
        (ofdm_im.frame_format(IM, moving_pilots=True), DEFAULT, 25, "moving_pilots"),
        (LADDER, ofdm_im.adaptive_format(moving_pilots=True), 25, "moving_pilots"),
        (LADDER, DEFAULT, 25, "adaptive"),
        (DEFAULT, LADDER, 25, "adaptive"),
    ],
)
def test_the_cause_is_the_right_one(rng, advice, sent, read, snr_db, cause):
    flow.receive(read, frames(rng, sent, snr_db=snr_db))
    (line,) = advice()
    assert cause in line
    if cause in ("too weak", "The scheme"):
        said_db = int(line.split("SNR of ")[1].split()[0])
        assert said_db == pytest.approx(snr_db, abs=2)


def test_a_few_frames_get_advice_at_the_end_if_none_passed(rng, advice):
    bad = frames(rng, ofdm_im.frame_format(ofdm_im.scheme(48, 48)), 3)
    flow.receive(DEFAULT, bad)
    assert len(advice()) == 1
    flow.receive(DEFAULT, [*frames(rng, DEFAULT, 1), *bad])
    assert advice() == []


def test_a_link_that_loses_some_packets_gets_none(rng, advice):
    _, receiver = flow.receive(DEFAULT, frames(rng, DEFAULT, 300, 9))
    assert receiver.crc_failures() > 8
    assert advice() == []
