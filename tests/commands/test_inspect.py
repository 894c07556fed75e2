# SPDX-License-Identifier: GPL-3.0-or-later
"""ofdm-im inspect."""

import json
from pathlib import Path

import air
import numpy as np
import pytest
from gnuradio.ofdm_im._inspection.spectrogram import BINS, Spectrogram
from gnuradio.ofdm_im._link.band import Band
from model import gaussian

LENGTH, GAP = air.DEFAULT.frame_samples(200), 500
RESULTS = ["intact", "bad CRC", "bad header", "intact", "cut off"]


@pytest.fixture
def payloads(cli, rng):
    """Five frames with the RESULTS, at 20 dB and 0.3 carriers, in "a.cf32"."""
    sent = air.payloads(rng, 5)
    frames = air.stream(air.DEFAULT, sent, GAP).reshape(5, -1)
    frames[1, -320:-240] = frames[1, -400:-320]
    frames[2, GAP + 160 : GAP + 240] = frames[2, GAP + 240 : GAP + 320]
    air.channel(rng, frames.ravel()[:-900], 20, 0.3).tofile("a.cf32")
    return sent


def test_every_frame_is_listed(cli, payloads):
    frames = json.loads(cli("inspect a.cf32 --json").out)["frames"]
    assert [f["result"] for f in frames] == RESULTS
    assert [f["position"] for f in frames] == [GAP + n * (GAP + LENGTH) for n in range(5)]
    assert [f["samples"] for f in frames] == [LENGTH, LENGTH, None, LENGTH, LENGTH]
    assert [f["number"] for f in frames] == [0, 1, None, 3, 4]
    for f in frames[0], frames[3]:
        assert f["bytes"] == 200
        assert f["snr_db"] == pytest.approx(20, abs=1)
        assert f["offset_hz"] == pytest.approx(0.3e6 / 64, abs=100)

    head, *rows, summary = cli("inspect a.cf32").out.splitlines()
    assert summary == "5 frames: 2 intact, 1 bad CRC, 1 bad header, 1 cut off"
    assert [row[head.index("result") :] for row in rows] == RESULTS
    assert rows[2].split()[:4] == ["2", str(frames[2]["position"]), "-", "-"]


def test_positions_are_in_the_recordings_samples(cli, payloads):
    x = np.fromfile("a.cf32", np.complex64)
    np.concatenate(list(Band(2.4e6, 1e6, -5e5).from_link([x]))).tofile("b.cf32")
    flags = "--samp-rate 2.4M --link-rate 1M --offset-hz -490k"
    frame = json.loads(cli(f"inspect b.cf32 --json {flags}").out)["frames"][3]
    assert frame["position"] == pytest.approx(2.4 * (4 * GAP + 3 * LENGTH), abs=2.4)
    assert frame["samples"] == 2.4 * LENGTH
    assert frame["offset_hz"] == pytest.approx(-5e5 + 0.3e6 / 64, abs=100)


def test_payloads_are_saved_whatever_they_hold(cli, payloads):
    cli("inspect a.cf32 --payloads out")
    saved = {path.name: path.read_bytes() for path in Path("out").iterdir()}
    damaged = saved.pop("frame-000001-damaged.bin")
    assert damaged[:150] == payloads[1][:150]
    assert saved == {"frame-000000.bin": payloads[0], "frame-000003.bin": payloads[3]}
    assert "already holds" in cli("inspect a.cf32 --payloads out", status=2).err


def test_the_plot(cli, payloads):
    cli("inspect a.cf32 --plot a.svg")
    assert "Frame 0: intact" in Path("a.svg").read_text()
    assert not cli("inspect a.cf32 --plot a.svg --frame 2").err
    assert "Frame 2: bad header" in Path("a.svg").read_text()
    assert "no such frame" in cli("inspect a.cf32 --plot b.png --frame 5", status=2).err


def test_a_recording_without_frames(cli, payloads):
    Path("empty.cf32").touch()
    printed = cli("inspect empty.cf32 --json --plot a.png")
    assert json.loads(printed.out)["frames"] == []
    assert "no samples" in printed.err
    assert "warning" not in printed.err
    assert "with --fec none" in cli("inspect a.cf32 --fec conv").err


def test_the_spectrogram_keeps_time_frequency_and_level(rng):
    spectrogram, count = Spectrogram(), 40 * 300_001
    noise = gaussian(rng, 300_001, 0.01).astype(np.complex64)
    tone = np.exp(2j * np.pi * 40 / BINS * np.arange(len(noise))).astype(np.complex64)
    for piece in range(40):
        spectrogram.add(noise + tone * (piece == 10))
    power = spectrogram.power_db()
    assert 512 < len(power) <= 1024
    assert (
        0
        <= len(power) * spectrogram.row_samples - count // BINS * BINS
        < spectrogram.row_samples
    )
    assert np.median(power) == pytest.approx(-20, abs=0.3)
    rows = np.flatnonzero(power[:, BINS // 2 + 40] > 0) * spectrogram.row_samples
    assert rows[[0, -1]] == pytest.approx([3e6, 3.3e6], abs=spectrogram.row_samples)
