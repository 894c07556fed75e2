# SPDX-License-Identifier: GPL-3.0-or-later
"""Air format 2: what is sent, against the model of its page, and what comes back."""

import pickle

import air
import format_2
import model
import numpy as np
import pytest
from air import DEFAULT
from gnuradio.ofdm_im import _native, adaptive_format, frame_format, packet, scheme

LADDER = adaptive_format()
RATES = range(len(LADDER.rates))
SHAPED = frame_format(scheme(48, 48, "64qam"), fec="ldpc-5/6", shaped_bits=4)
OWN = adaptive_format(
    [
        frame_format(scheme(4, 2, "qpsk", 12)),
        frame_format(scheme(4, 1, "qpsk", 12), fec="conv"),
        frame_format(scheme(4, 3, "16qam", 12), fec="ldpc-3/4"),
    ]
)


def assert_same_frame(samples, expected):
    np.testing.assert_allclose(samples / 0.05, expected, atol=1e-4)


def heard(f, samples):
    return [(p.payload, p.rate) for p in f.demodulate(samples)]


def heard_with_ladder(f, samples):
    deframer = _native.deframer(f, also=LADDER)
    packets = [packet(*fields) for fields in deframer.push(samples) + deframer.flush()]
    return [(p.payload, p.rate) for p in packets], deframer


def test_the_ladder_is_the_pages():
    assert [
        (f.scheme._arguments["constellation"], f.fec, f.shaped_bits, f.scheme.k == 24)
        for f in LADDER.rates
    ] == format_2.LADDER
    bits = [f.bits_per_carrier for f in LADDER.rates[:-1]]
    assert bits == sorted(set(bits))
    assert (bits[0], bits[-1], LADDER.rates[-1]) == (0.5, 6, DEFAULT)


@pytest.mark.parametrize("rate", RATES)
def test_frames_are_the_models(rng, rate):
    for size in 1, 37 + 20 * rate:
        payload = rng.bytes(size)
        samples = LADDER.modulate(payload, rate, 4000 + rate, 0.05)
        assert_same_frame(samples, format_2.ladder_frame(payload, 4000 + rate, rate))
        assert len(samples) == LADDER.frame_samples(size, rate)


@pytest.mark.parametrize(("fft_len", "rate"), [(96, 0), (256, 13), (1024, 2), (1024, 12)])
def test_larger_frames_are_the_models(fft_len, rate):
    samples = adaptive_format(None, fft_len, 32).modulate(bytes(9), rate, 1, 0.05)
    assert_same_frame(samples, format_2.ladder_frame(bytes(9), 1, rate, fft_len, 32))


def test_own_rates_and_fixed_formats_are_the_models(rng):
    payload = rng.bytes(123)
    for rate, (k, name) in enumerate([(2, "qpsk"), (1, "qpsk"), (3, "16qam")]):
        expected = format_2.frame(
            payload, 7, rate, model.classic(4, k, name), OWN.rates[rate].fec
        )
        assert_same_frame(OWN.modulate(payload, rate, 7, 0.05), expected)
    expected = format_2.frame(payload, 7, 255, "64qam", "ldpc-5/6", 4)
    assert_same_frame(SHAPED.modulate(payload, 7, 0.05), expected)


@pytest.mark.parametrize("f", [LADDER, OWN, adaptive_format(fft_len=512)], ids=str)
def test_the_receiver_reads_any_rate_unasked(rng, f):
    sent = [(rng.bytes(size), rate) for size in (1, 700) for rate in range(len(f.rates))]
    sent.append((rng.bytes(4091), len(f.rates) - 2))
    x = np.concatenate([f.modulate(*frame) for frame in sent])
    y = air.channel(rng, x, 28, 2.3, air.MULTIPATH, fft_len=f.fft_len)
    assert heard(pickle.loads(pickle.dumps(f)), y) == sent


@pytest.mark.parametrize(
    "f",
    [DEFAULT, frame_format(scheme(48, 48), scramble=False), OWN.rates[1], SHAPED],
    ids=str,
)
def test_the_formats_are_told_apart_in_one_stream(rng, f):
    """Enough headers for one in 256 to pass format 1's CRC by chance."""
    sent = [(rng.bytes(1 + j % 30), j % 14 if j % 3 else None) for j in range(900)]
    frames = [
        f.modulate(p, j) if rate is None else LADDER.modulate(p, rate, j)
        for j, (p, rate) in enumerate(sent)
    ]
    y = air.channel(rng, np.concatenate(frames), 30, 0.3)
    packets, deframer = heard_with_ladder(f, y)
    assert packets == sent
    assert deframer.header_failures() == deframer.crc_failures() == 0
    y = y[: sum(map(len, frames[:60]))]
    assert heard(LADDER, y) == [frame for frame in sent[:60] if frame[1] is not None]
    assert heard(f, y) == [frame for frame in sent[:60] if frame[1] is None]


def test_a_rate_that_the_receiver_lacks_is_a_failed_header():
    deframer = _native.deframer(adaptive_format(LADDER.rates[:3]))
    x = np.concatenate([LADDER.modulate(b"x", rate) for rate in (3, 2)])
    assert [packet(*p).rate for p in deframer.push(x) + deframer.flush()] == [2]
    assert (deframer.header_failures(), deframer.crc_failures()) == (1, 0)


def test_a_codeword_with_the_wrong_counts_fails_its_packet(rng, monkeypatch):
    """The frame is valid LDPC, but one axis has another amplitude."""
    payload, honest = rng.bytes(100), format_2.amplitudes

    def one_off(*arguments):
        amplitudes = honest(*arguments)
        amplitudes[-1] ^= 1
        return amplitudes

    good = format_2.ladder_frame(payload, 0, 8)
    monkeypatch.setattr(format_2, "amplitudes", one_off)
    x = 0.2 * np.concatenate([format_2.ladder_frame(payload, 0, 8), good])
    packets, deframer = heard_with_ladder(DEFAULT, x.astype(np.complex64))
    assert (packets, deframer.crc_failures()) == ([(payload, 8)], 1)


@pytest.mark.parametrize("fft_len", [64, 4096])
def test_no_part_of_a_frame_has_peaks_of_its_own(fft_len):
    """The power of Gaussian samples passes 17 times its mean once in 2e7."""
    f = adaptive_format(fft_len=fft_len)
    for rate in RATES:
        for number, payload in enumerate([bytes(1), bytes(300), b"\xff" * 60]):
            x = f.modulate(payload, rate, 4095 * number, 0.01)
            assert abs(x).max() ** 2 < 17 * 0.01**2


def test_the_header_outlives_a_third_of_the_band(rng):
    for first in range(-26, 11, 6):
        symbols = LADDER.modulate(b"spread", 0).reshape(-1, 80)
        bins = np.fft.fft(symbols[:, 16:])
        bins[2:5, np.arange(first, first + 17)] = 0
        symbols = np.fft.ifft(bins)
        x = np.hstack([symbols[:, -16:], symbols]).ravel()
        assert heard(LADDER, air.channel(rng, x, 15)) == [(b"spread", 0)]


def test_rate_0_works_at_minus_1_db(rng):
    sent = air.payloads(rng, 100)
    x = np.concatenate([np.pad(LADDER.modulate(p), (300, 0)) for p in sent])
    air.assert_delivered(air.received(LADDER, air.channel(rng, x, -1, 0.3)), sent, 91)


@pytest.mark.parametrize("taps", [(1,), air.MULTIPATH, (1, 0.9j)])
@pytest.mark.parametrize("snr_db", [3, 9, 16])
def test_the_fastest_rate_works_and_two_up_does_not(rng, taps, snr_db):
    def through(rate, count, size=1500):
        x = np.concatenate(
            [LADDER.modulate(p, rate) for p in air.payloads(rng, count, size)]
        )
        return LADDER.demodulate(air.channel(rng, x, snr_db, 0.3, taps))

    rate = LADDER.fastest_rate(through(0, 1, 100)[0])
    assert len(through(rate, 6)) >= 5
    assert len(through(rate + 2 + (rate < 2), 4)) <= 1


def test_the_fastest_rate_at_the_ends_and_with_a_margin():
    def at(snr_db, f=LADDER, **options):
        return f.fastest_rate({"snr_db": snr_db, "channel": np.ones(64)}, **options)

    assert (at(-20), at(-np.inf), at(40), at(np.inf)) == (0, 0, 12, 12)
    assert at(15, margin_db=6) == at(10) < at(15)
    assert at(40, payload_bytes=1) == 2  # one symbol already
    assert [at(snr_db, OWN) for snr_db in (-9, 5, 30)] == [1, 1, 2]


def test_formats_are_immutable_values():
    assert LADDER == adaptive_format() != adaptive_format(cp_len=8)
    assert OWN == adaptive_format(iter(OWN.rates)) != adaptive_format(OWN.rates[:2])
    assert adaptive_format(adaptive_format(fft_len=128).rates).fft_len == 128
    assert len({LADDER, adaptive_format(), OWN}) == 2
    assert (DEFAULT.air_format, SHAPED.air_format, LADDER.air_format) == (1, 2, 2)
    assert (str(SHAPED), str(LADDER)) == ("64-QAM 5/6 4 bits", "adaptive, 14 rates")
    with pytest.raises(AttributeError):
        LADDER.rates = ()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: adaptive_format([]), "0 formats"),
        (lambda: adaptive_format([DEFAULT] * 256), "1 to 255"),
        (lambda: adaptive_format(DEFAULT), "list of frame formats"),
        (lambda: adaptive_format([scheme(48)]), "list of frame formats"),
        (lambda: adaptive_format(fft_len=100), "fft_len = 100"),
        (lambda: adaptive_format(cp_len=40), "cp_len = 40"),
        (lambda: adaptive_format([DEFAULT], 128), "the rates have 64"),
        (
            lambda: adaptive_format([DEFAULT, frame_format(scheme(48), cp_len=8)]),
            "rates 0 and 1 differ in cp_len",
        ),
        (
            lambda: adaptive_format([frame_format(scheme(48), scramble=False)]),
            "scrambled",
        ),
        (lambda: frame_format(scheme(48), fec="ldpc-1/2", scramble=False), "scrambled"),
        (lambda: frame_format(SHAPED.scheme, fec="ldpc-5/6", shaped_bits=5), "to 4.75"),
        (
            lambda: _native.deframer(DEFAULT, also=adaptive_format(fft_len=128)),
            "differ in fft_len",
        ),
        (lambda: LADDER.modulate(b"x", 14), "rate = 14: must be from 0 to 13"),
        (lambda: LADDER.frame_samples(1, -1), "rate = -1"),
        (lambda: LADDER.modulate(bytes(4092)), "4092 bytes"),
        (lambda: LADDER.fastest_rate(12.0), "must be a packet"),
        (lambda: LADDER.fastest_rate({"snr_db": 3, "channel": [1]}), "fft_len = 64"),
        (lambda: LADDER.fastest_rate({"snr_db": 3, "channel": [0] * 64}), "not all 0"),
        (lambda: LADDER.fastest_rate({"snr_db": np.nan, "channel": [1] * 64}), "snr_db"),
    ],
)
def test_bad_values_name_their_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


def test_code_aided_estimation_saves_short_weak_frames(rng):
    """Their few symbols leave the channel noisy. Without it, about 90 come."""
    sent = air.payloads(rng, 600, 40)
    x = np.concatenate([np.pad(LADDER.modulate(p), (600, 0)) for p in sent])
    air.assert_delivered(air.received(LADDER, air.channel(rng, x, -3.2, 0.3)), sent, 112)
