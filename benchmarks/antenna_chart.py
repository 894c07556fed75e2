# SPDX-License-Identifier: GPL-3.0-or-later
"""Measures and draws the plot of docs/antennas.md."""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
from antenna_loss import link_loss, rayleigh, through
from gnuradio.ofdm_im import frame_format, scheme, spatial_scheme
from gnuradio.ofdm_im._support.figures import new_figure, save_figure

FRAMES = 1000


def kinds(fec: str) -> dict[str, tuple[Any, int]]:
    """Each has 4 bits a carrier before the code, and so many receive antennas."""
    one = frame_format(scheme(48, 48, "16qam"), fec=fec)
    on_off = scheme(4, 3, "qpsk", 12, interleave=True)
    return {
        "1 x 1, 16-QAM": (one, 1),
        "1 x 2, 16-QAM": (one, 2),
        "2 x 2, plain QPSK": (
            frame_format(scheme(48, 48, "qpsk"), fec=fec, tx_antennas=2),
            2,
        ),
        "2 x 2, IM (4,3) QPSK": (frame_format(on_off, fec=fec, tx_antennas=2), 2),
        "2 x 2, spatial 8-PSK": (frame_format(spatial_scheme(2, 1, "8psk"), fec=fec), 2),
    }


def losses(f: Any, rx: int, snrs_db: Any) -> Any:
    """A packet that came through is not tried with less noise."""
    lost = link_loss(f, through(f, rayleigh(FRAMES, rx, f.tx_antennas)))
    rows, shares = np.arange(FRAMES), []
    for snr_db in snrs_db:
        rows = rows[lost(snr_db, rows)] if len(rows) else rows
        shares.append(len(rows) / FRAMES)
    return np.array(shares)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("picture", type=Path)
    path, figure = parser.parse_args().picture, new_figure(9, 4.2)
    panels = [
        ("LDPC at half rate: 2 bits a carrier", "ldpc-1/2", np.arange(2, 20.0)),
        ("No code: 4 bits a carrier", "none", np.arange(14, 45, 1.5)),
    ]
    for axes, (title, fec, snrs_db) in zip(
        figure.subplots(1, 2, sharey=True), panels, strict=True
    ):
        print(f"{title}, the SNR for 10% loss")
        for (name, (f, rx)), marker in zip(kinds(fec).items(), "xos^D", strict=True):
            shares = np.maximum(losses(f, rx, snrs_db), 1e-4)
            print(
                f"  {name:24} {np.interp(1, -np.log10(shares), snrs_db):5.1f} dB",
                flush=True,
            )
            axes.semilogy(snrs_db, shares, marker=marker, ms=4, label=name)
        axes.set(
            title=title, xlabel="SNR of a carrier on each antenna (dB)", ylim=(0.01, 1.1)
        )
        axes.grid(alpha=0.3, which="both")
    figure.axes[0].set_ylabel("Packets lost")
    figure.legend(
        *axes.get_legend_handles_labels(),
        loc="lower center",
        ncol=5,
        frameon=False,
        fontsize=9,
    )
    figure.get_layout_engine().set(rect=(0, 0.07, 1, 0.93))
    save_figure(figure, path)


if __name__ == "__main__":
    main()
