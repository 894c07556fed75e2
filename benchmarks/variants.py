# SPDX-License-Identifier: GPL-3.0-or-later
"""The cost of iq, spreading and the simple detectors, and spatial modulation's speed."""

import itertools
import statistics
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from common import Samples, noise, verdict
from gnuradio.ofdm_im import scheme, spatial_scheme
from numpy.typing import NDArray

SYMBOLS = 1024
USES = 4096


def nanoseconds(items: int, *jobs: Callable[[], object]) -> list[float]:
    """The median time an item of each job. They take turns, so a slow moment hits all."""
    times: list[list[float]] = [[] for _ in jobs]
    for _ in range(15):
        for job, taken in zip(jobs, times, strict=True):
            job()
            start, calls = time.thread_time(), 0
            while (spent := time.thread_time() - start) < 0.003:
                job()
                calls += 1
            taken.append(1e9 * spent / calls / items)
    return [statistics.median(taken) for taken in times]


def random_bits(s: Any, rows: int) -> NDArray[np.uint8]:
    return np.random.default_rng(1).integers(0, 2, (rows, s.bits_per_symbol), np.uint8)


def packed_jobs(s: scheme, snr_db: float) -> list[Callable[[], object]]:
    """Mapping and demapping, between packed bytes and carriers as in the blocks."""
    data = np.packbits(random_bits(s, SYMBOLS), bitorder="little")
    x, got = np.empty((SYMBOLS, s.carriers), np.complex64), np.empty_like(data)
    s._map_packed(data, x)
    s._demap_packed(x, got)
    assert np.array_equal(got, data)
    y = x + noise(x.shape, 10 ** (-snr_db / 10), 2)
    return [lambda: s._map_packed(data, x), lambda: s._demap_packed(y, got)]


def iq() -> None:
    print("iq=True against iq=False, ns a symbol, with 13 dB on each axis in use.")
    print(f"{'':22}{'map':>6}{'iq':>7}{'':7}{'demap':>8}{'iq':>7}")
    cases = (
        (48, 24, "bpsk", 1),
        (62, 31, "bpsk", 1),
        (4, 2, "qpsk", 12),
        (48, 24, "16qam", 1),
    )
    for case in cases:
        plain, both = scheme(*case), scheme(*case, iq=True)
        snr_db = 23 if case[2] == "16qam" else 16
        plain_db = snr_db - 3 if case[2] == "bpsk" else snr_db
        t = nanoseconds(
            SYMBOLS, *packed_jobs(plain, plain_db), *packed_jobs(both, snr_db)
        )
        ratios = t[2] / t[0], t[3] / t[1]
        print(
            f"  {plain!s:20}{t[0]:6.1f}{t[2]:7.1f}{ratios[0]:6.2f}x"
            f"{t[1]:8.1f}{t[3]:7.1f}{ratios[1]:6.2f}x  2x {verdict(max(ratios) <= 2)}"
        )


def interleaving() -> None:
    print("interleave=True over interleave=False: the time to map, and to demap.")
    for case in (
        (4, 2, "qpsk", 12),
        (8, 4, "bpsk", 6),
        (16, 8, "qpsk", 3),
        (24, 12, "bpsk", 2),
    ):
        plain, mixed = scheme(*case), scheme(*case, interleave=True)
        t = nanoseconds(SYMBOLS, *packed_jobs(plain, 16), *packed_jobs(mixed, 16))
        ratios = t[2] / t[0], t[3] / t[1]
        print(
            f"  {plain!s:20}{ratios[0]:6.2f}x{ratios[1]:6.2f}x",
            f" 1.4x {verdict(max(ratios) <= 1.4)}",
        )


def detection_row(s: scheme, detector: str = "ml") -> None:
    h = noise((256, s.carriers), 1, 3)
    y = h * s.map(random_bits(s, 256)) + noise(h.shape, 0.01, 2)
    hard, soft = nanoseconds(
        h.size, lambda: s.demap(y, h, detector, 0.01), lambda: s.llr(y, 0.01, h)
    )
    bits = s.bits_per_symbol // s.subblocks
    print(f"  {s!s:28}{bits:5} {detector:8}{hard:8.1f}{soft:8.1f}")


def detection() -> None:
    print("Detection in Rayleigh fading at 20 dB, ns a carrier.")
    print(f"{'':30}{'bits':>5} {'':8}{'hard':>8}{'soft':>8}")
    for detector in "ml", "greedy", "llr":
        detection_row(scheme(4, 2, "qpsk", 12), detector)
    for n, k in (4, 1), (4, 2), (8, 4), (16, 8):
        detection_row(scheme(n, k, "qpsk", 48 // n, spread="rotated"))
    detection_row(scheme(48, spread="dft"))
    for spread in "dft", "hadamard":
        detection_row(scheme(256, spread=spread))


def numpy_search(s: spatial_scheme) -> Callable[[Samples, Samples], NDArray[np.uint8]]:
    """ML over every use at once, in single precision, with one large matrix product."""
    labels = np.array(list(itertools.product((0, 1), repeat=s.bits_per_symbol)), np.uint8)
    codewords = np.ascontiguousarray(s.map(labels).T)

    def search(y: Samples, h: Samples) -> NDArray[np.uint8]:
        errors = (h.reshape(-1, s.antennas) @ codewords).reshape(*y.shape, -1)
        errors -= y[:, :, None]
        parts = errors.view(np.float32)
        squares = np.einsum("urc,urc->uc", parts, parts)
        found: NDArray[np.uint8] = labels[(squares[:, ::2] + squares[:, 1::2]).argmin(1)]
        return found

    return search


def spatial_row(s: spatial_scheme, rx: int) -> None:
    h = noise((USES, rx, s.antennas), 1, 3)
    y = np.einsum("ura,ua->ur", h, s.map(random_bits(s, USES))) + noise(
        (USES, rx), 0.1, 2
    )
    search = numpy_search(s)
    assert np.mean(search(y, h) != s.demap(y, h)) < 1e-3  # but for near ties
    hard, soft, theirs = nanoseconds(
        USES, lambda: s.demap(y, h), lambda: s.llr(y, 0.1, h), lambda: search(y, h)
    )
    print(
        f"  {s!s:22}{rx:3}{hard:8.1f}{soft:8.1f}{theirs:9.0f}{theirs / hard:7.1f}x"
        f"  10x {verdict(theirs >= 10 * hard)}"
    )


def spatial() -> None:
    print("Spatial modulation against a vectorised NumPy search, ns a use.")
    print(f"{'':24}{'rx':>3}{'hard':>8}{'soft':>8}{'NumPy':>9}")
    for case in (4, 1, "qpsk"), (8, 1, "16qam"), (4, 2, "qpsk"), (8, 2, "qpsk"):
        spatial_row(spatial_scheme(*case), 4)


def main() -> None:
    iq()
    interleaving()
    detection()
    spatial()


if __name__ == "__main__":
    main()
