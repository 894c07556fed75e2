# SPDX-License-Identifier: GPL-3.0-or-later
"""Faults for the receiver's property tests. Each draws its own size from ``rng``."""

import numpy as np
from model import gaussian


def _turning(cycles_a_sample, x):
    return np.exp(2j * np.pi * cycles_a_sample * np.arange(len(x)))


def _level(rng, low_db, high_db):
    """An amplitude, over that of the frames."""
    return 0.2 * 10 ** (rng.uniform(low_db, high_db) / 20)


def _steps(rng, x, values):
    """Takes the next of the values every few thousand samples."""
    places = np.sort(rng.integers(len(x), size=len(x) // 3000))
    return values(len(places) + 1)[np.searchsorted(places, np.arange(len(x)))]


def _hopping(rng, x):
    cycles = _steps(rng, x, lambda count: rng.uniform(-0.4, 0.4, count))
    return x + _level(rng, -6, 6) * np.exp(2j * np.pi * np.cumsum(cycles))


def _slips(rng, x):
    index = np.arange(len(x)) + _steps(rng, x, lambda count: rng.integers(-3, 4, count))
    return x[index.clip(0, len(x) - 1)]


def _wild(rng, x):
    factors = [1, 1, 1, 0, 1e14, np.nan]
    return x * _steps(rng, x, lambda count: rng.choice(factors, count))


def _sign(rng):
    return rng.choice([-1, 1])


FAULTS = {
    "another oscillator": lambda rng, x: (
        x * _turning(_sign(rng) * rng.integers(1, 4) / 64, x)
    ),
    "an oscillator that is near": lambda rng, x: (
        x * _turning(_sign(rng) * 10 ** rng.uniform(-3, 0) / 64, x)
    ),
    "a few samples late": lambda rng, x: np.roll(x, _sign(rng) * rng.integers(3, 40)),
    "far too late": lambda rng, x: np.roll(x, _sign(rng) * rng.integers(40, 3000)),
    "an echo": lambda rng, x: x + rng.uniform(0.3, 1) * np.roll(x, rng.integers(20, 300)),
    "a tone": lambda rng, x: (
        x + _level(rng, -20, 20) * _turning(rng.uniform(-0.5, 0.5), x)
    ),
    "a hopping tone": _hopping,
    "clicks": lambda rng, x: x + _level(rng, 20, 40) * (rng.random(len(x)) < 0.003),
    "noise bursts": lambda rng, x: (
        x
        + gaussian(rng, len(x), _level(rng, 0, 20) ** 2)
        * _steps(rng, x, lambda count: rng.random(count) < 0.4)
    ),
    "gain steps": lambda rng, x: (
        x * _steps(rng, x, lambda count: rng.uniform(0.1, 3, count))
    ),
    "a loose cable": lambda rng, x: (
        x * _steps(rng, x, lambda count: 1j ** rng.integers(4, size=count))
    ),
    "slips": _slips,
    "an image": lambda rng, x: x + rng.uniform(0.1, 1) * x.conj(),
    "I and Q swapped": lambda rng, x: 1j * x.conj(),
    "clipping": lambda rng, x: x / np.maximum(1, abs(x) / _level(rng, -10, 3)),
    "wild values": _wild,
}
