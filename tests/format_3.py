# SPDX-License-Identifier: GPL-3.0-or-later
"""Air format 3, written from docs/air-format.md."""

import format_2
import model
import numpy as np


def beam(b, t, fft_len):
    used = format_2.default_carriers(fft_len)[0]
    d = format_2.ceil(3 * fft_len, 2 * (max(used) - min(used) + 1))
    c = np.fft.fftfreq(fft_len, 1 / fft_len)
    return (-1) ** (b & t).bit_count() * np.exp(-2j * np.pi * c * t * d / fft_len)


def payload_carriers(body, subblock, carriers, fec):
    """(antennas, symbols, carriers), each antenna with a power of about 1."""
    if isinstance(subblock, model.Spatial):
        count = subblock.n
        uses = format_2.payload_carriers(body, subblock, count * carriers, fec)
        return count**0.5 * uses.reshape(-1, carriers, count).transpose(2, 0, 1)
    symbols = format_2.payload_carriers(body, subblock, carriers, fec, multiple=2)
    return np.array([symbols[::2], symbols[1::2]])


def frame(payload, number, subblock, fec, fft_len=64, cp_len=16):
    """On the default carriers, at an amplitude of 1."""
    data = format_2.default_carriers(fft_len)[2]
    own = payload_carriers(format_2.body_of(payload), subblock, len(data), fec)
    count = len(own)
    header = format_2.header_carriers(len(payload) + 4, number, count, len(data), 0xFFFF)
    training = 2.0 * format_2.sequence(2 * (count - 1) * len(data)) - 1
    known = np.concatenate([header, training.reshape(-1, len(data))])
    beams = [0] * (2 + len(header)) + [b for b in range(1, count) for _ in range(2)]
    antennas = []
    for t in range(count):
        plain = format_2.bins_of(np.concatenate([known, own[t]]), fft_len)
        bins = plain * beam(0, t, fft_len)
        for s in range(len(bins)):
            weights = beam(beams[s], t, fft_len)[data] if s < len(beams) else 1
            bins[s, data] = plain[s, data] * weights
        antennas.append(format_2.samples_of(bins, cp_len) / count**0.5)
    return np.array(antennas)
