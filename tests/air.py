# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames and the channels that they go through."""

import numpy as np
from gnuradio import ofdm_im
from model import gaussian

DEFAULT = ofdm_im.frame_format(ofdm_im.scheme(48, 24))
MULTIPATH = [1, 0, 0.4j, 0, 0, -0.2]


def _carrier_sets():
    (data,), (pilots,) = DEFAULT.occupied_carriers, DEFAULT.pilot_carriers
    used, row = sorted(data + pilots), [1, 1, 1, -1]
    walk = [used[5 * s % 13 :: 13] for s in range(13)]
    orders = [data, data[::-1], data[7:] + data[:7]]
    kinds = {
        "walking": ([[c for c in used if c not in p] for p in walk], walk, [row] * 13),
        "3 and 2": (orders, [pilots, pilots[::-1]], [row, [1, -1, 1j, 1]]),
        "uneven": (orders[:2], [pilots, [], [7, -21]], [row, [], [-1, 1]]),
        "late pilots": ([data], [[], pilots], [[], row]),
    }
    names = "occupied_carriers", "pilot_carriers", "pilot_symbols"
    return {kind: dict(zip(names, sets, strict=True)) for kind, sets in kinds.items()}


#: Arguments of the stock blocks, with carriers that change from symbol to symbol.
CARRIER_SETS = _carrier_sets()


def payloads(rng, count, size=200):
    return [rng.bytes(size) for _ in range(count)]


def stream(f, sent, gap=0):
    """Each frame has ``gap`` zeros before it."""
    return np.concatenate(
        [after(gap, f.modulate(p, n)) for n, p in enumerate(sent)], axis=-1
    )


def channel(rng, x, snr_db=None, cfo_carriers=0.0, taps=(1,), ppm=0, fft_len=64):
    """The SNR is that of the frames, at the default amplitude, after the taps."""
    y = np.convolve(x, np.divide(taps, np.linalg.norm(taps)))
    if ppm:
        y = resample(y, 1 + ppm * 1e-6)
    y = y * np.exp(2j * np.pi * cfo_carriers / fft_len * np.arange(len(y)))
    if snr_db is not None:
        y = y + gaussian(rng, len(y), 0.04 / 10 ** (snr_db / 10))
    return y.astype(np.complex64)


def resample(x, step):
    """Samples at the times 0, step, 2 step, ... with a windowed sinc."""
    times = np.arange(0, len(x), step)
    whole, padded = times.astype(int), np.pad(x, 24)
    y = np.zeros(len(times), complex)
    for j in range(-23, 25):
        distance = times - whole - j
        y += (
            padded[whole + j + 24]
            * np.sinc(distance)
            * np.cos(np.pi * distance / 48) ** 2
        )
    return y


def assert_delivered(got, sent, least=0):
    """At least so many of ``sent`` came: in order, once each, and nothing else."""
    rest = iter(sent)
    assert all(packet in rest for packet in got), "out of order, repeated or never sent"
    assert len(got) >= least


def received(f, samples):
    return [p.payload for p in f.demodulate(samples)]


def antennas(rng, x, taps, snr_db=None, cfo_carriers=0.3, fft_len=64):
    """(rx, samples), through taps of the shape (rx, tx, paths). The SNR is that of an
    antenna whose taps have the energy 1 from each sender."""
    x = np.atleast_2d(x)
    y = np.array([sum(map(np.convolve, x, row)) for row in np.asarray(taps)], complex)
    y *= np.exp(2j * np.pi * cfo_carriers / fft_len * np.arange(y.shape[1]))
    if snr_db is not None:
        y += gaussian(rng, y.shape, 0.04 / 10 ** (snr_db / 10))
    return y.astype(np.complex64)


def after(gap, x):
    return np.pad(x, [(0, 0)] * (x.ndim - 1) + [(gap, 0)])
