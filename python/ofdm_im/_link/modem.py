# SPDX-License-Identifier: GPL-3.0-or-later
"""A format and its bursts, as the two-way protocol sees them."""

import bisect
import functools
import math

from .. import _native
from .._adaptive import adaptive_format
from .._frame import frame_format
from .._mac.modem import Modem

_SNRS_DB = [quarters / 4 for quarters in range(-8, 200)]
_TRIAL_BYTES = 1500


def modem_of(
    f: frame_format | adaptive_format,
    shape: _native.burst_settings,
    link_rate: float,
    lead_s: float,
) -> Modem:
    """``lead_s`` is by how much the way to the radio may be late."""
    maker, flush_s = _native.burst_maker(f, shape), shape.pad_idle / link_rate
    return Modem(
        _needs_db(f),
        lambda size, rate: maker.length(size, rate) / link_rate,
        _native.max_payload,
        lead_s + flush_s,
        flush_s,
    )


@functools.lru_cache(4)
def _needs_db(f: frame_format | adaptive_format) -> list[float]:
    """As band SNRs, which a receiver reports."""
    maker = _native.burst_maker(f, _native.burst_settings())
    rates = f.rates if isinstance(f, adaptive_format) else [f]
    used = len(rates[0].occupied_carriers[0]) + len(rates[0].pilot_carriers[0])

    def least_db(rate: int) -> float:
        def passes(snr_db: float) -> bool:
            return maker.passes_trials(rate, snr_db, _TRIAL_BYTES)

        return _SNRS_DB[bisect.bisect(_SNRS_DB[:-1], False, key=passes)]

    return [
        least_db(rate) + 10 * math.log10(used / f.fft_len) for rate in range(len(rates))
    ]
