# SPDX-License-Identifier: GPL-3.0-or-later
"""The lab's simulations as one would write them in NumPy: on batches, with no loop over
symbols, in single precision where NumPy has it, and with exhaustive ML.

Each gives the bits, or the symbols, that it has done, and its result.
"""

from typing import Any

import numpy as np
from common import Samples
from gnuradio import ofdm_im
from gnuradio.ofdm_im._lab.channels.profiles import Profile
from scipy.special import j0

N, SUBBLOCKS, SNR_DB = 4, 12, 15
CARRIERS, NOISE_VAR = N * SUBBLOCKS, 10 ** (-SNR_DB / 10)
LABELS = (np.arange(64)[:, None] >> np.arange(5, -1, -1) & 1).astype(np.uint8)
WORDS = ofdm_im.scheme(N, 2, "qpsk").map(LABELS)
#: A packet of 200 bytes, and packets in a batch that stays in the cache.
SYMBOLS, PACKETS = 23, 8
Done = tuple[int, float]


def gaussian(random: np.random.Generator, *shape: int, variance: float = 1) -> Samples:
    parts = random.standard_normal((*shape, 2), np.float32) * np.float32(
        (variance / 2) ** 0.5
    )
    return np.asarray(parts.view(np.complex64)[..., 0])


def _nearest(y: Samples, h: Samples) -> Any:
    misses = y.reshape(-1, 1, N) - h.reshape(-1, 1, N) * WORDS
    return (abs(misses) ** 2).sum(axis=2).argmin(axis=1)


def _done(sent: list[Any], found: list[Any]) -> Done:
    wrong = LABELS[np.ravel(sent)] != LABELS[np.ravel(found)]
    return wrong.size, float(wrong.mean())


def _responses(name: str) -> Samples:
    return np.asarray(Profile.named(name, 15e3, 1e-7).responses(CARRIERS), np.complex64)


def still(channel: str, cfo_carriers: float = 0, batches: int = 100) -> Done:
    random, sent, found = np.random.default_rng(0), [], []
    ramp = np.exp(2j * np.pi * cfo_carriers * np.arange(CARRIERS) / CARRIERS)
    responses = None if channel == "rayleigh" else _responses(channel)
    for _ in range(batches):
        sent.append(random.integers(0, 64, (PACKETS, SYMBOLS, SUBBLOCKS)))
        x = WORDS[sent[-1]].reshape(PACKETS, SYMBOLS, CARRIERS)
        if responses is None:
            h = gaussian(random, *x.shape)
        else:
            h = gaussian(random, PACKETS, 1, len(responses)) @ responses
        y = h * x
        if cfo_carriers:
            y = np.fft.fft(np.fft.ifft(y) * ramp).astype(np.complex64)
            h = h * np.complex64(ramp.mean())
        y += gaussian(random, *x.shape, variance=NOISE_VAR)
        found.append(_nearest(y, np.broadcast_to(h, x.shape)))
    return _done(sent, found)


def moving(channel: str, doppler_carriers: float, batches: int = 50) -> Done:
    """Each tap's samples in a symbol are drawn from the leading modes of J0."""
    random, sent, found = np.random.default_rng(0), [], []
    lags = (np.arange(CARRIERS)[:, None] - np.arange(CARRIERS)) / CARRIERS
    powers, modes = np.linalg.eigh(j0(2 * np.pi * doppler_carriers * lags))
    modes = (modes[:, -3:] * np.sqrt(powers[-3:])).T.astype(np.float32)
    responses = None if channel == "rayleigh" else _responses(channel)
    count = PACKETS * SYMBOLS
    for _ in range(batches):
        sent.append(random.integers(0, 64, (count, SUBBLOCKS)))
        x = WORDS[sent[-1]].reshape(count, 1, CARRIERS)
        if responses is None:
            gains = gaussian(random, count, 3, CARRIERS)
        else:
            taps = gaussian(random, 3 * count, len(responses))
            gains = (taps @ responses).reshape(count, 3, CARRIERS)
        y = np.fft.fft((np.fft.ifft(gains * x) * modes).sum(axis=1)).astype(np.complex64)
        y += gaussian(random, *y.shape, variance=NOISE_VAR)
        found.append(_nearest(y, (gains * modes.mean(axis=1)[:, None]).sum(axis=1)))
    return _done(sent, found)


def two_by_two(detector: str, batches: int) -> Done:
    random, sent, found = np.random.default_rng(0), [], []
    count = 16 if detector == "ml" else 1024
    for _ in range(batches):
        sent.append(random.integers(0, 64, (count, 2)))
        h = gaussian(random, count, 2, 2, N, variance=1 / 2)
        y = (h * WORDS[sent[-1]][:, None]).sum(axis=2)
        y += gaussian(random, *y.shape, variance=NOISE_VAR)
        found.append((_joint if detector == "ml" else _separate)(y, h))
    return _done(sent, found)


def _joint(y: Samples, h: Samples) -> Any:
    first, second = (
        (h[:, None, :, t] * WORDS[:, None]).reshape(-1, 64, 8) for t in (0, 1)
    )
    rest = y.reshape(-1, 1, 8) - first
    # |rest - second|^2 for all pairs, by one product of matrices.
    crossed = (rest @ second.conj().swapaxes(1, 2)).real
    lengths = [(abs(part) ** 2).sum(axis=2) for part in (rest, second)]
    distances = lengths[0][:, :, None] + lengths[1][:, None] - 2 * crossed
    return np.transpose(np.divmod(distances.reshape(len(y), -1).argmin(axis=1), 64))


def _separate(y: Samples, h: Samples) -> Any:
    """The inverse of a 2 x 2 matrix, written out."""
    z, power = (h.conj() * y[:, :, None]).sum(axis=1), (abs(h) ** 2).sum(axis=1)
    cross = (h[:, :, 0].conj() * h[:, :, 1]).sum(axis=1)
    other = power[:, ::-1] + np.float32(NOISE_VAR)
    z = z - np.stack([cross, cross.conj()], axis=1) * z[:, ::-1] / other
    gain = np.sqrt(power - abs(cross[:, None]) ** 2 / other)
    return _nearest(z / gain, gain).reshape(-1, 2)


def peaks(batches: int = 200) -> Done:
    random, ratios = np.random.default_rng(0), []
    for _ in range(batches):
        x = WORDS[random.integers(0, 64, (256, SUBBLOCKS))].reshape(-1, CARRIERS)
        power = abs(np.fft.ifft(x, 4 * CARRIERS)) ** 2
        ratios.append(10 * np.log10(power.max(axis=1) / power.mean(axis=1)))
    return np.size(ratios), float(np.mean(ratios))
