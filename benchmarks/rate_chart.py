# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures and draws the first plot of docs/choosing-a-scheme.md."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
from gnuradio import ofdm_im
from gnuradio.ofdm_im._support.figures import new_figure, save_figure
from thresholds import in_lab, plain

PLAIN = (
    "bpsk 1/2, bpsk 2/3, qpsk 1/2, qpsk 2/3, qpsk 3/4, 16qam 1/2, 16qam 2/3, 16qam 3/4, "
    "16qam 5/6, 64qam 2/3, 64qam 3/4, 64qam 5/6, 256qam 3/4"
)
UNCODED = [
    (48, 4, "qpsk"),
    (4, 1, "qpsk"),
    (48, 24, "bpsk"),
    (4, 3, "qpsk"),
    (48, 36, "qpsk"),
    (4, 3, "16qam"),
    (48, 45, "16qam"),
    (4, 3, "64qam"),
    (48, 47, "64qam"),
]
CODED = [
    (4, 1, "qpsk", "ldpc-1/2"),
    (4, 3, "qpsk", "ldpc-1/2"),
    (4, 3, "qpsk", "ldpc-3/4"),
    (4, 2, "16qam", "ldpc-5/6"),
    (4, 3, "16qam", "ldpc-5/6"),
    (4, 3, "64qam", "ldpc-5/6"),
]


def on_off(n: int, k: int, constellation: str, fec: str = "none") -> Any:
    scheme = ofdm_im.scheme(n, k, constellation, 48 // n, interleave=n < 48)
    return ofdm_im.frame_format(scheme, fec=fec)


def curves() -> dict[str, list[Any]]:
    choices = [name.split() for name in PLAIN.split(", ")]
    return {
        "Shaped QAM, LDPC": [f for f in ofdm_im.adaptive_format().rates if f.shaped_bits],
        "Plain QAM, LDPC": [
            plain(constellation, rate) for constellation, rate in choices
        ],
        "On/off IM, LDPC": [on_off(*choice) for choice in CODED],
        "On/off IM, uncoded": [on_off(*choice) for choice in UNCODED],
    }


def measured(f: Any) -> float:
    awgn = in_lab(f, 200)
    fading = "" if f.fec == "none" else f"{in_lab(f, 80, fading=True):6.1f}"
    print(f"  {f!s:42} {f.bits_per_carrier:5.2f} {awgn:6.1f} {fading}", flush=True)
    return awgn


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", type=Path)
    path = parser.parse_args().picture
    figure = new_figure(8, 5.2)
    axes, snr_db = figure.add_subplot(), np.linspace(-4, 30, 100)
    axes.plot(snr_db, np.log2(1 + 10 ** (snr_db / 10)), "k--", label="Shannon's limit")
    for (name, formats), marker in zip(curves().items(), "osD^", strict=True):
        print(f"{name:44}  bits   AWGN  Rayleigh")
        bits = [f.bits_per_carrier for f in formats]
        axes.plot([measured(f) for f in formats], bits, marker=marker, ms=4, label=name)
    axes.set(
        xlabel="SNR of a carrier (dB)",
        ylabel="Data bits a carrier",
        xlim=(-4, 30),
        ylim=(0, 6.4),
        title="For 10% loss of 1,500-byte packets in AWGN",
    )
    axes.grid(alpha=0.3)
    axes.legend()
    save_figure(figure, path)


if __name__ == "__main__":
    main()
