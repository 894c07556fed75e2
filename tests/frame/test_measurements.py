# SPDX-License-Identifier: GPL-3.0-or-later
"""A fault that the receiver takes away is no noise, for snr_db and fastest_rate."""

import math

import faults
import numpy as np
import pytest
from air import channel, payloads, received
from rate_faults import ladder

FAULTS = [
    (faults.tone_outside, 20),
    (faults.spurs, -10),
    (faults.gain_step, -12),
    (faults.gain_step, 12),
    (faults.image, -12),
    (faults.clicks, 30),
    (faults.crash, -math.inf),
    (faults.fading, 0.01),
    (faults.hopping, 0),
    (faults.slip, 4),
    (faults.drift, 0.005),
    (faults.settling, 0.3),
    (faults.frequency_step, 0.2),
]


def advice_of(f, probes, size=1500):
    assert len(probes) >= 15
    return int(np.median([f.fastest_rate(p, size) for p in probes]))


@pytest.mark.parametrize(
    "gain",
    [
        lambda n: 1 - np.exp(-n / 50),
        lambda n: n >= 32,
        lambda n: 10 ** (np.exp(-n / 2000) / 2 - 0.5),
    ],
    ids=["an amplifier starts", "the first samples are lost", "the gain falls"],
)
def test_a_gain_that_settles(gain, rng):
    f = ladder(64)
    bursts = [f.modulate(p, 2) for p in payloads(rng, 20, 100)]
    x = np.concatenate([np.pad(b * gain(np.arange(len(b))), 400) for b in bursts])
    assert advice_of(f, f.demodulate(channel(rng, x, 30, 0.3)), 500) >= 11


def test_a_sound_cards_clock(rng):
    f, sent = ladder(1024), payloads(rng, 20, 1500)
    x = np.concatenate([np.pad(f.modulate(p, 12), 1000) for p in sent])
    probes = f.demodulate(channel(rng, x, 25, ppm=-150, fft_len=1024))
    assert [p.payload for p in probes] == sent
    assert advice_of(f, probes) >= 11


@pytest.mark.parametrize(
    ("fault", "level", "fft_len"),
    [(*row, 64) for row in FAULTS] + [(faults.crash, 20, 1024)],
)
@pytest.mark.parametrize("snr_db", [14, 25])
def test_the_advised_rate_delivers_and_is_near_the_best(
    fault, level, fft_len, snr_db, rng
):
    """Past the top of the ladder, a step is the top rate with 1.7 dB less SNR."""
    f, sent = ladder(fft_len), payloads(rng, 20, 1500)

    def on_air(step):
        bursts = [f.modulate(p, min(step, 12)) for p in sent]
        less_db = 1.7 * max(0, step - 12)
        return fault(faults.Air.of(bursts, fft_len, snr_db - less_db, seed=3), level)

    def delivers(step):
        return len(set(received(f, on_air(step))) & set(sent)) >= 18

    advice = advice_of(f, f.demodulate(on_air(2)))
    assert delivers(advice)
    assert not any(map(delivers, range(advice + 3, 13)))
    if 10 <= advice < 12:
        assert not delivers(advice + 4)


@pytest.mark.parametrize(
    ("fault", "level", "dips", "fades"),
    [
        (faults.offset, 0.3, False, False),
        (faults.crash, -math.inf, True, False),
        (faults.fading, 0.01, False, True),
    ],
)
def test_dips_and_fades_are_told_apart_from_noise(fault, level, dips, fades, rng):
    f = ladder(64)
    bursts = [f.modulate(p, 2) for p in payloads(rng, 20, 1500)]
    packets = f.demodulate(fault(faults.Air.of(bursts, 64, 25), level))
    snr_db, dip_db, fade_db = np.median(
        [(p.snr_db, p.dip_db, p.fade_db) for p in packets], axis=0
    )
    assert snr_db == pytest.approx(25, abs=1.5)
    assert (dip_db > 15, fade_db > 0) == (dips, fades)


@pytest.mark.parametrize("field", ["dip_db", "fade_db"])
@pytest.mark.parametrize("value", [-1, math.nan])
def test_a_bad_dip_or_fade_is_refused(field, value):
    with pytest.raises(ValueError, match=field):
        ladder(64).fastest_rate({"snr_db": 20, "channel": np.ones(64), field: value})
