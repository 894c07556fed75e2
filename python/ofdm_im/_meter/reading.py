# SPDX-License-Identifier: GPL-3.0-or-later
"""A meter's counts, and the lab's points from them."""

import math
from dataclasses import astuple, dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .._lab.point import MEASURED, SNR_DEFINITIONS, ber_point, with_settings
from .._lab.simulation.statistics import Tally
from .._lab.simulation.trial import Tallies
from .plan import Plan

_LEAST_SNR = 1e-10


class Counts(NamedTuple):
    """The first fields of lib/meter/counts.h, each with a value for every point."""

    sent: NDArray[np.float64]
    heard: NDArray[np.float64]
    failed: NDArray[np.float64]
    cut: NDArray[np.float64]
    unlike: NDArray[np.float64]
    snr_sum: NDArray[np.float64]


@dataclass(frozen=True)
class Reading:
    """As meter_reading in lib/meter/meter.h. ``rows`` are in the order of a round."""

    rows: NDArray[np.float64]
    samples: int
    clipped: int
    strangers: int
    unreadable: int

    def __add__(self, other: "Reading") -> "Reading":
        return Reading(*map(np.add, astuple(self), astuple(other)))

    def __sub__(self, other: "Reading") -> "Reading":
        return Reading(*map(np.subtract, astuple(self), astuple(other)))

    @property
    def counts(self) -> Counts:
        return Counts(*self.rows.T[: len(Counts._fields)])


def settings_of(plan: Plan, rx_antennas: int) -> dict[str, Any]:
    """For a result file."""
    first = plan.rates[0]
    return {
        "channel": MEASURED,
        "detector": "ml",
        "tx_antennas": 1,
        "rx_antennas": rx_antennas,
        "packet_bytes": plan.packet_bytes,
        "fft_len": first.fft_len,
        "cp_len": first.cp_len,
        "moving_pilots": first.moving_pilots,
        "snr_definition": SNR_DEFINITIONS["carrier"],
        "axis": "snr_db",
    }


def points_of(plan: Plan, reading: Reading, rx_antennas: int) -> list[ber_point]:
    """Rate after rate, as the lab orders its schemes."""
    snrs_db = _snrs_db(plan, reading, rx_antennas)
    settings = settings_of(plan, rx_antennas)
    points = []
    for rate, (f, s) in enumerate(zip(plan.rates, plan.schemes, strict=True)):
        for level, level_db in enumerate(plan.levels_db):
            at, bits = level * len(plan.rates) + rate, f.bits_per_carrier
            sent, heard, failed, _, _, _, *sums = map(int, reading.rows[at])
            wrong = sent - heard + failed
            each = [Tally(heard, *sums[j : j + 3]) for j in range(0, len(sums), 3)]
            tallies = Tallies(*[*each, Tally(sent, sent, wrong, wrong)])
            snr_db = snrs_db[at]
            point = ber_point(
                plan.labels[rate],
                bits,
                snr_db,
                snr_db - 10 * math.log10(bits),
                *tallies.as_fields(),
            )
            point = replace(point, n=s.n, k=s.k, level_db=level_db, lost=sent - heard)
            points.append(with_settings(point, settings | {"fec": f.fec}))
    return points


def _snrs_db(plan: Plan, reading: Reading, rx_antennas: int) -> list[float]:
    """Of one antenna. Where nothing was heard, it follows the level from the nearest
    point that was."""
    counts = reading.counts
    levels_db = np.repeat(plan.levels_db, len(plan.rates))
    heard = np.flatnonzero(counts.heard)
    if not len(heard):
        return [math.nan] * len(levels_db)
    means = counts.snr_sum[heard] / counts.heard[heard] / rx_antennas
    measured = dict(zip(heard, 10 * np.log10(np.maximum(means, _LEAST_SNR)), strict=True))
    snrs_db = []
    for at, level_db in enumerate(levels_db):
        near = at if at in measured else heard[abs(levels_db[heard] - level_db).argmin()]
        snrs_db.append(float(measured[near] + level_db - levels_db[near]))
    return snrs_db
