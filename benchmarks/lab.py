# SPDX-License-Identifier: GPL-3.0-or-later
"""The lab's speed against a NumPy simulation, and the gain of soft decoding."""

import functools
import os
import statistics
import time
from collections.abc import Callable
from typing import Any

import lab_numpy
from common import crossing, verdict
from gnuradio import ofdm_im
from lab_numpy import SNR_DB, Done

SCHEME = ofdm_im.scheme(4, 2, "qpsk", 12)
Run = Callable[[], Done]


def errors(channel: str = "rayleigh", **options: Any) -> Run:
    def run() -> Done:
        limits = {"errors": 10**9, "max_bits": 1.5e7, "plain": False, "workers": 1}
        (point,) = ofdm_im.ber(SCHEME, SNR_DB, channel=channel, **limits, **options)
        return point.bits, point.ber

    return run


def peaks() -> Done:
    ratios = ofdm_im.papr(SCHEME, 10**6)
    return len(ratios), float(ratios.mean())


def mimo(detector: str) -> Run:
    return errors(tx_antennas=2, rx_antennas=2, detector=detector)


CASES: dict[str, tuple[Run, Run]] = {
    "Rayleigh": (errors(), lambda: lab_numpy.still("rayleigh")),
    "EVA": (errors("eva"), lambda: lab_numpy.still("eva")),
    "TDL-C": (errors("tdl-c"), lambda: lab_numpy.still("tdl-c")),
    "Rayleigh, offset 0.1": (
        errors(cfo_carriers=0.1),
        lambda: lab_numpy.still("rayleigh", 0.1),
    ),
    "Rayleigh, Doppler 0.1": (
        errors(doppler_carriers=0.1),
        lambda: lab_numpy.moving("rayleigh", 0.1),
    ),
    "EVA, Doppler 0.1": (
        errors("eva", doppler_carriers=0.1),
        lambda: lab_numpy.moving("eva", 0.1),
    ),
    "2 x 2, ML": (mimo("ml"), lambda: lab_numpy.two_by_two("ml", 1000)),
    "2 x 2, MMSE": (mimo("mmse"), lambda: lab_numpy.two_by_two("mmse", 100)),
    "Peaks": (peaks, lab_numpy.peaks),
}


def millions_per_s(runs: tuple[Run, Run]) -> list[tuple[float, float]]:
    """And each one's result. They take turns, so that both meet the same machine."""
    rates: dict[Run, list[float]] = {run: [] for run in runs}
    results = {}
    for run in runs * 5:
        start = time.perf_counter()
        count, results[run] = run()
        rates[run].append(count / (time.perf_counter() - start) / 1e6)
    return [(statistics.median(rates[run]), results[run]) for run in runs]


def compare(name: str, runs: tuple[Run, Run]) -> None:
    (ours, our_result), (theirs, their_result) = millions_per_s(runs)
    print(
        f"  {name:22} {ours:7.2f} {our_result:9.3g} {theirs:7.2f} {their_result:9.3g} "
        f"{ours / theirs:6.1f}x (10x: {verdict(ours >= 10 * theirs)})",
        flush=True,
    )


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
    print(f"(4,2) QPSK on 48 carriers at {SNR_DB} dB, on one core: Mbit/s and the BER.")
    print("For peaks: millions of symbols a second, and the mean PAPR in dB.")
    print(f"  {'':22} {'lab':>17} {'NumPy':>17}")
    for name, runs in CASES.items():
        compare(name, runs)
    os.sched_setaffinity(0, cores)
    compare(f"Peaks, {len(cores)} cores", CASES["Peaks"])

    soft, hard = (
        crossing(functools.partial(coded_ber, d), 1e-4, 8) for d in ("soft", "hard")
    )
    print(
        f"SNR for a coded BER of 1e-4: soft {soft:.1f} dB, hard {hard:.1f} dB, gain "
        f"{hard - soft:.1f} dB (1.5 dB: {verdict(hard - soft >= 1.5)})"
    )
