# SPDX-License-Identifier: GPL-3.0-or-later
"""The meter beside the lab, and its speed. With a file name, it draws a plot."""

import math
import os
import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from common import noise, report, verdict
from gnuradio import analog, blocks, gr, ofdm_im
from gnuradio.ofdm_im import _cli

FORMATS = {
    "BPSK": ofdm_im.frame_format(ofdm_im.scheme(48, 48)),
    "QPSK": ofdm_im.frame_format(ofdm_im.scheme(48, 48, "qpsk")),
    "IM (4,2)": ofdm_im.frame_format(ofdm_im.scheme(4, 2, subblocks=12)),
    "IM (48,24)": ofdm_im.frame_format(ofdm_im.scheme(48, 24)),
    "QPSK, LDPC 1/2": ofdm_im.adaptive_format().rates[2],
}
BERS = 3e-2, 1e-2, 1e-3, 1e-4, 1e-5
ERRORS, MOST_BITS = 200, 3e8
#: The carrier SNR at a level of 0 dB.
TOP_DB = 20


def noise_voltage(snr_db: float) -> float:
    """For that carrier SNR at the default amplitude. 52 of 64 carriers are in use."""
    return float(0.2 * (64 / 52 / 10 ** (snr_db / 10)) ** 0.5)


def measured(f: Any, snr_db: float) -> Any:
    """Through noise and a carrier offset, in a flowgraph, until enough frames fail."""
    top, adder, levels_db = gr.top_block(), blocks.add_cc(), [snr_db - TOP_DB]
    meter = ofdm_im.meter_rx(f, levels_db=levels_db)
    sender = ofdm_im.meter_tx(f, levels_db=levels_db, pad_front=80)
    hiss = analog.noise_source_c(analog.GR_GAUSSIAN, noise_voltage(TOP_DB), 1)
    top.connect(sender, blocks.rotator_cc(0.02), adder, meter)
    top.connect(hiss, (adder, 1))
    top.start()
    while (p := meter.points()[0]).packet_errors < ERRORS and p.bits < MOST_BITS:
        time.sleep(0.05)
    top.stop()
    top.wait()
    return p


def snr_for(ber: float, points: Sequence[Any]) -> float:
    seen = [p for p in points if p.ber]
    logs = [-math.log(p.ber) for p in seen]
    return float(np.interp(-math.log(ber), logs, [p.snr_db for p in seen], right=np.nan))


def compare(name: str, f: Any, moving_pilots: bool = False) -> None:
    step = 0.5 if f.fec == "none" else 0.25
    lab = ofdm_im.ber(
        f.scheme,
        np.arange(0, 15, step),
        fec=f.fec,
        plain=False,
        stop_early=True,
        errors=ERRORS,
        max_bits=MOST_BITS,
    )
    rate = ofdm_im.frame_format(f.scheme, fec=f.fec, moving_pilots=moving_pilots)
    points: list[Any] = []
    snrs_db = np.arange(snr_for(BERS[0], lab) - step, 20, step)
    while not points or points[-1].ber > BERS[-1]:
        points.append(measured(ofdm_im.adaptive_format([rate]), snrs_db[len(points)]))
    losses = [snr_for(ber, points) - snr_for(ber, lab) for ber in BERS]
    worst = max((p.snr_db - db for p, db in zip(points, snrs_db, strict=False)), key=abs)
    met = all(abs(db) <= 0.5 for db in losses) and abs(worst) <= 0.3
    lost = points[0].lost / points[0].packets
    cells = (f"{db:6.2f}" for db in [*losses, worst])
    print(f"{name:30}", *cells, f"{lost:6.1%}", verdict(met), flush=True)


def accuracy() -> None:
    print("dB over the lab at each BER (0.5), and the SNR's worst error (0.3)")
    print(" " * 30, *(f"{ber:6.0e}" for ber in BERS), "   SNR   lost")
    for name, f in FORMATS.items():
        compare(name, f)
    for name in "IM (4,2)", "QPSK, LDPC 1/2":
        compare(f"{name}, moving pilots", FORMATS[name], True)


def speed(name: str, f: Any, snr_db: float, passes: int = 1) -> None:
    """On one core, with the recording's source."""
    top, sink = gr.top_block(), blocks.vector_sink_c()
    top.connect(ofdm_im.meter_tx(f, rounds=1000, pad_front=80), sink)
    top.run()
    x = np.array(sink.data(), np.complex64)
    x += noise(len(x), noise_voltage(snr_db) ** 2, 1)
    top, meter, count = gr.top_block(), ofdm_im.meter_rx(f), passes * 20 * len(x)
    source = blocks.vector_source_c(x.tolist(), True)
    top.connect(source, blocks.head(gr.sizeof_gr_complex, count), meter)
    cores, before = os.sched_getaffinity(0), resident_mb()
    os.sched_setaffinity(0, {max(cores)})
    start = time.perf_counter()
    top.run()
    rate = count / (time.perf_counter() - start) / 1e6
    os.sched_setaffinity(0, cores)
    (point,) = meter.points()
    figure = f"{rate:.0f} MS/s, {resident_mb() - before:+.0f} MB"
    report(f"{name}: {point.packets} frames at {point.ber:.0e}", figure, "20", rate >= 20)


def resident_mb() -> float:
    pages = int(Path("/proc/self/statm").read_text().split()[1])
    return pages * os.sysconf("SC_PAGE_SIZE") / 1e6


def main() -> None:
    gr.logging().set_default_level(gr.log_levels.err)
    accuracy()
    print("On one core, with the BER")
    for name, f in list(FORMATS.items())[:-1]:
        for snr_db in 5, 20:
            speed(name, ofdm_im.adaptive_format([f]), snr_db)
    speed("IM (48,24), long", FORMATS["IM (48,24)"], 10, passes=20)
    moving = ofdm_im.frame_format(FORMATS["IM (48,24)"].scheme, moving_pilots=True)
    speed("IM (48,24), moving pilots", moving, 10)


def draw(picture: str) -> None:
    """The manual's, by the commands."""
    with tempfile.TemporaryDirectory() as folder:
        path, plan = f"{folder}/air.sigmf-data", "--n 4 --levels-db -9:0:1 --rounds 1500"
        _cli.main(["measure", "tx", path, *plan.split()])
        x = np.memmap(path, np.complex64)
        for seed, piece in enumerate(np.array_split(x, 100)):
            piece += noise(len(piece), noise_voltage(10) ** 2, seed)
        x.flush()
        title = "Simulated: a recording with white noise, as measure rx draws it"
        _cli.main(["measure", "rx", path, "--plot", picture, "--title", title])


if __name__ == "__main__":
    draw(sys.argv[1]) if sys.argv[1:] else main()
