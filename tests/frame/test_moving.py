# SPDX-License-Identifier: GPL-3.0-or-later
"""Paths that fade within a frame. ./run bench moving has the thresholds."""

import math

import air
import faults
import numpy as np
import pytest
from gnuradio import blocks, channels, gr, ofdm_im
from gnuradio.ofdm_im import _native, frame_format, scheme
from moving_air import HF, HF_PATHS, SIX_TAPS, Channel, Trial, ladder, long_echoes

SLOW, FAST = Channel(0.01, SIX_TAPS), Channel(0.03, SIX_TAPS)


def assert_near_the_lab(trial, snr_db, gap_db, effort=1):
    """The lab knows the same channels, and has so much less SNR."""
    lab = trial.lab_share(snr_db - gap_db)
    assert lab > 0.6
    assert trial.link_share(snr_db, effort) >= lab - 0.05


@pytest.mark.parametrize("channel", [SLOW, FAST], ids=["0.01", "0.03"])
@pytest.mark.parametrize(("rate", "snr_db"), [(0, 3.5), (2, 6), (4, 12), (8, 21)])
def test_moving_pilots_come_within_2_db_of_the_known_channel(channel, rate, snr_db):
    assert_near_the_lab(Trial(ladder(), channel, 40, rate=rate), snr_db, 2)


@pytest.mark.parametrize("fft_len", [64, 96, 256, 1024])
@pytest.mark.parametrize(("rate", "snr_db"), [(2, 7), (8, 23)])
def test_echoes_all_over_the_prefix(fft_len, rate, snr_db):
    """Some are in a fade under the sync words, which then misplace the FFT window."""
    trial = Trial(ladder(fft_len), Channel(0.03, long_echoes(fft_len)), 40, rate=rate)
    assert_near_the_lab(
        trial,
        snr_db,
        3.5 if rate == 8 else 2.5,
        effort=2 if (fft_len, rate) == (1024, 8) else 1,
    )


def test_every_simd_target(simd_target):
    assert Trial(ladder(), FAST, 6, 300, rate=4).link_share(16, 4) == 1
    assert Trial(ladder(64, False), SLOW, 20, 300, rate=4).link_share(25, 4) >= 0.85


@pytest.mark.parametrize(
    ("channel", "rate", "snr_db"),
    [(SLOW, 2, 18), (SLOW, 4, 19), (SLOW, 8, 26), (FAST, 2, 19), (FAST, 4, 22)],
)
def test_fixed_pilots_are_helped_by_decisions(channel, rate, snr_db):
    assert Trial(ladder(64, False), channel, 60, rate=rate).link_share(snr_db, 4) >= 0.9


def test_the_kalman_filter_does_not_diverge(simd_target):
    """Two paths need few shapes. Any further ones would be made of rounding errors, which
    differ from target to target, and would waste the budget too."""
    two_paths = Trial(ladder(64, False), Channel(0.02, {0: 1, 5: 1}), 100, 500, rate=4)
    assert two_paths.link_share(17, math.inf) >= 0.97
    assert Trial(ladder(64, False), FAST, 100, 100, rate=4).link_share(14) >= 0.85


def test_the_decoder_helps():
    """With no code-aided re-estimation, under half of these come."""
    trial = Trial(ladder(1024), Channel(0.03, long_echoes(1024)), 40, rate=8)
    assert trial.link_share(19.5, math.inf) >= trial.lab_share(18) > 0.6


SCHEMES = {
    "coded IM": (scheme(4, 2, "qpsk", 12, True), "ldpc-1/2", 9),
    "convolutional": (scheme(48, 48, "qpsk"), "conv", 13),
    "8-PSK": (scheme(48, 48, "8psk"), "ldpc-2/3", 16),
    "dual mode": (ofdm_im.dual_mode_scheme(4, 2, subblocks=12), "ldpc-1/2", 14),
    "multiple modes": (ofdm_im.multi_mode_scheme(4, subblocks=12), "ldpc-1/2", 14),
    "spread": (scheme(4, 2, "qpsk", 12, True, spread="rotated"), "ldpc-1/2", 12),
    "uncoded IM": (scheme(4, 2, "bpsk", 12, True), "none", 32),
}


@pytest.mark.parametrize("peak", [None, 0.25], ids=["plain", "peak"])
@pytest.mark.parametrize("name", SCHEMES)
def test_every_scheme_and_code(name, peak):
    s, fec, snr_db = SCHEMES[name]
    f = frame_format(s, fec=fec, moving_pilots=True)
    size = 200 if fec == "none" else 500
    margin_db = 0 if peak is None else 3
    trial = Trial(f, SLOW, 30, size, peak=peak)
    assert trial.link_share(snr_db + margin_db, 2) >= (
        0.6 if peak and size == 200 else 0.85
    )


def test_a_second_antenna_adds_its_own_fading():
    f, sent = ladder(), [bytes([n]) * 500 for n in range(30)]
    x = np.concatenate([np.pad(f.modulate(p, 4), 300) for p in sent])
    rng, rows = np.random.default_rng(1), []
    for seed in 1, 2:
        gains = FAST.gains(seed, 64, len(x))
        faded = sum(gain * np.roll(x, delay) for delay, gain in enumerate(gains))
        rows.append(
            faded + rng.normal(0, 0.2 * 10 ** (-6.5 / 20) / 2**0.5, (len(x), 2)) @ [1, 1j]
        )
    assert len(air.received(f, rows[0])) < 10
    air.assert_delivered(air.received(f, np.array(rows)), sent, 28)


@pytest.mark.parametrize(("rate", "size", "snr_db"), [row[1:4] for row in HF])
def test_hf(rate, size, snr_db):
    trial = Trial(ladder(), HF_PATHS, 200, size, rate=rate)
    assert trial.link_share(snr_db + 10 * math.log10(3000 / 1950), 64) >= 0.93


def test_gnu_radios_own_fading_block(rng):
    f, sent = ladder(), air.payloads(rng, 20, 500)
    x = np.concatenate([np.pad(f.modulate(p, 4), 300) for p in sent])
    paths = (2, 3, 5, 7), (0.6, 0.55, 0.45, 0.35), 12
    fading = channels.selective_fading_model(8, 0.03 / 64, False, 4, 1, *paths)
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(blocks.vector_source_c(x), fading, sink)
    top.run()
    y = air.channel(rng, np.array(sink.data()), 14, 0.3)
    air.assert_delivered(air.received(f, y), sent, 19)


def test_a_header_that_the_channel_leaves_behind():
    """Two paths turn fast near their fades. Tracking forwards alone loses 12."""
    trial = Trial(ladder(), Channel(0.04, {0: 1, 5: 1}), 150, 20, rate=0)
    receiver = _native.deframer(ladder())
    receiver.push(trial.samples(20))
    assert receiver.frames_seen() >= 149
    assert receiver.header_failures() <= 2


@pytest.mark.parametrize("moving", [True, False], ids=["moving", "fixed"])
@pytest.mark.parametrize("paths", [SIX_TAPS, {0: 1, 5: 1}], ids=["six", "two"])
def test_the_snr_is_true_and_the_advised_rate_delivers(moving, paths):
    f, channel, snr_db = ladder(64, moving), Channel(0.01, paths), 20
    probes = Trial(f, channel, 20, rate=2).packets(snr_db, 4)
    measured = np.mean([10 ** (p.snr_db / 10) for p in probes]) * 64 / 52
    assert 10 * np.log10(measured) == pytest.approx(snr_db, abs=0.6)
    advice = int(np.median([f.fastest_rate(p) for p in probes]))
    # Fixed pilots cannot resolve six paths, so there the advice keeps a larger margin.
    too_fast = advice + (4 if paths == SIX_TAPS and not moving else 3)
    shares = [
        Trial(f, channel, 40, seed=1, rate=rate).link_share(snr_db, 1 if moving else 4)
        for rate in (advice, too_fast)
    ]
    assert shares[0] >= 0.9 > shares[1]


def test_results_do_not_depend_on_the_cuts_or_the_threads(rng):
    y = Trial(ladder(), FAST, 40, rate=8).samples(19)

    def read(cuts=(), **settings):
        receiver = _native.deframer(ladder(), **settings)
        got = [p for piece in np.split(y, cuts) for p in receiver.push(piece)]
        return [p[:4] for p in got + receiver.flush()], receiver.retries_skipped()

    whole = read()
    assert whole[0] and whole[1]
    assert read(np.sort(rng.integers(len(y), size=500))) == read(threads=2) == whole


@pytest.mark.parametrize("wild", [0, 1e-30, 9e14, np.nan])
@pytest.mark.parametrize("moving", [True, False])
def test_a_payload_of_wild_samples_gives_nothing(wild, moving, rng):
    f = ladder(64, moving)
    frames = [f.modulate(rng.bytes(300), rate) for rate in (0, 4, 12, 13)]
    for frame in frames:
        frame[400:] = wild * rng.standard_normal(len(frame) - 400)
    y = np.concatenate([*frames, np.zeros(500), f.modulate(b"good")])
    assert [p.payload for p in f.demodulate(y, math.inf)] == [b"good"]


@pytest.mark.parametrize("moving", [True, False], ids=["moving", "fixed"])
@pytest.mark.parametrize("fft_len", [64, 256, 1024])
@pytest.mark.parametrize("share", [0.3, 0.6, 0.95, -0.3, -0.6, -0.95])
def test_samples_are_lost_or_added_up_to_the_prefix(share, fft_len, moving, rng):
    """As by a sound server, which adds silence."""
    f, count = ladder(fft_len, moving), int(abs(share) * fft_len / 4)
    sent, parts = air.payloads(rng, 20, 1500), []
    for payload in sent:
        x = f.modulate(payload, 2)
        at = rng.integers(5 * 1.25 * fft_len, len(x))
        slipped = (
            np.delete(x, np.s_[at : at + count])
            if share > 0
            else np.insert(x, at, np.zeros(count))
        )
        parts.append(np.pad(slipped, fft_len))
    y = air.channel(rng, np.concatenate(parts), 15, 0.3, fft_len=fft_len)
    air.assert_delivered(air.received(f, y), sent, 17)


def test_a_still_channel_has_no_fade(rng):
    bursts = [ladder().modulate(p, 8) for p in air.payloads(rng, 60, 1500)]
    packets = ladder().demodulate(faults.Air.of(bursts, 64, 12.6).received(), math.inf)
    assert 20 < len(packets) < 60
    assert max(p.fade_db for p in packets) == 0


def test_hopeless_frames_leave_work_for_the_fit_of_later_ones():
    """Without a code one frame in twenty is lost whatever is tried."""
    s = ofdm_im.scheme(4, 2, subblocks=12, interleave=True)
    f = ofdm_im.frame_format(s, moving_pilots=True)
    trial = Trial(f, SLOW, 300, 200)
    assert trial.link_share(36) > trial.link_share(36, math.inf) - 0.03
