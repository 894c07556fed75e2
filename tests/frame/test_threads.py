# SPDX-License-Identifier: GPL-3.0-or-later
"""More threads give the very same packets."""

import math

import faults
import numpy as np
import pytest
from air import channel
from flow import receive
from gnuradio import ofdm_im
from gnuradio.ofdm_im import _native
from link_budget import Input
from rate_faults import THRESHOLDS_DB, ladder, on_air


def everything(f, samples, piece, **settings):
    receiver = _native.deframer(f, **settings)
    samples = samples.astype(np.complex64)
    pieces = np.split(samples, range(piece, len(samples), piece))
    found = [p for each in pieces for p in receiver.push(each)] + receiver.flush()
    counts = receiver.frames_seen(), receiver.crc_failures(), receiver.retries_skipped()
    return [(*p[:5], p[5].tobytes(), *p[6:]) for p in found], counts, receiver.adopted()


def assert_same(f, samples, effort=1, least_adopted=1):
    for piece, threads in (len(samples), 2), (50_000, 3):
        *alone, none = everything(f, samples, piece, effort=effort)
        *helped, adopted = everything(f, samples, piece, effort=effort, threads=threads)
        assert helped == alone
        assert none == 0 and adopted >= least_adopted
    return [p[0] for p in alone[0]]


def mixed(rng, fft_len, count):
    sent = [rng.bytes(size) for size in rng.integers(1, 1500, count)]
    bursts = [
        np.pad(ladder(fft_len).modulate(p, rng.integers(14), n), (rng.integers(300), 0))
        for n, p in enumerate(sent)
    ]
    return sent, np.concatenate(bursts)


@pytest.mark.parametrize("fft_len", [64, 1024])
def test_frames_of_every_rate_and_size(fft_len, rng):
    sent, x = mixed(rng, fft_len, 100)
    y = channel(rng, x, 28, 0.3, fft_len=fft_len)
    assert assert_same(ladder(fft_len), y, least_adopted=15) == sent


@pytest.mark.parametrize("effort", [0, 1, math.inf])
def test_frames_at_their_threshold(effort, rng):
    f = ladder(64)
    x = np.concatenate([f.modulate(rng.bytes(500), 8) for _ in range(150)])
    assert 10 < len(assert_same(f, channel(rng, x, THRESHOLDS_DB[8] - 0.9), effort)) < 145


@pytest.mark.parametrize(
    ("fault", "level"),
    [
        (faults.clicks, 30),
        (faults.hopping_between, 0),
        (faults.spurs, -10),
        (faults.image, -12),
        (faults.drift, 0.005),
    ],
)
def test_faults(fault, level):
    """While the front end cleans the samples, the other threads rest."""
    y = on_air(fault, level, 8, 64, 40)[1]
    assert len(assert_same(ladder(64), y, least_adopted=0)) >= 30


def test_frames_that_overlap_and_wild_samples():
    samples = Input(4, 0, kept=3000, gap=-0.1).samples()[:300_000]
    samples[::9973] = np.nan
    assert assert_same(ladder(64), samples, least_adopted=0)


def test_the_block(rng):
    sent, x = mixed(rng, 64, 60)
    inbox, _ = receive(ladder(64), channel(rng, x, 28), threads=2)
    assert inbox.payloads == sent


@pytest.mark.parametrize("threads", [0, -1, 17])
def test_a_bad_count_is_refused(threads):
    with pytest.raises(ValueError, match="threads = "):
        ofdm_im.receiver(ladder(64), threads=threads)
