# SPDX-License-Identifier: GPL-3.0-or-later
"""What crowded air and cheap radios do to frames. The tests use these too.

Levels are in dB over the frames' power, and places in cycles a sample.
"""

import cmath
import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

Signal = NDArray[np.complex128]


@dataclass(frozen=True)
class Air:
    """Frames of one length at unit power, each after a gap, and then noise."""

    samples: Signal
    starts: NDArray[np.intp]
    frame_samples: int
    fft_len: int
    snr_db: float
    random: np.random.Generator

    @classmethod
    def of(
        cls, bursts: Any, fft_len: int, snr_db: float, gap: int = 600, seed: int = 1
    ) -> "Air":
        """Takes a burst in each row."""
        rows = np.asarray(bursts, complex)
        rows = rows / np.sqrt(np.mean(abs(rows) ** 2))
        samples = np.pad(np.pad(rows, ((0, 0), (gap, 0))).ravel(), (0, gap))
        starts = gap + np.arange(len(rows)) * (gap + rows.shape[1])
        return cls(
            samples, starts, rows.shape[1], fft_len, snr_db, np.random.default_rng(seed)
        )

    def gaussian(self, count: int, db: float) -> Signal:
        values: Signal = self.random.standard_normal(2 * count).view(complex)
        return values * math.sqrt(10 ** (db / 10) / 2)

    def turning(self, place: float) -> Signal:
        turns = place * np.arange(len(self.samples)) + self.random.random()
        return np.exp(2j * np.pi * turns)

    def received(self, samples: Signal | None = None, carriers: float = 0.3) -> Signal:
        """With a carrier offset and the noise."""
        sent = self.samples if samples is None else samples
        return sent * self.turning(carriers / self.fft_len) + self.gaussian(
            len(sent), -self.snr_db
        )


Fault = Callable[[Air, float], Signal]
#: Two carriers of 64 above the default band, with its offset.
BESIDE = 28.5 / 64


def tone_outside(air: Air, db: float) -> Signal:
    return air.received() + 10 ** (db / 20) * air.turning(BESIDE)


def narrow_outside(air: Air, db: float) -> Signal:
    """Noise one carrier of 64 wide."""
    spectrum = air.gaussian(len(air.samples), 0)
    spectrum[abs(np.fft.fftfreq(len(spectrum), 1) - BESIDE - 1 / 128) > 1 / 128] = 0
    other = np.fft.ifft(spectrum)
    return air.received() + 10 ** (db / 20) * other / float(np.std(other))


def spurs(air: Air, db: float) -> Signal:
    """Three, each of this level, anywhere in the band."""
    places = air.random.uniform(-0.4, 0.4, 3)
    return air.received() + 10 ** (db / 20) * sum(map(air.turning, places))


def offset(air: Air, carriers: float) -> Signal:
    return air.received(carriers=carriers)


def gain_step(air: Air, db: float) -> Signal:
    """At any sample of each frame, until that frame's end."""
    y = air.received()
    for start in air.starts:
        first = start + air.random.integers(air.frame_samples)
        y[first : start + air.frame_samples] *= 10 ** (db / 20)
    return y


def image(air: Air, db: float) -> Signal:
    y = air.received(carriers=1.3)
    return y + cmath.rect(10 ** (db / 20), 2 * math.pi * air.random.random()) * y.conj()


def fading(air: Air, doppler_carriers: float, rice: float = 4) -> Signal:
    """A steady path, and three that fade by Clarke's model, one sample apart."""
    y = math.sqrt(rice) * air.samples
    step = 32  # samples between exact values of a path's gain
    time = np.arange(len(y))
    coarse = np.arange(0, len(y) + step, step)
    for delay, power in enumerate([0.6, 0.3, 0.1]):
        angles, phases = air.random.uniform(0, 2 * np.pi, (2, 16, 1))
        rates = 2 * np.pi * doppler_carriers / air.fft_len * np.cos(angles)
        gain = np.exp(1j * (rates * coarse + phases)).sum(axis=0) * math.sqrt(power / 16)
        y = y + np.interp(time, coarse, gain) * np.roll(air.samples, delay)
    return air.received(y / math.sqrt(rice + 1))


def _a_sample_of_each_payload(air: Air, room: int = 0) -> list[int]:
    """With ``room`` samples of the frame behind it. Sync words and header are spared."""
    first = (3 if air.fft_len > 64 else 5) * 5 * air.fft_len // 4
    return list(
        air.starts + air.random.integers(first, air.frame_samples - room, len(air.starts))
    )


def clicks(air: Air, db: float) -> Signal:
    """Of two samples, one in 1,000 samples on average, in the gaps and preambles too."""
    y = air.received()
    for at in air.random.integers(0, len(y) - 2, len(y) // 1000):
        y[at : at + 2] += air.gaussian(2, db)
    return y


def crash(air: Air, db: float) -> Signal:
    """Half a symbol of noise in each payload. At -inf dB, the samples are 0."""
    y, length = air.received(), 5 * air.fft_len // 8
    for at in _a_sample_of_each_payload(air, length):
        part = y[at : at + length]
        part[:] = part + air.gaussian(length, db) if db > -math.inf else 0
    return y


def hopping(air: Air, db: float, from_the_start: bool = False) -> Signal:
    """GFSK on a twentieth of the band, at a new place for each frame, up to its end."""
    y = air.received()
    firsts = air.starts - 100 if from_the_start else _a_sample_of_each_payload(air)
    for first, start in zip(firsts, air.starts, strict=True):
        count = start + air.frame_samples - first
        bits = np.repeat(air.random.choice([-1, 1], count // 20 + 2), 20)
        deviation = 0.008 * np.convolve(bits, np.ones(14) / 14, "same")[:count]
        turns = np.cumsum(air.random.uniform(-0.38, 0.38) + deviation)
        y[first : first + count] += 10 ** (db / 20) * np.exp(2j * np.pi * turns)
    return y


def hopping_between(air: Air, db: float) -> Signal:
    """The same, but it hops in the gaps, and so covers the sync words too."""
    return hopping(air, db, from_the_start=True)


def _off_tune(air: Air, carriers: Callable[[NDArray[np.float64]], Any]) -> Signal:
    """``carriers`` gives a frame's offset at each of its times, which are in symbols."""
    x, time = air.samples.copy(), np.arange(air.frame_samples) / (1.25 * air.fft_len)
    for start in air.starts:
        turns = np.cumsum(carriers(time)) / air.fft_len
        x[start : start + air.frame_samples] *= np.exp(2j * np.pi * turns)
    return air.received(x)


def drift(air: Air, carriers_a_symbol: float) -> Signal:
    return _off_tune(air, lambda time: carriers_a_symbol * time)


def settling(air: Air, carriers: float) -> Signal:
    """An oscillator that starts so far off, with a time constant of 20 symbols."""
    return _off_tune(air, lambda time: carriers * np.exp(-time / 20))


def frequency_step(air: Air, carriers: float) -> Signal:
    return _off_tune(
        air, lambda time: carriers * (time > air.random.uniform(3, time[-1]))
    )


def slip(air: Air, samples: float) -> Signal:
    """So many samples of each payload are lost, or if negative, come twice."""
    y, count = air.received(), int(samples)
    for at, start in zip(_a_sample_of_each_payload(air), air.starts, strict=True):
        end = start + air.frame_samples + abs(count)
        y[at:end] = y[at + count : end + count].copy()
    return y
