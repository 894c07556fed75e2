# SPDX-License-Identifier: GPL-3.0-or-later
"""What the link and lab benchmarks share."""

import math
import tempfile
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from gnuradio import blocks, digital, gr
from numpy.typing import NDArray

Samples = NDArray[np.complex64]
#: Receives samples, and gives the number of packets.
Count = Callable[[Samples], int]

PACKET_BYTES = 200
CFO_CARRIERS = 0.3
TAG = "packet_len"


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def report(name: str, figure: str, target: str, met: bool) -> None:
    print(f"  {name:44} {figure:20} {target:8} {verdict(met)}", flush=True)


def payloads(count: int) -> list[bytes]:
    random = np.random.default_rng(1)
    return [random.bytes(PACKET_BYTES) for _ in range(count)]


def noise(shape: Any, variance: float, seed: int) -> Samples:
    parts = np.random.default_rng(seed).standard_normal(
        (*np.atleast_1d(shape), 2), np.float32
    )
    values: Samples = parts.view(np.complex64)[..., 0] * np.float32(
        math.sqrt(variance / 2)
    )
    return values


def channel(
    bursts: Samples, gap: int, snr_db: float, taps: Sequence[complex] = (1,)
) -> Samples:
    """Takes a burst in each row. The SNR is that of the received bursts."""
    padded = np.pad(bursts, ((0, 0), (gap, 0))).ravel()
    faded = np.convolve(np.pad(padded, (0, 4000)), taps)
    power = np.sum(abs(faded) ** 2) / bursts.size
    shifted = faded * np.exp(2j * np.pi * CFO_CARRIERS / 64 * np.arange(len(faded)))
    received: Samples = shifted.astype(np.complex64)
    return received + noise(len(faded), power / 10 ** (snr_db / 10), 2)


def crossing(rate_at: Callable[[float], float], level: float, start_db: float) -> float:
    """The SNR at which a falling error rate passes a level, between half-dB steps."""
    snr_db, rate = start_db, rate_at(start_db)
    step = 0.5 if rate > level else -0.5
    for _ in range(60):
        following = rate_at(snr_db + step)
        if (following > level) != (rate > level):
            here, there = (math.log(max(r, level / 100)) for r in (rate, following))
            return snr_db + step * (here - math.log(level)) / (here - there)
        snr_db, rate = snr_db + step, following
    return math.nan


def stock_sender(sent: Sequence[bytes], bits: int, sink: Any) -> Any:
    """A flowgraph from packets through digital.ofdm_tx, with BPSK or QPSK."""
    top = gr.top_block()
    top.connect(
        blocks.vector_source_b(np.frombuffer(b"".join(sent), np.uint8).tolist()),
        blocks.stream_to_tagged_stream(1, 1, PACKET_BYTES, TAG),
        digital.ofdm_tx(packet_length_tag_key=TAG, bps_payload=bits, scramble_bits=True),
        sink,
    )
    return top


def stock_bursts(sent: Sequence[bytes], bits: int) -> Samples:
    sink = blocks.vector_sink_c()
    stock_sender(sent, bits, sink).run()
    return np.array(sink.data(), np.complex64).reshape(len(sent), -1)


def stock_receiver(source: Any, bits: int) -> tuple[Any, Callable[[], int]]:
    """A flowgraph into digital.ofdm_rx, and a count of its packets."""
    gr.logging().set_default_level(gr.log_levels.warn)
    top, sink = gr.top_block(), blocks.vector_sink_b()
    top.connect(source, digital.ofdm_rx(bps_payload=bits, scramble_bits=True), sink)
    return top, lambda: len(sink.data()) // PACKET_BYTES


def our_bursts(f: Any, count: int) -> Samples:
    return np.array([f.modulate(p, n) for n, p in enumerate(payloads(count))])


def our_count(f: Any, samples: Samples) -> int:
    return len(f.demodulate(samples))


def stock_count(bits: int, samples: Samples) -> int:
    with tempfile.NamedTemporaryFile() as file:
        samples.tofile(file.name)
        top, count = stock_receiver(
            blocks.file_source(gr.sizeof_gr_complex, file.name), bits
        )
        top.run()
        return count()
