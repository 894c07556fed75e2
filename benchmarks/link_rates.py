# SPDX-License-Identifier: GPL-3.0-or-later
"""Air format 2 on the whole link: each rate against the lab, shaping, and speed."""

import functools
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np
from common import Samples, noise, payloads, report, stock_bursts, stock_receiver
from gnuradio import ofdm_im
from gnuradio.ofdm_im import _native
from link_speed import medians, on_air, our_receiver, receiving
from thresholds import PACKET_BYTES, WHOLE_BAND_DB, in_lab, link_loss, plain, threshold

LADDER = ofdm_im.adaptive_format()


def ladder() -> None:
    print(
        f"{'SNR of a carrier for 10% loss of 1,500 bytes':48} lab   link  apart  target"
    )
    for rate, f in enumerate(LADDER.rates):
        lab = in_lab(f, 150, size=PACKET_BYTES + 4)
        link = threshold(link_loss(LADDER, 150, rate=rate), 150, lab + 0.3)
        figures = f"{lab:5.2f} {link:6.2f} {link - lab:6.2f}"
        report(f"rate {rate}: {f}", figures, "0.8 dB", link - lab <= 0.8)


def lowest_rate() -> None:
    lost = link_loss(LADDER, 1000, 200, rate=0)
    share = lost(-1 - WHOLE_BAND_DB, np.arange(1000)).mean()
    report("rate 0, 200 bytes at -1 dB", f"{share:.1%} lost", "10%", share < 0.1)


def shaping() -> float:
    flat, shaped = (
        threshold(link_loss(f, 600), 600, 13.5) + WHOLE_BAND_DB
        for f in (plain("64qam", "2/3"), plain("64qam", "5/6", 4))
    )
    report("4 bits, plain", f"{flat:.2f} dB", "14.5 dB", flat <= 14.5)
    report(
        "4 bits, shaped", f"{flat - shaped:.2f} dB less", "0.7 dB", flat - shaped >= 0.7
    )
    return shaped


def speed(snr_db: float) -> None:
    f, random = plain("64qam", "5/6", 4), np.random.default_rng(1)
    bursts = np.array([f.modulate(random.bytes(PACKET_BYTES)) for _ in range(500)])
    with tempfile.TemporaryDirectory() as folder:
        stock, ours = medians(
            [
                receiving(
                    Path(folder, "stock"),
                    stock_bursts(payloads(1000), 1),
                    functools.partial(stock_receiver, bits=1),
                ),
                receiving(
                    Path(folder, "ours"),
                    bursts,
                    functools.partial(our_receiver, f=f),
                    snr_db,
                ),
            ]
        )
    report(
        f"receiver, shaped, at {snr_db:.1f} dB", f"{ours:.1f} MS/s", "20 MS/s", ours >= 20
    )
    report("against stock BPSK", f"{ours / stock:.1f}x", "4x", ours >= 4 * stock)


def both_formats() -> None:
    f = ofdm_im.frame_format(ofdm_im.scheme(48, 24))
    frames = on_air(np.array([f.modulate(payload) for payload in payloads(1000)]))

    def rate(samples: Samples, also: Any) -> float:
        deframer, start = _native.deframer(f, also=also), time.perf_counter()
        deframer.push(samples)
        return len(samples) / (time.perf_counter() - start) / 1e6

    for name, samples in ("format 1 frames", frames), ("noise", noise(len(frames), 1, 5)):
        alone, both = medians(
            [functools.partial(rate, samples, also) for also in (None, LADDER)]
        )
        print(f"Reading both formats, on {name}: {both:.0f} MS/s against {alone:.0f}")


def main() -> None:
    ladder()
    print("With the SNR in the whole band")
    lowest_rate()
    speed(shaping() + 1)
    both_formats()
