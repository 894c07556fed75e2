# SPDX-License-Identifier: GPL-3.0-or-later
"""What the meter warns of, refuses, saves and draws."""

import flow
import numpy as np
import pytest
from gnuradio import analog, blocks, gr, ofdm_im
from metering import BPSK, IM, PAIR, heard, noisy, sent

LEVELS = {"levels_db": [-12, -6, 0]}


def said(capfd):
    return "".join(capfd.readouterr())


def test_a_sound_measurement_gets_no_warning(rng, capfd):
    heard(PAIR, noisy(rng, sent(PAIR, 60, **LEVELS), 16), **LEVELS)
    assert said(capfd) == ""


@pytest.mark.parametrize(
    ("theirs", "settings"),
    [
        (PAIR, {"packet_bytes": 100}),
        (PAIR, {"levels_db": [-1]}),
        (ofdm_im.adaptive_format([BPSK, IM]), {}),
        (ofdm_im.adaptive_format([BPSK, BPSK]), {}),
        (ofdm_im.adaptive_format([IM, BPSK, BPSK]), {}),
        (IM, {}),
    ],
    ids=["bytes", "levels", "order", "scheme", "count", "format"],
)
def test_it_says_once_that_the_two_ends_differ(rng, capfd, theirs, settings):
    heard(PAIR, noisy(rng, sent(theirs, 30, pad_front=200, **settings), 20))
    assert said(capfd).count("give both ends the same schemes") == 1


def test_it_says_when_too_many_headers_fail(rng, capfd):
    (p,) = heard(BPSK, noisy(rng, sent(BPSK, 100), 3)).points()
    assert p.lost > 20
    text = said(capfd)
    assert "too many headers failed" in text
    assert "An adaptive_format has a coded header" in text
    assert "both ends" not in text


@pytest.mark.parametrize("full_scale", [1, 0.25, 2047])
def test_it_says_when_the_receiver_clips(rng, capfd, full_scale):
    y = 4 * noisy(rng, sent(PAIR, 10), 20).astype(np.complex64)
    heard(PAIR, full_scale * y)
    assert "clips" not in said(capfd)
    heard(PAIR, full_scale * np.clip(y.view(np.float32), -1, 1).view(np.complex64))
    assert "the receiver clips" in said(capfd)


def test_it_says_when_an_amplifier_compresses(rng, capfd):
    x = sent(PAIR, 60, **LEVELS)
    heard(PAIR, noisy(rng, x / np.hypot(1, abs(x) / 0.3), 28), **LEVELS)
    assert "the level rises by 12 dB, but the SNR by only" in said(capfd)


@pytest.mark.parametrize(
    ("settings", "cause"),
    [
        ({"levels_db": []}, "levels_db is empty"),
        ({"levels_db": [0, -3, 0.001]}, "twice"),
        ({"levels_db": [np.nan]}, "from -100 to 100"),
        ({"levels_db": "0"}, "levels_db"),
        ({"levels_db": np.arange(-60, 0, 0.1)}, "1200 frames a round"),
        ({"levels_db": [15]}, "past 1"),
        ({"packet_bytes": 4092}, "packet_bytes = 4092"),
        ({"rounds": -1}, "rounds = -1"),
        ({"peak": 0.9}, "another power"),
        ({"rate": 1}, "each in turn"),
        ({"pad_multiple": 64}, "gaps of one length"),
        ({"format": IM.scheme}, "is a scheme"),
        ({"format": ofdm_im.frame_format(IM.scheme, tx_antennas=2)}, "one transmit"),
    ],
    ids=str,
)
def test_bad_settings(settings, cause):
    with pytest.raises(ValueError, match=cause):
        ofdm_im.meter_tx(**{"format": PAIR, **settings})


def test_the_receiver_reads_no_second_format():
    with pytest.raises(ValueError, match="no argument 'also'"):
        ofdm_im.meter_rx(IM, also=PAIR)


def test_a_loud_level_gets_a_warning():
    with pytest.warns(UserWarning, match="clips the peaks"):
        ofdm_im.meter_tx(PAIR, levels_db=[0, 10])


@pytest.mark.parametrize("ending", ["csv", "json"])
def test_the_file_draws_as_the_points_do(rng, tmp_path, ending):
    levels = {"levels_db": [-40, -7, -3, 0]}
    y, path = noisy(rng, sent(PAIR, 40, **levels), 6), tmp_path / f"air.{ending}"
    points = heard(PAIR, y, path=path, **levels).points()
    lab = ofdm_im.ber(IM.scheme, [0, 3, 6], errors=10)
    for given in path, points:
        figure = ofdm_im.plot([given, lab])
        legend = [text.get_text().strip() for text in figure.axes[-1].get_legend().texts]
        assert legend == [
            "IM (4,2) BPSK, 1 bit/carrier, Measured",
            "OFDM BPSK, 1 bit/carrier, Measured",
            "Too many frames lost to trust the BER",
            "Simulated: AWGN, known channel",
        ]
        lines = {}
        for line in figure.axes[0].lines:
            lines.setdefault((line.get_color(), line.get_linestyle()), line.get_xydata())
        for number, colour in enumerate(["C0", "C1"]):
            ours = points[4 * number + 1 : 4 * number + 4]
            assert lines[colour, "-"].tolist() == [[p.snr_db, p.ber] for p in ours]
            simulated = lab[3 * number : 3 * number + 3]
            assert lines[colour, "--"].tolist() == [[p.snr_db, p.ber] for p in simulated]


def test_nothing_heard_overwrites_no_file(rng, tmp_path, capfd):
    (path := tmp_path / "air.csv").write_text("earlier")
    meter = heard(PAIR, noisy(rng, np.zeros(50_000), 10), path=path)
    assert "no frame has been heard" in said(capfd)
    assert path.read_text() == "earlier"
    with pytest.raises(ValueError, match="no points"):
        ofdm_im.plot(meter.points())
    with pytest.raises(ValueError, match=r"must end in \.csv or \.json"):
        ofdm_im.meter_rx(PAIR, path="air.txt")


def test_each_value_of_a_swept_setting_has_its_points():
    top, meter, adder = gr.top_block(), ofdm_im.meter_rx(PAIR), blocks.add_cc()
    noise = analog.noise_source_c(analog.GR_GAUSSIAN, 0.157, 1)
    top.connect(ofdm_im.meter_tx(PAIR), adder, meter)
    top.connect(noise, (adder, 1))
    meter.set_swept(3)
    top.start()
    try:
        for snr_db in 3, 20, 3:
            noise.set_amplitude(0.2 * (64 / 52 / 10 ** (snr_db / 10)) ** 0.5)
            meter.set_swept(snr_db)
            goal = 100 + sum(p.packets for p in meter.points())
            flow.wait_for(lambda goal=goal: sum(p.packets for p in meter.points()) > goal)
    finally:
        top.stop()
        top.wait()
    points = meter.points()
    assert [round(p.snr_db) for p in points] == [3, 20, 3, 20]
    assert [p.bit_errors > 0 for p in points] == [True, False] * 2
