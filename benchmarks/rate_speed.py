# SPDX-License-Identifier: GPL-3.0-or-later
"""The speed of the coded rates, of ``threads`` and ``peak``, and of the commands."""

import contextlib
import functools
import io
import os
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any

import numpy as np
from common import Samples, channel, noise, our_bursts, verdict
from gnuradio import blocks, gr, ofdm_im
from gnuradio.ofdm_im import _native
from gnuradio.ofdm_im._cli import main as command
from gnuradio.ofdm_im._loopback.flowgraph import post, post_done, to_pdu
from rate_faults import THRESHOLDS_DB
from thresholds import WHOLE_BAND_DB

LADDER = ofdm_im.adaptive_format()
RATES = 4, 8, 12
#: A name, the least size, and the targets for receiving and for sending.
SIZES = ("1,500 bytes", 1500, 0.48, 0.4), ("40 to 1,500 bytes", 40, 0.42, 0.33)
#: The samples that a USRP B200 gives at once.
USRP_PIECE = 2040
#: Does its work, and gives its samples a second.
Run = Callable[[], float]


def timed(work: Callable[[], Any], samples: int = 1) -> float:
    start = time.perf_counter()
    work()
    return samples / (time.perf_counter() - start)


def ratios(unit: Run, runs: list[Run]) -> list[float]:
    """Each run comes straight after the unit's, as the machine's speed may change."""
    turns = [[1 / unit() * run() for run in runs] for _ in range(9)]
    return list(np.median(turns, axis=0))


def payloads(least: int, count: int = 500) -> list[bytes]:
    random = np.random.default_rng(1)
    return [random.bytes(size) for size in random.integers(least, 1501, count)]


def on_air(rate: int, least: int) -> Samples:
    """2 dB above the threshold. Frames fill nine tenths of the stream."""
    bursts = [LADDER.modulate(payload, rate) for payload in payloads(least)]
    x = np.concatenate([np.pad(burst, (len(burst) // 9, 0)) for burst in bursts])
    x *= np.exp(2j * np.pi * 0.3 / 64 * np.arange(len(x))).astype(np.complex64)
    snr_db = THRESHOLDS_DB[rate] + 2 + WHOLE_BAND_DB
    noisy: Samples = x + noise(len(x), 0.2**2 / 10 ** (snr_db / 10), 2)
    if len(LADDER.demodulate(noisy)) < 0.95 * len(bursts):
        raise RuntimeError(f"rate {rate} loses packets")
    return noisy


def receiving(f: Any, samples: Samples, threads: int = 1, piece: int = 0) -> Run:
    deframer = _native.deframer(f, threads=threads)
    pieces = np.split(samples, range(piece, len(samples), piece)) if piece else [samples]
    return lambda: timed(lambda: list(map(deframer.push, pieces)), len(samples))


def in_a_flowgraph(samples: Samples) -> list[float]:
    """The gain of a second thread. The source needs a share of the cores too, and gives
    pieces as a USRP does."""
    with tempfile.NamedTemporaryFile() as file:
        np.tile(samples, 20_000_000 // len(samples)).tofile(file.name)
        os.fsync(file.fileno())  # or the kernel would write it meanwhile

        def run(threads: int) -> float:
            source = blocks.file_source(gr.sizeof_gr_complex, file.name)
            source.set_max_noutput_items(USRP_PIECE)
            top = gr.top_block()
            top.connect(source, ofdm_im.receiver(LADDER, threads=threads))
            return timed(top.run)

        return ratios(lambda: run(1), [lambda: run(2)])


def modulating(rate: int, least: int) -> Run:
    sent = payloads(least)
    samples = sum(LADDER.frame_samples(len(payload), rate) for payload in sent)
    return lambda: timed(
        lambda: sum(len(LADDER.modulate(p, rate)) for p in sent), samples
    )


def transmitting(rate: int, least: int, peak: float | None = None) -> Run:
    sent = payloads(least, 1000)
    pdus = [to_pdu(payload) for payload in sent]
    samples = sum(LADDER.frame_samples(len(payload), rate) for payload in sent)

    def run() -> float:
        top, block = gr.top_block(), ofdm_im.transmitter(LADDER, rate=rate, peak=peak)
        top.connect(block, blocks.null_sink(gr.sizeof_gr_complex))
        for pdu in pdus:
            post(block, pdu)
        post_done(block)
        return timed(top.run, samples)

    return run


def print_row(name: str, figures: list[float], target: float, met: bool) -> None:
    cells = "".join(f"{figure:5.2f}" for figure in figures)
    print(f"  {name:32} {cells:15} {target:6} {verdict(met)}", flush=True)


def uncoded(piece: int = 0) -> Run:
    f = ofdm_im.frame_format(ofdm_im.scheme(48, 24))
    return receiving(f, channel(our_bursts(f, 1000), 240, 25), piece=piece)


def receiver() -> None:
    unit, rates = uncoded(), range(len(THRESHOLDS_DB))
    speeds = [max(run() for _ in range(5)) / 1e6 for run in (unit, uncoded(USRP_PIECE))]
    print(
        f"The uncoded receiver reads {speeds[0]:.0f} MS/s, and {speeds[1]:.0f} in pieces"
    )
    print(f"Over the first, the receiver at the rates 0 to {rates[-1]}")
    for size, least, target, _ in SIZES:
        rows = []
        for rate in rates:
            samples = on_air(rate, least)
            runs = [receiving(LADDER, samples, piece=piece) for piece in (0, USRP_PIECE)]
            rows.append(ratios(unit, runs))
        for name, row in zip(("whole", "in pieces"), np.transpose(rows), strict=True):
            print_row(f"{size}, {name}", list(row), target, min(row) >= target)
        share = rows[0][1] / rows[0][0]
        print_row("  rate 0 in pieces, over whole", [share], 0.85, share >= 0.85)


def senders() -> None:
    unit = uncoded()
    print("Over the same, at the rates", *RATES)
    for name, make in ("modulate", modulating), ("transmitter", transmitting):
        for size, least, _, target in SIZES:
            figures = ratios(unit, [make(rate, least) for rate in RATES])
            print_row(f"{name}, {size}", figures, target, min(figures) >= target)


def threads() -> None:
    print("Over one thread")
    gains, most, as_blocks = [], [], []
    with ThreadPoolExecutor(2) as pool:
        for rate in RATES:
            samples = on_air(rate, 1500)
            one, other = (receiving(LADDER, samples) for _ in range(2))
            pair = functools.partial(side_by_side, pool, [one, other], len(samples))
            gain, ceiling = ratios(one, [receiving(LADDER, samples, 2), pair])
            gains.append(gain)
            most.append(ceiling)
            as_blocks += in_a_flowgraph(samples)
    print_row("threads=2", gains, 1.6, min(gains) >= 1.6)
    print_row("the same in a flowgraph", as_blocks, 1.6, min(as_blocks) >= 1.6)
    print(f"  {'(two receivers side by side)':32}", "".join(f"{m:5.2f}" for m in most))


def side_by_side(pool: ThreadPoolExecutor, runs: list[Run], samples: int) -> float:
    return timed(lambda: list(pool.map(lambda run: run(), runs)), len(runs) * samples)


def peaks() -> None:
    print("Over the transmitter without it, on the uncoded rate")
    for size, least, *_ in SIZES:
        figures = ratios(transmitting(13, least), [transmitting(13, least, 1)])
        print_row(f"peak, {size}", figures, 0.5, figures[0] >= 0.5)


def flowgraph(*chain: Any) -> None:
    top = gr.top_block()
    top.connect(*chain)
    top.run()


def quietly(*words: Any) -> None:
    with contextlib.redirect_stdout(io.StringIO()):
        if command([str(word) for word in words]):
            raise RuntimeError(f"{words[0]} failed")


def file_times(folder: Path, rate: int, repair: float) -> tuple[float, float]:
    """Of tx and of rx, over those of their blocks. No program's start is counted."""
    file, air, copy = folder / "file", folder / "air.cf32", folder / "copy"
    file.write_bytes(np.random.default_rng(1).bytes(2_000_000))
    item = gr.sizeof_gr_complex

    def send() -> None:
        sender = ofdm_im.file_tx(
            LADDER, file, repair=repair, rate=rate, pad_front=64, pad_back=16
        )
        flowgraph(sender, blocks.file_sink(item, str(folder / "other.cf32")))

    def receive() -> None:
        flowgraph(blocks.file_source(item, str(air)), ofdm_im.file_rx(LADDER, copy))

    def over(words: tuple[Any, ...], with_blocks: Callable[[], None]) -> float:
        return ratios(
            lambda: timed(lambda: quietly(*words)), [lambda: timed(with_blocks)]
        )[0]

    return over(("tx", file, air, "--rate", rate, "--repair", repair), send), over(
        ("rx", air, copy), receive
    )


def commands() -> None:
    print("The time for a file, over that of the blocks")
    gr.logging().set_default_level(gr.log_levels.warn)
    for repair in 0, 0.25:
        with tempfile.TemporaryDirectory() as folder:
            times = [file_times(Path(folder), rate, repair) for rate in RATES]
        for name, figures in zip(("tx", "rx"), zip(*times, strict=True), strict=True):
            print_row(
                f"ofdm-im {name}, repair {repair}",
                list(figures),
                1.5,
                max(figures) <= 1.5,
            )


def main() -> None:
    receiver()
    senders()
    threads()
    peaks()
    commands()
