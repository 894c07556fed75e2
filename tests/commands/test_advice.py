# SPDX-License-Identifier: GPL-3.0-or-later
"""What rx says when nothing came."""

import re
from pathlib import Path

import air
import flow
import numpy as np
import pytest
from gnuradio import digital
from model import gaussian

FRAME = air.DEFAULT.frame_samples(1000)


def swap(name):
    np.fromfile(name, "f4").reshape(-1, 2)[:, ::-1].copy().tofile(name)


def advice(cli, flags=""):
    said = cli(f"rx a.cf32 got {flags}", status=1).err
    assert "it assumed" in said
    return said


@pytest.mark.parametrize(
    "flags",
    [
        "--no-scramble",
        "--fec conv",
        "--fft-len 256",
        pytest.param(
            "--fft-len 128 --cp-len 32 --fec conv --no-scramble", marks=pytest.mark.slow
        ),
        pytest.param("--cp-len 8", marks=pytest.mark.slow),
        "--fec ldpc-3/4 --constellation qpsk",
        "--constellation qpsk --n 4",
        pytest.param("--swap-iq --fft-len 512", marks=pytest.mark.slow),
    ],
)
def test_the_flags_that_work_are_named(cli, sent, rng, flags):
    cli(f"tx sent a.cf32 {flags.removeprefix('--swap-iq')}")
    air.channel(rng, np.fromfile("a.cf32", np.complex64), 20, 0.3).tofile("a.cf32")
    if "swap" in flags:
        swap("a.cf32")
    assert f"packets decode with {flags}\n" in advice(cli)


@pytest.mark.parametrize(
    ("tx", "known", "swapped"),
    [
        ("--samp-rate 2.4M --link-rate 1M --offset-hz -600k", "--samp-rate 2.4M", False),
        ("--samp-rate 8M --link-rate 750k --offset-hz 2M", "--samp-rate 8M", True),
        ("--samp-rate 4M --link-rate 1M", "", False),
    ],
)
def test_the_links_place_is_found(cli, sent, rng, tx, known, swapped):
    cli(f"tx sent a.cf32 {tx}")
    (air.channel(rng, np.fromfile("a.cf32", np.complex64), 15) + 0.2).tofile("a.cf32")
    if swapped:
        swap("a.cf32")
    flags = re.search("decode with (.*)", advice(cli, known))[1]
    assert "--link-rate" in flags
    cli(f"rx a.cf32 got {known} {flags}")
    assert Path("got").read_bytes() == sent


def test_headers_that_pass_are_told_when_no_scheme_fits(cli, sent):
    cli("tx sent a.cf32 --constellation 256qam --fec ldpc-3/4 --shaped-bits 5")
    assert "headers pass with --fec ldpc-1/2, but payloads fail" in advice(cli)


def test_frames_of_the_stock_transmitter(cli, rng):
    source = flow.packet_source(air.payloads(rng, 5, 96))
    frames = flow.run(source, digital.ofdm_tx(packet_length_tag_key=flow.TAG)).data()
    np.array(frames, np.complex64).tofile("a.cf32")
    assert "with --no-scramble --k 48\n" in advice(cli)


def test_a_short_signal_is_found_in_a_long_recording(cli, sent, rng):
    cli("tx sent a.cf32 --fec conv")
    x = np.pad(np.fromfile("a.cf32", np.complex64)[:30_000], (900_000, 600_000))
    x[5], x[9] = 1000, np.nan
    air.channel(rng, x, 15).tofile("a.cf32")
    assert "with --fec conv\n" in advice(cli)


def test_a_mirrored_file_is_read_again_and_a_needless_swap_is_named(cli, sent):
    cli("tx sent a.cf32")
    assert "decode without --swap-iq" in advice(cli, "--swap-iq")
    swap("a.cf32")
    assert "reading again with --swap-iq" in cli("rx a.cf32 got").err
    assert Path("got").read_bytes() == sent


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        (lambda x, rng: x[:0], "there were no samples"),
        (lambda x, rng: 0 * x, "every sample is 0"),
        (lambda x, rng: gaussian(rng, 20_000, 1), "no frame was seen"),
        (lambda x, rng: x[:5000], "end inside the only frame"),
        (lambda x, rng: air.channel(rng, x, 6), "payloads fail"),
        (lambda x, rng: np.clip(x.view("f4"), -0.05, 0.05).view("c8"), "samples clip"),
        (lambda x, rng: x[5000:], "a late start"),
    ],
    ids=range(7),
)
def test_the_likely_cause(cli, sent, rng, change, cause):
    cli("tx sent a.cf32")
    two_bursts = np.fromfile("a.cf32", np.complex64)[: 2 * (FRAME + 80)]
    change(two_bursts, rng).astype("c8").tofile("a.cf32")
    said = advice(cli)
    assert "(48,24) BPSK with no code, or frames that name their rate; FFT 64" in said
    assert cause in said
