# SPDX-License-Identifier: GPL-3.0-or-later
"""The link in Rayleigh multipath that moves, beside the lab with the channel known.

As a program, it draws the plot of docs/moving.md.
"""

import argparse
import functools
import math
import time
from pathlib import Path
from typing import Any

import numpy as np
from common import Samples, report, stock_bursts, stock_count, verdict
from gnuradio import ofdm_im
from gnuradio.ofdm_im import _native
from gnuradio.ofdm_im._support.figures import new_figure, save_figure
from moving_air import (
    HF,
    HF_PATHS,
    SIX_TAPS,
    Channel,
    Trial,
    ladder,
    long_echoes,
    threshold,
)

PACKETS = 150


def on_off(constellation: str, fec: str, fft_len: int = 64, k: int = 2) -> Any:
    s = ofdm_im.scheme(4, k, constellation, 3 * fft_len // 16, interleave=True)
    return ofdm_im.frame_format(s, fft_len, fft_len // 4, fec=fec, moving_pilots=True)


def thresholds(trial: Trial, effort: float = 1) -> tuple[float, float]:
    lab = threshold(trial.lab_share, 4 * trial.frames.bits_per_carrier)
    share = functools.partial(trial.link_share, effort=effort)
    return lab, threshold(share, min(lab, 44) + 1, last_db=min(lab + 15, 45))


def moving_pilots() -> None:
    print("Moving pilots: dB over the lab, for 10% loss of 1,500 bytes")
    print(f"  {'':30} rate 0      2      4      8  coded IM")
    for fft_len in 64, 256, 1024:
        for name, paths in {
            "six taps": SIX_TAPS,
            "two paths": {0: 1, 5 * fft_len / 64: 1},
            "long echoes": long_echoes(fft_len),
        }.items():
            for doppler, targets in (0.01, [2] * 5), (0.03, [2.5, 2.5, 2.5, 3.5, 2.5]):
                channel = Channel(doppler, paths)
                trials = (
                    Trial(on_off("qpsk", "ldpc-1/2", fft_len), channel, PACKETS)
                    if rate is None
                    else Trial(ladder(fft_len), channel, PACKETS, rate=rate)
                    for rate in (0, 2, 4, 8, None)
                )
                gaps = [link - lab for lab, link in map(thresholds, trials)]
                print(
                    f"  FFT {fft_len:<4} {name:12} {doppler:<8}",
                    *(f"{gap:6.1f}" for gap in gaps),
                    verdict(bool(np.all(np.less_equal(gaps, targets)))),
                    flush=True,
                )


def fixed_pilots() -> None:
    print("Carrier SNR in six taps: the lab, moving pilots, and fixed ones at effort 4")
    for doppler, rate, target in (
        (0.01, 2, 18), (0.01, 4, 19), (0.01, 8, 26), (0.03, 2, 19), (0.03, 4, 22)
    ):  # fmt: skip
        channel = Channel(doppler, SIX_TAPS)
        lab, moving = thresholds(Trial(ladder(), channel, PACKETS, rate=rate))
        _, fixed = thresholds(Trial(ladder(64, False), channel, PACKETS, rate=rate), 4)
        figures = f"{lab:.1f}, {moving:.1f}, {fixed:.1f}"
        report(f"Rate {rate}, Doppler {doppler}", figures, f"{target}", fixed <= target)


def index_modulation() -> None:
    print("IM beside plain OFDM at one rate, in six taps: the lab, and the link")
    for name, f, size in (
        ("(4,2) BPSK, uncoded", on_off("bpsk", "none"), 200),
        ("Plain BPSK, uncoded", on_off("bpsk", "none", k=4), 200),
        ("(4,3) QPSK, LDPC 1/2", on_off("qpsk", "ldpc-1/2", k=3), 1500),
        ("Plain QPSK, LDPC 1/2", on_off("qpsk", "ldpc-1/2", k=4), 1500),
    ):
        for doppler in 0.01, 0.03:
            lab, link = thresholds(Trial(f, Channel(doppler, SIX_TAPS), 300, size))
            has_target = name.startswith("(4,2)") and doppler == 0.01
            said = f"target 3 dB, {verdict(link - lab <= 3)}" if has_target else ""
            print(f"  {name:22} {doppler:5} {lab:6.1f} {link:6.1f}  {said}", flush=True)


def hf() -> None:
    print("HF, packets of 100: published, moving pilots, fixed ones")
    for (name, rate, size, snr_db, published), target in zip(
        HF, (93, 97, 97), strict=True
    ):
        moving, fixed = (
            100
            * Trial(ladder(64, moves), HF_PATHS, 400, size, rate=rate).link_share(
                snr_db + 10 * math.log10(3000 / 1950), 64
            )
            for moves in (True, False)
        )
        figures = f"{published}, {moving:.1f}, {fixed:.1f}"
        report(f"{name}, rate {rate}", figures, f"{target}", moving >= target)


def seconds_a_sample(f: Any, samples: Samples) -> float:
    receiver = _native.deframer(f)
    start = time.thread_time()
    receiver.push(samples)
    return (time.thread_time() - start) / len(samples)


def speed() -> None:
    print("Speed at a Doppler of 0.03, 3 dB over the lab, over that of uncoded frames")
    uncoded = ofdm_im.frame_format(ofdm_im.scheme(48, 24))
    good = np.tile(np.pad(uncoded.modulate(bytes(1500)), 400), 60)
    for fft_len, paths in (
        (64, SIX_TAPS),
        (64, long_echoes(64)),
        (1024, long_echoes(1024)),
    ):
        for rate in 0, 4, 8:
            trial = Trial(ladder(fft_len), Channel(0.03, paths), 60, rate=rate)
            samples = trial.samples(threshold(trial.lab_share, 2 * rate) + 3)
            times = [
                (seconds_a_sample(uncoded, good), seconds_a_sample(trial.format, samples))
                for _ in range(7)
            ]
            fast, slow = np.min(times, axis=0)
            report(
                f"FFT {fft_len}, {len(paths)} paths, rate {rate}",
                f"{fast / slow:.3f}, {1e-6 / slow:.0f} MS/s",
                "0.125",
                slow <= 8 * fast,
            )


def main() -> None:
    for table in speed, fixed_pilots, index_modulation, hf, moving_pilots:
        table()


def stock_share(channel: Channel, snr_db: float, count: int) -> float:
    """Our format without a code has the same frames, so its channels and noise serve."""
    f = ofdm_im.frame_format(ofdm_im.scheme(48, 48))
    trial = Trial(f, channel, count, 200)
    theirs, ours = stock_bursts(trial.sent[:1], 1)[0], f.modulate(trial.sent[0])
    assert abs(np.corrcoef(theirs, ours)[0, 1]) > 0.99
    return stock_count(1, np.pad(10 * trial.samples(snr_db), (0, 4000))) / count


def draw(path: Path, snr_db: float = 30, count: int = 400) -> None:
    dopplers = [0.001, 0.002, 0.005, 0.01, 0.02, 0.03, 0.05, 0.07]
    channels = [Channel(doppler, SIX_TAPS) for doppler in dopplers]
    figure = new_figure(9, 4)
    uncoded, coded = figure.subplots(1, 2, sharey=True)
    for moves, name in (True, "Moving pilots"), (False, "Fixed pilots"):
        plain = ofdm_im.frame_format(ofdm_im.scheme(48, 48), moving_pilots=moves)
        shares = [Trial(plain, c, count, 200).link_share(snr_db, 4) for c in channels]
        uncoded.plot(dopplers, 100 - 100 * np.array(shares), "o-", label=name)
        trials = (Trial(ladder(64, moves), c, count // 2, rate=4) for c in channels)
        coded.plot(dopplers, [100 - 100 * t.link_share(15, 4) for t in trials], "o-")
    lost = [100 - 100 * stock_share(c, snr_db, count) for c in channels]
    uncoded.plot(dopplers, lost, "s--", label="GNU Radio's receiver")
    uncoded.set(title=f"Uncoded BPSK, 200 bytes, {snr_db} dB", ylabel="Packets lost (%)")
    coded.set(title="Rate 4, 1,500 bytes, 15 dB")
    for axes in uncoded, coded:
        axes.set(xscale="log", xlabel="Doppler (carriers)", ylim=(-2, 102))
        axes.grid(alpha=0.3)
    uncoded.legend()
    save_figure(figure, path)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", type=Path)
    draw(parser.parse_args().picture)
