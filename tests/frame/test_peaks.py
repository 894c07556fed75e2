# SPDX-License-Identifier: GPL-3.0-or-later
"""``peak``: the envelope, the spectrum and the range, measured with NumPy's FFT."""

import math

import numpy as np
import pytest
from air import payloads, received
from envelope import over_the_mask_db, oversampled, peaks_of, spectrum
from gnuradio import ofdm_im
from gnuradio.ofdm_im import frame_format, scheme
from rate_faults import ladder

ONE_SIDED = [c for c in range(-10, 27) if c not in (0, 5, 6, 7, 20)]
FORMATS = {
    "the paper's": lambda: frame_format(scheme(48, 24)),
    "conv": lambda: frame_format(scheme(4, 2, "qpsk", 12), fec="conv"),
    "256-QAM": lambda: frame_format(scheme(48, 48, "256qam")),
    "sparse and dense": lambda: frame_format(scheme(48, 2, "64qam")),
    "sparse and coded": lambda: frame_format(scheme(48, 2, "64qam"), fec="ldpc-3/4"),
    "spread": lambda: frame_format(scheme(4, 2, "qpsk", 12, spread="hadamard")),
    "dual mode": lambda: frame_format(ofdm_im.dual_mode_scheme(4, 2, subblocks=12)),
    "multiple modes": lambda: frame_format(ofdm_im.multi_mode_scheme(4, subblocks=12)),
    "no prefix": lambda: frame_format(scheme(48, 48), cp_len=0, fec="ldpc-1/2"),
    "a short prefix": lambda: frame_format(scheme(48, 48), cp_len=9, fec="ldpc-1/2"),
    "one-sided": lambda: frame_format(scheme(32, 32, "qpsk"), 64, 16, ONE_SIDED, [20]),
    "FFT 96": lambda: frame_format(scheme(72, 72, "qpsk"), 96, 24, fec="ldpc-1/2"),
    "FFT 1024": lambda: frame_format(scheme(768, 768, "16qam"), 1024, 128, fec="conv"),
    "FFT 4096": lambda: frame_format(scheme(3072, 3072), 4096, 288),
}


def bursts_of(f, sent, **settings):
    return np.array([f.modulate(p, number=n, **settings) for n, p in enumerate(sent)])


def on_air(rng, bursts, peak_snr_db):
    """For bursts with a peak of 1."""
    x = np.pad(bursts, ((0, 0), (300, 0))).ravel()
    noise = rng.standard_normal(2 * len(x)).view(complex) / math.sqrt(2)
    return x + noise * 10 ** (-peak_snr_db / 20)


@pytest.mark.parametrize("name", FORMATS)
@pytest.mark.parametrize("size", [1, 700])
def test_any_format_reaches_the_peak_and_arrives(name, size, rng):
    f, sent = FORMATS[name](), payloads(rng, 8, size)
    for rolloff in 0, f.cp_len // 2:
        bursts = bursts_of(f, sent, peak=0.7, rolloff=rolloff)
        assert bursts.shape[1] == f.frame_samples(size) + max(0, rolloff - 1)
        assert peaks_of(bursts) == pytest.approx(0.7, rel=0.03)
        assert received(f, on_air(rng, bursts, 60)) == sent


@pytest.mark.parametrize("fft_len", [64, 256])
def test_every_rate_reaches_the_peak_and_arrives(fft_len, simd_target, rng):
    f, sent = ladder(fft_len), payloads(rng, 14, 300)
    bursts = [f.modulate(p, rate, peak=1) for rate, p in enumerate(sent)]
    assert peaks_of(bursts) == pytest.approx(1, rel=0.03)
    assert max(abs(b.view(np.float32)).max() for b in bursts) <= 1
    assert received(f, np.concatenate(bursts)) == sent


@pytest.mark.parametrize(
    ("name", "rate", "size", "count"),
    [
        ("ladder", {"rate": 12}, 68, 500),
        ("FFT 96", {}, 1, 500),
        ("sparse and dense", {}, 1500, 30),
        ("one-sided", {}, 284, 1000),
    ],
)
def test_a_perfect_channel_loses_nothing(name, rate, size, count, rng):
    f, sent = FORMATS.get(name, lambda: ladder(64))(), payloads(rng, count, size)
    bursts = bursts_of(f, sent, peak=1, **rate)
    assert received(f, np.pad(bursts, ((0, 0), (100, 0))).ravel()) == sent


@pytest.mark.parametrize("fec", ["none", "conv"])
@pytest.mark.parametrize("constellation", ["bpsk", "16qam"])
def test_symbols_that_are_all_peak_survive(constellation, fec, rng):
    f = frame_format(scheme(48, 48, constellation), fec=fec, scramble=False)
    sent = [bytes([b]) * 100 for b in (0, 255, 0x55)]
    bursts = bursts_of(f, sent, peak=1)
    assert peaks_of(bursts) == pytest.approx(1, rel=0.03)
    assert received(f, on_air(rng, bursts, 60)) == sent


@pytest.mark.parametrize(
    ("rate", "peak_snr_db"), [(0, 3.2), (4, 11.6), (8, 20.3), (12, 27.9), (13, 18.0)]
)
def test_it_arrives_where_a_scaled_burst_does_not(rate, peak_snr_db, rng):
    f, sent = ladder(64), payloads(rng, 40, 1000)
    plain = bursts_of(f, sent, rate=rate, amplitude=0.1)
    scaled = on_air(rng, plain / peaks_of(plain)[:, None], peak_snr_db)
    clipped = on_air(rng, bursts_of(f, sent, rate=rate, peak=1), peak_snr_db)
    assert len(received(f, scaled)) <= 20
    assert len(received(f, clipped)) >= 36


@pytest.mark.parametrize("name", ["the paper's", "one-sided", "FFT 96", "FFT 1024"])
def test_unused_carriers_stay_empty(name, rng):
    f = FORMATS[name]()
    symbols = f.modulate(rng.bytes(1000), peak=1).reshape(-1, f.fft_len + f.cp_len)
    bins = abs(np.fft.fft(symbols[:, f.cp_len :]))
    unused = np.delete(bins, [*f.occupied_carriers[0], *f.pilot_carriers[0]], axis=1)
    assert unused.max() < 1e-4 * bins.max()


@pytest.mark.parametrize("rate", [0, 8, 13])
@pytest.mark.parametrize("rolloff", [0, 4, 8])
def test_the_spectrum_outside_does_not_rise(rate, rolloff, rng):
    f, sent = ladder(64), payloads(rng, 60, 1000)
    plain, clipped = (
        spectrum(bursts_of(f, sent, rate=rate, rolloff=rolloff, peak=peak), 256)
        for peak in (None, 1)
    )
    outside = abs(np.fft.fftfreq(256, 1 / 64)) > 27
    rise = clipped / clipped.sum() / (plain / plain.sum())
    assert 10 * np.log10(rise[outside].max()) < 1


@pytest.mark.parametrize("rate", [0, 8, 13])
def test_the_mask_of_802_11a_holds(rate, rng):
    bursts = bursts_of(ladder(64), payloads(rng, 20, 1000), rate=rate, rolloff=8, peak=1)
    assert over_the_mask_db(oversampled(bursts)) < -3


def test_calls_do_not_affect_one_another(rng):
    f, payload = frame_format(scheme(48, 24)), rng.bytes(300)
    calls = [{}, {"peak": 0.5}, {"amplitude": 0.1, "rolloff": 3}, {"peak": 1}, {}]
    for settings in calls:
        fresh = frame_format(scheme(48, 24)).modulate(payload, **settings)
        assert np.array_equal(f.modulate(payload, **settings), fresh)
    assert np.array_equal(f.modulate(payload, 0, 7, peak=1), f.modulate(payload, peak=1))


@pytest.mark.parametrize("byte", range(4))
def test_the_first_burst_is_like_the_next_where_a_sync_word_is_highest(byte):
    f = frame_format(scheme(48, 24))
    assert np.array_equal(*(f.modulate(bytes([byte]), peak=1) for _ in range(2)))


@pytest.mark.parametrize("peak", [0, -1, 1.01, math.nan, math.inf, "high"])
def test_a_bad_peak_is_refused(peak):
    with pytest.raises(ValueError, match="peak = "):
        ladder(64).modulate(b"1", peak=peak)


def advised_rates(rng, f, peak_snr_db, steps):
    """Each packet goes at the rate that the last one to arrive has advised."""
    rates, arrived = [0], []
    for payload in payloads(rng, steps, 1500):
        burst = f.modulate(payload, rates[-1], peak=1)
        packets = f.demodulate(on_air(rng, [burst], peak_snr_db))
        arrived.append(bool(packets))
        rates.append(f.fastest_rate(packets[0]) if packets else rates[-1])
    return rates, arrived


@pytest.mark.parametrize("fft_len", [64, 1024])
def test_the_advice_climbs_to_the_top(fft_len, rng):
    f = ladder(fft_len)
    rates, arrived = advised_rates(rng, f, 50, 8)
    assert all(arrived)
    assert {f.frame_samples(1500, rate) for rate in rates[5:]} == {
        f.frame_samples(1500, 12)
    }


@pytest.mark.parametrize("peak_snr_db", range(4, 31, 2))
def test_the_advice_allows_for_the_lower_power_of_faster_rates(peak_snr_db, rng):
    f = ladder(64)
    rates, arrived = advised_rates(rng, f, peak_snr_db, 20)
    assert sum(arrived) >= 19
    too_fast, sent = int(np.median(rates[5:])) + 3, payloads(rng, 10, 1500)
    if too_fast <= 12:
        bursts = bursts_of(f, sent, rate=too_fast, peak=1)
        assert len(received(f, on_air(rng, bursts, peak_snr_db))) < 9
