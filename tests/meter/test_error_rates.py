# SPDX-License-Identifier: GPL-3.0-or-later
"""What the meter counts, against formulas, the lab and the sent samples."""

import math
import struct
import zlib

import air
import numpy as np
import pytest
from gnuradio import ofdm_im
from metering import BPSK, IM, PAIR, counts, heard, noisy, sent


def q(x):
    return math.erfc(x / 2**0.5) / 2


def payload_of(number, size, rates, levels_db):
    """As docs/air-format.md has it."""
    words = rates, *(round(100 * db) for db in levels_db)
    state, data = zlib.crc32(struct.pack(f"<{len(words)}i", *words)) << 32 | number, b""
    while len(data) < size:
        z = state = (state + 0x9E3779B97F4A7C15) % 2**64
        z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
        z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
        data += (z ^ z >> 31).to_bytes(8, "little")
    return data[:size]


def test_the_frames_are_those_of_the_specification():
    levels_db = [-6, 0, -2.5]
    packets = PAIR.demodulate(sent(PAIR, 700, packet_bytes=9, levels_db=levels_db))
    numbers = [*range(4092), *range(1026, 1026 + 108)]
    assert [(p.number, p.rate, p.payload) for p in packets] == [
        (n, n % 2, payload_of(n, 9, 2, levels_db)) for n in numbers
    ]
    gains_db = [20 * np.log10(abs(p.channel).max()) for p in packets[:6]]
    expected = np.repeat(levels_db, 2)
    np.testing.assert_allclose(np.subtract(gains_db, gains_db[2]), expected, atol=0.01)


def test_all_schemes_have_one_power_on_their_data_carriers():
    schemes = [
        ofdm_im.scheme(48, 48, "16qam"),
        ofdm_im.scheme(48, 1),
        ofdm_im.scheme(4, 1, subblocks=12, boost=False),
        ofdm_im.scheme(48, 40, "none"),  # its peaks would have the modulator turn it down
        ofdm_im.dual_mode_scheme(4, 2, subblocks=12),
    ]
    f = ofdm_im.adaptive_format(map(ofdm_im.frame_format, schemes))
    x, at = sent(f, 1, packet_bytes=1000), 0
    for rate in range(len(schemes)):
        frame = x[at : (at := at + f.frame_samples(1000, rate))].reshape(-1, 80)
        data = np.fft.fft(frame[5:, 16:])[:, BPSK.occupied_carriers[0]]
        assert np.mean(abs(data) ** 2) == pytest.approx(0.04 * 64**2 / 52, rel=0.04)


@pytest.mark.parametrize("bits", [1, 2])
def test_plain_ofdm_has_the_ber_of_the_formula(rng, bits):
    s = ofdm_im.scheme(48, 48, ["bpsk", "qpsk"][bits - 1])
    f, levels_db = ofdm_im.adaptive_format([ofdm_im.frame_format(s)]), [-4, -2, 0]
    top_db = 3.6 + 3 * bits
    x = air.channel(rng, sent(f, 150, levels_db=levels_db, pad_front=90), None, 0.3)
    for p in heard(f, noisy(rng, x, top_db), levels_db=levels_db).points():
        snr_db = top_db + p.level_db
        assert p.snr_db == pytest.approx(snr_db, abs=0.15)
        low, high = (
            q((2 / bits * 10 ** ((snr_db + db) / 10)) ** 0.5) for db in (0.2, -0.3)
        )
        assert low < p.ber < high
        assert (p.packets, p.bits) == (150, 1600 * (150 - p.lost))
        assert p.ber_low < p.ber < p.ber_high
        assert (p.index_ber, p.channel, p.ebn0_db) == (
            None,
            "measured",
            p.snr_db - 10 * math.log10(bits),
        )


@pytest.mark.parametrize(
    ("s", "settings", "snr_db"),
    [
        (IM.scheme, {}, 4),
        (ofdm_im.scheme(48, 24), {}, 7.5),
        (ofdm_im.scheme(4, 2, "qpsk", 12, True, iq=True), {}, 7),
        (ofdm_im.scheme(4, 2, subblocks=12, boost=False), {}, 4),
        (IM.scheme, {"moving_pilots": True}, 4),
        (IM.scheme, {"fec": "conv"}, 1.5),
        (ofdm_im.scheme(48, 48, "qpsk"), {"fec": "ldpc-1/2"}, 1.2),
        (ofdm_im.scheme(48, 48, "16qam"), {"fec": "ldpc-5/6", "shaped_bits": 2.5}, 8),
    ],
    ids=str,
)
def test_every_rate_is_within_half_a_db_of_the_lab(rng, s, settings, snr_db):
    f = ofdm_im.adaptive_format([ofdm_im.frame_format(s, **settings)])
    (p,) = heard(f, noisy(rng, sent(f, 200), snr_db)).points()
    code = {key: value for key, value in settings.items() if key != "moving_pilots"}
    worse, better = ofdm_im.ber(s, [snr_db - 0.5, snr_db + 0.2], plain=False, **code)
    assert p.snr_db == pytest.approx(snr_db, abs=0.3)
    assert (p.scheme, p.rate, p.n, p.k, p.fec) == (
        *(better.scheme, better.rate, better.n, better.k, better.fec),
    )
    for field in "ber", "index_ber", "symbol_ber", "ser":
        low, ours, high = (getattr(each, field) for each in (better, p, worse))
        assert low is ours is None or low <= ours <= high, field


def test_errors_are_counted_one_by_one():
    """A carrier that is turned round is a symbol bit, and one that moves an index bit."""
    x = sent(IM, 3).reshape(3, -1, 80)
    bins, carriers = np.fft.fft(x[1, 10, 16:]), list(IM.occupied_carriers[0])
    before = IM.scheme.demap(bins[carriers])
    bins[carriers[:4]] *= -1
    bins[carriers[4:8]] = np.roll(bins[carriers[4:8]], 1)
    wrong = (IM.scheme.demap(bins[carriers]) ^ before).reshape(12, 4)
    x[1, 10] = np.fft.ifft(bins)[np.arange(-16, 64)]
    meter = heard(IM, x.ravel())
    (p,) = meter.points()
    assert wrong[:, :2].sum() > 0
    assert (p.bits, p.bit_errors, p.packet_errors) == (4800, wrong.sum(), 1)
    assert p.index_ber == wrong[:, :2].sum() / (3 * 34 * 24)
    assert p.symbol_ber == wrong[:, 2:].sum() / (3 * 34 * 24)
    assert p.ser == 1 / (3 * 34)
    assert (meter.frames_seen(), meter.packets(), meter.crc_failures()) == (3, 2, 1)


def test_no_frame_is_retried(rng):
    """The Receiver's retries mend these, and only their CRC would tell which to mend."""
    x = noisy(rng, sent(IM, 20), 25).reshape(20, -1)
    x[:, 1600:] = np.roll(x[:, 1600:], 6, axis=1)
    assert len(IM.demodulate(x.ravel(), math.inf)) > 15
    (p,) = heard(IM, x.ravel(), effort=math.inf).points()
    assert p.packet_errors == p.packets == 20


def test_a_ruined_frame_counts_with_all_its_errors(rng):
    x = sent(BPSK, 9).reshape(9, -1)
    x[4, 240:] = noisy(rng, 0 * x[4, 240:], 0)
    (p,) = heard(BPSK, x.ravel()).points()
    assert (p.packets, p.lost, p.packet_errors) == (9, 0, 1)
    assert 700 < p.bit_errors < 900


def test_the_snr_is_that_of_one_antenna(rng):
    x = sent(PAIR, 100)
    for p in heard(PAIR, noisy(rng, [x, 1j * x], 1)).points():
        assert p.snr_db == pytest.approx(1, abs=0.3)
        assert p.rx_antennas == 2
    assert p.ber == pytest.approx(q((4 * 10**0.1) ** 0.5), rel=0.4)


@pytest.mark.parametrize("settings", [{"most": 300}, {"threads": 2}], ids=str)
def test_neither_buffers_nor_threads_change_a_count(rng, settings):
    y = noisy(rng, sent(PAIR, 100, pad_back=50), 3)
    assert counts(heard(PAIR, y, **settings)) == counts(heard(PAIR, y))


def test_the_ladders_rates_have_labels_of_their_own():
    ladder = ofdm_im.adaptive_format()
    points = heard(ladder, sent(ladder, 2)).points()
    assert [(p.packets, p.packet_errors) for p in points] == [(2, 0)] * len(ladder.rates)
    assert points[2].scheme == "OFDM QPSK, LDPC 1/2"
    assert len({p.scheme for p in points}) == len(points)
    assert not any("#" in p.scheme for p in points)
