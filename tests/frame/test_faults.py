# SPDX-License-Identifier: GPL-3.0-or-later
"""Crowded air and cheap radios: 9 of 10 packets arrive where clean air loses none."""

import math
from dataclasses import replace

import faults
import link_faults
import numpy as np
import pytest
from air import DEFAULT, assert_delivered, channel, payloads, received, stream
from faults import Air
from gnuradio.ofdm_im import _native, frame_format, scheme
from model import gaussian

# With the SNR in dB at which each is tested.
KINDS = {
    "im": (lambda n: scheme(48, subblocks=n // 48), "none", 13),
    "bpsk": (lambda n: scheme(n, n), "none", 12),
    "coded": (lambda n: scheme(4, 2, "qpsk", n // 4), "conv", 8),
    "16qam": (lambda n: scheme(n, n, "16qam"), "none", 22),
    "64qam": (lambda n: scheme(n, n, "64qam"), "none", 28),
}
SIZES = [64, 256, 1024, pytest.param(4096, marks=pytest.mark.slow)]


def on_air(rng, kind, fft_len=64, count=20, **options):
    make, fec, snr_db = KINDS[kind]
    f = frame_format(make(3 * fft_len // 4), fft_len, fft_len // 4, fec=fec)
    sent = payloads(rng, count)
    bursts = [f.modulate(p, n) for n, p in enumerate(sent)]
    return f, sent, Air.of(bursts, fft_len, snr_db, **options)


def assert_nine_of_ten(got, sent):
    assert_delivered(got, sent, 0.9 * len(sent))


@pytest.mark.parametrize("fft_len", SIZES)
@pytest.mark.parametrize(
    ("fault", "level", "kinds"),
    [
        (faults.tone_outside, 20, "im coded 64qam"),
        (faults.tone_outside, -3, "im"),
        (faults.narrow_outside, 20, "im coded"),
        (faults.narrow_outside, 5, "im"),
        (faults.narrow_outside, 0, "16qam"),
        (faults.spurs, -10, "im bpsk coded 16qam"),
        (faults.spurs, -25, "im"),
        (faults.gain_step, 12, "im bpsk coded"),
        (faults.gain_step, -12, "im bpsk coded"),
        (faults.gain_step, 6, "16qam"),
        (faults.gain_step, -6, "16qam"),
        (faults.image, -20, "64qam"),
    ],
)
def test_faults(rng, fault, level, kinds, fft_len):
    for kind in kinds.split():
        f, sent, air = on_air(rng, kind, fft_len)
        assert_nine_of_ten(received(f, fault(air, level)), sent)


@pytest.mark.parametrize(
    ("fault", "level"),
    [(faults.tone_outside, 20), (faults.narrow_outside, 20), (faults.spurs, -10)],
)
@pytest.mark.parametrize(("count", "gap"), [(1, 600), (20, 0)])
def test_one_frame_alone_and_frames_without_gaps(
    simd_target, rng, fault, level, count, gap
):
    f, sent, air = on_air(rng, "im", count=count, gap=gap)
    assert_nine_of_ten(received(f, fault(air, level)), sent)


@pytest.mark.parametrize("fft_len", SIZES)
@pytest.mark.parametrize("side", [-1, 1])
def test_offsets_up_to_the_edge_of_the_band(rng, fft_len, side):
    f, sent, air = on_air(rng, "im", fft_len, 5)
    carriers = side * (3 * fft_len / 32 - 0.6)
    packets = f.demodulate(faults.offset(air, carriers))
    assert [p.payload for p in packets] == sent
    assert packets[0].cfo_carriers == pytest.approx(carriers, abs=0.02)


@pytest.mark.parametrize("carriers", [-228.3, -90, 41.5, 229])
def test_a_narrow_signal_anywhere_in_a_wide_band(rng, carriers):
    f = frame_format(
        DEFAULT.scheme, 512, 128, DEFAULT.occupied_carriers, DEFAULT.pilot_carriers
    )
    sent = payloads(rng, 5, 40)
    assert received(f, channel(rng, stream(f, sent), 8, carriers, fft_len=512)) == sent


def test_the_samples_under_a_click_are_restored(rng):
    """Zeros in their place would cost uncoded 16-QAM a fifth of its packets."""
    f, sent, air = on_air(rng, "16qam", count=50)
    assert_nine_of_ten(received(f, faults.clicks(air, 30)), sent)


def test_an_echo_that_turns(rng):
    """At a Doppler of 0.02 carriers, where gains that forget slowly lose every frame."""
    f, sent, air = on_air(rng, "16qam")
    echo = 0.3 * np.roll(air.samples, 2) * air.turning(0.02 / 64)
    assert_nine_of_ten(
        received(f, replace(air, snr_db=32).received(air.samples + echo)), sent
    )


def test_rician_fading_costs_no_more_than_with_the_stock_receiver():
    links = link_faults.stock(40), link_faults.ours("bpsk", 64, 40)
    stock, ours = (replace(k, snr_db=16).share(faults.fading, 0.01) for k in links)
    assert ours >= stock > 0.5


@pytest.mark.parametrize(("excess", "snr_db"), [(6, 6), (3, 4)])
def test_noisy_carriers_count_for_less(rng, excess, snr_db):
    """Noise on three carriers, in step with the symbols so that no filter sees it."""
    f, sent = frame_format(scheme(48, 48, "qpsk"), fec="conv"), payloads(rng, 30)
    frames = np.array([f.modulate(p) for p in sent]).reshape(30, -1, 80)
    bins = np.zeros((*frames.shape[:2], 64), complex)
    bins[:, 2:, [-15, 3, 18]] = gaussian(
        rng, (30, frames.shape[1] - 2, 3), excess * 0.04 / 52
    )
    frames += np.fft.ifft(bins, norm="forward")[..., np.arange(-16, 64)]
    assert_nine_of_ten(received(f, channel(rng, frames.ravel(), snr_db)), sent)


def test_a_tone_that_comes_and_goes_and_drifts(rng):
    f, sent, air = on_air(rng, "im", count=150)
    y = air.received()
    time = np.arange(len(y))
    tone = 10 * np.exp(2j * np.pi * (faults.BESIDE + 1e-10 * time) * time)
    y += tone * (abs(time - len(y) / 2) < len(y) / 5)
    assert_nine_of_ten(received(f, y), sent)


def test_constant_pilots_are_no_spurs(rng):
    f = frame_format(scheme(48, 48, "qpsk"), pilot_symbols=[1, 1, 1, -1])
    sent = payloads(rng, 30)
    x = np.concatenate([f.modulate(rng.bytes(2000))[:-400], stream(f, sent)])
    assert received(f, channel(rng, x, 16, 0.3)) == sent


def test_a_second_search_counts_each_frame_once_however_the_stream_is_cut(rng):
    f, sent, air = on_air(rng, "im", count=40)
    y = (faults.spurs(air, -10) + 5 * air.turning(-0.47)).astype(np.complex64)
    results = []
    for cuts in [], np.sort(rng.integers(0, len(y), 500)):
        receiver = _native.deframer(f)
        receiver.keep_reports()
        packets = [p for piece in np.split(y, cuts) for p in receiver.push(piece)]
        packets += receiver.flush()
        assert [p[0] for p in packets] == sent
        assert (receiver.frames_seen(), receiver.crc_failures()) == (40, 0)
        assert [r[3][2] for r in receiver.take_reports()] == list(air.starts)
        results.append([p[3] for p in packets])
    assert results[0] == results[1]


def test_faults_alone_bring_no_frames(rng):
    air = Air(np.zeros(200_000, complex), np.arange(0), 0, 64, 20, rng)
    receiver = _native.deframer(DEFAULT)
    for fault in faults.tone_outside, faults.narrow_outside, faults.spurs:
        assert not receiver.push(fault(air, 10).astype(np.complex64)) + receiver.flush()
    assert receiver.frames_seen() <= 3


def test_reports_name_what_became_of_each_frame(rng):
    frames = [DEFAULT.modulate(p, n) for n, p in enumerate(payloads(rng, 4, 50))]
    frames[1][160:240] = gaussian(rng, 80, 0.04)
    frames[2][400:480] = gaussian(rng, 80, 0.04)
    receiver = _native.deframer(DEFAULT)
    receiver.keep_reports()
    receiver.push(channel(rng, np.concatenate(frames)[:-500], 30))
    receiver.flush()
    size = len(frames[0])
    assert [
        (result, samples, fields[2], len(carriers))
        for result, samples, _, fields, carriers in receiver.take_reports()
    ] == [
        ("intact", size, 0, 7 * 48),
        ("bad header", 0, size, 0),
        ("bad CRC", size, 2 * size, 7 * 48),
        ("cut off", size, 3 * size, 0),
    ]


def test_a_weak_spur_under_frames_without_gaps(rng):
    """The front end cannot see it, so it must be found in each frame's errors."""
    f, sent, air = on_air(rng, "16qam", 256, 40, gap=0)
    y = air.received() + 10 ** (-30 / 20) * air.turning(0.1003)
    assert_nine_of_ten([p.payload for p in f.demodulate(y, math.inf)], sent)


def test_a_canceller_that_works_is_kept():
    """A longer survey of these regular frames would no longer find the spurs."""
    f, sent, air = on_air(np.random.default_rng(1), "64qam", 256, 400)
    assert received(f, faults.spurs(air, -20)) == sent


def test_spurs_that_come_and_go(rng):
    """Frames in which the canceller is out of date are read from the raw samples."""
    f, sent, air = on_air(rng, "im", count=200)
    clean = np.arange(len(air.samples)) // 25_000 % 2
    y = np.where(clean, air.received(), faults.narrow_outside(air, 0))
    assert_delivered(received(f, y), sent, 190)


def test_an_image_that_begins_after_the_first_frame(rng):
    """Only one header in 32 is checked for it, so the payloads must show it."""
    f, sent, air = on_air(rng, "64qam")
    y = faults.image(air, -15)
    y[: air.starts[1]] = air.received()[: air.starts[1]]
    assert_nine_of_ten(received(f, y), sent)
