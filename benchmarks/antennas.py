# SPDX-License-Identifier: GPL-3.0-or-later
"""Several antennas: what they gain, against the channel known, and their speed."""

import time
from typing import Any

import numpy as np
from antenna_loss import flat, known_channel_loss, link_loss, rayleigh, through
from common import Samples, noise, report
from gnuradio import ofdm_im
from rate_faults import THRESHOLDS_DB
from thresholds import threshold

LADDER = ofdm_im.adaptive_format()
IM = ofdm_im.scheme(4, 2, "qpsk", 12, interleave=True)
SEVERAL = [
    ofdm_im.frame_format(IM, fec="ldpc-1/2", tx_antennas=2),
    ofdm_im.frame_format(IM, tx_antennas=2),
    ofdm_im.frame_format(ofdm_im.scheme(48, 48, "qpsk"), fec="ldpc-1/2", tx_antennas=2),
    ofdm_im.frame_format(ofdm_im.scheme(48, 48, "16qam"), fec="ldpc-3/4", tx_antennas=2),
    ofdm_im.frame_format(ofdm_im.spatial_scheme(2), fec="ldpc-1/2"),
    ofdm_im.frame_format(ofdm_im.spatial_scheme(4), fec="ldpc-1/2"),
]
COUNT = 300


def needed_db(y: Samples, start_db: float, step: float = 0.15) -> float:
    return threshold(link_loss(LADDER, y), y.shape[1], start_db, step)


def over_known_channel(f: Any, link: Any, **rate: int) -> float:
    taps = rayleigh(COUNT, 2, f.tx_antennas)
    known = threshold(known_channel_loss(f, taps), COUNT, 0, 0.4)
    return (
        threshold(link_loss(link, through(link, taps, **rate)), COUNT, known, 0.3) - known
    )


def receiving(rate: int) -> None:
    print(f"Rate {rate}, for 10% loss of 1,500 bytes")
    y = through(LADDER, flat(COUNT, 4), rate=rate)
    one = needed_db(y[:1], THRESHOLDS_DB[rate] - 0.5)
    gain, least = one - needed_db(y[:2], one - 3.2), 2.6 if rate else 2.3
    report("two antennas, flat", f"{gain:.2f} dB less", f"{least} dB", gain >= least)
    print(f"  {'four':44} {one - needed_db(y, one - 6):.2f} dB less")
    for name, level in ("unplugged", 0), ("20 dB noisier", 0.1):
        cost = needed_db(np.array([y[0], level * y[1]]), one - 0.2) - one
        report(f"the second {name}", f"{cost:.2f} dB more", "0.3 dB", cost <= 0.3)
    apart = over_known_channel(LADDER.rates[rate], LADDER, rate=rate)
    report("Rayleigh, over the channel known", f"{apart:.2f} dB", "0.8 dB", apart <= 0.8)


def interferer() -> None:
    print("Noise from one direction, 10 dB over the frames, which have an SNR of 20 dB")
    for rate in 0, 3, 6:
        y = through(LADDER, np.ones((100, 2, 1, 1), np.complex64), rate=rate)
        shares = []
        for turn, delay in (1, 0), (2, 2), (3, -1):
            both = y + np.array([1, np.exp(1j * turn)])[:, None, None] * noise(
                y.shape[1:], 10, 5
            )
            both[1] = np.roll(both[1], delay)
            shares.append(1 - link_loss(LADDER, both)(20.9, np.arange(100)).mean())
        worst = min(shares)
        report(
            f"rate {rate}, the worst of three", f"{worst:.0%} come", "90%", worst >= 0.9
        )


def speed_over(f: Any, taps: Samples, unit: Any, snr_db: float, **rate: int) -> float:
    """Over that of one antenna with the format ``unit``, in samples on each antenna."""

    def timer(link: Any, gains: Samples) -> Any:
        y = through(link, gains, **rate).reshape(gains.shape[1], -1)
        y += noise(y.shape, 10 ** (-snr_db / 10), 2)

        def seconds() -> float:
            start = time.thread_time()
            link.demodulate(y)
            return float((time.thread_time() - start) / y.shape[1])

        return seconds

    # Where the taps are all 0, the one antenna hears only noise too.
    one, several = timer(unit, taps.any() * flat(len(taps), 1)), timer(f, taps)
    return float(np.median([one() / several() for _ in range(9)]))


def speed() -> None:
    print("The receiver's speed, over one antenna's")
    for rate, snr_db in (0, 2), (8, 17), (13, 25):
        ratio = speed_over(LADDER, flat(100, 2), LADDER, snr_db, rate=rate)
        report(f"two antennas, rate {rate}", f"{ratio:.2f}", "0.45", ratio >= 0.45)
    for rx in 2, 4:
        ratio = speed_over(LADDER, 0 * flat(100, rx), LADDER, 0, rate=4)
        print(f"  {f'{rx} antennas, noise alone':44} {ratio:.2f}")
    uncoded = ofdm_im.frame_format(ofdm_im.scheme(48, 24))
    for f in SEVERAL:
        ratio = speed_over(f, rayleigh(100, 2, f.tx_antennas), uncoded, 25)
        report(str(f), f"{ratio:.2f} of uncoded", "0.15", ratio >= 0.15)


def sending() -> None:
    print("Several senders and two receive antennas in Rayleigh, over the channel known")
    for f in SEVERAL:
        apart = over_known_channel(f, f)
        report(str(f), f"{apart:.2f} dB", "1.5 dB", apart <= 1.5)
    one = ofdm_im.frame_format(IM, fec="ldpc-1/2")
    ratio = one.frame_samples(1500) / SEVERAL[0].frame_samples(1500)
    report("1,500 bytes at 0.75 bits", f"{ratio:.2f}x shorter", "1.8x", ratio >= 1.8)


def main() -> None:
    for rate in 0, 4, 8:
        receiving(rate)
    interferer()
    sending()
    speed()
