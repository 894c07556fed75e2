# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates of several schemes over a range of SNR."""

import collections
import itertools
import math
import warnings
from collections.abc import Iterable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._progress import progress as progress_bar
from .._scheme import dual_mode_scheme, multi_mode_scheme, scheme
from .._values import choice, integer, shown
from .trial import CHANNELS, Tallies, Trial
from .workers import pool

SNR_DEFINITION = "mean signal power of a carrier (empty ones too) over its noise variance"
_Pairs = list[tuple[str | None, scheme]]
_PLAIN = {1: "bpsk", 2: "qpsk", 3: "8psk", 4: "16qam", 6: "64qam", 8: "256qam"}


@dataclass(frozen=True)
class ber_point:
    """One scheme at one SNR. Each ``_low`` and ``_high`` is a 95% confidence bound.

    ``ber`` and ``per`` count data after decoding. The other rates count the detector's
    decisions before it: ``ser`` in whole OFDM symbols, ``index_ber`` in index bits, and
    ``symbol_ber`` in the constellation points' bits. A rate with no trials is None.
    """

    scheme: str
    #: Data bits a carrier, without a packet's padding and tail.
    rate: float
    snr_db: float
    ebn0_db: float
    bits: int
    bit_errors: int
    packets: int
    packet_errors: int
    ber: float
    ber_low: float
    ber_high: float
    index_ber: float | None
    index_ber_low: float | None
    index_ber_high: float | None
    symbol_ber: float
    symbol_ber_low: float
    symbol_ber_high: float
    ser: float
    ser_low: float
    ser_high: float
    per: float
    per_low: float
    per_high: float


def ber(
    schemes: scheme | Iterable[scheme] | Mapping[str, scheme],
    snr_db: float | Iterable[float],
    *,
    channel: str = "awgn",
    taps: int = 8,
    channel_error: float = 0,
    fec: str = "none",
    decoding: str = "soft",
    packet_bytes: int = 200,
    errors: int = 100,
    max_bits: float = 1e8,
    plain: bool = True,
    seed: int = 0,
    workers: int | None = None,
    scheduler: Any = None,
    progress: bool = False,
) -> list[ber_point]:
    """Simulates error rates. Results depend on the seed alone, not on the workers.

    Ctrl-C returns the points that are finished, with a warning.

    Args:
        schemes: One, several, or a mapping from labels to schemes.
        snr_db: A carrier's mean power, empty ones too, over its noise variance.
        channel: "awgn"; "rayleigh", new for each carrier of each symbol; or "multipath",
            with ``taps`` equal Rayleigh taps, new for each packet.
        channel_error: The variance of the error in each known gain, as a
            multiple of the noise variance. 0 is perfect, and 1 is one pilot a gain.
        fec: "none" or "conv", as in `frame_format`.
        decoding: "soft" or "hard".
        errors: A point stops at this many wrong packets, or after ``max_bits`` data bits.
        plain: Add plain OFDM for each size of constellation.
        workers: Threads to use. By default one for each core.
        scheduler: A Dask scheduler's address, or a client, to run on in their place.
    """
    if isinstance(schemes, Mapping):
        pairs: list[Any] = list(schemes.items())
    else:
        pairs = [
            (None, s) for s in (schemes if isinstance(schemes, Iterable) else [schemes])
        ]
    sweep = Sweep(
        pairs,
        snr_db,
        channel=channel,
        taps=taps,
        channel_error=channel_error,
        fec=fec,
        decoding=decoding,
        packet_bytes=packet_bytes,
        errors=errors,
        max_bits=max_bits,
        plain=plain,
        seed=seed,
    )
    points: list[ber_point] = []
    try:
        points.extend(sweep.run(workers, scheduler, progress))
    except KeyboardInterrupt:
        warnings.warn(f"interrupted after {len(points)} points", stacklevel=2)
    return points


class Sweep:
    """The checked arguments of `ber`. A scheme whose label is None gets one."""

    def __init__(
        self,
        schemes: _Pairs,
        snr_db: Any,
        *,
        errors: int,
        max_bits: float,
        plain: bool,
        **trial: Any,
    ) -> None:
        choice("channel", trial["channel"], CHANNELS)
        choice("fec", trial["fec"], ("none", "conv"))
        choice("decoding", trial["decoding"], ("soft", "hard"))
        integer("taps", trial["taps"], 1, 256)
        integer("packet_bytes", trial["packet_bytes"], 1, 4095)
        integer("seed", trial["seed"], 0, 2**64 - 1)
        if not 0 <= trial["channel_error"] <= 1e6:
            raise ValueError(
                f"channel_error = {trial['channel_error']}: must be from 0 to 1e6"
            )
        if not max_bits >= 1:
            raise ValueError(f"max_bits = {max_bits}: must be 1 or more")
        levels = np.ravel(list(snr_db) if isinstance(snr_db, Iterable) else snr_db)
        if (
            levels.dtype.kind not in "iuf"
            or not levels.size
            or not (abs(levels) <= 150).all()
        ):
            raise ValueError(
                f"snr_db = {shown(snr_db)}: must be numbers from -150 to 150"
            )

        self._errors, self._max_bits = integer("errors", errors, 1), max_bits
        self.settings = {
            **trial,
            "errors": errors,
            "max_bits": max_bits,
            "snr_definition": SNR_DEFINITION,
        }
        labelled = _labelled(schemes, plain)
        if trial["fec"] != "none" and trial["decoding"] == "soft":
            for s in labelled.values():
                s.llr([], 1)  # raises if it has no soft bits
        self._trials = [
            (label, Trial(s, float(level), **trial))
            for label, s in labelled.items()
            for level in levels
        ]

    def run(
        self, workers: int | None, scheduler: Any, progress: bool
    ) -> Iterator[ber_point]:
        with (
            pool(workers, scheduler) as (executor, window),
            progress_bar(len(self._trials), "point", progress) as advance,
        ):
            for label, trial in self._trials:
                yield _point(label, trial, self._tally(trial, executor, window))
                advance(1)

    def _tally(self, trial: Trial, executor: Executor, window: int) -> Tallies:
        """Adds jobs in order, so the stop does not depend on which finished first."""
        jobs = (executor.submit(trial.run, job) for job in itertools.count())
        running = collections.deque(itertools.islice(jobs, window))
        try:
            total = running.popleft().result()
            while (
                total.packets.errors < self._errors and total.bits.trials < self._max_bits
            ):
                running.append(next(jobs))
                total += running.popleft().result()
            return total
        finally:
            for future in running:
                future.cancel()


def _point(label: str, trial: Trial, total: Tallies) -> ber_point:
    rate = (
        trial.scheme.bits_per_symbol
        / trial.scheme.carriers
        / (1 if trial.fec == "none" else 2)
    )
    tallies = (
        total.bits,
        total.index_bits,
        total.symbol_bits,
        total.symbols,
        total.packets,
    )
    rates: list[Any] = [x for tally in tallies for x in tally.interval() or (None,) * 3]
    counts = (
        total.bits.trials,
        total.bits.errors,
        total.packets.trials,
        total.packets.errors,
    )
    return ber_point(
        label, rate, trial.snr_db, trial.snr_db - 10 * math.log10(rate), *counts, *rates
    )


def _labelled(schemes: _Pairs, plain: bool) -> dict[str, scheme]:
    pairs, given = list(schemes), [s for _, s in schemes]
    if not given or not all(isinstance(s, scheme) for s in given):
        raise ValueError(f"schemes = {shown(given)}: must be one or more schemes")
    covered = {_point_bits(s) for s in given if type(s) is scheme and s.k == s.n}
    for s in given if plain else ():
        if (bits := _point_bits(s)) in _PLAIN and bits not in covered:
            covered.add(bits)
            pairs.append((None, scheme(s.carriers, s.carriers, _PLAIN[bits])))

    labelled: dict[str, scheme] = {}
    for label, s in pairs:
        name = _describe(s) if label is None else str(label)
        names = itertools.chain([name], (f"{name} #{n}" for n in itertools.count(2)))
        labelled[next(name for name in names if name not in labelled)] = s
    return labelled


def _point_bits(s: scheme) -> int:
    return round(s.bits_per_symbol / s.carriers / s.spectral_gain)


def _describe(s: scheme) -> str:
    given = s._arguments
    named = isinstance(given.get("constellation"), str) and not given.get("modes")
    points = given["constellation"].upper() if named else f"{1 << _point_bits(s)} points"
    if isinstance(s, multi_mode_scheme):
        words = [
            f"multi-mode n={s.n}",
            points,
            *([] if given["modes"] else [given["partition"].upper()]),
        ]
    elif isinstance(s, dual_mode_scheme):
        words = [f"dual-mode ({s.n},{s.k})", points]
    else:
        words = ["OFDM" if s.k == s.n else f"IM ({s.n},{s.k})", points]
    selector = given.get("selector", "linear")
    if selector != "linear":
        words.append(selector if isinstance(selector, str) else "own selector")
    return " ".join(words + ["interleaved"] * s.interleave)
