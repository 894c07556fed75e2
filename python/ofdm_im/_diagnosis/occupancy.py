# SPDX-License-Identifier: GPL-3.0-or-later
"""What the spectrum of some samples says of the link: its place, and its SNR."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from .._link.band import HALF_WIDTH, Band
from .._support.units import significant
from .._support.values import Samples

_BINS = 1024


def _spectrum(samples: Samples) -> NDArray[np.float64]:
    """With DC in the middle. All 0 if there are too few samples."""
    rows = samples[: min(len(samples) // _BINS, 512) * _BINS].T.reshape(-1, _BINS)
    return np.fft.fftshift((abs(np.fft.fft(rows * np.hanning(_BINS))) ** 2).sum(0))


def snr_db_by_spectrum(band: Band, samples: Samples) -> float:
    """The outer carriers over what lies just beside them. An echo does not lower it."""
    power = _spectrum(np.concatenate([samples[:0], *band.to_link([samples])]))
    beyond = abs(np.arange(_BINS) / _BINS - 0.5) - HALF_WIDTH
    inside, outside = (power[abs(beyond - at) < 0.012].mean() for at in (-0.02, 0.02))
    return 10 * math.log10(inside / outside) if inside > outside > 0 else 0


def bands_by_spectrum(band: Band, samples: Samples) -> Iterator[Band]:
    """Round rates that fit the width of the strongest wide signal, at its centre."""
    power = _spectrum(samples)
    # A median leaves out tones and the DC spike.
    windows = np.lib.stride_tricks.sliding_window_view(np.pad(power, 5, "edge"), 11)
    power = np.median(windows, axis=1)
    floor = power.min()
    if band.real:
        power[: _BINS // 2] = floor
    strong = np.flatnonzero(power - floor > 0.25 * (power.max() - floor))
    if power.max() < 3 * floor or not len(strong):
        return
    rate = band.samp_rate * (strong[-1] + 1 - strong[0]) / _BINS / (2.02 * HALF_WIDTH)
    centre = band.samp_rate * ((strong[0] + strong[-1]) / 2 / _BINS - 0.5)
    sign = -1 if band.swap_iq and not band.real else 1
    offset_hz = 0 if abs(centre) < rate / 20 else sign * significant(centre, 2)
    guesses = [
        *(
            band.link_rate,
            significant(rate, 1),
            band.samp_rate / max(1, round(band.samp_rate / rate)),
        ),
        *(significant(rate * error, 2) for error in (1, 0.98, 1.02)),
        band.samp_rate / significant(band.samp_rate / rate, 2),
    ]
    for link_rate in dict.fromkeys(g for g in guesses if abs(g / rate - 1) < 0.06):
        try:
            yield replace(band, link_rate=link_rate, offset_hz=offset_hz)
        except ValueError:
            continue
