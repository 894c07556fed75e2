# SPDX-License-Identifier: GPL-3.0-or-later
"""The ways a complex sample is stored, under SigMF's names."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from .._support.values import Samples, shown

#: File endings of raw recordings. They are names for --format too.
RAW = {
    "cf32": "cf32_le",
    "cfile": "cf32_le",
    "fc32": "cf32_le",
    "sc16": "ci16_le",
    "cs16": "ci16_le",
    "cs8": "ci8",
    "cu8": "cu8",
}


@dataclass(frozen=True)
class Datatype:
    name: str
    component: np.dtype[Any]

    @classmethod
    def named(cls, given: object) -> "Datatype":
        name = str(given).strip().lower()
        found = re.fullmatch(
            r"([cr])(f32|f64|[iu](?:32|16|8))(_le|_be)?", RAW.get(name, name)
        )
        if not found:
            raise ValueError(
                f"sample format {shown(given)} is unknown: use one of {', '.join(RAW)}, "
                "or a SigMF datatype such as ci16_be"
            )
        if found[1] == "r":
            raise ValueError(f"sample format {name} is real: the link needs I and Q")
        size = int(found[2][1:]) // 8
        order = (found[3] or "_le") if size > 1 else ""
        component = np.dtype(f"{'>' if order == '_be' else '<'}{found[2][0]}{size}")
        return cls(f"c{found[2]}{order}", component)

    @property
    def sample_bytes(self) -> int:
        return 2 * self.component.itemsize

    @property
    def full_scale(self) -> float:
        """The largest stored value, counted from the middle of the range."""
        return (
            1
            if self.component.kind == "f"
            else 2 ** (8 * self.component.itemsize - 1) - 1
        )

    @property
    def _middle(self) -> float:
        return self.full_scale + 1 if self.component.kind == "u" else 0

    def decode(self, data: bytes) -> Samples:
        values = np.frombuffer(data, self.component)
        if self.component.kind != "f":
            values = (values.astype(np.float64) - self._middle) / self.full_scale
        with np.errstate(over="ignore", invalid="ignore"):
            return values.astype(np.float32).view(np.complex64)

    def encode(self, samples: Samples, full_scale: float) -> bytes:
        """I and Q are within 1, which is stored as ``full_scale``."""
        values = samples.view(np.float32)
        if self.component.kind == "f":
            return np.asarray(values * np.float32(full_scale), self.component).tobytes()
        levels = np.rint(values.astype(np.float64) * full_scale) + self._middle
        return np.asarray(levels, self.component).tobytes()
