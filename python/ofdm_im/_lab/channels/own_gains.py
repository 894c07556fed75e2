# SPDX-License-Identifier: GPL-3.0-or-later
"""A channel of the user's: an array of gains, or a function that draws them."""

import math
import warnings
from typing import Any

import numpy as np

from ..._support.values import Samples, samples, shown

Shape = tuple[int, ...]

#: A mean power further from 1 is more likely a mistake than a choice.
_USUAL_DB = 3.5
#: Of a function, to judge its power by.
_SAMPLED_GAINS, _SAMPLED_PACKETS = 1 << 16, 256


class OwnGains:
    """Shapes have `Fading`'s five axes. The user sees the fourth only if it is not 1."""

    def __init__(self, given: Any) -> None:
        self.given: Any = given if callable(given) else _finite("channel", given)

    def check(self, shape: Shape, is_spatial: bool) -> None:
        """Raises what `draw` would, and warns of what is likely to be misread."""
        packets = int(np.clip(_SAMPLED_GAINS // math.prod(shape), 2, _SAMPLED_PACKETS))
        gains = self.draw(np.random.default_rng(0), (packets, *shape), is_spatial)
        if not callable(self.given):
            gains = self.given
            if gains.ndim == 2 and 1 < len(gains) == gains.shape[1] and not is_spatial:
                row = "a receive antenna" if shape[1] > 1 else "one draw of the channel"
                warnings.warn(
                    f"the channel is square, and each of its {len(gains)} rows is read "
                    f"as {row}, with a gain for each carrier. It is not a matrix that "
                    "multiplies the symbol: of one that does, give the diagonal",
                    stacklevel=1,
                )
        power = float(np.mean(abs(gains).astype(float) ** 2))
        power_db = 10 * math.log10(power) if power else -math.inf
        if abs(power_db) > _USUAL_DB:
            warnings.warn(
                f"the channel's mean power is {power:.3g}, not 1, so what arrives is "
                f"{abs(power_db):.1f} dB {'above' if power > 1 else 'below'} the stated "
                "SNR. If that is path loss, divide the gains by their RMS",
                stacklevel=1,
            )

    def draw(
        self, random: np.random.Generator, shape: Shape, is_spatial: bool
    ) -> Samples:
        seen = shape if shape[3] > 1 else (*shape[:3], shape[4])
        if callable(self.given):
            gains = self._called(random, seen)
        else:
            gains = self._rows(random, seen, is_spatial)
        return gains if shape[3] > 1 else gains[:, :, :, None]

    def _called(self, random: np.random.Generator, shape: Shape) -> Samples:
        gains = _finite("the channel function's result", self.given(random, shape))
        given = gains.shape
        if gains.ndim == 1:
            gains = gains.reshape((1,) * (len(shape) - 1) + given)
        if gains.ndim != len(shape) or any(
            have not in (1, want) for have, want in zip(gains.shape, shape, strict=True)
        ):
            raise ValueError(
                f"the channel function gave the shape {given}: must be {shape}, "
                "with 1 on any axis that repeats"
            )
        return gains

    def _rows(
        self, random: np.random.Generator, shape: Shape, is_spatial: bool
    ) -> Samples:
        is_flat = len(shape) == 4 and shape[2] == 1 and not is_spatial
        one = shape[3:] if is_flat else shape[2:]
        if one not in (self.given.shape, self.given.shape[1:]):
            last = "transmit antennas" if is_spatial else "carriers"
            raise ValueError(
                f"channel has the shape {self.given.shape}: for rx_antennas = "
                f"{shape[2]} and {shape[-1]} {last} it must have {one}, or one more axis "
                "in front"
            )
        draws = self.given.reshape(-1, 1, *shape[2:])
        return np.asarray(draws[random.integers(len(draws), size=shape[0])])


def _finite(name: str, values: Any) -> Samples:
    gains = samples(name, values)
    if not gains.size or not (abs(gains) < 1e9).all():
        raise ValueError(f"{name} = {shown(values)}: must be gains below 1e9 in size")
    return gains
