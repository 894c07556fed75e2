# SPDX-License-Identifier: GPL-3.0-or-later
"""Packet loss of the link, against GNU Radio's own and against perfect knowledge."""

import functools
import math
import tempfile
from collections.abc import Callable, Sequence

import numpy as np
from common import (
    PACKET_BYTES,
    Samples,
    channel,
    crossing,
    noise,
    payloads,
    stock_bursts,
    stock_receiver,
    verdict,
)
from gnuradio import blocks, gr, ofdm_im

FORMAT = ofdm_im.frame_format(ofdm_im.scheme(48, 24))
GAP = 800
Count = Callable[[Samples], int]


def our_bursts(count: int) -> Samples:
    return np.array([FORMAT.modulate(p, n) for n, p in enumerate(payloads(count))])


def our_count(samples: Samples) -> int:
    return len(FORMAT.demodulate(samples))


def stock_count(bits: int, samples: Samples) -> int:
    with tempfile.NamedTemporaryFile() as file:
        samples.tofile(file.name)
        top, count = stock_receiver(
            blocks.file_source(gr.sizeof_gr_complex, file.name), bits
        )
        top.run()
        return count()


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


def main() -> None:
    print(
        "n = 48, k = 24, BPSK, FFT 64, prefix 16, 200-byte packets, offset 0.3 carriers."
    )
    print("SNR in dB for 10% loss   stock BPSK  stock QPSK  perfect   ours  target")
    links: list[tuple[Samples, Count]] = [
        (stock_bursts(payloads(500), 1), functools.partial(stock_count, 1)),
        (stock_bursts(payloads(500), 2), functools.partial(stock_count, 2)),
        (our_bursts(2000), our_count),
    ]
    for name, taps, target in (
        ("flat", [1], 10.5),
        ("multipath", [1, 0, 0.4j, 0, 0, -0.2], 15.2),
    ):
        bpsk, qpsk, ours = (
            crossing(functools.partial(loss, *link, taps), 0.1, 13) for link in links
        )
        perfect = crossing(functools.partial(perfect_loss, taps), 0.1, 10)
        print(
            f"  {name:22} {bpsk:10.1f} {qpsk:11.1f} {perfect:8.1f} {ours:6.1f} "
            f"{target:7.1f} {verdict(ours <= target)}"
        )

    total = 10000
    bpsk, qpsk = (
        total
        - stock_count(bits, channel(stock_bursts(payloads(total), bits), 0, math.inf))
        for bits in (1, 2)
    )
    ours = total - our_count(channel(our_bursts(total), 0, math.inf))
    print(
        f"Lost of {total} back to back {bpsk:8} {qpsk:11} {'':8} {ours:6} {0:7} "
        f"{verdict(ours == 0)}"
    )
