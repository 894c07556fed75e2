# SPDX-License-Identifier: GPL-3.0-or-later
"""Samples a second of the link's blocks, against the stock ones and liquid-dsp.

Flowgraphs may use every core, which helps the stock chains of many blocks.
"""

import functools
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import liquid
import numpy as np
from common import (
    Count,
    Samples,
    channel,
    noise,
    our_count,
    payloads,
    stock_bursts,
    stock_receiver,
    stock_sender,
    verdict,
)
from gnuradio import blocks, gr, ofdm_im
from gnuradio.ofdm_im._loopback.flowgraph import post, post_done, to_pdu

SENT = payloads(3000)
Build = Callable[[Any], tuple[Any, Callable[[], int]]]


def seconds(top: Any) -> float:
    start = time.perf_counter()
    top.run()
    return time.perf_counter() - start


def medians(runs: list[Callable[[], float]]) -> list[float]:
    """The runs take turns, so a change in the machine's speed hits them all."""
    return list(np.median([[run() for run in runs] for _ in range(7)], axis=0))


def on_air(bursts: Samples, snr_db: float = 25) -> Samples:
    """Frames fill nine tenths of the stream."""
    return channel(bursts, bursts.shape[1] // 9, snr_db)


def receiving(
    path: Path, bursts: Samples, build: Build, snr_db: float = 25
) -> Callable[[], float]:
    on_air(bursts, snr_db).tofile(path)

    def run() -> float:
        top, count = build(blocks.file_source(gr.sizeof_gr_complex, str(path)))
        rate = path.stat().st_size / gr.sizeof_gr_complex / seconds(top) / 1e6
        if count() < 0.9 * len(bursts):
            raise RuntimeError(f"only {count()} of {len(bursts)} packets came")
        return float(rate)

    return run


def calling(
    count: Count, samples: Samples, least: float, most: float
) -> Callable[[], float]:
    """One call on one core, which must give between these shares of the packets."""

    def run() -> float:
        start = time.perf_counter()
        share = count(samples) / len(SENT)
        elapsed = time.perf_counter() - start
        if not least <= share <= most:
            raise RuntimeError(f"{share:.0%} of the packets came")
        return len(samples) / elapsed / 1e6

    return run


def on_one_core(f: Any) -> None:
    count = functools.partial(our_count, f)
    bursts = np.array([f.modulate(payload) for payload in SENT])
    ours, weak, idle, *peers = medians(
        [
            calling(count, on_air(bursts), 1, 1),
            calling(count, on_air(bursts, 8.9), 0.85, 0.95),
            calling(count, noise(bursts.size, 1, 5), 0, 0),
            *(
                calling(liquid.count, on_air(liquid.bursts(SENT, name)), 0.9, 1)
                for name in ("bpsk", "qpsk")
            ),
        ]
    )
    print("On one core, without a flowgraph         ours  against   ratio  target")
    for name, rate, other, target in (
        ("receiver, against liquid-dsp's faster", ours, max(peers), 3.5),
        ("at 10% loss, against 25 dB", weak, ours, 0.6),
        ("on noise alone, against frames", idle, ours, 3),
    ):
        figures = f"{rate:5.1f} {other:8.1f} {rate / other:6.2f}x {target:6}x"
        print(f"  {name:37} {figures} {verdict(rate >= target * other)}")


def our_receiver(source: Any, f: Any) -> tuple[Any, Callable[[], int]]:
    top, receiver = gr.top_block(), ofdm_im.receiver(f)
    top.connect(source, receiver)
    return top, receiver.packets


def our_sender(f: Any, sink: Any) -> Any:
    top, transmitter = gr.top_block(), ofdm_im.transmitter(f)
    top.connect(transmitter, sink)
    for payload in SENT:
        post(transmitter, to_pdu(payload))
    post_done(transmitter)
    return top


def send_rate(build: Callable[..., Any], *arguments: Any) -> float:
    sink = blocks.null_sink(gr.sizeof_gr_complex)
    elapsed = seconds(build(*arguments, sink))
    return float(sink.nitems_read(0) / elapsed / 1e6)


def print_row(name: str, bpsk: float, qpsk: float, ours: float, target: int) -> None:
    figures = f"{bpsk:10.1f} {qpsk:11.1f} {ours:6.1f} {ours / bpsk:6.1f}x {target:6}x"
    print(f"  {name:35} {figures} {verdict(ours >= target * bpsk)}")


def main() -> None:
    plain = ofdm_im.frame_format(ofdm_im.scheme(48, 24))
    coded = ofdm_im.frame_format(ofdm_im.scheme(4, 2, "qpsk", 12), fec="conv")
    print(
        "M samples a second, 200-byte packets  stock BPSK  stock QPSK   ours   "
        "ratio  target"
    )
    senders: list[Any] = [
        (stock_sender, SENT, 1),
        (stock_sender, SENT, 2),
        (our_sender, plain),
    ]
    bpsk, qpsk, ours = medians(
        [functools.partial(send_rate, *sender) for sender in senders]
    )
    print_row("transmitter, n = 48", bpsk, qpsk, ours, 2)

    with tempfile.TemporaryDirectory() as folder:
        runs = []
        for bits in 1, 2:
            build = functools.partial(stock_receiver, bits=bits)
            runs.append(
                receiving(Path(folder, str(bits)), stock_bursts(SENT, bits), build)
            )
        for f in plain, coded:
            bursts = np.array([f.modulate(payload) for payload in SENT])
            runs.append(
                receiving(
                    Path(folder, f.fec), bursts, functools.partial(our_receiver, f=f)
                )
            )
        bpsk, qpsk, ours, ours_coded = medians(runs)
    print_row("receiver, n = 48", bpsk, qpsk, ours, 13)
    print_row("coded receiver, (4,2) QPSK", bpsk, qpsk, ours_coded, 2)
    on_one_core(plain)
