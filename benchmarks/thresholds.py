# SPDX-License-Identifier: GPL-3.0-or-later
"""The SNR at which a frame format loses 10% of its packets, in the lab and on the link.

Both are the SNR of a used carrier. The link's own `snr_db` is 0.9 dB lower.
"""

import functools
import math
from collections.abc import Callable
from typing import Any

import numpy as np
from common import CFO_CARRIERS, Samples, noise
from gnuradio import ofdm_im
from gnuradio.ofdm_im._lab.simulation.packet_code import PacketCode
from numpy.typing import NDArray

PACKET_BYTES = 1500
WHOLE_BAND_DB = 10 * math.log10(52 / 64)

Rows = NDArray[np.intp]
#: Which of these packets are lost at this SNR. Each keeps its own noise.
Lost = Callable[[float, Rows], NDArray[np.bool_]]


def plain(constellation: str, rate: str, shaped_bits: float | None = None) -> Any:
    scheme = ofdm_im.scheme(48, 48, constellation)
    return ofdm_im.frame_format(scheme, fec=f"ldpc-{rate}", shaped_bits=shaped_bits)


def shannon_db(bits: float) -> float:
    return 10 * math.log10(2**bits - 1)


def threshold(lost: Lost, count: int, start_db: float, step: float = 0.1) -> float:
    """Climbs from below. A packet that came through is not tried with less noise."""
    snr_db, rows = start_db, np.arange(count)
    while lost(snr_db, rows[:6]).mean() > 0.5:
        snr_db += 3 * step
    while lost(snr_db, rows[:30]).mean() < 0.3:
        snr_db -= step
    before = 1.0
    while (share := len(rows := rows[lost(snr_db, rows)]) / count) > 0.1:
        before, snr_db = share, snr_db + step
    share = max(share, 0.01)
    return snr_db - step * math.log(0.1 / share) / math.log(before / share)


@functools.cache
def _stored(seed: int, size: int) -> Samples:
    return noise(size, 1, seed)


def _gaussian(seed: int, shape: tuple[int, ...]) -> Samples:
    size = math.prod(shape)
    return _stored(seed, max(1 << 22, size))[:size].reshape(shape)


def in_lab(f: Any, count: int, fading: bool = False, size: int = PACKET_BYTES) -> float:
    """The channel is known: AWGN, or Rayleigh on each carrier."""
    code = PacketCode(f.scheme, f.fec, f.shaped_bits, size)
    data = np.random.default_rng(1).integers(0, 2, (count, 8 * size), np.uint8)
    x = code.encode(data)
    added, gains = _gaussian(2, x.shape), _gaussian(3, x.shape) if fading else None
    if gains is not None:
        x *= gains

    def lost(snr_db: float, rows: Rows) -> NDArray[np.bool_]:
        noise_var = 10 ** (-snr_db / 10)
        y = x[rows] + added[rows] * np.float32(noise_var**0.5)
        heard = code.decode(y, None if gains is None else gains[rows], noise_var)
        return np.asarray((heard != data[rows]).any(axis=1))

    step = 0.3 if f.fec in ("none", "conv") else 0.1
    return threshold(lost, count, shannon_db(f.bits_per_carrier) + 1.5 + 2 * fading, step)


def frames_of(f: Any, count: int, size: int = PACKET_BYTES, **settings: Any) -> Samples:
    """One in each row, with the row's number."""
    random = np.random.default_rng(1)
    return np.array(
        [f.modulate(random.bytes(size), number=j, **settings) for j in range(count)]
    )


def link_loss(f: Any, count: int, size: int = PACKET_BYTES, **rate: int) -> Lost:
    return loss_of(f, frames_of(f, count, size, amplitude=0.1, **rate), 0.1)


def loss_of(f: Any, frames: Samples, amplitude: float) -> Lost:
    """A flat channel with a carrier offset, and a gap before each frame. The SNR is that
    of frames with this amplitude."""
    x = np.pad(frames, ((0, 0), (333, 0)))
    turns = CFO_CARRIERS / f.fft_len * np.arange(x.shape[1])
    x *= np.exp(2j * np.pi * turns).astype(np.complex64)
    added = _gaussian(2, x.shape)

    def lost(snr_db: float, rows: Rows) -> NDArray[np.bool_]:
        level = np.float32(amplitude * 10 ** (-(snr_db + WHOLE_BAND_DB) / 20))
        packets = f.demodulate((x[rows] + added[rows] * level).ravel())
        return ~np.isin(rows, [p.number for p in packets])

    return lost
