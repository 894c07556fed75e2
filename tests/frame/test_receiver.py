# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiver against what real radios and channels do."""

import model
import numpy as np
import pytest
from air import DEFAULT, MULTIPATH, assert_delivered, channel, payloads, received, stream
from gnuradio.ofdm_im import _native, frame_format, scheme

QAM = frame_format(scheme(4, 3, "16qam", 12))


@pytest.mark.parametrize(
    "s", [scheme(48), scheme(4, 2, "qpsk", 12), scheme(48, 48, "256qam")], ids=str
)
@pytest.mark.parametrize("fec", ["none", "conv"])
def test_every_length(rng, s, fec):
    f, sent = frame_format(s, fec=fec), [rng.bytes(size) for size in range(1, 301)]
    assert received(f, channel(rng, stream(f, sent), 40, 0.3)) == sent


@pytest.mark.parametrize("missing", [1, 3, 12])
def test_a_frame_that_began_before_the_stream_is_at_0(missing):
    frame = DEFAULT.modulate(b"early")
    packets = DEFAULT.demodulate(np.concatenate([frame[missing:], frame]))
    assert [p.position for p in packets] == [0, len(frame) - missing]


def test_no_frame_is_lost_at_any_gap(simd_target, rng):
    sent = [rng.bytes(1 + gap % 40) for gap in range(250)]
    frames = [np.pad(DEFAULT.modulate(p, gap), (gap, 0)) for gap, p in enumerate(sent)]
    starts = np.cumsum([0, *map(len, frames)])[:-1] + np.arange(250)
    for snr_db in None, 18:
        packets = DEFAULT.demodulate(channel(rng, np.concatenate(frames), snr_db, 0.3))
        assert [(p.payload, p.number, p.position) for p in packets] == list(
            zip(sent, range(250), starts, strict=True)
        )


def test_ten_thousand_back_to_back(rng):
    sent = payloads(rng, 10000, 20)
    packets = DEFAULT.demodulate(stream(DEFAULT, sent))
    assert [p.payload for p in packets] == sent
    assert packets[-1].number == 9999 % 4096


@pytest.mark.parametrize(("taps", "snr_db"), [([1], 10.5), (MULTIPATH, 15.2)])
def test_sensitivity(rng, taps, snr_db):
    sent = payloads(rng, 400)
    y = channel(rng, stream(DEFAULT, sent, 300), snr_db - 1, 0.3, taps)
    assert_delivered(received(DEFAULT, y), sent, 361)


@pytest.mark.parametrize(
    ("s", "fec", "snr_db"),
    [
        (scheme(48), "none", 7),
        (scheme(48, 48), "none", 4),
        (scheme(48, 48), "conv", -1),
        (scheme(4, 2, "qpsk", 12), "conv", 1),
    ],
)
def test_neither_detection_nor_the_header_is_the_weak_link(rng, s, fec, snr_db):
    f = frame_format(s, fec=fec)
    receiver = _native.deframer(f)
    receiver.push(channel(rng, stream(f, payloads(rng, 400), 300), snr_db, 0.3))
    assert (
        400 - receiver.frames_seen() + receiver.header_failures()
        < receiver.crc_failures() / 3
    )


@pytest.mark.parametrize("level", [1e-12, 1e-4, 32768, 1e12])
def test_any_level(rng, level):
    sent = payloads(rng, 20)
    assert (
        received(DEFAULT, channel(rng, stream(DEFAULT, sent, 100), 14, 0.3) * level)
        == sent
    )


def test_a_weak_frame_right_after_a_strong_one(rng):
    sent = payloads(rng, 40)
    frames = [DEFAULT.modulate(p) * (1000 if n % 2 else 1) for n, p in enumerate(sent)]
    assert received(DEFAULT, channel(rng, np.concatenate(frames), 20, 0.3)) == sent


@pytest.mark.parametrize(
    "cfo_carriers", [*np.linspace(-6.5, 6.5, 27), 0.999, -1.001, 3.27]
)
def test_carrier_offsets(rng, cfo_carriers):
    sent = payloads(rng, 10)
    packets = DEFAULT.demodulate(
        channel(rng, stream(DEFAULT, sent, 100), 14, cfo_carriers)
    )
    assert [p.payload for p in packets] == sent
    assert [p.cfo_carriers for p in packets] == pytest.approx(
        [cfo_carriers] * 10, abs=0.003
    )


def test_large_ffts_take_larger_offsets(rng):
    f, sent = frame_format(scheme(4, 2, "qpsk", 192), 1024, 72), payloads(rng, 3, 2000)
    assert (
        received(f, channel(rng, stream(f, sent), 20, -31.4, ppm=40, fft_len=1024))
        == sent
    )


@pytest.mark.parametrize(
    "taps",
    [[0.2, *[0] * 12, 1], [1, *[0] * 13, 0.3j], [0.15, *[0] * 6, 1, *[0] * 6, -0.2]],
)
def test_timing_keeps_weak_paths_inside_the_prefix(rng, taps):
    f, sent = frame_format(scheme(48, 48, "256qam")), payloads(rng, 10, 500)
    assert received(f, channel(rng, stream(f, sent), 42, 0.3, taps)) == sent


@pytest.mark.parametrize("ppm", [-40, 40])
@pytest.mark.parametrize(
    ("f", "size"),
    [(DEFAULT, 1500), (QAM, 1500), (frame_format(scheme(48, 1)), 4091)],
    ids=["bpsk", "16qam", "slow"],
)
def test_long_frames_between_real_clocks(rng, f, size, ppm):
    sent = payloads(rng, 2 if size > 1500 else 10, size)
    assert received(f, channel(rng, stream(f, sent, 30), 28, 3.4, MULTIPATH, ppm)) == sent


def test_phase_noise_and_a_changing_channel(rng):
    sent = payloads(rng, 10, 3000)
    x = stream(QAM, sent, 100)
    time = np.arange(len(x))
    echo = 0.4 * np.roll(x, 3) * np.exp(2j * np.pi * time / 150_000)
    wander = np.exp(1j * np.cumsum(0.003 * rng.standard_normal(len(x))))
    assert received(QAM, channel(rng, (x + echo) * wander, 32, 0.3)) == sent


@pytest.mark.parametrize("cfo_carriers", [0, 0.3, 1, -2.5, 3])
@pytest.mark.parametrize("dc", [0.02, 0.2j, -2])
def test_frames_beside_a_dc_offset(rng, dc, cfo_carriers):
    sent = payloads(rng, 20)
    assert (
        received(QAM, channel(rng, stream(QAM, sent, 100), 27, cfo_carriers) + dc) == sent
    )


def test_frames_beside_a_weak_tone(rng):
    sent = payloads(rng, 20)
    y = channel(rng, stream(DEFAULT, sent, 1000), 30, 0.3)
    assert received(DEFAULT, y + 0.01 * np.exp(1.1j * np.arange(len(y)))) == sent


@pytest.mark.parametrize("kept", [40, 100, 170, 240, 300, 1000])
def test_a_cut_off_frame_costs_no_other(rng, kept):
    sent, cut = payloads(rng, 10, 50), DEFAULT.modulate(rng.bytes(4091))[:kept]
    x = np.concatenate([part for p in sent for part in (cut, DEFAULT.modulate(p))])
    assert received(DEFAULT, channel(rng, x, 25, 0.3)) == sent


@pytest.mark.parametrize(("fft_len", "k"), [(64, 1), (512, 1), (512, 8)])
def test_a_sparse_payload_shows_no_false_frames(rng, fft_len, k):
    f = frame_format(scheme(3 * fft_len // 4, k), fft_len, fft_len // 4)
    receiver = _native.deframer(f)
    assert len(receiver.push(channel(rng, f.modulate(rng.bytes(4091)), 20))) == 1
    assert receiver.frames_seen() == 1


def test_wild_samples_cost_their_frame_at_most(rng):
    sent = payloads(rng, 9)
    y = channel(rng, stream(DEFAULT, sent), 25).reshape(9, -1)
    y[1], y[3, 50], y[5, 1000:], y[7, -1] = np.nan, 3e38, np.inf, 1e14
    got = received(DEFAULT, y.ravel())
    assert_delivered(got, sent)
    assert [p for p in sent[::2] if p not in got] == []


@pytest.mark.parametrize("fec", ["none", "conv", "ldpc-1/2"])
@pytest.mark.parametrize(
    "s",
    [scheme(48), scheme(4, 2, "qpsk", 12), scheme(48, 48), scheme(48, 48, "16qam")],
    ids=str,
)
def test_silence_is_no_packet(rng, s, fec):
    """Four bytes of ones have ones for their CRC, and a decoder's ties fall that way."""
    f, ones = frame_format(s, fec=fec, scramble="ldpc" in fec), b"\xff" * 4
    for snr_db in None, 60, 30, 15:
        for payload in b"\1\2\3\4", b"\xff\xff\3\4":
            frame = f.modulate(payload)
            for cut in range(240, len(frame), 40):
                x = np.where(np.arange(len(frame)) < cut, frame, 0)
                assert received(f, channel(rng, x, snr_db)) in ([], [payload])
        assert received(f, channel(rng, f.modulate(ones), snr_db and snr_db + 5)) == [
            ones
        ]


@pytest.mark.parametrize("snr_db", [12, 25, 40])
@pytest.mark.parametrize("fec", ["none", "conv"])
def test_measurements(rng, snr_db, fec):
    f, taps = frame_format(scheme(4, 2, "bpsk", 12), fec=fec), np.array([0.2, 0, 1, 0.3j])
    x = channel(rng, stream(f, payloads(rng, 20), 100), None, 0, taps)
    power = np.mean(abs(x[x != 0]) ** 2)
    packets = f.demodulate(x + model.gaussian(rng, len(x), power / 10 ** (snr_db / 10)))
    assert len(packets) > 10
    assert np.mean([p.snr_db for p in packets]) == pytest.approx(
        snr_db, abs=0.5 if snr_db < 30 else 1.2
    )
    assert packets[0].position == 102

    used = np.array(f.sync_word2) != 0
    truth = np.fft.fftshift(np.fft.fft(np.roll(np.pad(taps, (0, 60)), -2))) * used
    truth *= 0.2 / 52**0.5 / np.linalg.norm(taps)
    assert np.linalg.norm(packets[0].channel - truth) < 0.12 * np.linalg.norm(truth)


def test_results_do_not_depend_on_how_the_stream_is_cut(rng):
    y = channel(rng, stream(DEFAULT, payloads(rng, 60), 37), 8.7, 0.3)
    whole = [(p.payload, p.position, p.snr_db) for p in DEFAULT.demodulate(y)]
    receiver, packets = _native.deframer(DEFAULT), []
    for piece in np.split(y, np.sort(rng.integers(0, len(y), 3000))):
        packets += receiver.push(piece)
    assert [(p[0], p[2], p[3]) for p in packets + receiver.flush()] == whole
    assert 20 < len(whole) < 60


def test_dc_is_followed_through_the_frame(rng):
    """By the sync words alone, a third of these come."""
    f, sent = frame_format(scheme(48, 48, "16qam")), payloads(rng, 100, 1000)
    assert_delivered(
        received(f, channel(rng, stream(f, sent, 100), 18.5, 3.2) + 2), sent, 85
    )
