# SPDX-License-Identifier: GPL-3.0-or-later
"""--pilot-symbols, and the frames of GNU Radio's tx_ofdm.grc."""

import json
import re
from pathlib import Path

import air
import flow
import numpy as np
import pytest
from gnuradio import digital, ofdm_im


@pytest.fixture
def payloads(cli, rng):
    """In a.cf32, from the stock transmitter with the example's settings."""
    sent = air.payloads(rng, 20, 96)
    stock = digital.ofdm_tx(
        packet_length_tag_key=flow.TAG, pilot_symbols=((1, 1, 1, -1),), bps_payload=2
    )
    frames = np.array(flow.run(flow.packet_source(sent), stock).data())
    air.channel(rng, frames * 0.2 / frames.std(), 17, 0.3).tofile("a.cf32")
    return sent


@pytest.mark.parametrize("known", ["", "--no-scramble --k 48 --constellation qpsk"])
def test_the_advice_leads_to_the_examples_payloads(cli, payloads, known):
    flags = re.search("decode with (.*)", cli(f"inspect a.cf32 {known}").err)[1]
    assert flags.endswith("--pilot-symbols 1,1,1,-1")
    cli(f"inspect a.cf32 {known} {flags} --payloads out")
    assert [path.read_bytes() for path in sorted(Path("out").iterdir())] == payloads


@pytest.mark.parametrize(
    ("text", "rows"),
    [
        ("-1,1,1,1", [[-1, 1, 1, 1]]),
        ("((1, 1, 1, -1,),)", [[1, 1, 1, -1]]),
        (
            "[1, 1j, -1, -1i], [0.6+0.8j, 1, 1, 1]",
            [[1, 1j, -1, -1j], [0.6 + 0.8j, 1, 1, 1]],
        ),
    ],
)
def test_pilots_are_sent_and_stored(cli, sent, text, rows):
    cli("tx sent a.sigmf-meta --pilot-symbols", text)
    f = ofdm_im.frame_format(air.DEFAULT.scheme, pilot_symbols=rows)
    x = np.fromfile("a.sigmf-data", np.complex64)
    first = f.modulate(f.demodulate(x)[0].payload)
    assert (x[64 : 64 + len(first)] == first).all()
    # Release 1.0 refuses the first, and release 1.1 the second.
    info = json.loads(Path("a.sigmf-meta").read_text())["global"]
    assert info["ofdm_im:air_format"] == 2
    assert info["core:extensions"] == [
        {"name": "ofdm_im", "version": "2.0.0", "optional": False}
    ]
    assert not cli("rx a got").err
    assert Path("got").read_bytes() == sent


def test_a_rate_takes_pilots_too(cli, sent):
    cli("tx sent a.cf32 --rate 6 --pilot-symbols 1,-1,-1,-1")
    assert not cli("rx a.cf32 got --pilot-symbols 1,-1,-1,-1").err
    symbols = np.fromfile("a.cf32", np.complex64)[64 + 160 :][:1600].reshape(20, 80)
    pilots = np.fft.fft(symbols[:, 16:])[:, [-21, -7, 7, 21]]
    np.testing.assert_allclose(pilots / abs(pilots), [[1, -1, -1, -1]] * 20, atol=1e-4)


@pytest.mark.parametrize(
    "text", ["1,1,1", "1 1 1 -1", "(1,1,1,1),(1,)", "a", "", "1e999,1,1,1", "{1:2}"]
)
def test_bad_pilots_get_one_line(cli, sent, text):
    (message,) = cli("tx sent a.cf32 --pilot-symbols", text, status=2).err.splitlines()
    assert "pilot" in message
