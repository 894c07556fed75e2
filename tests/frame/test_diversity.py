# SPDX-License-Identifier: GPL-3.0-or-later
"""One sender, and several receive antennas."""

import air
import numpy as np
import pytest
from antenna_loss import flat, link_loss, through
from gnuradio import ofdm_im
from gnuradio.ofdm_im import _native
from model import gaussian

LADDER = ofdm_im.adaptive_format()
TWO = [[[1]], [[1j]]]
FOUR = [[[1]], [[1j]], [[-1]], [[0.6 + 0.8j]]]
#: With 10% loss on one antenna, in the whole band.
THRESHOLD_DB = {0: -2.3, 4: 5.4, 8: 12.6}


def frames(rng, rate, count=30, size=500, gap=400):
    sent = air.payloads(rng, count, size)
    return sent, np.concatenate([air.after(gap, LADDER.modulate(p, rate)) for p in sent])


@pytest.mark.parametrize(("taps", "gain_db"), [(TWO, 2), (FOUR, 3.6)])
@pytest.mark.parametrize("rate", THRESHOLD_DB)
def test_antennas_add_their_snrs(rng, rate, taps, gain_db):
    sent, x = frames(rng, rate)
    y = air.antennas(rng, x, taps, THRESHOLD_DB[rate] - gain_db)
    air.assert_delivered(air.received(LADDER, y), sent, 26)
    assert len(LADDER.demodulate(y[0])) < 5


def test_a_near_miss_of_the_search_gets_a_second_look():
    """At rate 0, where finding the frame sets the limit. One look loses 194."""
    lost = link_loss(LADDER, through(LADDER, flat(1000, 2), 20, rate=0))
    assert lost(-4, np.arange(1000)).sum() < 185


def test_one_row_is_one_antenna(rng):
    sent, x = frames(rng, 4, 5)
    y = air.channel(rng, x, 8, 0.3)
    assert air.received(LADDER, y) == sent
    for plain, row in zip(LADDER.demodulate(y), LADDER.demodulate(y[None]), strict=True):
        assert (plain.payload, plain.snr_db) == (row.payload, row.snr_db)
        assert row.channel.shape == (64,) and row.antenna_snr_db == (row.snr_db,)


@pytest.mark.parametrize("f", [air.DEFAULT, LADDER.rates[8]], ids=str)
@pytest.mark.parametrize("delay", [-2, 0, 1, 2])
def test_antennas_may_differ_and_the_packet_says_how(rng, f, delay):
    sent = air.payloads(rng, 10, 600)
    taps = np.zeros((2, 1, 5), complex)
    taps[0, 0, 2], taps[1, 0, 2 + delay] = 1, 0.5j
    y = air.antennas(rng, air.stream(f, sent, 300), taps, 20)
    packets = f.demodulate(y * [[1], [1000]] + [[0.1], [-50j]])
    assert [p.payload for p in packets] == sent
    snrs = np.mean([(*p.antenna_snr_db, p.snr_db) for p in packets], axis=0)
    np.testing.assert_allclose(snrs, [20, 14, 21], atol=0.8)
    carriers = np.array(f.occupied_carriers[0])
    first, second = packets[5].channel[:, 32 + carriers]
    assert abs(first).mean() == pytest.approx(0.2 / 52**0.5, rel=0.05)
    ratio = 500j * np.exp(-2j * np.pi * carriers * delay / 64)
    assert np.mean(second / first / ratio) == pytest.approx(1, abs=0.08)


@pytest.mark.parametrize("bad", [0, 1])
@pytest.mark.parametrize("fault", ["unplugged", "noisy", "zero", "dc", "nan", "huge"])
@pytest.mark.parametrize("rate", [0, 8])
def test_a_bad_antenna_does_no_harm(rng, rate, fault, bad):
    sent, x = frames(rng, rate)
    y = air.antennas(rng, x, TWO, THRESHOLD_DB[rate] + 0.8)
    noise = gaussian(rng, len(x), 0.04 / 10 ** (THRESHOLD_DB[rate] / 10))
    y[bad] = {
        "unplugged": noise,
        "noisy": y[bad] + 10 * noise,
        "zero": 0,
        "dc": 0.3,
        "nan": np.nan,
        "huge": 1e14 * noise,
    }[fault]
    packets = LADDER.demodulate(y)
    air.assert_delivered([p.payload for p in packets], sent, 27)
    assert np.median([p.antenna_snr_db[bad] - p.snr_db for p in packets]) < -10


def test_the_same_samples_twice_are_worth_no_more(rng):
    sent, x = frames(rng, 4, 10)
    y = air.channel(rng, x, 12)
    packets = LADDER.demodulate([y, y])
    assert [p.payload for p in packets] == sent
    assert np.mean([p.snr_db for p in packets]) == pytest.approx(12, abs=0.7)


def test_a_loose_cable_on_the_better_antenna_costs_nothing(rng):
    sent, x = frames(rng, 8, 10, 1000)
    y = air.antennas(rng, x, [[[2]], [[1]]], 17)
    y[0] *= np.where(np.arange(len(x)) % (len(x) // 10) < len(x) // 16, 1, -1j)
    assert [p.payload for p in LADDER.demodulate(y, np.inf)] == sent


def under_noise_from_one_side(rng, x, count, delay):
    y = air.antennas(rng, x, np.ones((count, 1, 1)), 20)
    y += np.exp(2j * np.arange(count))[:, None] * gaussian(rng, len(x), 0.4)
    y[1] = 3 * np.roll(y[1], delay) + 0.2
    return y


@pytest.mark.parametrize(("count", "delay"), [(2, 0), (2, 2), (2, -1), (4, 1)])
@pytest.mark.parametrize("rate", [0, 6])
def test_noise_from_one_direction_is_cancelled(rng, rate, count, delay):
    sent, x = frames(rng, rate)
    y = under_noise_from_one_side(rng, x, count, delay)
    air.assert_delivered(air.received(LADDER, y), sent, 27)
    assert not LADDER.demodulate(y[0])


FAULTS = {
    "clock": lambda rng, y: np.array([air.resample(row, 1 + 80e-6) for row in y]),
    "offset": lambda rng, y: y * np.exp(2j * np.pi * 5.2 / 64 * np.arange(y.shape[1])),
    "tone": lambda rng, y: y + [[0.4], [0.2j]] * np.exp(0.7j * np.arange(y.shape[1])),
    "images": lambda rng, y: y + [[0.15], [0.12j]] * y.conj(),
    "clicks": lambda rng, y: y + 5 * (rng.random(y.shape[1]) < 1e-3),
    "slips": lambda rng, y: np.delete(y, np.arange(2000, y.shape[1], 7001), axis=1),
    "drift": lambda rng, y: y * np.exp(30j * np.sin(np.arange(y.shape[1]) / 8000)),
}


@pytest.mark.parametrize("fault", FAULTS)
def test_faults_are_borne_as_on_one_antenna(rng, fault):
    sent, x = frames(rng, 8, size=1000)
    y = FAULTS[fault](rng, air.antennas(rng, x, [[[1, 0, 0.3]], [[0, 1j, 0.2]]], 19))
    air.assert_delivered(air.received(LADDER, y), sent, 27)


@pytest.mark.parametrize("jammed", [False, True])
def test_neither_cuts_nor_threads_change_the_result(rng, jammed):
    x = frames(rng, 4, 60)[1]
    y = (
        under_noise_from_one_side(rng, x, 2, 2)
        if jammed
        else air.antennas(rng, x, TWO, 2.6)
    )

    def read(cuts, threads=1):
        deframer = _native.deframer(LADDER, threads=threads, rx_antennas=2)
        found = [p for piece in np.split(y, cuts, axis=1) for p in deframer.push(piece)]
        return [fields[:5] for fields in found + deframer.flush()]

    whole = read([])
    assert len(whole) > 40
    assert read(np.sort(rng.integers(0, len(x), 300))) == whole
    assert read([], 3) == whole


@pytest.mark.parametrize("count", [2, 3, 4])
def test_wild_samples_give_nothing_false(rng, count):
    sent, x = frames(rng, 2, 40, 100)
    y = air.antennas(rng, x, FOUR[:count], 20)
    for start in rng.integers(0, len(x) // 2, 60):
        rows = rng.random(count) < 0.6
        with np.errstate(all="ignore"):
            y[rows, start : start + rng.integers(1, 2000)] *= rng.choice(
                [0, 1e-30, 1e-15, 1e14, 1e30, np.nan, np.inf]
            )
    air.assert_delivered(air.received(LADDER, y), sent, 18)


def test_the_advice_counts_each_antenna_by_its_snr(rng):
    """A noisy antenna with a flat channel must not fill the good one's notches."""
    y = air.antennas(rng, frames(rng, 0, 1)[1], [[[0.7, 0, 0.7]], [[1, 0, 0]]], 18)
    both = LADDER.fastest_rate(LADDER.demodulate(y)[0])
    y[1] = 10 * (y[1] + gaussian(rng, y.shape[1], 0.1))
    alone, beside = (LADDER.fastest_rate(LADDER.demodulate(z)[0]) for z in (y[0], y))
    assert alone <= beside <= alone + 1 < both


@pytest.mark.parametrize("shape", [(5, 100), (100, 2), (0, 100), (2, 2, 100)])
def test_other_shapes_are_refused(shape):
    with pytest.raises(ValueError, match="rx_antennas, samples"):
        LADDER.demodulate(np.zeros(shape))


@pytest.mark.parametrize("gains", [[1, 0.5j], [1, 1j, -0.7, 0.3]])
@pytest.mark.parametrize("snr_db", [None, 46])
def test_one_clean_signal_on_every_input_loses_nothing(rng, gains, snr_db):
    sent = air.payloads(rng, 1500, 40)
    frames = [air.after(rng.integers(8), air.DEFAULT.modulate(p)) for p in sent]
    x = air.channel(rng, np.concatenate(frames), snr_db)
    assert air.received(air.DEFAULT, np.array(gains, np.complex64)[:, None] * x) == sent


@pytest.mark.parametrize("lag", [25, 128, -700, 20_000])
def test_an_antenna_that_is_out_of_step_brings_no_packet_twice(rng, lag):
    sent, x = frames(rng, 4)
    y = air.antennas(rng, np.pad(x, 20_000), TWO, 12)
    y[1] = np.roll(y[1], lag)
    assert air.received(LADDER, y) == sent


def test_a_senders_own_repeats_all_come(rng):
    y = air.antennas(rng, np.tile(LADDER.modulate(b"again", 4), 50), TWO, 12)
    assert air.received(LADDER, y) == [b"again"] * 50
