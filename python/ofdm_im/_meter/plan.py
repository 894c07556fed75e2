# SPDX-License-Identifier: GPL-3.0-or-later
"""What both ends of a measurement agree on."""

import warnings
from collections.abc import Generator, Iterable, Sequence
from typing import Any

import numpy as np

from .. import _native
from .._adaptive import adaptive_format
from .._frame import frame_format
from .._lab.figures.captions import code_name
from .._lab.simulation.kinds import labelled
from .._scheme import scheme
from .._support.values import Samples, integer, real, shown

#: Above this RMS level, more than one I or Q in 60,000 passes 1.
_LOUDEST = 1 / 3
#: Bursts are joined into pieces of at least so many samples.
_PIECE = 1 << 12


class Plan:
    """The checked arguments that `meter_tx` and `meter_rx` share."""

    def __init__(
        self,
        format: frame_format | adaptive_format,
        packet_bytes: int,
        levels_db: Any,
        labels: Sequence[str | None] | None = None,
    ) -> None:
        is_list = isinstance(levels_db, Iterable) and not isinstance(levels_db, str)
        self.levels_db = [
            real("levels_db", db) for db in (levels_db if is_list else [levels_db])
        ]
        self.format, self.packet_bytes = format, integer("packet_bytes", packet_bytes)
        self.native = _native.meter_plan(format, self.packet_bytes, self.levels_db)
        self.rates = format.rates if isinstance(format, adaptive_format) else (format,)
        self.schemes = [f.scheme for f in self.rates if isinstance(f.scheme, scheme)]
        self.labels = self._labels(labels or [None] * len(self.rates))

    def _labels(self, given: Sequence[str | None]) -> list[str]:
        """As the lab's, with the code where the rates differ in that."""
        has_codes = len({(f.fec, f.shaped_bits) for f in self.rates}) > 1
        pairs: list[Any] = []
        for label, s, f in zip(given, self.schemes, self.rates, strict=True):
            (name,) = labelled([(label, s)], plain=False)
            if has_codes and label is None:
                name += f", {code_name(f.fec)}"
                name += f", shaped, {f.shaped_bits:g} bits" if f.shaped_bits else ""
            pairs.append((name, s))
        return list(labelled(pairs, plain=False))

    def sender(
        self, shape: _native.burst_settings, rounds: int | None
    ) -> _native.meter_sender:
        sender = _native.meter_sender(
            self.native,
            shape,
            [s._mean_power for s in self.schemes],
            None if rounds is None else integer("rounds", rounds, 0, 2**53),
        )
        if (top := shape.amplitude * 10 ** (max(self.levels_db) / 20)) > _LOUDEST:
            warnings.warn(
                f"with levels_db = {shown(self.levels_db)} the RMS level reaches "
                f"{top:.2g}, where a radio clips the peaks: keep it at 0.2 or less",
                stacklevel=3,
            )
        return sender

    def round_samples(self, shape: _native.burst_settings) -> int:
        maker = _native.burst_maker(self.format, shape)
        each = (maker.length(self.packet_bytes, rate) for rate in range(len(self.rates)))
        return len(self.levels_db) * sum(each)

    def pieces(self, sender: _native.meter_sender) -> Generator[Samples, None, None]:
        """What `meter_tx` gives, without a flowgraph."""
        maker = _native.burst_maker(self.format, sender.settings())
        held: list[Samples] = []
        while frame := sender.next():
            payload, number, rate, gain = frame
            held.append(maker.make(payload, number, rate)[0] * np.float32(gain))
            if sum(map(len, held)) >= _PIECE:
                yield np.concatenate(held)
                held = []
        yield from held
