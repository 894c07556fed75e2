# SPDX-License-Identifier: GPL-3.0-or-later
"""The paper's spectro-computational analysis: bits m(N) against run time T(N).

The set-up is the paper's best: one subblock, k = N / 2 and BPSK. A time is that of one
symbol, from packed bytes to complex64 or back, in a batch that stays in the cache.
"""

import statistics
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ..._scheme import scheme
from .statistics import half_width

PLAIN = "ofdm"
RELATIVE_ERROR = 0.05
_SAMPLE_S = 1e-3
_PATIENCE_S = 1


@dataclass(frozen=True)
class Timing:
    direction: str
    selector: str
    n: int
    bits: int
    spectral_gain: float
    time_us: float
    #: Of the 95% confidence interval of time_us.
    half_width_us: float
    throughput_mbps: float
    #: The paper's cost of a step: 1.5 / throughput.
    kappa_us: float
    samples: int
    #: In T(N) ~ N ** exponent, fitted to the larger half of this curve's sizes.
    exponent: float | None = None


def scheme_for(selector: str, n: int) -> scheme:
    return scheme(n, n) if selector == PLAIN else scheme(n, selector=selector)


def measure(s: scheme, selector: str, seed: int) -> list[Timing]:
    """The mapper, and then the demapper on what it made."""
    random = np.random.default_rng(seed)
    symbols, full = 1, max(1, 32768 // s.carriers)
    while True:
        packed = random.integers(0, 256, symbols * s.bits_per_symbol // 8 + 1, np.uint8)
        carriers = np.empty(symbols * s.carriers, np.complex64)
        if _seconds(lambda: s._map_packed(packed, carriers)) > 0.02 or symbols == full:  # noqa: B023
            break
        symbols = min(full, 8 * symbols)
    out = np.empty_like(packed)
    timings = []
    for direction, call in (
        ("map", lambda: s._map_packed(packed, carriers)),
        ("demap", lambda: s._demap_packed(carriers, out)),
    ):
        times = [1e6 * t / symbols for t in _sample(call)]
        mean = statistics.fmean(times)
        throughput = s.bits_per_symbol / mean
        timings.append(
            Timing(
                direction,
                selector,
                s.n,
                s.bits_per_symbol,
                s.spectral_gain,
                mean,
                half_width(times),
                throughput,
                1.5 / throughput,
                len(times),
            )
        )
    return timings


def with_exponents(timings: Sequence[Timing]) -> list[Timing]:
    """The same timings by curve and size, with each curve's exponent filled in."""
    curves: dict[tuple[str, str], list[Timing]] = {}
    for timing in sorted(timings, key=lambda t: (t.direction != "map", t.n)):
        curves.setdefault((timing.direction, timing.selector), []).append(timing)
    fitted = []
    for curve in curves.values():
        upper = curve[(len(curve) - 1) // 2 :]
        exponent = None
        if len(upper) > 1:
            sizes, times = np.log([(t.n, t.time_us) for t in upper]).T
            exponent = float(np.polyfit(sizes, times, 1)[0])
        fitted += [replace(timing, exponent=exponent) for timing in curve]
    return fitted


def _seconds(call: Callable[[], None], repeats: int = 1) -> float:
    """The thread's own time: on a busy machine, the wall's would never settle."""
    start = time.thread_time()
    for _ in range(repeats):
        call()
    return (time.thread_time() - start) / repeats


def _sample(call: Callable[[], None]) -> list[float]:
    """Warms up, and then samples until the mean is known well enough."""
    once = _seconds(call)
    repeats = int(_SAMPLE_S / max(once, 1e-6)) + 1
    if once < 0.1:
        _seconds(call, 3 * repeats)
    least = 10 if once < 0.1 else 3
    deadline = time.thread_time() + max(_PATIENCE_S, min(60, 20 * once))
    samples = [_seconds(call, repeats) for _ in range(least)]
    while (
        half_width(samples) >= RELATIVE_ERROR * statistics.fmean(samples)
        and time.thread_time() < deadline
    ):
        samples.append(_seconds(call, repeats))
    return samples
