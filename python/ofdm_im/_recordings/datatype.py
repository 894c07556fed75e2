# SPDX-License-Identifier: GPL-3.0-or-later
"""The ways a sample is stored, under SigMF's names."""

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
    component: np.dtype[Any]
    #: A sample is one value, as in sound, and not I and Q.
    real: bool = False
    #: A component of 4 bytes is stored without its lowest, as in a 24-bit WAV file.
    packed: bool = False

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
        size = int(found[2][1:]) // 8
        order = ">" if found[3] == "_be" else "<"
        return cls(np.dtype(f"{order}{found[2][0]}{size}"), found[1] == "r")

    @property
    def name(self) -> str:
        order = {"<": "_le", ">": "_be", "|": ""}[self.component.str[0]]
        bits = 8 * (self.component.itemsize - self.packed)
        return f"{'r' if self.real else 'c'}{self.component.kind}{bits}{order}"

    @property
    def sample_bytes(self) -> int:
        return (1 if self.real else 2) * (self.component.itemsize - self.packed)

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
        """A real sample becomes I."""
        if self.packed:
            lowest = (0, 1) if self.component.str[0] == ">" else (1, 0)
            triples = np.frombuffer(data, np.uint8).reshape(-1, 3)
            data = np.pad(triples, ((0, 0), lowest)).tobytes()
        values = np.frombuffer(data, self.component)
        if self.component.kind != "f":
            values = (values.astype(np.float64) - self._middle) / self.full_scale
        with np.errstate(over="ignore", invalid="ignore"):
            return values.astype(np.complex64 if self.real else np.float32).view(
                np.complex64
            )

    def encode(self, samples: Samples, full_scale: float) -> bytes:
        """I and Q are within 1, which is stored as ``full_scale``."""
        values = samples.real if self.real else samples.view(np.float32)
        if self.component.kind == "f":
            return np.asarray(values * np.float32(full_scale), self.component).tobytes()
        levels = np.rint(values.astype(np.float64) * full_scale) + self._middle
        return np.asarray(levels, self.component).tobytes()
