# SPDX-License-Identifier: GPL-3.0-or-later
"""The ladder under clicks, hops and a carrier that moves. The tests use it too."""

import functools
import math
from typing import Any

import faults
import numpy as np
from common import noise, verdict
from gnuradio import ofdm_im
from thresholds import WHOLE_BAND_DB

#: The SNR of a carrier at which each rate loses 10%: docs/choosing-a-scheme.md has them.
THRESHOLDS_DB = [
    -1.5,
    0.4,
    1.4,
    4.4,
    6.3,
    8.1,
    10.1,
    11.7,
    13.4,
    15,
    16.6,
    18.1,
    19.8,
    10.7,
]
MARGIN_DB = 6


@functools.cache
def ladder(fft_len: int) -> Any:
    return ofdm_im.adaptive_format(fft_len=fft_len, cp_len=fft_len // 4)


def on_air(
    fault: faults.Fault,
    level: float,
    rate: int,
    fft_len: int,
    count: int,
    size: int = 1500,
    antennas: int = 1,
) -> tuple[list[bytes], faults.Signal]:
    """The payloads, and their frames with the fault. Antennas share it, and the SNR."""
    random = np.random.default_rng(rate)
    sent = [random.bytes(size) for _ in range(count)]
    bursts = [ladder(fft_len).modulate(p, rate, n) for n, p in enumerate(sent)]
    snr_db = THRESHOLDS_DB[rate] + MARGIN_DB + WHOLE_BAND_DB
    if antennas == 1:
        return sent, fault(faults.Air.of(bursts, fft_len, snr_db), level)
    y = fault(faults.Air.of(bursts, fft_len, 200), level)
    added = noise((antennas, len(y)), antennas * 10 ** (-snr_db / 10), 2)
    return sent, np.exp(1j * np.arange(antennas))[:, None] * y + added


def share(
    fault: faults.Fault,
    level: float,
    rate: int,
    fft_len: int,
    count: int,
    antennas: int = 1,
) -> float:
    sent, samples = on_air(fault, level, rate, fft_len, count, antennas=antennas)
    got = [packet.payload for packet in ladder(fft_len).demodulate(samples)]
    assert got == [payload for payload in sent if payload in got]
    return len(got) / count


EVERY_RATE = [0, 4, 8, 12, 13]
#: A name, the fault, its level, the rates and the target.
ROWS: list[tuple[str, faults.Fault, float, list[int], float]] = [
    ("clicks", faults.clicks, 30, [0, 4, 8, 11], 0.9),
    ("clicks", faults.clicks, 30, [12, 13], 0.8),
    ("a crash", faults.crash, 20, [0, 4, 8], 0.9),
    ("a dropout", faults.crash, -math.inf, [0, 4, 8], 0.9),
    ("a narrow signal that hops", faults.hopping, 0, [2, 8], 0.75),
    ("one that hops between frames", faults.hopping_between, 0, [2, 8], 0.75),
    ("drift up", faults.drift, 0.005, EVERY_RATE, 0.9),
    ("drift down", faults.drift, -0.005, EVERY_RATE, 0.9),
    ("an oscillator that settles", faults.settling, 0.3, EVERY_RATE, 0.9),
    ("a step in frequency", faults.frequency_step, 0.2, EVERY_RATE, 0.8),
    ("4 samples lost", faults.slip, 4, [0, 2, 4], 0.7),
    ("4 samples repeated", faults.slip, -4, [0, 2, 4], 0.7),
]


def table(antennas: int, count: int) -> None:
    print(
        f"Packets of 1,500 bytes, {MARGIN_DB} dB above the threshold, at the worst rate, "
        f"rx_antennas = {antennas}"
    )
    print(f"  {'':28} {'rates':16} FFT 64    256   1024   4096 target")
    for name, fault, level, rates, target in ROWS:
        shares = [
            min(share(fault, level, rate, fft_len, count, antennas) for rate in rates)
            for fft_len in (64, 256, 1024, 4096)
        ]
        print(
            f"  {name:28} {', '.join(map(str, rates)):16}",
            *(f"{s:6.0%}" for s in [*shares, target]),
            verdict(min(shares) >= target),
            flush=True,
        )


def main() -> None:
    table(1, 100)
    table(2, 100)
