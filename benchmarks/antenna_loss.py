# SPDX-License-Identifier: GPL-3.0-or-later
"""Packet loss with several antennas, on the link and with the channel known.

The SNR is that of a used carrier on one receive antenna, from all that send.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from common import CFO_CARRIERS, Samples, noise
from gnuradio import ofdm_im
from gnuradio.ofdm_im import _native
from gnuradio.ofdm_im._lab.simulation.packet_code import BitCode, PacketCode
from gnuradio.ofdm_im._support.values import Bits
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
    taps *= np.sqrt(PROFILE).astype(np.float32)
    return taps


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
    turns = np.outer(np.arange(taps.shape[-1]), f.occupied_carriers[0]) / f.fft_len
    gains = (taps @ np.exp(-2j * np.pi * turns)).astype(np.complex64)
    data = np.random.default_rng(1).integers(0, 2, (len(taps), 8 * (size + 4)), np.uint8)
    read = (_from_several if f.tx_antennas > 1 else _from_one)(f, gains, data)

    def lost(snr_db: float, rows: Rows) -> NDArray[np.bool_]:
        return np.asarray((read(10 ** (-snr_db / 10), rows) != data[rows]).any(axis=1))

    return lost


def _from_one(f: Any, gains: Samples, data: Bits) -> Callable[[float, Rows], Bits]:
    code = PacketCode(f.scheme, f.fec, f.shaped_bits, data.shape[1] // 8)
    x = code.encode(data)
    summed = np.linalg.norm(gains, axis=1).astype(np.complex64)
    h, added = np.broadcast_to(summed, x.shape), noise(x.shape, 1, 2)

    def read(noise_var: float, rows: Rows) -> Bits:
        y = h[rows] * x[rows] + added[rows] * np.float32(noise_var**0.5)
        return code.decode(y, h[rows], noise_var)

    return read


def _from_several(f: Any, gains: Samples, data: Bits) -> Callable[[float, Rows], Bits]:
    s, (_, _, tx, carriers) = f.scheme, gains.shape
    spatial = isinstance(s, ofdm_im.spatial_scheme)
    detector = _native.mimo_scheme(s, carriers if spatial else tx)
    code = BitCode(
        f.fec, s.bits_per_symbol * (carriers if spatial else tx), data.shape[1] // 8
    )
    x = s.map(code.encode(data).reshape(-1, s.bits_per_symbol))
    if spatial:
        x = x.reshape(len(data), -1, carriers, tx)
    else:
        x = x.reshape(len(data), -1, tx, carriers).swapaxes(2, 3) / tx**0.5
    h = np.moveaxis(gains, 3, 1)[:, None]
    clean = (h * x[..., None, :]).sum(-1).astype(np.complex64)
    added = noise(clean.shape, 1, 2)

    def read(noise_var: float, rows: Rows) -> Bits:
        soft = [
            detector.llr(
                clean[j] + added[j] * np.float32(noise_var**0.5),
                np.repeat(h[j], clean.shape[1], axis=0),
                noise_var,
            ).ravel()
            for j in rows
        ]
        return code.decode(np.array(soft))

    return read
