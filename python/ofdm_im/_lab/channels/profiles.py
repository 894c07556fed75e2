# SPDX-License-Identifier: GPL-3.0-or-later
"""Power delay profiles: the user's, and those of 3GPP and the ITU."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._support.values import integer, shown

MAX_TAPS = 256
#: What TR 38.901, table 7.7.3-1, calls nominal.
NOMINAL_SPREAD_S = 100e-9

# fmt: off
#: TS 36.104, annex B.2: delays in ns, and powers in dB.
LTE = {
    "epa": ((0, 30, 70, 90, 110, 190, 410),
            (0, -1, -2, -3, -8, -17.2, -20.8)),
    "eva": ((0, 30, 150, 310, 370, 710, 1090, 1730, 2510),
            (0, -1.5, -1.4, -3.6, -0.6, -9.1, -7, -12, -16.9)),
    "etu": ((0, 50, 120, 200, 230, 500, 1600, 2300, 5000),
            (-1, -1, -1, 0, 0, 0, -3, -5, -7)),
}
#: TR 38.901, tables 7.7.2-1 to 3: delays over their RMS spread, and powers in dB.
TDL = {
    "tdl-a": ((0, 0.3819, 0.4025, 0.5868, 0.4610, 0.5375, 0.6708, 0.5750, 0.7618, 1.5375,
               1.8978, 2.2242, 2.1718, 2.4942, 2.5119, 3.0582, 4.0810, 4.4579, 4.5695,
               4.7966, 5.0066, 5.3043, 9.6586),
              (-13.4, 0, -2.2, -4, -6, -8.2, -9.9, -10.5, -7.5, -15.9, -6.6, -16.7, -12.4,
               -15.2, -10.8, -11.3, -12.7, -16.2, -18.3, -18.9, -16.6, -19.9, -29.7)),
    "tdl-b": ((0, 0.1072, 0.2155, 0.2095, 0.2870, 0.2986, 0.3752, 0.5055, 0.3681, 0.3697,
               0.5700, 0.5283, 1.1021, 1.2756, 1.5474, 1.7842, 2.0169, 2.8294, 3.0219,
               3.6187, 4.1067, 4.2790, 4.7834),
              (0, -2.2, -4, -3.2, -9.8, -1.2, -3.4, -5.2, -7.6, -3, -8.9, -9, -4.8, -5.7,
               -7.5, -1.9, -7.6, -12.2, -9.8, -11.4, -14.9, -9.2, -11.3)),
    "tdl-c": ((0, 0.2099, 0.2219, 0.2329, 0.2176, 0.6366, 0.6448, 0.6560, 0.6584, 0.7935,
               0.8213, 0.9336, 1.2285, 1.3083, 2.1704, 2.7105, 4.2589, 4.6003, 5.4902,
               5.6077, 6.3065, 6.6374, 7.0427, 8.6523),
              (-4.4, -1.2, -3.5, -5.2, -2.5, 0, -2.2, -3.9, -7.4, -7.1, -10.7, -11.1,
               -5.1, -6.8, -8.7, -13.2, -13.9, -13.9, -15.8, -17.1, -16, -15.7, -21.6,
               -22.8)),
}
# fmt: on
#: ITU-R F.1487, annex 3: Watterson's two equal paths, by latitude and conditions. The
#: second one's delay in ms, and each one's frequency spread in Hz, which is 2 sigma.
HF = {
    "hf-low-quiet": (0.5, 0.5),
    "hf-low-moderate": (2, 1.5),
    "hf-low-disturbed": (6, 10),
    "hf-mid-quiet": (0.5, 0.1),
    "hf-mid-moderate": (1, 0.5),
    "hf-mid-disturbed": (2, 1),
    "hf-mid-nvis": (7, 1),
    "hf-high-quiet": (1, 0.5),
    "hf-high-moderate": (3, 10),
    "hf-high-disturbed": (7, 30),
}
#: Their delays are in seconds, so they need the carrier spacing.
NAMED = (*LTE, *TDL, *HF)


@dataclass(frozen=True)
class Profile:
    """Rayleigh taps, under a cyclic prefix that is as long as they are."""

    powers: tuple[float, ...]
    #: In symbols. None is a sample apart, however many carriers there are.
    delays: tuple[float, ...] | None = None

    @classmethod
    def named(cls, name: str, spacing_hz: float, delay_spread_s: float) -> "Profile":
        if name in HF:
            return cls((1, 1), (0, 1e-3 * HF[name][0] * spacing_hz))
        delays, powers_db = (LTE | TDL)[name]
        unit = (1e-9 if name in LTE else delay_spread_s) * spacing_hz
        return cls(
            tuple(10 ** (db / 10) for db in powers_db), tuple(unit * d for d in delays)
        )

    def responses(self, carriers: int) -> NDArray[np.complex128]:
        """Of each tap on each carrier. The taps' powers add up to 1."""
        powers = np.array(self.powers) / sum(self.powers)
        delays = self.delays or np.arange(len(powers)) / carriers
        turns = np.outer(delays, np.arange(carriers))
        return np.asarray(np.sqrt(powers)[:, None] * np.exp(-2j * np.pi * turns))


def checked_taps(taps: Any) -> int | list[float]:
    """A count, or each tap's power."""
    if not np.iterable(taps) or isinstance(taps, str):
        return int(integer("taps", taps, 1, MAX_TAPS))
    powers = np.asarray(list(taps))
    if powers.ndim != 1 or powers.dtype.kind not in "iuf" or len(powers) > MAX_TAPS:
        raise ValueError(
            f"taps = {shown(taps)}: must be a count, or up to {MAX_TAPS} real powers. "
            "Fixed gains go in channel"
        )
    if not ((powers >= 0) & (powers < 1e30)).all() or not powers.any():
        raise ValueError(
            f"taps = {shown(taps)}: must be powers of 0 or more, and not all 0. They are "
            "not in dB: give 10 ** (dB / 10)"
        )
    return [float(power) for power in powers]
