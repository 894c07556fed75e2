# SPDX-License-Identifier: GPL-3.0-or-later
"""Bursts as an amplifier sees them. Each is a row. The tests use these too."""

import numpy as np
from common import Samples
from numpy.typing import NDArray

Values = NDArray[np.float64]
OVERSAMPLING = 4
#: Spectral masks, in dB at these many carriers of 64 from the centre.
MASK_CARRIERS = np.array([9, 11, 20, 30]) * 3.2
IEEE_802_11A, STRICT = (0, -20, -28, -40), (0, -20, -45, -55)


def oversampled(bursts: Samples) -> NDArray[np.complex128]:
    """By an ideal interpolator, with zeros behind each burst."""
    size = -(-(bursts.shape[-1] + 256) // 512) * 512
    low, high = np.split(np.fft.fft(bursts, size), 2, axis=-1)
    zeros = np.zeros((*bursts.shape[:-1], (OVERSAMPLING - 1) * size))
    return np.fft.ifft(np.concatenate([low, zeros, high], axis=-1)) * OVERSAMPLING


def decimated(signal: NDArray[np.complex128]) -> Samples:
    """The inverse of that."""
    bins, half = np.fft.fft(signal), signal.shape[-1] // OVERSAMPLING // 2
    kept = np.concatenate([bins[..., :half], bins[..., -half:]], axis=-1)
    return (np.fft.ifft(kept) / OVERSAMPLING).astype(np.complex64)


def peaks_of(bursts: Samples) -> Values:
    return np.array([abs(oversampled(burst)).max() for burst in bursts])


def rapp(signal: NDArray[np.complex128], smoothness: float = 3) -> NDArray[np.complex128]:
    """A soft amplifier with a gain of 1, which saturates at 1."""
    squeezed: NDArray[np.complex128] = signal / (1 + abs(signal) ** (2 * smoothness)) ** (
        0.5 / smoothness
    )
    return squeezed


def spectrum(signal: Samples | NDArray[np.complex128], size: int) -> Values:
    """The mean power in each of so many bins, with a Hann window."""
    flat = signal.ravel()
    pieces = flat[: len(flat) // size * size].reshape(-1, size) * np.hanning(size)
    power: Values = np.mean(abs(np.fft.fft(pieces)) ** 2, axis=0)
    return power


def over_the_mask_db(
    signal: NDArray[np.complex128], mask: tuple[int, ...] = IEEE_802_11A
) -> float:
    """For an oversampled signal of FFT size 64. It meets the mask if this is below 0."""
    size = 64 * OVERSAMPLING
    power, carriers = spectrum(signal, size), abs(np.fft.fftfreq(size, 1 / size))
    level_db = 10 * np.log10(power / power.max())
    outside = carriers > MASK_CARRIERS[0]
    return float((level_db - np.interp(carriers, MASK_CARRIERS, mask))[outside].max())
