# SPDX-License-Identifier: GPL-3.0-or-later
"""What must hold under any fault. "-m slow" tries many more seeds."""

import zlib

import air
import numpy as np
import pytest
from gnuradio.ofdm_im import _native, adaptive_format
from model import gaussian
from random_faults import FAULTS
from rate_faults import THRESHOLDS_DB
from thresholds import WHOLE_BAND_DB

LADDER = adaptive_format()
SEEDS = [0, 1, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(2, 20))]


def drawn(fault, seed):
    return np.random.default_rng([zlib.crc32(fault.encode()), seed])


def noise(rng, shape, rate, margin_db):
    snr_db = THRESHOLDS_DB[rate] + WHOLE_BAND_DB + margin_db
    return gaussian(rng, shape, 0.04 / 10 ** (snr_db / 10))


def everything(y, cuts, **settings):
    """The packets, the reports with their carriers, and the work."""
    receiver = _native.deframer(LADDER, rx_antennas=len(y), **settings)
    receiver.keep_reports()
    pieces = np.split(y.astype(np.complex64), cuts, axis=1)
    packets = [p for piece in pieces for p in receiver.push(piece.copy())]
    packets += receiver.flush()
    reports = [(*r[:3], *r[3][:5], r[4].tobytes()) for r in receiver.take_reports()]
    return (
        [p[:5] for p in packets],
        repr(reports),
        receiver.retries_skipped(),
        receiver.work(),
    )


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("fault", FAULTS)
def test_neither_cuts_nor_threads_change_any_result(fault, seed):
    """The frames have gaps or none, and some are cut off or overlap."""
    rng = drawn(fault, seed)
    rate, x, at = rng.choice([0, 2, 8, 13]), np.zeros(120_000, complex), 0
    while at < 100_000:
        frame = LADDER.modulate(rng.bytes(rng.integers(1, 200)), rate)
        frame = frame[: rng.choice([None, rng.integers(100, len(frame))], p=[0.9, 0.1])]
        x[at : at + len(frame)] += frame
        at += len(frame) + rng.choice([0, rng.integers(900), -len(frame) // 2])
    y = np.array([FAULTS[fault](rng, x), 1j * x][: 1 + seed % 2])
    y += noise(rng, y.shape, rate, rng.uniform(2, 15))
    effort = rng.choice([0.3, 1])
    whole = everything(y, [], effort=effort)
    assert whole[1] != "[]" or fault == "I and Q swapped"
    assert everything(y, range(256, len(x), 256), effort=effort) == whole
    assert everything(y, np.sort(rng.integers(len(x), size=30)), effort=effort) == whole
    assert everything(y, [], effort=effort, threads=2) == whole


def with_a_second_antenna(fault, seed, count=100):
    """What was sent, what both antennas give, and how many the good one gives alone.

    Both have 0.3 dB more than it has alone, at its threshold.
    """
    rng = drawn(fault, seed)
    rate, size = rng.choice([0, 4, 8, 12, 13]), rng.choice([100, 400])
    sent = air.payloads(rng, count, size)
    frames = [
        np.pad(LADDER.modulate(p, rate, n), (rng.integers(500), 0))
        for n, p in enumerate(sent)
    ]
    x = air.channel(rng, np.pad(np.concatenate(frames), 3000), None, rng.uniform(-1, 1))
    other = FAULTS[fault](rng, np.exp(2j * np.pi * rng.random()) * x)
    added = noise(rng, (2, len(x)), rate, -0.3)
    added[1] *= 10 ** rng.uniform(-0.15, 0.3)
    both = np.array([x, other]) + added * 10 ** (-0.3 / 20)
    alone = max(len(LADDER.demodulate(each)) for each in np.array([x, other]) + added)
    got = air.received(LADDER, both[:: rng.choice([1, -1])])
    return sent, got, alone, (rate, size)


#: Each of these needs a step of the receiver that the first seeds do without.
HARD = [
    ("a few samples late", 6),
    ("an image", 11),
    ("I and Q swapped", 16),
]


@pytest.mark.parametrize(("fault", "seed"), HARD)
def test_the_hardest_second_antennas(fault, seed):
    test_a_second_antenna_costs_at_most_0_3_db(fault, seed)


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("fault", FAULTS)
def test_a_second_antenna_costs_at_most_0_3_db(fault, seed):
    sent, got, alone, _ = with_a_second_antenna(fault, seed)
    assert alone > 20
    assert len(got) == len(set(got) & set(sent)) >= alone - 3
