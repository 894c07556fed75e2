# SPDX-License-Identifier: GPL-3.0-or-later
"""A recording's spectrogram with its frames, and one frame from close up."""

import math
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import Any

import numpy as np

from .._frame import frame_format
from .._link.band import Band
from .._support.figures import GRID_COLOUR, new_figure, save_figure
from .._support.values import Samples
from .frames import RESULTS, Frame
from .spectrogram import Spectrogram

_COLOURS = dict(zip(RESULTS, ("#009e73", "#d55e00", "#cc79a7", "#777777"), strict=True))
_MOST_MARKS = 8192
_MOST_POINTS = 20_000
#: By docs/air-format.md. The sets of carriers count from the header's first symbol.
_CODED_HEADER_CARRIERS = 144


class Picture:
    """Gathers what it draws as the recording streams by, in level memory.

    The close-up is of frame ``index``. By default that is the first intact one, or else
    the first with a payload.
    """

    def __init__(self, f: frame_format, band: Band, index: int | None) -> None:
        self._format, self._band, self._index = f, band, index
        self._spectrogram = Spectrogram(band.channels)
        #: (result, start, end), in units of 2^_shift samples.
        self._marks: set[tuple[str, int, int]] = set()
        self._shift = 0
        self._chosen: Frame | None = None

    def watching(self, pieces: Iterable[Samples]) -> Iterator[Samples]:
        for samples in pieces:
            self._spectrogram.add(samples)
            yield samples

    def add(self, frame: Frame) -> None:
        start, end = frame.position, frame.position + frame.length
        self._marks.add((frame.result, start >> self._shift, end >> self._shift))
        while len(self._marks) > _MOST_MARKS:
            self._marks = {(result, a >> 1, b >> 1) for result, a, b in self._marks}
            self._shift += 1
        if self._index is not None:
            self._chosen = frame if frame.index == self._index else self._chosen
        elif self._chosen is None or _merit(frame) > _merit(self._chosen):
            self._chosen = frame

    def save(self, path: Path, title: str) -> None:
        if self._index is not None and self._chosen is None:
            raise ValueError(f"--frame {self._index}: there is no such frame")
        figure = new_figure(11, 7.5 if self._chosen else 4.5)
        figure.suptitle(title.replace("$", r"\$"))  # it would start a formula
        parts = figure.subfigures(2, 1) if self._chosen else [figure]
        marks, spectrum = parts[0].subplots(
            2, sharex=True, gridspec_kw={"height_ratios": [1, 5]}
        )
        self._draw_marks(marks)
        self._draw_spectrogram(spectrum)
        if self._chosen:
            self._draw_frame(parts[1], self._chosen)
        save_figure(figure, path)

    def _draw_marks(self, axes: Any) -> None:
        """A lane for each result, so that one bad frame shows among many good ones."""
        ms = 1e3 * 2**self._shift / self._band.samp_rate
        for lane, (result, colour) in enumerate(_COLOURS.items()):
            spans = [(a * ms, (b - a) * ms) for r, a, b in self._marks if r == result]
            axes.broken_barh(
                spans, (lane - 0.4, 0.8), facecolor=colour + "80", edgecolor=colour
            )
        axes.set(ylim=(len(RESULTS) - 0.5, -0.5), yticks=range(len(RESULTS)))
        axes.set_yticklabels(RESULTS, fontsize="x-small")

    def _draw_spectrogram(self, axes: Any) -> None:
        power, rate = self._spectrogram.power_db(), self._band.samp_rate
        end_ms = 1e3 * len(power) * self._spectrogram.row_samples / rate
        top = np.percentile(power, 99.9)
        image = axes.imshow(
            power.T[:: -1 if self._band.swap_iq else 1],
            origin="lower",
            aspect="auto",
            extent=(0, end_ms, -rate / 2e3, rate / 2e3),
            vmin=min(max(np.percentile(power, 5), top - 60), top - 10),
            vmax=top,
        )
        axes.set(xlabel="Time (ms)", ylabel="Frequency (kHz)")
        if self._band.real:
            axes.set_ylim(bottom=0)
        axes.figure.colorbar(image, ax=axes, label="dB of full scale", pad=0.01)

    def _draw_frame(self, figure: Any, frame: Frame) -> None:
        f, p = self._format, frame.measured
        figure.suptitle(f"Frame {frame.index}: {frame.result}, SNR {p.snr_db:.1f} dB")
        activity, constellation, channel = figure.subplots(
            1, 3, gridspec_kw={"width_ratios": [5, 3, 4]}
        )
        streams = p.channel.size // (frame.rx_antennas * f.fft_len)
        along = "Symbol, with each antenna in turn" if streams > 1 else "Symbol"
        activity.set(title="Carriers that are on", xlabel=along, ylabel="Carrier")
        constellation.set(title="Constellation", xlabel="I", ylabel="Q", aspect="equal")
        channel.set(title="Channel", xlabel="Carrier", ylabel="Gain (dB from the mean)")
        half = f.fft_len // 2
        x = np.nan_to_num(frame.carriers, posinf=0, neginf=0)
        if len(x):
            grid = _on_carriers(f, p.rate, abs(x))
            reach = np.percentile(abs(x), 99.5) + 1e-6
            extent = -0.5, grid.shape[1] - 0.5, -half - 0.5, half - 0.5
            image = activity.imshow(
                grid,
                "magma",
                origin="lower",
                aspect="auto",
                extent=extent,
                vmin=0,
                vmax=reach,
            )
            figure.colorbar(image, ax=activity, label="Magnitude", pad=0.02)
            shown = x[:: 1 + len(x) // _MOST_POINTS]
            constellation.plot(shown.real, shown.imag, ".", markersize=1.5)
            constellation.set(
                xlim=(-1.2 * reach, 1.2 * reach), ylim=(-1.2 * reach, 1.2 * reach)
            )
        gains = np.where(abs(p.channel) > 0, abs(p.channel.astype(complex)), np.nan)
        if not np.isnan(gains).all():
            gains_db = 10 * np.log10(gains**2 / np.nanmean(gains**2))
            paths = gains_db.reshape(-1, f.fft_len)
            for j, path in enumerate(paths):
                rx, tx = divmod(j, streams)
                label = f"{tx} to {rx}"
                channel.plot(
                    np.arange(-half, half), path, ".-", markersize=3, label=label
                )
            if len(paths) > 1:
                channel.legend(
                    title="Antennas",
                    fontsize="xx-small",
                    framealpha=1,
                    ncol=frame.rx_antennas,
                )
            channel.set_ylim(
                min(-5, np.nanmin(gains_db) - 1), max(5, np.nanmax(gains_db) + 1)
            )
        channel.grid(color=GRID_COLOUR)


def _on_carriers(f: frame_format, rate: int | None, payload: Any) -> Any:
    """A payload's values as (fft_len, symbols), with NaN where there is no data."""
    sets = np.array(f.occupied_carriers) + f.fft_len // 2
    width = sets.shape[1]
    is_coded = rate is not None or f.fec != "none"
    header_symbols = math.ceil(_CODED_HEADER_CARRIERS / width) if is_coded else 1
    symbols = np.arange(len(payload) // width)
    places = sets[(header_symbols + symbols) % len(sets)]
    grid = np.full((f.fft_len, len(symbols)), np.nan)
    grid[places, symbols[:, None]] = payload.reshape(-1, width)
    return grid


def _merit(frame: Frame) -> tuple[bool, bool]:
    return frame.result == "intact", len(frame.carriers) > 0
