# SPDX-License-Identifier: GPL-3.0-or-later
"""The lab's curves for what has been measured."""

from collections.abc import Sequence

import numpy as np

from .._lab.point import ber_point
from .._lab.sweep import ber
from .plan import Plan

#: Enough for a smooth line down to a BER of about 1e-5, in a few seconds.
_ERRORS, _MOST_BITS = 100, 1e7
_WIDEST_DB = -10, 40


def lab_points(plan: Plan, measured: Sequence[ber_point]) -> list[ber_point]:
    """In white noise with the channel known, over the SNRs at which frames were heard."""
    heard_db = np.clip([p.snr_db for p in measured if p.bits], *_WIDEST_DB)
    # A clean link has errors at no level, and the curve should still show.
    first, last = min(np.floor(heard_db.min()), 0), np.ceil(heard_db.max())
    points = []
    for label, s, f in zip(plan.labels, plan.schemes, plan.rates, strict=True):
        step = 1 if f.fec == "none" else 0.5
        points += ber(
            {label: s},
            np.arange(first, last + step, step),
            fec=f.fec,
            shaped_bits=f.shaped_bits,
            packet_bytes=plan.packet_bytes,
            rx_antennas=measured[0].rx_antennas or 1,
            errors=_ERRORS,
            max_bits=_MOST_BITS,
            plain=False,
            stop_early=True,
        )
    return points
