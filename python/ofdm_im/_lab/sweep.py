# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates of several schemes over a range of SNR."""

import contextlib
import inspect
import itertools
import math
import warnings
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from .._parts.code import checked_fec, checked_shaped_bits
from .._scheme import scheme
from .._support.progress import progress as progress_bar
from .._support.values import choice, flag, integer, shown
from .channels.channel import Channel
from .channels.fading import DEFAULT_K_FACTOR_DB, DEFAULT_SPACING_HZ, DEFAULT_TAPS, Gains
from .point import MAX_LEVEL_DB, SNR_DEFINITIONS, with_settings

# Pickles of release 1 look for it here.
from .point import ber_point as ber_point
from .simulation.detectors import Detector, best_for, checked_detector, is_own, name_of
from .simulation.fingerprint import fingerprint
from .simulation.information import estimate, words_of
from .simulation.kinds import AnyScheme, Pairs, is_plain, labelled, size_of
from .simulation.theory import Theory
from .simulation.trial import Tallies, Trial, checked_seed
from .simulation.workers import Submit, in_order, pool

# snr_db is required unless ebn0_db is given, and the signature shows it as released.
_REQUIRED: Any = inspect.Parameter.empty


def ber(
    schemes: AnyScheme | Iterable[AnyScheme] | Mapping[str, AnyScheme],
    snr_db: float | Iterable[float] | None = _REQUIRED,
    *,
    channel: Gains = "awgn",
    taps: int | Sequence[float] = DEFAULT_TAPS,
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
    ebn0_db: float | Iterable[float] | None = None,
    rx_antennas: int = 1,
    detector: Detector = "ml",
    shaped_bits: float | None = None,
    k_factor_db: float = DEFAULT_K_FACTOR_DB,
    noise_var: ArrayLike | None = None,
    theory: bool = False,
    information: bool = False,
    stop_early: bool = False,
    spacing_hz: float = DEFAULT_SPACING_HZ,
    delay_spread_s: float | None = None,
    tx_antennas: int = 1,
    cfo_carriers: float = 0,
    doppler_carriers: float = 0,
) -> list[ber_point]:
    """Simulates error rates. Results depend on the seed alone, not on the workers.

    Ctrl-C returns the points that are finished, with a warning. If a Dask scheduler is
    lost, they are the ``points`` of the ConnectionError.

    Args:
        schemes: One, several, or a mapping from labels to schemes. A subclass's own
            ``map``, ``demap`` and ``llr`` are used.
        snr_db: A carrier's mean power, empty ones too, over its noise variance.
        channel: "awgn"; "rayleigh" or "rician", new for each carrier of each symbol;
            "multipath", or 3GPP's "epa", "eva", "etu" and "tdl-a" to "tdl-c", new for
            each packet; the Watterson channels of ITU-R F.1487, which also move:
            "hf-low-quiet" to "hf-high-disturbed", with "mid" and "moderate" between, and
            "hf-mid-nvis"; an array of gains, from whose rows each packet draws one; or a
            function ``f(generator, shape)`` that gives gains of the shape (packets,
            symbols, rx_antennas, carriers). A spatial scheme has antennas for carriers.
        taps: Of "multipath", a sample apart: a count of equal ones, or their powers.
        channel_error: The variance of the error in each known gain, as a
            multiple of the noise variance. 0 is perfect, and 1 is one pilot a gain.
        fec: As in `frame_format`, and so is ``shaped_bits``.
        decoding: "soft" or "hard".
        errors: A point stops at this many wrong packets, or after ``max_bits`` data bits.
        plain: Add plain OFDM for each size of constellation.
        workers: Threads to use. By default one for each core.
        scheduler: A Dask scheduler's address, or a client, to run on in their place.
        ebn0_db: Energy a data bit over the noise density, in place of ``snr_db``.
        rx_antennas: Each has the SNR, and gains and noise of its own.
        detector: "ml", "greedy" or "llr", as in `scheme.demap`. Or a function
            ``f(y, channel, noise_var)`` on batches, with the shapes of the scheme's
            ``demap``. It gives bits, or with a code perhaps ln P(1) / P(0).
        k_factor_db: Of "rician": the direct path's power over the scattered power.
        noise_var: Each carrier's noise variance, as a multiple of the SNR's.
        theory: Fill in ``theory_ber``, where there is a formula.
        information: Fill in the mutual information, ``mi`` and ``bit_mi``.
        stop_early: Leave out the points above one that had no errors.
        spacing_hz: Between carriers, in 3GPP's channels and HF's. For HF it is 37.5
            unless it is given.
        delay_spread_s: The RMS delay spread of "tdl-a" to "tdl-c". None is 100 ns.
        tx_antennas: Each sends a stream of the scheme, and they share the power. The
            detector is then "ml" or "mmse", and gains have their axis after rx_antennas.
        cfo_carriers: A carrier offset, over the carrier spacing. The receiver knows each
            carrier's own gain, but not what leaks from the others.
        doppler_carriers: Likewise, the largest Doppler shift of Jakes's spectrum.
    """
    if isinstance(schemes, Mapping):
        pairs: list[Any] = list(schemes.items())
    else:
        pairs = [
            (None, s) for s in (schemes if isinstance(schemes, Iterable) else [schemes])
        ]
    sweep = Sweep(
        pairs,
        Channel(
            channel,
            taps=taps,
            k_factor_db=k_factor_db,
            rx_antennas=rx_antennas,
            channel_error=channel_error,
            noise_var=noise_var,
            spacing_hz=spacing_hz,
            delay_spread_s=delay_spread_s,
            tx_antennas=tx_antennas,
            cfo_carriers=cfo_carriers,
            doppler_carriers=doppler_carriers,
        ),
        snr_db=None if snr_db is _REQUIRED else snr_db,
        ebn0_db=ebn0_db,
        fec=fec,
        shaped_bits=shaped_bits,
        decoding=decoding,
        detector=detector,
        packet_bytes=packet_bytes,
        errors=errors,
        max_bits=max_bits,
        plain=plain,
        seed=seed,
        theory=theory,
        information=information,
        stop_early=stop_early,
    )
    points: list[ber_point] = []
    try:
        points.extend(sweep.run(workers, scheduler, progress))
    except KeyboardInterrupt:
        warnings.warn(f"interrupted after {len(points)} points", stacklevel=2)
    except ConnectionError as error:
        vars(error)["points"] = points
        raise
    return points


class Sweep:
    """The checked arguments of `ber`. A scheme whose label is None gets one."""

    def __init__(
        self,
        schemes: Pairs,
        channel: Channel,
        *,
        snr_db: Any,
        ebn0_db: Any,
        fec: str,
        shaped_bits: float | None,
        decoding: str,
        detector: Detector,
        packet_bytes: int,
        errors: int,
        max_bits: float,
        plain: bool,
        seed: int,
        theory: bool,
        information: bool,
        stop_early: bool,
    ) -> None:
        if (snr_db is None) == (ebn0_db is None):
            raise ValueError("give snr_db or ebn0_db, but not both")
        self.axis = "snr_db" if ebn0_db is None else "ebn0_db"
        self.levels = _levels(self.axis, snr_db if ebn0_db is None else ebn0_db)
        if not max_bits >= 1:
            raise ValueError(f"max_bits = {max_bits}: must be 1 or more")
        self._errors, self._max_bits = integer("errors", errors, 1), max_bits
        self._information = flag("information", information)
        self._stop_early = flag("stop_early", stop_early)
        link: dict[str, Any] = {
            "fec": checked_fec(fec),
            "shaped_bits": checked_shaped_bits(shaped_bits),
            "decoding": choice("decoding", decoding, ("soft", "hard")),
            "detector": checked_detector(detector),
            "packet_bytes": integer("packet_bytes", packet_bytes, 1, 4095),
            "seed": checked_seed(seed),
        }
        named = labelled(schemes, flag("plain", plain))
        on_carriers = any(isinstance(s, scheme) for s in named.values())
        self.settings = {
            **channel.settings,
            **link,
            "detector": name_of(link["detector"]),
            "errors": self._errors,
            "max_bits": max_bits,
            "snr_definition": SNR_DEFINITIONS["carrier" if on_carriers else "use"],
            "axis": self.axis,
        }

        self.trials = {label: Trial(s, channel, **link) for label, s in named.items()}
        if channel.rx_antennas < channel.tx_antennas and link["detector"] == "mmse":
            warnings.warn(
                f"MMSE cannot separate {channel.tx_antennas} streams with rx_antennas = "
                f"{channel.rx_antennas}, so the errors will not fall with the SNR",
                stacklevel=3,
            )
        if self._information and channel.tx_antennas > 1:
            raise ValueError("mutual information is for tx_antennas = 1")
        if callable(detector):  # it is not written for the plain OFDM that we add
            for label in list(named)[len(schemes) :]:
                best = best_for(named[label], channel.tx_antennas)
                self.trials[label] = replace(self.trials[label], detector=best)
        for trial in self.trials.values():
            trial.check()
            if self._information:
                words_of(trial.scheme)  # raises if there are too many
        own = channel.fading.own
        shared = {**channel.settings, **link, "seed": None, "gains": own and own.given}
        self._setups = {
            label: fingerprint({**shared, "detector": trial.detector})
            for label, trial in self.trials.items()
        }
        self._theories = {
            label: _theory(label, trial) if flag("theory", theory) else None
            for label, trial in self.trials.items()
        }

    def run(
        self, workers: int | None, scheduler: Any, progress: bool
    ) -> Iterator[ber_point]:
        count = len(self.trials) * len(self.levels)
        with (
            pool(workers, scheduler) as (submit, window),
            progress_bar(count, "point", progress) as advance,
        ):
            for label in self.trials:
                clean = math.inf
                for level in self.levels:
                    if level <= clean:
                        point = self._point(label, level, submit, window)
                        if self._stop_early and not point.packet_errors:
                            clean = level
                        yield point
                    advance(1)

    def _point(self, label: str, level: float, submit: Submit, window: int) -> ber_point:
        rate = self.trials[label].rate
        rate_db = 10 * math.log10(rate)
        snr_db, ebn0_db = (
            (level, level - rate_db)
            if self.axis == "snr_db"
            else (level + rate_db, level)
        )
        trial = replace(self.trials[label], snr_db=snr_db)
        information = submit(estimate, trial) if self._information else None
        total = self._tally(trial, submit, window)
        theory = self._theories[label]
        measured: list[Any] = [
            *total.as_fields(),
            *((theory.ber(trial.noise_var), theory.kind) if theory else (None, None)),
            *(information.result() if information else ()),
        ]
        s = trial.scheme
        (n, k), unit = size_of(s), "carrier" if isinstance(s, scheme) else "use"
        point = ber_point(label, rate, snr_db, ebn0_db, *measured)
        point = replace(point, n=n, k=k, unit=unit)
        by_subclass = is_own(s, "ml") and not callable(trial.detector)
        detector = "own" if by_subclass else name_of(trial.detector)
        settings = self.settings | {"detector": detector, "setup": self._setups[label]}
        return with_settings(point, settings)

    def _tally(self, trial: Trial, submit: Submit, window: int) -> Tallies:
        """Adds jobs in order, so the stop does not depend on which finished first."""
        results = in_order(submit, window, trial.run, itertools.count())
        with contextlib.closing(results):
            total: Tallies = next(results)
            while (
                total.packets.errors < self._errors and total.bits.trials < self._max_bits
            ):
                total += next(results)
            return total


def _levels(name: str, given: Any) -> list[float]:
    levels = np.ravel(list(given) if isinstance(given, Iterable) else given)
    if (
        levels.dtype.kind not in "iuf"
        or not levels.size
        or not (abs(levels) <= MAX_LEVEL_DB).all()
    ):
        raise ValueError(
            f"{name} = {shown(given)}: must be numbers from {-MAX_LEVEL_DB} to "
            f"{MAX_LEVEL_DB}"
        )
    return [float(level) for level in levels]


def _theory(label: str, trial: Trial) -> Theory | None:
    try:
        if trial.fec != "none":
            raise ValueError("the formulas are for uncoded bits")
        if trial.is_own:
            raise ValueError("the formulas are for our own mappers and detectors")
        if trial.detector != "ml" and not is_plain(trial.scheme):
            raise ValueError("the union bound is for ML detection")
        return Theory(trial.scheme, trial.channel)
    except ValueError as reason:
        warnings.warn(f"no theory for {label}: {reason}", stacklevel=4)
        return None
