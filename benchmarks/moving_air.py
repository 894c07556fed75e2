# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames through paths that fade, to the link and to the lab. The tests use it too."""

import functools
import math
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
from common import CFO_CARRIERS, Samples, noise
from gnuradio import ofdm_im
from gnuradio.ofdm_im._lab.simulation.packet_code import PacketCode
from numpy.typing import NDArray
from thresholds import WHOLE_BAND_DB

#: The power of each path by its delay in samples, which need not be whole.
Paths = Mapping[float, float]
SIX_TAPS: Paths = dict.fromkeys(range(6), 1)
GAP = 400
AMPLITUDE = 0.1


@functools.cache
def ladder(fft_len: int = 64, moving: bool = True) -> Any:
    return ofdm_im.adaptive_format(None, fft_len, fft_len // 4, moving)


@dataclass(frozen=True)
class Channel:
    """Rayleigh paths with Jakes's spectrum, which each frame meets afresh."""

    doppler_carriers: float
    paths: Paths
    #: The spectrum is Watterson's, and doppler_carriers is its standard deviation.
    gaussian: bool = False

    def gains(self, seed: int, fft_len: int, samples: int) -> Samples:
        """A row for each path: a sum of 32 tones with Gaussian amplitudes."""
        random, shape = np.random.default_rng(seed), (len(self.paths), 32)
        angles = np.pi * (np.arange(shape[1]) + random.random(shape)) / shape[1]
        shifts = random.standard_normal(shape) if self.gaussian else np.cos(angles)
        powers = np.array([*self.paths.values()]) / sum(self.paths.values())
        tones = (
            random.standard_normal((*shape, 2)) @ [1, 1j] * np.sqrt(powers / 64)[:, None]
        )
        # Each tone is the product of a slow and a fast turn, which spares most of exp().
        rates = 2j * np.pi * self.doppler_carriers / fft_len * shifts
        slow = (
            np.exp(np.arange(0, samples, 128)[:, None] * rates[:, None]) * tones[:, None]
        )
        fast = np.exp(rates[..., None] * np.arange(128))
        whole = slow.astype(np.complex64) @ fast.astype(np.complex64)
        return np.asarray(whole.reshape(len(tones), -1)[:, :samples])

    def responses(self, cycles: Any) -> Samples:
        """Of each path, at these frequencies."""
        turns = np.outer([*self.paths], cycles)
        return np.asarray(np.exp(-2j * np.pi * turns), np.complex64)


def long_echoes(fft_len: int) -> Paths:
    """Eight over four fifths of the prefix, of which the last is 11 dB down."""
    delays = 0, 1.3, 2.7, 4.1, 6.6, 9.2, 11.5, 13
    return {delay * fft_len / 64: 10 ** (-delay / 12) for delay in delays}


#: Two paths 2 ms apart with a sigma of 0.355 Hz, at 2,400 samples a second and FFT 64.
HF_PATHS = Channel(0.355 / 37.5, {0: 1, 4.8: 1}, gaussian=True)
#: A mode of codec2 or Mercury, our rate that is about as fast, the bytes, the SNR in
#: 3 kHz, and the packets of 100 that its makers publish.
HF = [
    ("DATAC1", 1, 510, 5, 92),
    ("DATAC17", 2, 1180, 8, 89),
    ("QAM16C2", 4, 1213, 15.7, 94),
]


class Trial:
    """``count`` frames of a format, or of a ladder's rate, each on its own channel."""

    def __init__(
        self,
        f: Any,
        channel: Channel,
        count: int,
        size: int = 1500,
        seed: int = 0,
        **settings: Any,
    ) -> None:
        self.format, self.size, self.seed = f, size, seed
        self.frames = f.rates[settings["rate"]] if "rate" in settings else f
        random = np.random.default_rng(seed)
        self.sent = [random.bytes(size) for _ in range(count)]
        rows, known = [], []
        for number, payload in enumerate(self.sent):
            x = np.pad(
                f.modulate(payload, number=number, amplitude=AMPLITUDE, **settings), GAP
            )
            gains = channel.gains(seed * count + number, f.fft_len, len(x))
            rows.append(
                sum(g * _delayed(x, d) for d, g in zip(channel.paths, gains, strict=True))
            )
            middles = slice(GAP + f.cp_len + f.fft_len // 2, -GAP, f.fft_len + f.cp_len)
            cycles = np.divide(self.frames.occupied_carriers[0], f.fft_len)
            known.append(gains[:, middles].T @ channel.responses(cycles))
        turns = CFO_CARRIERS / f.fft_len * np.arange(len(x))
        self.faded = np.array(rows) * np.exp(2j * np.pi * turns).astype(np.complex64)
        self.known = np.array(known)
        self.noise = noise(self.faded.shape, 1, seed + 1)
        spread = 2 if channel.gaussian else 1
        self.leaking = spread * (np.pi * channel.doppler_carriers) ** 2 / 6

    def samples(self, snr_db: float) -> Samples:
        """At this mean SNR of a carrier."""
        level = np.float32(AMPLITUDE * 10 ** (-(snr_db + WHOLE_BAND_DB) / 20))
        return np.asarray(self.faded + self.noise * level).ravel()

    def packets(self, snr_db: float, effort: float = 1) -> Any:
        got = self.format.demodulate(self.samples(snr_db), effort)
        assert all(p.payload == self.sent[p.number] for p in got)
        assert (np.diff([p.number for p in got]) > 0).all()
        return got

    def link_share(self, snr_db: float, effort: float = 1) -> float:
        return len(self.packets(snr_db, effort)) / len(self.sent)

    def lab_share(self, snr_db: float) -> float:
        """The same channels, but known. What leaks between carriers counts as noise."""
        code, data, x = self._lab
        noise_var = 10 ** (-snr_db / 10) + self.leaking
        gains = np.ascontiguousarray(self.known[:, -x.shape[1] :])
        y = x * gains + noise(x.shape, noise_var, self.seed + 2)
        return float((code.decode(y, gains, noise_var) == data).all(axis=1).mean())

    @functools.cached_property
    def _lab(self) -> tuple[PacketCode, NDArray[np.uint8], Samples]:
        f = self.frames
        code = PacketCode(f.scheme, f.fec, f.shaped_bits, self.size)
        data = np.unpackbits(np.frombuffer(b"".join(self.sent), np.uint8))
        data = data.reshape(len(self.sent), -1)
        return code, data, code.encode(data)


def _delayed(x: Samples, samples: float) -> Samples:
    if samples == int(samples):
        return np.roll(x, int(samples))
    taps = np.arange(-12, 13) - samples % 1
    kernel = (np.sinc(taps) * np.cos(np.pi * taps / 26) ** 2).astype(np.float32)
    return np.roll(np.convolve(x, kernel, "same"), int(samples))


def threshold(share: Any, start_db: float, step: float = 1, last_db: float = 45) -> float:
    """The SNR at which ``share`` reaches 90%, or infinity if it does not."""
    snr_db, now = start_db, share(start_db)
    direction = 1 if now < 0.9 else -1
    while snr_db < last_db:
        snr_db, before, now = (
            snr_db + direction * step,
            now,
            share(snr_db + direction * step),
        )
        if (now < 0.9) != (before < 0.9):
            return float(snr_db - direction * step * (now - 0.9) / (now - before))
    return math.inf
