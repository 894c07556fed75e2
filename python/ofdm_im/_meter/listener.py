# SPDX-License-Identifier: GPL-3.0-or-later
"""A meter on pieces of samples, without a flowgraph."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np

from .. import _native
from .._frame import packet
from .._link.band import Band
from .._support.values import Samples
from .meter import Meter
from .plan import Plan

_KEPT = 32


class Listener(Meter):
    def __init__(self, plan: Plan, rx_antennas: int = 1, **fields: Any) -> None:
        """``fields`` are those of the receiver's settings."""
        super().__init__(plan, rx_antennas)
        self._frames = _native.deframer(
            plan.format, **fields | {"rx_antennas": rx_antennas}
        )
        #: The first few intact ones that have the plan's size.
        self.earliest: list[packet] = []

    def push(self, samples: Samples | None) -> None:
        """None ends the stream."""
        rows = None if samples is None else np.ascontiguousarray(samples.T)
        self.native.feed(self._frames, rows)
        for fields in self._frames.take_packets():
            if len(self.earliest) < _KEPT and len(fields[0]) == self.plan.packet_bytes:
                self.earliest.append(packet(*fields))

    def watching(self, pieces: Iterable[Samples], band: Band) -> Iterator[Samples]:
        """Looks for clipping before the resampler, which would hide it."""
        for samples in pieces:
            if not band.is_link:
                self.native.note_clipping(
                    np.ascontiguousarray(samples).ravel(), band.ratio * band.channels
                )
            yield samples

    def has_rounds(self, rounds: int | None) -> bool:
        return rounds is not None and self.total().counts.sent.min() >= rounds
