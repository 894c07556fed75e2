# SPDX-License-Identifier: GPL-3.0-or-later
"""tx, rx, inspect and loopback with several antennas."""

import json
from pathlib import Path

import numpy as np
import pytest
import shell
import sigmf
from gnuradio import ofdm_im
from gnuradio.ofdm_im._link.band import Band

WIDE = "--samp-rate 2.4M --link-rate 1M --offset-hz -600k"
#: From two antennas to three.
GAINS = np.array([[1, 0.6j, -0.5], [0.5, -0.9j, 0.7j]])


def load(name, channels):
    return np.fromfile(name, np.complex64).reshape(-1, channels)


def noisy(rng, x, snr_db):
    """``snr_db`` is for a path of gain 1."""
    noise = rng.normal(size=(*x.shape, 2)) @ [1, 1j] * 0.2 / np.sqrt(2)
    return (x + noise * 10 ** (-snr_db / 20)).astype(np.complex64)


def save_sigmf(name, y, like):
    meta = json.loads(Path(like).read_text())
    meta["global"]["core:num_channels"] = y.shape[1]
    Path(f"{name}.sigmf-meta").write_text(json.dumps(meta))
    y.tofile(f"{name}.sigmf-data")


def received():
    data = Path("got").read_bytes()
    Path("got").unlink()
    return data


def frames(cli, line):
    return json.loads(cli(f"inspect --json {line}").out)["frames"]


@pytest.fixture
def heard(cli, sent, rng):
    """Two streams on three antennas, which "heard.cf32" holds too."""
    cli("tx sent air.cf32 --tx-antennas 2")
    y = noisy(rng, load("air.cf32", 2) @ GAINS, 30)
    y.tofile("heard.cf32")
    return y


@pytest.mark.parametrize(
    ("flags", "channels"),
    [
        ("--tx-antennas 2 --n 4 --fec conv", 2),
        (f"--tx-antennas 2 --family dual --n 4 --format cs8 {WIDE}", 2),
        ("--tx-antennas 2 --peak 0.9 --rolloff 4 --pilot-symbols 1,1,1,-1", 2),
        ("--antennas 2 --constellation 16qam", 2),
        ("--antennas 4 --active 2 --fec ldpc-1/2", 4),
    ],
)
def test_sigmf_needs_no_flags(cli, sent, flags, channels):
    said = cli(f"tx sent a.sigmf-meta {flags}").out
    size = Path("a.sigmf-data").stat().st_size
    assert float(said.split()[4]) * 1000 ** ("kM".index(said.split()[5][0]) + 1) == (
        pytest.approx(size, rel=0.05)
    )
    info = json.loads(Path("a.sigmf-meta").read_text())["global"]
    assert (info["core:num_channels"], info["ofdm_im:air_format"]) == (channels, 3)
    assert info["core:extensions"][0]["version"] == "2.1.0"
    assert not cli("rx a.sigmf-meta got").err
    assert received() == sent


def test_the_sigmf_library_reads_each_antennas_samples(cli, sent):
    cli("tx sent a.sigmf --tx-antennas 2")
    x = sigmf.sigmffile.fromfile("a.sigmf").read_samples().T
    f = ofdm_im.frame_format(ofdm_im.scheme(48), tx_antennas=2)
    first = f.modulate(f.demodulate(x)[0].payload)
    np.testing.assert_array_equal(x[:, 64 : 64 + first.shape[1]], first)


@pytest.mark.parametrize("flags", ["", "--rate 3", "--audio"])
def test_one_antenna_is_the_default(cli, sent, flags):
    cli(f"tx sent a.sigmf-meta {flags}")
    cli(f"tx sent b.sigmf-meta {flags} --tx-antennas 1")
    a, b = (json.loads(Path(f"{n}.sigmf-meta").read_text())["global"] for n in "ab")
    assert {**a, "core:sha512": ""} == {**b, "core:sha512": ""}
    a, b = (sigmf.fromfile(f"{n}.sigmf-meta").read_samples() for n in "ab")
    # Sound goes through GNU Radio's rotator, whose rounding varies with the scheduler.
    np.testing.assert_allclose(a, b, rtol=0, atol=5e-3 if flags == "--audio" else 0)
    assert "antennas" not in str(a)
    assert "antenna_snr_db" not in frames(cli, "a.sigmf-meta")[0]


def test_a_second_antenna_saves_a_weak_recording(cli, sent, rng):
    cli("tx sent a.sigmf-meta --rate 6")
    y = noisy(rng, load("a.sigmf-data", 1) * [0.1, 1j, -1, 1, 0], 11)
    save_sigmf("b", y, "a.sigmf-meta")
    assert "first 4 or fewer" in cli("rx b.sigmf-meta got", status=2).err
    cli("rx b.sigmf-meta got --rx-antennas 1", status=1)
    cli("rx b.sigmf-meta got --rx-antennas 4 --threads 2")
    assert received() == sent


def test_a_pipe_is_interleaved(sent, heard):
    rx = "rx - got --format cf32 --tx-antennas 2 --rx-antennas 3".split()  # noqa: SIM905
    shell.run("sh", "-c", 'cat heard.cf32 | "$@"', "sh", *shell.OFDM_IM, *rx)
    assert received() == sent


@pytest.mark.parametrize("band", [{"swap_iq": True, "q_lag": 2}, {"offset_hz": 3e5}])
def test_a_band_treats_each_channel_as_it_would_one(rng, band):
    x = noisy(rng, np.zeros((20_000, 3)), 10)
    for way in Band.to_link, Band.from_link:
        pieces = np.split(x, [5, 7000])
        together = np.concatenate(list(way(Band(2.4e6, 1e6, **band, channels=3), pieces)))
        alone = np.concatenate(list(way(Band(2.4e6, 1e6, **band), [x[:, 2].copy()])))
        np.testing.assert_allclose(together[:8000, 2], alone[:8000], atol=1e-4)


def test_swapped_i_and_q_are_mended(cli, sent, heard):
    heard.conj().tofile("heard.cf32")
    assert "swapped" in cli("rx heard.cf32 got --tx-antennas 2 --rx-antennas 3").err
    assert received() == sent


@pytest.mark.parametrize("flags", ["--tx-antennas 2", "--antennas 2"])
def test_advice_names_the_antennas(cli, sent, flags):
    cli(f"tx sent a.cf32 {flags}")
    said = cli("rx a.cf32 got --rx-antennas 2", status=1).err
    assert "on 2 receive antennas" in said
    assert f"packets decode with {flags}\n" in said


@pytest.mark.parametrize("count", [0, 50_000])
def test_no_signal_gets_advice(cli, rng, count):
    noisy(rng, np.zeros((count, 2)), 0).tofile("a.cf32")
    assert "likely cause" in cli("rx a.cf32 got --rx-antennas 2", status=1).err
    cli("inspect a.cf32 --rx-antennas 2 --plot a.png")


def test_inspect_gives_each_antennas_snr(cli, sent, rng):
    cli("tx sent a.cf32 --rate 2")
    noisy(rng, load("a.cf32", 1) * [1, 0.5j], 20).tofile("b.cf32")
    found = frames(cli, "b.cf32 --rx-antennas 2")
    assert found[0]["position"] == 64
    each = np.mean([frame["antenna_snr_db"] for frame in found], 0)
    assert each == pytest.approx([20, 14], abs=1)
    head, row, *_ = cli("inspect b.cf32 --rx-antennas 2").out.splitlines()
    last = f"{found[0]['antenna_snr_db'][1]:.1f}"
    assert row[: head.index("each antenna") + 12].endswith(last)


@pytest.mark.parametrize(
    "flags", ["--tx-antennas 2 --rx-antennas 3", "--antennas 4 --rx-antennas 3"]
)
def test_inspect_draws_them(cli, heard, flags):
    cli(f"inspect heard.cf32 {flags} --plot a.png")
    assert Path("a.png").stat().st_size > 10_000


@pytest.mark.parametrize(
    "flags",
    [
        "--tx-antennas 2 --taps 1,0,0.4j --cfo-carriers 2.3",
        "--tx-antennas 2 --rx-antennas 3 --k 48 --constellation 16qam --fec ldpc-1/2",
        "--antennas 2 --rx-antennas 1",
        "--antennas 4",
        "--antennas 4 --active 2 --rx-antennas 2 --fec conv",
    ],
)
def test_loopback(cli, sent, flags):
    assert "the file is intact" in cli(f"loopback sent {flags}").out


def test_loopbacks_antennas_have_their_own_noise(cli, sent):
    cli("loopback sent --rate 2 --snr-db -1", status=1)
    assert "1 x 4" in cli("loopback sent --rate 2 --snr-db -1 --rx-antennas 4").out


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("tx sent b.cf32 --tx-antennas 2 --rate 3", "a rate is for one transmit antenna"),
        ("tx sent b.cf32 --antennas 2 --rate 3", "a rate is for one transmit antenna"),
        ("tx sent b.wav --tx-antennas 2 --audio", "--audio has one channel"),
        ("tx sent b.cf32 --tx-antennas 3", "--tx-antennas"),
        ("tx sent b.cf32 --antennas 3", "antennas"),
        ("tx sent b.cf32 --antennas 4 --tx-antennas 2", "only one of them"),
        ("tx sent b.cf32 --antennas 2 --n 4", "n does not apply"),
        ("tx sent b.cf32 --active 2", "active needs antennas"),
        ("tx sent b.cf32 --tx-antennas 2 --no-scramble", "scramble"),
        ("rx a.sigmf got --rx-antennas 1", "it takes 2 to receive, not 1"),
        ("rx a.sigmf got --rx-antennas 3", "has only 2 channels"),
        ("rx a.sigmf got --rx-antennas 5", "--rx-antennas"),
        ("rx a.sigmf got --audio", "--audio has one channel"),
        ("loopback --antennas 4 --active 2 --rx-antennas 1", "it takes 2 to receive"),
        ("loopback --tx-antennas 2 --stock-blocks", "one antenna at each end"),
        ("loopback --rx-antennas 2 --stock-blocks", "one antenna at each end"),
    ],
)
def test_what_does_not_go_together_is_one_line(cli, sent, line, cause):
    cli("tx sent a.sigmf --tx-antennas 2")
    (message,) = cli(line, status=2).err.splitlines()
    assert cause in message
    assert not list(Path().glob("b.*"))
