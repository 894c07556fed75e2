# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames from several antennas."""

import pickle

import air
import format_3
import model
import numpy as np
import pytest
from gnuradio.ofdm_im import (
    _native,
    adaptive_format,
    frame_format,
    multi_mode_scheme,
    scheme,
    spatial_scheme,
)
from gnuradio.ofdm_im._parts.code import FECS

IM = scheme(4, 2, "qpsk", 12, True)
STREAMS = frame_format(IM, fec="ldpc-1/2", tx_antennas=2)
SPATIAL = frame_format(spatial_scheme(4), fec="ldpc-1/2")
#: For two receive antennas, from up to four. Any two senders are well apart.
TAPS = np.array(
    [
        [[1, 0, 0.2j], [0.3, 0.2, 0], [0.7j, 0, 0.1], [-0.6, 0.1, 0]],
        [[0.2j, 0, 0.1], [0, -1, 0.2], [0.7, 0.1, 0], [0.6 + 0.4j, 0, 0.2]],
    ]
)


def over_the_air(rng, f, sent, snr_db=25, taps=None):
    taps = TAPS[:, : f.tx_antennas] if taps is None else taps
    return air.antennas(rng, air.stream(f, sent, 300), taps, snr_db, 1.3, f.fft_len)


@pytest.mark.parametrize("fec", FECS)
@pytest.mark.parametrize(
    ("s", "plain", "fft_len"),
    [
        (scheme(4, 2, "qpsk", 12), model.classic(4, 2, "qpsk"), 64),
        (scheme(48, 48, "16qam"), model.classic(1, 1, "16qam"), 64),
        (scheme(96, 48, subblocks=2), model.classic(96, 48), 256),
        (spatial_scheme(2, 1, "8psk"), model.Spatial(2, 1, "8psk"), 64),
        (spatial_scheme(4, 2), model.Spatial(4, 2, "qpsk"), 96),
    ],
    ids=range(5),
)
def test_frames_are_as_the_page_says(rng, s, plain, fft_len, fec):
    f = frame_format(s, fft_len, fec=fec, tx_antennas=1 + isinstance(s, scheme))
    for size in 1, 14, 300:
        payload = rng.bytes(size)
        x = f.modulate(payload, size, amplitude=0.01)
        expected = format_3.frame(payload, size, plain, fec, fft_len)
        np.testing.assert_allclose(100 * x, expected, atol=1e-4)
        assert x.shape == (f.tx_antennas, f.frame_samples(size))
    assert f.air_format == 3


@pytest.mark.parametrize("fec", ["none", "conv", "ldpc-3/4"])
@pytest.mark.parametrize(
    ("s", "fft_len"),
    [
        (IM, 64),
        (scheme(48), 64),
        (scheme(48, 48, "64qam"), 64),
        (scheme(4, 2, "16qam", 12, iq=True), 64),
        (multi_mode_scheme(4, subblocks=12), 64),
        (scheme(768, 768, "qpsk"), 1024),
        (scheme(4, 3, "qpsk", 768), 4096),
        (spatial_scheme(2, 1, "16qam"), 64),
        (spatial_scheme(4, 1, "none"), 128),
        (spatial_scheme(4, 2), 64),
    ],
    ids=str,
)
def test_every_kind_of_scheme_gets_through(rng, s, fft_len, fec):
    f = frame_format(s, fft_len, fec=fec, tx_antennas=1 + isinstance(s, scheme))
    sent = [rng.bytes(size) for size in (1, 333, 4091)]
    y = over_the_air(rng, f, sent, 38)
    assert air.received(pickle.loads(pickle.dumps(f)), y) == sent


def test_two_streams_nearly_halve_a_frame(rng):
    one = frame_format(IM, fec="ldpc-1/2")
    assert (one.bits_per_carrier, STREAMS.bits_per_carrier) == (0.75, 1.5)
    assert one.frame_samples(1500) > 1.9 * STREAMS.frame_samples(1500)
    for f in STREAMS, SPATIAL:
        power = np.mean(abs(f.modulate(rng.bytes(1500), amplitude=0.1)) ** 2, axis=1)
        np.testing.assert_allclose(power, 0.01 / f.tx_antennas, rtol=0.06)


@pytest.mark.parametrize("f", [STREAMS, SPATIAL], ids=str)
def test_the_preamble_and_the_header_cancel_in_no_direction(f):
    start = f.modulate(b"x")[:, : 5 * 80].reshape(-1, 5, 80)[:, :, 16:]
    for symbol in start.swapaxes(0, 1):
        powers = np.linalg.eigvalsh(symbol @ symbol.conj().T)
        assert powers.min() > 0.5 * powers.mean()


@pytest.mark.parametrize("f", [STREAMS, SPATIAL], ids=str)
def test_the_packet_has_the_gains_between_all_antennas(rng, f):
    taps = TAPS[:, : f.tx_antennas]
    p = f.demodulate(over_the_air(rng, f, air.payloads(rng, 2, 500)))[1]
    carriers = np.array(f.occupied_carriers[0])
    assert p.channel.shape == (2, f.tx_antennas, 64)
    gains = p.channel[..., 32 + carriers]
    expected = np.fft.fft(taps, 64)[..., carriers] * 0.2 / 52**0.5
    # They share an unknown phase on each carrier.
    turn = np.sum(gains * expected.conj(), axis=(0, 1))
    np.testing.assert_allclose(gains, expected * turn / abs(turn), atol=0.004)
    own = 25 + 10 * np.log10(np.sum(abs(taps) ** 2, axis=(1, 2)) / f.tx_antennas)
    np.testing.assert_allclose(p.antenna_snr_db, own, atol=1.5)
    assert p.snr_db == pytest.approx(10 * np.log10(np.sum(10 ** (own / 10))), abs=1.2)
    assert p.cfo_carriers == pytest.approx(1.3, abs=0.01)
    assert p.rate is None


def test_a_code_works_near_its_threshold_in_fading(rng):
    """With the channel known, 10% are lost at 4.4 dB."""
    sent = air.payloads(rng, 40, 700)
    profile = np.sqrt(0.5 ** np.arange(1, 7))
    fades = model.gaussian(rng, (len(sent), 2, 2, 6)) * profile
    y = np.hstack(
        [
            over_the_air(rng, STREAMS, [payload], 5.9, taps)
            for payload, taps in zip(sent, fades, strict=True)
        ]
    )
    air.assert_delivered(air.received(STREAMS, y), sent, 36)


def test_a_clock_and_a_direction_of_noise_are_borne(rng):
    sent = air.payloads(rng, 10, 1500)
    taps = np.concatenate([TAPS[:, :2], TAPS[:1, 2:]])
    y = over_the_air(rng, STREAMS, sent, 22, taps)
    y = np.array([air.resample(row, 1 + 60e-6) for row in y])
    y += [[1], [1j], [0.8]] * model.gaussian(rng, y.shape[1], 0.4)
    air.assert_delivered(air.received(STREAMS, y), sent, 9)


def test_one_receive_antenna_reads_spatial_modulation(rng):
    f, sent = frame_format(spatial_scheme(2), fec="ldpc-1/2"), air.payloads(rng, 5)
    packets = f.demodulate(over_the_air(rng, f, sent, 20, TAPS[:1, :2])[0])
    assert [p.payload for p in packets] == sent
    assert packets[0].channel.shape == (2, 64)


@pytest.mark.parametrize("fec", ["none", "conv", "ldpc-5/6"])
@pytest.mark.parametrize(
    "rows", [[[1, 1], [1j, 1j]], [[1, 0], [0.5, 0]], [[0, 1], [0, 0]]]
)
def test_a_channel_of_rank_one_gives_no_false_packets(rng, rows, fec):
    f = frame_format(scheme(48, 48, "16qam"), fec=fec, tx_antennas=2)
    sent = air.payloads(rng, 30, 100)
    deframer = _native.deframer(f, rx_antennas=2)
    y = over_the_air(rng, f, sent, 20, np.array(rows)[..., None])
    found = deframer.push(y) + deframer.flush()
    air.assert_delivered([fields[0] for fields in found], sent)
    assert len(found) < 15 <= deframer.crc_failures()


@pytest.mark.parametrize("f", [STREAMS, SPATIAL], ids=str)
def test_other_formats_see_only_bad_headers(rng, f):
    y = over_the_air(rng, f, air.payloads(rng, 30, 20), 30)
    others = [frame_format(IM, fec="ldpc-1/2"), SPATIAL if f is STREAMS else STREAMS]
    for other in others:
        deframer = _native.deframer(other, also=adaptive_format(), rx_antennas=2)
        assert not deframer.push(y) + deframer.flush()
        assert deframer.header_failures() >= 30


@pytest.mark.parametrize(
    "f",
    [
        STREAMS,
        SPATIAL,
        frame_format(scheme(48, 48, "16qam"), fec="ldpc-3/4", tx_antennas=2),
        frame_format(IM, tx_antennas=2),
        frame_format(spatial_scheme(2)),
        frame_format(scheme(192, 192, "qpsk"), 256, fec="conv", tx_antennas=2),
    ],
    ids=str,
)
def test_peak_holds_on_every_antenna(rng, f):
    sent = air.payloads(rng, 20, 500)
    bursts = [f.modulate(payload, peak=0.5, rolloff=4) for payload in sent]
    x = np.hstack([air.after(200, burst) for burst in bursts])
    spectrum = np.fft.fftshift(np.fft.fft(x), axes=1)
    wide = np.pad(spectrum, ((0, 0), (3 * x.shape[1] // 2,) * 2))
    assert 0.48 < 4 * abs(np.fft.ifft(wide)).max() < 0.515
    plain = f.modulate(sent[0])
    assert np.std(bursts[0]) > 0.5 * np.std(plain) / abs(plain).max()
    assert air.received(f, air.antennas(rng, x, TAPS[:, : len(x)], 40)) == sent


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: STREAMS.demodulate(np.zeros(99)), "at least 2 receive antennas"),
        (
            lambda: frame_format(spatial_scheme(4, 3)).demodulate(np.zeros((2, 9))),
            "least 3",
        ),
        (lambda: frame_format(IM, tx_antennas=3), "tx_antennas = 3"),
        (lambda: frame_format(IM, tx_antennas=0), "tx_antennas = 0"),
        (lambda: frame_format(spatial_scheme(8)), "8 antennas.*2 or 4"),
        (lambda: frame_format(spatial_scheme(4), tx_antennas=2), "spatial_scheme has 4"),
        (lambda: frame_format(spatial_scheme(4), cp_len=5), "cp_len = 5.*at least 6"),
        (lambda: frame_format(scheme(40), tx_antennas=2), "40 carriers"),
        (lambda: frame_format(IM, scramble=False, tx_antennas=2), "several antennas"),
        (lambda: adaptive_format([STREAMS]), "rate 0 has 2 transmit antennas"),
        (
            lambda: frame_format(
                scheme(48, 48, "16qam"), fec="ldpc-3/4", shaped_bits=2.5, tx_antennas=2
            ),
            "shaped_bits is for one",
        ),
    ],
)
def test_bad_values_name_their_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
