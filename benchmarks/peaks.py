# SPDX-License-Identifier: GPL-3.0-or-later
"""The range that ``peak`` gains, under a hard limit and through a soft amplifier."""

import math
from typing import Any

import numpy as np
from common import Samples, verdict
from envelope import (
    IEEE_802_11A,
    STRICT,
    decimated,
    over_the_mask_db,
    oversampled,
    peaks_of,
    rapp,
)
from gnuradio import ofdm_im
from thresholds import frames_of, loss_of, shannon_db, threshold

LADDER = ofdm_im.adaptive_format()
PACKET_BYTES = 1000
#: A name, a format, its rate, and the target in dB.
CASES: list[tuple[str, Any, dict[str, int], float]] = [
    ("rate 0", LADDER, {"rate": 0}, 5.5),
    ("rate 4", LADDER, {"rate": 4}, 4.5),
    ("rate 8", LADDER, {"rate": 8}, 3.2),
    ("rate 12", LADDER, {"rate": 12}, 1.8),
    ("(48,24) BPSK, uncoded", ofdm_im.frame_format(ofdm_im.scheme(48, 24)), {}, 3.0),
]


def needed_db(f: Any, bursts: Samples, start_db: float) -> float:
    """The power of a level of 1 over the noise, at which a tenth of them are lost."""
    return threshold(loss_of(f, bursts, 1), len(bursts), start_db, 0.2)


def first_guess_db(f: Any, rate: dict[str, int]) -> float:
    return shannon_db((f.rates[rate["rate"]] if rate else f).bits_per_carrier) + 5


def at_one(bursts: Samples) -> Samples:
    scaled: Samples = bursts / peaks_of(bursts)[:, None].astype(np.float32)
    return scaled


def hard_limit() -> None:
    print("Path loss gained at 10% loss of 1,000 bytes, in dB, at the same peak")
    print(f"  {'':22} rolloff 0  rolloff 4  peak over mean  envelope      target")
    for name, f, rate, target in CASES:
        gains, start = [], first_guess_db(f, rate)
        for rolloff in 0, 4:
            plain, clipped = (
                frames_of(f, 1000, PACKET_BYTES, rolloff=rolloff, **level, **rate)
                for level in ({"amplitude": 0.1}, {"peak": 1})
            )
            gains.append(
                needed_db(f, at_one(plain), start) - needed_db(f, clipped, start)
            )
        crest_db = -10 * math.log10(np.mean(abs(clipped) ** 2))
        peaks = peaks_of(clipped)
        met = min(gains) >= target and max(abs(peaks - 1)) <= 0.03
        print(
            f"  {name:22} {gains[0]:9.2f} {gains[1]:10.2f} {crest_db:15.1f} ",
            f"{peaks.min():.3f}-{peaks.max():.3f} {target:8} {verdict(met)}",
            flush=True,
        )


def through_amplifier(
    f: Any, bursts: Samples, mask: tuple[int, ...], start_db: float
) -> tuple[float, float]:
    """The back-off with the greatest range that meets the mask, and what that needs."""
    signal = oversampled(bursts) / float(np.std(bursts))
    best = (math.nan, math.inf)
    for back_off_db in np.arange(-2, 14, 0.5):
        drive = 10 ** (-back_off_db / 20)
        if over_the_mask_db(rapp(drive * signal[:40]), mask) > 0:
            continue
        sent = decimated(rapp(drive * signal))
        if loss_of(f, sent[:40], 1)(60, np.arange(40)).mean() > 0.05:
            continue
        needed = needed_db(f, sent, start_db)
        if needed > best[1] + 0.2:
            break
        best = min(best, (back_off_db, needed), key=lambda pair: pair[1])
    return best


def soft_amplifier(title: str, mask: tuple[int, ...]) -> None:
    print(f"Through Rapp's amplifier (p = 3), each at its best under {title}")
    print(f"  {'':22} back-off without  with peak  gained")
    for name, f, rate, _ in CASES:
        (back_off, plain), (clipped_back_off, clipped) = (
            through_amplifier(
                f,
                frames_of(f, 200, PACKET_BYTES, rolloff=8, **level, **rate),
                mask,
                first_guess_db(f, rate),
            )
            for level in ({"amplitude": 0.1}, {"peak": 1})
        )
        print(
            f"  {name:22} {back_off:16.1f} {clipped_back_off:10.1f}",
            f"{plain - clipped:7.1f}",
            flush=True,
        )


def clipped_at(f: Any, limit_db: float) -> Samples:
    """Clipped and filtered in NumPy, where the level can be chosen."""
    symbols = frames_of(f, 300, PACKET_BYTES, amplitude=0.1).reshape(300, -1, 80)[
        ..., 16:
    ]
    used = [*f.occupied_carriers[0], *f.pilot_carriers[0]]
    bins = np.zeros((*symbols.shape[:2], 256), complex)
    bins[..., used] = 40 * np.fft.fft(symbols)[..., used]
    for _ in range(2):
        points = np.fft.ifft(bins)
        excess = points * np.maximum(0, 1 - 10 ** (limit_db / 20) / (abs(points) + 1e-9))
        bins[..., used] -= 1.5 * np.fft.fft(excess)[..., used]
    symbols = np.fft.ifft(bins)[..., ::4].astype(np.complex64)
    bursts = np.concatenate([symbols[..., -16:], symbols], axis=-1)
    rise = np.sin(np.pi * np.arange(1, 4) / 8) ** 2
    bursts[..., :3] *= rise
    bursts[:, 1:, :3] += symbols[:, :-1, :3] * (1 - rise)
    return at_one(bursts.reshape(300, -1))


def empty_carriers() -> None:
    print("Peak power over the noise for 10% loss, in dB, at equal rates")
    limits_db = [0, 1, 2, 3, 4, 5, 6, 7]
    print(
        f"  {'clipped at, dB over the mean':30}",
        *(f"{db:5}" for db in limits_db),
        " never",
    )
    for fec in "none", "ldpc-1/2":
        for scheme in ofdm_im.scheme(48, 48, "qpsk"), ofdm_im.scheme(4, 3, "qpsk", 12):
            f = ofdm_im.frame_format(scheme, fec=fec)
            cells = []
            for limit_db in [*limits_db, 99]:
                bursts = clipped_at(f, limit_db)
                fails = loss_of(f, bursts, 1)(60, np.arange(300)).mean() > 0.05
                start = first_guess_db(f, {})
                cells.append("    -" if fails else f"{needed_db(f, bursts, start):5.1f}")
            print(f"  {f!s:30}", *cells, flush=True)


def main() -> None:
    hard_limit()
    soft_amplifier("the 802.11a mask", IEEE_802_11A)
    soft_amplifier("one 17 dB stricter from 20 MHz", STRICT)
    empty_carriers()
