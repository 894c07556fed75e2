# SPDX-License-Identifier: GPL-3.0-or-later
"""Every family and constellation over sizes and SNRs, so that a slow corner shows.

Run on its own, it takes the path of a picture to draw.
"""

import functools
import math
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from common import noise
from gnuradio import ofdm_im
from gnuradio.ofdm_im._support.figures import GRID_COLOUR, new_figure, save_figure
from numpy.typing import NDArray

SIZES = (4, 8, 16, 48, 64, 256, 1024, 4096, 16384)
SNRS_DB = (30, 15, 5)
CALLS = ("map", *(f"demap, {snr} dB" for snr in SNRS_DB), "soft bits, 15 dB")
CONSTELLATIONS = ("bpsk", "qpsk", "8psk", "16qam", "64qam", "256qam")


def half_on(constellation: str, **options: Any) -> Callable[[int], Any]:
    return lambda n: ofdm_im.scheme(n, n // 2, constellation, **options)


# Each takes n, and raises ValueError for a size that its family does not have.
FAMILIES: dict[str, Callable[[int], Any]] = {
    **{name: half_on(name) for name in CONSTELLATIONS},
    "qpsk, k = 2": lambda n: ofdm_im.scheme(n, 2, "qpsk"),
    "16qam, k = n": lambda n: ofdm_im.scheme(n, n, "16qam"),
    "qpsk, arithmetic": half_on("qpsk", selector="arithmetic"),
    "qpsk, equiprobable": half_on("qpsk", selector="equiprobable"),
    "qpsk, interleaved": half_on("qpsk", subblocks=4, interleave=True),
    "qpsk, iq": half_on("qpsk", iq=True),
    "qpsk, spread": half_on("qpsk", spread="dft"),
    "dual-mode qpsk": ofdm_im.dual_mode_scheme,
    "dual-mode 16qam": functools.partial(ofdm_im.dual_mode_scheme, constellation="16qam"),
    "multiple-mode": ofdm_im.multi_mode_scheme,
    "spatial, 2 rx": ofdm_im.spatial_scheme,
}

#: The picture has the common choices, and the slowest.
DRAWN = "bpsk", "256qam", "qpsk, arithmetic", "qpsk, spread", "multiple-mode"


def least_time(call: Callable[[], object], seconds: float) -> float:
    """The least CPU time of the calls that fit in the given time, or of one."""
    least, end = math.inf, time.thread_time() + seconds
    while least == math.inf or time.thread_time() < end:
        start = time.thread_time()
        call()
        least = min(least, time.thread_time() - start)
    return least


def calls_on(s: Any, n: int, carriers: int) -> tuple[list[Callable[[], object]], int]:
    """The calls of CALLS on about so many carriers in Rayleigh fading, and how many."""
    spatial = isinstance(s, ofdm_im.spatial_scheme)
    symbols = max(1, carriers // (n if spatial else s.carriers))
    random = np.random.default_rng(1)
    bits = random.integers(0, 2, (symbols, s.bits_per_symbol), np.uint8)
    x = s.map(bits)
    h = noise((len(x), 2, n) if spatial else x.shape, 1, 2)
    faded = (h * x[:, None]).sum(axis=2) if spatial else h * x
    y = {snr: faded + noise(faded.shape, 10 ** (-snr / 10), 3) for snr in SNRS_DB}
    return [
        functools.partial(s.map, bits),
        *(functools.partial(s.demap, y[snr], h) for snr in SNRS_DB),
        functools.partial(s.llr, y[15], 10**-1.5, h),
    ], x.size


def measure(make: Callable[[int], Any], n: int) -> list[float]:
    """Nanoseconds a carrier for each of CALLS, and NaN for one that is refused."""
    times = [math.nan] * len(CALLS)
    try:
        s = make(n)
    except ValueError:
        return times
    # Slow calls keep to the small batch. The large one fills every vector lane.
    for carriers in 1024, max(32768, 16 * min(n, 4096)):
        calls, size = calls_on(s, n, carriers)
        for j, call in enumerate(calls):
            if not times[j] > 1000:
                try:
                    least_time(call, 0)
                    times[j] = 1e9 * least_time(call, 0.003) / size
                except ValueError:
                    continue
    return times


def figure_of(ns: float) -> str:
    if math.isnan(ns):
        return ""
    return f"{ns:.1f}" if ns < 9.95 else f"{ns:.0f}" if ns < 9950 else f"{ns / 1e3:.0f}k"


def draw(times: NDArray[np.float64], path: str) -> None:
    figure = new_figure(9.5, 3.8)
    figure.suptitle("In Rayleigh fading, with k = n/2, on one core")
    panels = figure.subplots(1, 3, sharey=True)
    for panel, call in zip(panels, CALLS[::2], strict=True):
        for name, marker in zip(DRAWN, "osD^v", strict=True):
            ns = times[list(FAMILIES).index(name), :, CALLS.index(call)]
            panel.loglog(SIZES, ns, marker=marker, ms=4, label=name)
        panel.set(title=call.partition(",")[0].capitalize(), xlabel="n")
        panel.xaxis.set_major_formatter("{x:,g}")
        panel.grid(color=GRID_COLOUR)
    panels[0].set_ylabel("Nanoseconds a carrier")
    panels[0].yaxis.set_major_formatter("{x:,g}")
    panels[0].legend()
    save_figure(figure, Path(path))


def main(picture: str | None = None) -> None:
    rounds = [
        [[measure(make, n) for n in SIZES] for make in FAMILIES.values()]
        for _ in range(3)
    ]
    times = np.min(rounds, axis=0)
    print("Nanoseconds a carrier through the NumPy calls, in Rayleigh fading.")
    for call, table in zip(CALLS, times.transpose(2, 0, 1), strict=True):
        print(f"\n{call + '; n =':22}", *(f"{n:6}" for n in SIZES))
        for name, row in zip(FAMILIES, table, strict=True):
            print(f"  {name:20}", *(f"{figure_of(ns):>6}" for ns in row))
    if picture:
        draw(times, picture)


if __name__ == "__main__":
    main(*sys.argv[1:])
