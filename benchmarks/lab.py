# SPDX-License-Identifier: GPL-3.0-or-later
"""The lab's speed against a NumPy simulation, and the gain of soft decoding."""

import functools
import os
import statistics
import time
from collections.abc import Callable

import numpy as np
from common import crossing, noise, verdict
from gnuradio import ofdm_im

SCHEME = ofdm_im.scheme(4, 2, "qpsk", 12)
SNR_DB = 15


def with_numpy() -> tuple[int, float]:
    """Exhaustive ML: the distance to each of the 64 subblocks, for a batch at once."""
    labels = np.arange(64)[:, None] >> np.arange(5, -1, -1) & 1
    table = ofdm_im.scheme(4, 2, "qpsk").map(labels)
    random, batches, size, errors = np.random.default_rng(0), 200, 4096, 0
    for batch in range(batches):
        sent = random.integers(0, 64, size)
        h = noise((size, 4), 1, 2 * batch)
        y = h * table[sent] + noise((size, 4), 10 ** (-SNR_DB / 10), 2 * batch + 1)
        distances = (abs(y[:, None] - h[:, None] * table) ** 2).sum(axis=2)
        errors += np.count_nonzero(labels[distances.argmin(axis=1)] != labels[sent])
    return batches * size * 6, errors / (batches * size * 6)


def with_lab() -> tuple[int, float]:
    (point,) = ofdm_im.ber(
        SCHEME,
        SNR_DB,
        channel="rayleigh",
        errors=10**9,
        max_bits=5e7,
        plain=False,
        workers=1,
    )
    return point.bits, point.ber


def mbit_per_s(simulate: Callable[[], tuple[int, float]]) -> tuple[float, float]:
    rates = []
    for _ in range(3):
        start = time.perf_counter()
        bits, ber = simulate()
        rates.append(bits / (time.perf_counter() - start) / 1e6)
    return statistics.median(rates), ber


def coded_ber(decoding: str, snr_db: float) -> float:
    (point,) = ofdm_im.ber(
        SCHEME,
        snr_db,
        channel="rayleigh",
        fec="conv",
        decoding=decoding,
        errors=1000,
        plain=False,
    )
    return float(point.ber)


def main() -> None:
    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {max(cores)})
    (ours, our_ber), (theirs, their_ber) = mbit_per_s(with_lab), mbit_per_s(with_numpy)
    os.sched_setaffinity(0, cores)
    print(f"(4,2) QPSK, Rayleigh, {SNR_DB} dB, one core.")
    print(
        f"  lab   {ours:6.1f} Mbit/s, BER {our_ber:.2e} (20 Mbit/s: "
        f"{verdict(ours >= 20)})"
    )
    print(
        f"  NumPy {theirs:6.1f} Mbit/s, BER {their_ber:.2e}: {ours / theirs:.1f}x "
        f"(5x: {verdict(ours >= 5 * theirs)})"
    )

    soft, hard = (
        crossing(functools.partial(coded_ber, d), 1e-4, 8) for d in ("soft", "hard")
    )
    print(
        f"SNR for a coded BER of 1e-4: soft {soft:.1f} dB, hard {hard:.1f} dB, gain "
        f"{hard - soft:.1f} dB (1.5 dB: {verdict(hard - soft >= 1.5)})"
    )
