# SPDX-License-Identifier: GPL-3.0-or-later
"""A link at its own rate, off the centre of a wider band."""

import json
from pathlib import Path

import air
import numpy as np
import pytest
from gnuradio.ofdm_im._link.band import Band
from gnuradio.ofdm_im._support.units import from_prefixed, with_prefix


def tone(hz, rate, count):
    return 0.5 * np.exp(2j * np.pi * hz / rate * np.arange(count))


def in_pieces(x):
    return np.array_split(x.astype(np.complex64), 7)


@pytest.mark.parametrize(
    ("samp_rate", "offset_hz"),
    [(1e6, 50e3), (2e6, 0), (2.4e6, -600e3), (2.048e6, 3e5), (1234567.8, 0), (1e8, 2e7)],
)
@pytest.mark.parametrize("hz", [-410e3, 70e3])
def test_a_tone_keeps_its_level_frequency_and_time(samp_rate, offset_hz, hz):
    band = Band(samp_rate, 1e6, offset_hz)
    count = round(1000 * band.ratio)
    link, wide = tone(hz, 1e6, 1000), tone(hz + offset_hz, samp_rate, count)
    for given, wanted, convert in (
        (link, wide, band.from_link),
        (wide, link, band.to_link),
    ):
        made = np.concatenate(list(convert(in_pieces(given))))
        assert len(wanted) <= len(made) <= 1.01 * len(wanted)
        middle = slice(len(wanted) // 50, -len(wanted) // 50)
        ratio = made[: len(wanted)][middle] / wanted[middle]
        # The rotator's step is a float32, so its phase drifts by 1e-7 a sample at most.
        assert abs(ratio - ratio.mean()).max() < 2e-3 + 1e-7 * count
        assert abs(ratio.mean()) == pytest.approx(1, abs=2e-3)
        assert offset_hz or abs(np.angle(ratio.mean())) < 2e-3


def test_a_neighbour_is_70_db_down():
    for hz in 600e3 + np.array([-580e3, 590e3, -1e6]):
        wide = in_pieces(tone(hz, 2.4e6, 5000))
        made = np.concatenate(list(Band(2.4e6, 1e6, 600e3).to_link(wide)))
        assert abs(made[50:2000]).max() < 0.5 * 10 ** (-69 / 20)


def test_stopping_early_or_failing_ends_the_flowgraph():
    def endless(fails):
        for count in range(10**9):
            if fails and count == 5:
                raise ValueError("no more")
            yield np.ones(1 << 16, np.complex64)

    pieces = Band(2e6, 1e6).from_link(endless(False))
    next(pieces)
    pieces.close()
    with pytest.raises(ValueError, match="no more"):
        list(Band(2e6, 1e6).to_link(endless(True)))


def test_hackrf_to_rtl_sdr_beside_the_dc_spike(cli, sent, rng):
    link = "--link-rate 1M --constellation 16qam"
    cli(f"tx sent a.cs8 --samp-rate 8M --offset-hz 1.5M {link}")
    x = np.fromfile("a.cs8", "i1").astype(np.float32).view(np.complex64) / 127
    # The receiver is tuned 2.1 MHz above the transmitter, through an ideal filter.
    x = np.pad(x, (0, -len(x) % 800))
    spectrum, count = np.fft.fft(x * tone(-2.1e6, 8e6, len(x))), len(x) * 3 // 10
    y = np.fft.ifft(np.r_[spectrum[: count // 2], spectrum[-count // 2 :]]) * 0.3
    y = air.channel(rng, y, 35) + 0.4
    (y.view(np.float32) * 127 + 128).round().astype("u1").tofile("b.cu8")
    cli(f"rx b.cu8 got --samp-rate 2.4M --offset-hz -600k {link}")
    assert Path("got").read_bytes() == sent


@pytest.mark.parametrize(
    "flags", ["--constellation 256qam", "--fft-len 4096 --n 48 --subblocks 64"]
)
def test_our_recordings_store_both_values(cli, sent, flags):
    band = "--samp-rate 2.5M --link-rate 750k --offset-hz -.8M"
    cli(f"tx sent a.sigmf-meta --format sc16 {band} {flags}")
    info = json.loads(Path("a.sigmf-meta").read_text())["global"]
    keys = "core:sample_rate", "ofdm_im:link_rate", "ofdm_im:offset_hz"
    assert [info[key] for key in keys] == [2.5e6, 750e3, -800e3]
    assert info["ofdm_im:air_format"] == 2  # release 1 must refuse it
    assert not cli("rx a got").err
    assert Path("got").read_bytes() == sent


def test_flags_override_the_recording_and_a_rate_takes_the_link_along(cli, sent):
    cli("tx sent a.sigmf --samp-rate 2M --link-rate 1M --offset-hz -500k")
    assert "--samp-rate wins" in cli("rx a.sigmf got --samp-rate 1M").err
    assert "--offset-hz -5" in cli("rx a.sigmf got --offset-hz 500k", status=1).err


@pytest.mark.parametrize("samp_rate", [None, "n/a", float("nan")])
def test_a_stated_rate_that_is_no_use_counts_as_none(cli, sent, samp_rate):
    for tx, rx in (
        ("--samp-rate 250k", ""),
        ("--samp-rate 2M --link-rate 1M", "--samp-rate 2M"),
    ):
        cli(f"tx sent a.sigmf-meta {tx}")
        document = json.loads(Path("a.sigmf-meta").read_text())
        document["global"]["core:sample_rate"] = samp_rate
        Path("a.sigmf-meta").write_text(json.dumps(document))
        assert not cli(f"rx a got {rx}").err


def test_a_plain_recording_is_one_that_release_1_reads(cli, sent):
    cli("tx sent a.sigmf-meta --rate 2e6")
    info = json.loads(Path("a.sigmf-meta").read_text())["global"]
    assert (info["ofdm_im:air_format"], info["core:sample_rate"]) == (1, 2e6)


def test_swapped_i_and_q(cli, sent):
    flags = "--samp-rate 2M --link-rate 1M --offset-hz 300k"
    cli(f"tx sent a.cf32 {flags}")
    np.fromfile("a.cf32", "f4").reshape(-1, 2)[:, ::-1].copy().tofile("b.cf32")
    assert not cli(f"rx b.cf32 got {flags} --swap-iq").err


def test_nan_costs_no_more_than_a_zero(cli, sent):
    flags = "--samp-rate 8M --link-rate 1M"
    cli(f"tx sent a.cf32 {flags}")
    x = np.fromfile("a.cf32", np.complex64)
    x[::3001] = np.nan
    x.tofile("a.cf32")
    cli(f"rx a.cf32 got {flags}")


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--samp-rate 1M --link-rate 2M", "1 to 1000 times"),
        ("--link-rate 900", "1 to 1000 times"),
        ("--samp-rate 2M --link-rate 1M --offset-hz -600k", "the limit is 593.75 kHz"),
    ],
)
def test_a_link_that_does_not_fit(cli, sent, flags, cause):
    (message,) = cli(f"tx sent a.cf32 {flags}", status=2).err.splitlines()
    assert cause in message


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("433.9M", 433_900_000),
        ("433.92 MHz", 433_920_000),
        ("2.4g", 2.4e9),
        ("2Msps", 2e6),
        ("-250K", -250e3),
        ("1e6", 1e6),
        ("48000Hz", 48e3),
    ],
)
def test_prefixes(text, value):
    assert from_prefixed(text) == value == from_prefixed(with_prefix(value))
