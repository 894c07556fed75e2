# SPDX-License-Identifier: GPL-3.0-or-later
"""Packet loss of the link, against GNU Radio's, liquid-dsp's and perfect knowledge.

Plain BPSK runs through our receiver too, which tells its gain from that of the scheme.
"""

import functools
import math
from collections.abc import Sequence

import liquid
import numpy as np
from common import (
    PACKET_BYTES,
    Count,
    Samples,
    channel,
    crossing,
    noise,
    our_bursts,
    our_count,
    payloads,
    stock_bursts,
    stock_count,
    verdict,
)
from gnuradio import ofdm_im

FORMAT = ofdm_im.frame_format(ofdm_im.scheme(48, 24))
GAP = 800


def loss(bursts: Samples, count: Count, taps: Sequence[complex], snr_db: float) -> float:
    return 1 - count(channel(bursts, GAP, snr_db, taps)) / len(bursts)


def perfect_loss(taps: Sequence[complex], snr_db: float) -> float:
    """The payload alone, with the channel known and no offset."""
    s, packets = FORMAT.scheme, 2000
    bits = 8 * (PACKET_BYTES + 4)
    gains = np.fft.fft(taps, 64)
    used = list(FORMAT.occupied_carriers[0] + FORMAT.pilot_carriers[0])
    noise_var = np.sum(abs(gains[used]) ** 2) / 64 / 10 ** (snr_db / 10)
    h = gains[list(FORMAT.occupied_carriers[0])]
    width = math.ceil(bits / s.bits_per_symbol) * s.bits_per_symbol
    sent = np.random.default_rng(3).integers(0, 2, (packets, width), np.uint8)
    x = s.map(sent.ravel())
    decided = s.demap(x * h + noise(x.shape, noise_var, 4), h).reshape(packets, -1)
    return float((decided != sent)[:, :bits].any(axis=1).mean())


def links(count: int) -> dict[str, tuple[Samples, Count]]:
    sent = payloads(count // 4)
    found: dict[str, tuple[Samples, Count]] = {}
    for bits, name in enumerate(["bpsk", "qpsk"], 1):
        plain = ofdm_im.frame_format(ofdm_im.scheme(48, 48, name))
        found |= {
            f"stock {name}": (
                stock_bursts(sent, bits),
                functools.partial(stock_count, bits),
            ),
            f"liquid-dsp {name}": (liquid.bursts(sent, name), liquid.count),
            f"ours, plain {name}": (
                our_bursts(plain, count),
                functools.partial(our_count, plain),
            ),
        }
    found["ours, IM (48,24) bpsk"] = (
        our_bursts(FORMAT, count),
        functools.partial(our_count, FORMAT),
    )
    return found


def main() -> None:
    print("FFT 64, prefix 16, 200-byte packets, offset 0.3 carriers.")
    print("SNR in dB for 10% loss   samples    flat  multipath")
    channels: list[Sequence[complex]] = [[1], [1, 0, 0.4j, 0, 0, -0.2]]
    for name, link in links(2000).items():
        flat, multipath = (
            crossing(functools.partial(loss, *link, taps), 0.1, start_db)
            for taps, start_db in zip(channels, (10, 13), strict=True)
        )
        print(
            f"  {name:22} {link[0].shape[1]:7} {flat:7.2f} {multipath:10.2f}", flush=True
        )
    met = verdict(flat <= 10.5 and multipath <= 15.2)
    print(f"    its target {10.5:26.2f} {15.2:10.2f} {met}")
    flat, multipath = (
        crossing(functools.partial(perfect_loss, taps), 0.1, 10) for taps in channels
    )
    print(f"    with the channel known {flat:14.2f} {multipath:10.2f}")

    total = 10000
    bpsk, qpsk = (
        total
        - stock_count(bits, channel(stock_bursts(payloads(total), bits), 0, math.inf))
        for bits in (1, 2)
    )
    ours = total - our_count(FORMAT, channel(our_bursts(FORMAT, total), 0, math.inf))
    print(
        f"Lost of {total} back to back: stock bpsk {bpsk}, stock qpsk {qpsk}, "
        f"ours {ours}. Target 0: {verdict(ours == 0)}"
    )
