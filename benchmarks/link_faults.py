# SPDX-License-Identifier: GPL-3.0-or-later
"""The level at which each fault starts to cost over a tenth of the packets."""

import functools
from collections.abc import Sequence
from dataclasses import dataclass, replace

import faults
import numpy as np
from common import (
    Count,
    Samples,
    our_bursts,
    our_count,
    payloads,
    stock_bursts,
    stock_count,
    verdict,
)
from gnuradio import ofdm_im

PACKETS = 60


@dataclass(frozen=True)
class Link:
    bursts: Samples
    count: Count
    fft_len: int
    #: A few dB above the SNR at which a clean signal loses no packet.
    snr_db: float

    def share(self, fault: faults.Fault, level: float, seed: int = 1) -> float:
        air = faults.Air.of(self.bursts, self.fft_len, self.snr_db, 800, seed)
        return self.count(fault(air, level).astype(np.complex64)) / len(self.bursts)

    def limit(self, fault: faults.Fault, levels: Sequence[float]) -> float | None:
        """The last level before the first that fails."""
        held = None
        for level in levels:
            if self.share(fault, level) < 0.9:
                break
            held = level
        return held


def ours(points: str, fft_len: int, count: int = PACKETS) -> Link:
    n = 3 * fft_len // 4
    s = ofdm_im.scheme(n) if points == "im" else ofdm_im.scheme(n, n, points)
    f = ofdm_im.frame_format(s, fft_len, fft_len // 4)
    snr_db = {"im": 14, "bpsk": 12, "16qam": 23, "64qam": 29}[points]
    return Link(our_bursts(f, count), functools.partial(our_count, f), fft_len, snr_db)


def stock(count: int = PACKETS) -> Link:
    def received(samples: Samples) -> int:
        return stock_count(1, np.pad(samples, (0, 4000)))  # it holds the last ones back

    return Link(stock_bursts(payloads(count), 1), received, 64, 20)


LOUDER = range(-25, 41, 5)
STEPS = [3, 6, 9, 12, 15, 18, 21]
#: A name, the fault, its levels, our scheme and the target.
ROWS: list[tuple[str, faults.Fault, Sequence[float], str, float]] = [
    ("tone outside the band, dB", faults.tone_outside, LOUDER, "im", 20),
    ("narrow signal outside, dB", faults.narrow_outside, LOUDER, "im", 20),
    ("three spurs inside, dB each", faults.spurs, LOUDER, "im", -10),
    (
        "carrier offset, carriers of 64",
        lambda air, c: faults.offset(air, c * air.fft_len / 64),
        [1, 2, 3, 4, 5, 5.9],
        "im",
        5.9,
    ),
    ("gain step up, dB", faults.gain_step, STEPS, "im", 12),
    ("gain step down, dB", lambda air, db: faults.gain_step(air, -db), STEPS, "im", 12),
    ("gain step up, dB", faults.gain_step, STEPS, "16qam", 6),
    ("gain step down, dB", lambda air, db: faults.gain_step(air, -db), STEPS, "16qam", 6),
    ("I/Q image, dB", faults.image, range(-30, -4, 2), "64qam", -20),
]


def main() -> None:
    print("The last level at which 9 of 10 packets arrive. + ends the range tried.")
    print(f"{'':40} stock BPSK   FFT 64      256     1024     4096   target")
    peer = stock()
    for name, fault, levels, points, target in ROWS:
        links = [
            peer,
            *(
                ours(points, size, PACKETS if size < 1024 else 20)
                for size in (64, 256, 1024, 4096)
            ),
        ]
        limits = [link.limit(fault, levels) for link in links]
        cells = [
            "none" if x is None else f"{x:g}" + "+" * (x == levels[-1]) for x in limits
        ]
        met = all(x is not None and x >= target for x in limits[1:])
        print(
            f"  {name:32} {points:7}",
            *(c.rjust(8) for c in cells),
            f"{target:8g}",
            verdict(met),
            flush=True,
        )

    print("Packets in Rician fading (K = 4) at 25 dB    stock BPSK  our BPSK    our IM")
    links = [stock(200), ours("bpsk", 64, 200), ours("im", 64, 200)]
    for doppler in 0.003, 0.01, 0.03:
        shares = [replace(k, snr_db=25).share(faults.fading, doppler) for k in links]
        print(
            f"  Doppler {doppler:5} carriers {'':20}",
            *(f"{s:9.1%}" for s in shares),
            verdict(shares[1] >= shares[0]),
        )
