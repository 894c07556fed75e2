# SPDX-License-Identifier: GPL-3.0-or-later
"""--moving-pilots: in recordings, the advice, inspect's picture and loopback."""

import json
from pathlib import Path

import air
import numpy as np
import pytest
from gnuradio import ofdm_im
from gnuradio.ofdm_im._inspection import picture

ON, OFF = "--moving-pilots", "--no-moving-pilots"


def stored():
    return json.loads(Path("a.sigmf-meta").read_text())["global"]


def add_noise(rng):
    air.channel(rng, np.fromfile("a.cf32", np.complex64), 20, 0.3).tofile("a.cf32")


@pytest.mark.parametrize(
    ("flags", "f"),
    [
        ("", ofdm_im.frame_format(air.DEFAULT.scheme, moving_pilots=True)),
        ("--rate 4", ofdm_im.adaptive_format(moving_pilots=True)),
        (
            "--pilot-symbols 1,1,1,-1",
            ofdm_im.frame_format(
                air.DEFAULT.scheme, pilot_symbols=[1, 1, 1, -1], moving_pilots=True
            ),
        ),
    ],
)
def test_they_are_sent_and_stored_so_that_earlier_readers_refuse(cli, sent, flags, f):
    cli(f"tx sent a.sigmf-meta {ON} {flags}")
    assert len(f.demodulate(np.fromfile("a.sigmf-data", np.complex64))) == 6
    assert stored()["ofdm_im:settings"]["moving_pilots"] is True
    # Release 1.0 refuses the first, and the later ones the second.
    assert stored()["ofdm_im:air_format"] == 2
    assert stored()["core:extensions"] == [
        {"name": "ofdm_im", "version": "3.0.0", "optional": False}
    ]
    assert not cli("rx a got").err
    assert Path("got").read_bytes() == sent
    assert f"decode with {ON}\n" in cli(f"rx a other {OFF}", status=1).err


@pytest.mark.parametrize("flags", ["", OFF, f"{OFF} --rate 2"])
def test_other_recordings_do_not_name_them(cli, sent, flags):
    cli(f"tx sent a.sigmf-meta {flags}")
    assert "moving_pilots" not in stored()["ofdm_im:settings"]
    assert stored()["core:extensions"][0]["version"] == "1.1.0"


def test_sound_keeps_its_default_rate(cli, sent):
    cli(f"tx sent a.sigmf-meta --audio {ON}")
    assert stored()["ofdm_im:settings"]["rate"] == 2
    cli("rx a got")


@pytest.mark.parametrize(
    ("tx", "rx", "advice"),
    [
        (ON, "", ON),
        ("", ON, OFF),
        (f"{ON} --rate 4", "", ON),
        ("--rate 4", ON, OFF),
        (f"{ON} --fec conv --constellation qpsk", "", None),
        (f"{ON} --fft-len 256 --rate 2", "", f"--fft-len 256 {ON}"),
    ],
)
def test_the_advice_tries_both(cli, sent, rng, tx, rx, advice):
    cli(f"tx sent a.cf32 {tx}")
    add_noise(rng)
    said = cli(f"rx a.cf32 got {rx}", status=1).err
    assert f"packets decode with {advice or tx}\n" in said
    assert (", moving pilots;" in said) == bool(rx)
    cli(f"rx a.cf32 got {rx} {advice or tx}")


@pytest.mark.parametrize(("few", "most"), [(ON, OFF), (OFF, ON)])
def test_the_advice_tries_them_after_a_partial_loss(cli, sent, rng, few, most):
    parts = []
    for flag in few, most:
        cli(f"tx sent a.cf32 --packet-bytes 300 {flag}")
        parts.append(np.fromfile("a.cf32", np.complex64))
    np.hstack([parts[0][:10_000], parts[1][10_000:]]).tofile("a.cf32")
    add_noise(rng)
    said = cli(f"rx a.cf32 got {few}", status=1).err
    assert f"more packets decode with {most}\n" in said


@pytest.mark.parametrize(
    ("flags", "header_symbols"), [("", 1), ("--fec conv", 3), ("--rate 13", 3)]
)
def test_the_picture_has_each_symbols_carriers_in_their_place(
    cli, sent, monkeypatch, flags, header_symbols
):
    figures = []
    monkeypatch.setattr(picture, "save_figure", lambda figure, _: figures.append(figure))
    cli(f"tx sent a.sigmf-meta {ON} {flags} --pad-front 0")
    cli("inspect a --plot a.png")
    (axes,) = (a for a in figures[0].axes if a.get_title() == "Carriers that are on")
    drawn = axes.images[0].get_array().T[:30]
    x = np.fromfile("a.sigmf-data", np.complex64)[80 * (2 + header_symbols) :]
    bins = np.fft.fftshift(np.fft.fft(x[: 30 * 80].reshape(30, 80)[:, 16:]), 1)
    assert drawn.count() == 30 * 48
    assert abs(drawn - abs(bins) * 52**0.5 / 64 / 0.2).max() < 0.05


@pytest.mark.parametrize(
    "flags", ["", "--stock-blocks", "--rate 6 --rx-antennas 2", "--fft-len 256 --n 4"]
)
def test_loopback(cli, sent, flags):
    assert "intact" in cli(f"loopback sent {ON} --taps 1,0,0.4j {flags}").out


@pytest.mark.parametrize("flags", ["--tx-antennas 2", "--antennas 2"])
def test_several_transmit_antennas_are_refused(cli, sent, flags):
    (message,) = cli(f"tx sent a.sigmf-meta {ON} {flags}", status=2).err.splitlines()
    assert "for one transmit antenna" in message


def test_a_recording_with_no_truth_value_is_refused(cli, sent):
    cli(f"tx sent a.sigmf-meta {ON}")
    meta = Path("a.sigmf-meta")
    meta.write_text(meta.read_text().replace('pilots": true', 'pilots": "no"'))
    assert "must be true or false" in cli("rx a got", status=2).err
