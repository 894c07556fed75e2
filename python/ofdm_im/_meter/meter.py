# SPDX-License-Identifier: GPL-3.0-or-later
"""The receiving end of a measurement, for the block and the commands."""

import math
import threading
from collections.abc import Hashable
from pathlib import Path

from .. import _native
from .._lab.files.results import check_output, write_results
from .._lab.point import ber_point
from .doubts import doubts_about
from .plan import Plan
from .reading import Reading, points_of, settings_of

#: Samples that may have been on their way when a swept setting changed.
_SETTLING = 1 << 18


class Meter:
    """Keeps the points of each value of a swept setting apart. Any thread may call it."""

    def __init__(self, plan: Plan, rx_antennas: int) -> None:
        self.plan, self.rx_antennas = plan, rx_antennas
        self.native = _native.meter(plan.native)
        self._lock = threading.Lock()
        self._swept: Hashable = None
        self._earlier: dict[Hashable, Reading] = {}

    def set_swept(self, value: Hashable) -> None:
        with self._lock:
            if value != self._swept:
                has_begun = self.native.reading()[1] > 0
                self._earlier = self._with(self.native.reset(_SETTLING * has_begun))
                self._swept = value

    def reset(self) -> None:
        with self._lock:
            self._earlier = {}
            self.native.reset(0)

    def total(self) -> Reading:
        """Over all values of the swept setting."""
        first, *rest = self._readings()
        return sum(rest, first)

    def points_in(self, reading: Reading) -> list[ber_point]:
        return points_of(self.plan, reading, self.rx_antennas)

    def points(self) -> list[ber_point]:
        readings = self._readings()
        heard = [each for each in readings if each.counts.heard.any()] or readings[-1:]
        points = [point for reading in heard for point in self.points_in(reading)]
        return sorted(points, key=lambda point: self.plan.labels.index(point.scheme))

    def results(self) -> list[ber_point]:
        """The points that have something to say."""
        return [
            point
            for point in self.points()
            if point.packets and not math.isnan(point.snr_db)
        ]

    def doubts(self) -> dict[str, str]:
        return {
            name: said
            for reading in self._readings()
            for name, said in doubts_about(
                self.plan, reading, self.points_in(reading)
            ).items()
        }

    def save(self, path: Path) -> int:
        """Returns how many points it wrote."""
        check_output(path)
        if not (points := self.results()):
            raise ValueError(f"no frame has been heard, so {path} is not written")
        write_results(path, settings_of(self.plan, self.rx_antennas), points)
        return len(points)

    def _readings(self) -> list[Reading]:
        with self._lock:
            return list(self._with(self.native.reading()).values())

    def _with(self, fields: "_native._Reading") -> dict[Hashable, Reading]:
        """All readings, with this one added to those of the present value."""
        reading = Reading(*fields)
        if self._swept in self._earlier:
            reading += self._earlier[self._swept]
        # A slider that is dragged passes many values, at which nothing is counted.
        kept = {
            value: each for value, each in self._earlier.items() if each.counts.sent.any()
        }
        return kept | {self._swept: reading}
