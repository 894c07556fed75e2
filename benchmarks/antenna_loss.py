# SPDX-License-Identifier: GPL-3.0-or-later
"""Packet loss with several antennas, on the link and with the channel known.

The SNR is that of a used carrier on one receive antenna, from all that send.
"""

from typing import Any

import numpy as np
from common import CFO_CARRIERS, Samples, noise
from gnuradio.ofdm_im._parts.code import PacketCode
from numpy.typing import NDArray
from thresholds import PACKET_BYTES, WHOLE_BAND_DB, Lost, Rows, frames_of

GAP = 333
#: Each of six paths has 3 dB less than the one before.
PROFILE = 0.5 ** np.arange(6) / np.sum(0.5 ** np.arange(6))


def flat(count: int, rx: int) -> Samples:
    """Taps for each frame, receive antenna and transmit antenna."""
    turns = np.random.default_rng(4).random((count, rx, 1, 1))
    return np.exp(2j * np.pi * turns).astype(np.complex64)


def rayleigh(count: int, rx: int, tx: int = 1) -> Samples:
    taps: Samples = noise((count, rx, tx, len(PROFILE)), 1, 4)
    return taps * np.sqrt(PROFILE).astype(np.float32)


def through(f: Any, taps: Samples, size: int = PACKET_BYTES, **settings: Any) -> Samples:
    """(rx, frame, samples), for a total RMS of 1, with a gap and a carrier offset."""
    count, rx, tx, length = taps.shape
    frames = frames_of(f, count, size, amplitude=0.1, **settings).reshape(count, tx, -1)
    samples = frames.shape[-1]
    y = np.zeros((rx, count, GAP + samples + length), np.complex64)
    for r, t, delay in np.ndindex(rx, tx, length):
        y[r, :, GAP + delay :][:, :samples] += taps[:, r, t, delay, None] * frames[:, t]
    turns = CFO_CARRIERS / f.fft_len * np.arange(y.shape[-1])
    y *= (10 * np.exp(2j * np.pi * turns)).astype(np.complex64)
    return y


def link_loss(f: Any, y: Samples, added: Samples | None = None) -> Lost:
    """``added`` is the noise for 0 dB in the whole band."""
    white = noise(y.shape, 1, 2) if added is None else added

    def lost(snr_db: float, rows: Rows) -> NDArray[np.bool_]:
        level = np.float32(10 ** (-(snr_db + WHOLE_BAND_DB) / 20))
        packets = f.demodulate((y[:, rows] + white[:, rows] * level).reshape(len(y), -1))
        return ~np.isin(rows, [p.number for p in packets])

    return lost


def known_channel_loss(f: Any, taps: Samples, size: int = PACKET_BYTES) -> Lost:
    """The same channels, and the link's own code and detector."""
    count, rx, _, length = taps.shape
    code = PacketCode(f.scheme, f.fec, f.shaped_bits, size + 4)
    data = np.random.default_rng(1).integers(0, 2, (count, 8 * (size + 4)), np.uint8)
    x = code.encode(data)
    turns = np.outer(np.arange(length), f.occupied_carriers[0]) / f.fft_len
    gains = np.linalg.norm(taps[:, :, 0] @ np.exp(-2j * np.pi * turns), axis=1)
    h = np.broadcast_to(gains[:, None].astype(np.complex64), x.shape)
    added = noise(x.shape, 1, 2)

    def lost(snr_db: float, rows: Rows) -> NDArray[np.bool_]:
        noise_var = 10 ** (-snr_db / 10)
        y = h[rows] * x[rows] + added[rows] * np.float32(noise_var**0.5)
        return np.asarray((code.decode(y, h[rows], noise_var) != data[rows]).any(axis=1))

    return lost
