# SPDX-License-Identifier: GPL-3.0-or-later
"""The commands with LDPC, shaping, and frames that name their rate."""

import json
from pathlib import Path

import air
import numpy as np
import pytest
from gnuradio import ofdm_im
from gnuradio.ofdm_im._files.chunks import sending

LADDER = ofdm_im.adaptive_format()
LAST = len(LADDER.rates) - 1


def stored(name="a.sigmf-meta"):
    return json.loads(Path(name).read_text())["global"]


@pytest.mark.parametrize("rate", [0, 5, LAST - 1, LAST])
def test_rx_needs_no_flag_for_a_rate(cli, sent, rate):
    cli(f"tx sent a.cf32 --rate {rate}")
    packets = LADDER.demodulate(np.fromfile("a.cf32", np.complex64))
    assert [p.rate for p in packets] == [rate] * 6
    cli("rx a.cf32 got")
    assert Path("got").read_bytes() == sent


def test_both_formats_in_one_recording(cli, sent):
    with sending(Path("sent"), 1000) as sender:
        rates = [None, 0, 3, None, 7, LAST]
        frames = [
            air.DEFAULT.modulate(p) if rate is None else LADDER.modulate(p, rate)
            for p, rate in zip(sender, rates, strict=True)
        ]
    np.concatenate(frames).tofile("a.cf32")
    cli("rx a.cf32 got")
    assert Path("got").read_bytes() == sent
    listed = json.loads(cli("inspect a.cf32 --json").out)["frames"]
    assert [(f["rate"], f["samples"]) for f in listed] == list(
        zip(rates, map(len, frames), strict=True)
    )


def test_rate_is_still_a_name_for_the_sample_rate(cli, sent):
    cli("tx sent a.sigmf-meta --rate 2e6")
    assert (stored()["core:sample_rate"], stored()["ofdm_im:air_format"]) == (2e6, 1)
    flags = "--rate 2M --rate 3.0 --fft-len 128 --cp-len 8"
    cli(f"tx sent a.sigmf-meta {flags}")
    assert (stored()["core:sample_rate"], stored()["ofdm_im:air_format"]) == (2e6, 2)
    assert stored()["ofdm_im:settings"] == {"rate": 3, "fft_len": 128, "cp_len": 8}
    for given in "", flags, "--rate 9":
        assert not cli(f"rx a got {given}").err


@pytest.mark.parametrize(
    "flags",
    [
        "--fec LDPC-1/2",
        "--n 4 --iq --fec ldpc-5/6",
        "--constellation 64qam --fec ldpc-3/4 --shaped-bits 3.25",
    ],
)
def test_recordings_store_the_code(cli, sent, flags):
    cli(f"tx sent a.sigmf-meta {flags}")
    assert stored()["ofdm_im:air_format"] == 2
    cli("rx a got")
    assert Path("got").read_bytes() == sent


@pytest.mark.parametrize(
    ("flags", "bits"),
    [
        ("--rate 0 --snr-db 1", 24),
        ("--k 48 --constellation qpsk --fec ldpc-1/2 --snr-db 4", 48),
        ("--constellation 64qam --fec ldpc-5/6 --shaped-bits 4 --snr-db 16", 192),
    ],
)
def test_loopback(cli, sent, flags, bits):
    assert f"{bits} bits a symbol" in cli(f"loopback sent {flags}").out


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        (f"tx sent a.cf32 --rate {LAST + 1}", f"from 0 to {LAST}"),
        ("tx sent a.cf32 --rate 1 --fec conv --k 3", "leave out fec, k"),
        ("tx sent a.cf32 --shaped-bits 2", "LDPC"),
        (
            "tx sent a.cf32 --constellation 16qam --fec ldpc-1/2 --shaped-bits 9",
            "shaped_bits = 9",
        ),
        (f"loopback sent --rate {LAST} --stock-blocks", "format 1 only"),
    ],
)
def test_an_error_is_one_line(cli, sent, line, cause):
    (message,) = cli(line, status=2).err.splitlines()
    assert cause.lower() in message.lower()
