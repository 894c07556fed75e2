# SPDX-License-Identifier: GPL-3.0-or-later
"""The level of samples, for setting a receiver's gain."""

import math

import numpy as np

from .._support.values import Samples

#: The ends of a converter's range, as drivers scale them: 127/128 and the like.
_RAIL = 0.98
#: From this share of clipped samples, the distortion begins to cost the faster rates.
_TOO_CLIPPED = 0.01
#: Below this, a converter of 8 bits has only its lowest ones in use.
_TOO_LOW_DBFS = -40


class Meter:
    """Of all the samples it was given, on any channel. A magnitude of 1 is 0 dBFS."""

    def __init__(self) -> None:
        self.count = self._clipped = 0
        self._energy = 0.0

    def add(self, samples: Samples) -> None:
        values = samples.view(np.float32)
        energy = float(np.vdot(values, values))
        if not math.isfinite(energy):
            values = np.nan_to_num(values, posinf=0, neginf=0)
            energy = float(np.square(values, dtype=np.float64).sum())
        self._energy += energy
        self.count += samples.size
        # Each sample's two flags, as one number.
        self._clipped += int(np.count_nonzero((abs(values) >= _RAIL).view(np.uint16)))

    @property
    def level_dbfs(self) -> float:
        return 10 * math.log10(self._energy / self.count) if self._energy else -math.inf

    @property
    def clipped_share(self) -> float:
        return self._clipped / max(1, self.count)

    def gain_hint(self, receiving: bool) -> str | None:
        """A low level is no fault while packets come."""
        if self.clipped_share >= _TOO_CLIPPED:
            return "lower the gain"
        return (
            "raise the gain"
            if self.level_dbfs < _TOO_LOW_DBFS and not receiving
            else None
        )

    def __str__(self) -> str:
        return f"level {self.level_dbfs:.0f} dBFS, {self.clipped_share:.1%} clipped"
