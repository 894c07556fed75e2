# SPDX-License-Identifier: GPL-3.0-or-later
"""The ladder's rates under clicks, hops and a carrier that moves. The tests use it too."""

import functools
import math
from typing import Any

import faults
import numpy as np
from common import verdict
from gnuradio import ofdm_im
from thresholds import WHOLE_BAND_DB

#: The SNR of a carrier at which each rate loses 10%: docs/choosing-a-scheme.md has them.
THRESHOLDS_DB = [
    -1.5,
    0.4,
    1.4,
    4.4,
    6.3,
    8.1,
    10.1,
    11.7,
    13.4,
    15,
    16.6,
    18.1,
    19.8,
    10.7,
]
MARGIN_DB = 6


@functools.cache
def ladder(fft_len: int) -> Any:
    return ofdm_im.adaptive_format(fft_len=fft_len, cp_len=fft_len // 4)


def on_air(
    fault: faults.Fault,
    level: float,
    rate: int,
    fft_len: int,
    count: int,
    size: int = 1500,
) -> tuple[list[bytes], faults.Signal]:
    """The payloads, and their frames with the fault."""
    random = np.random.default_rng(rate)
    sent = [random.bytes(size) for _ in range(count)]
    bursts = [ladder(fft_len).modulate(p, rate, n) for n, p in enumerate(sent)]
    snr_db = THRESHOLDS_DB[rate] + MARGIN_DB + WHOLE_BAND_DB
    return sent, fault(faults.Air.of(bursts, fft_len, snr_db), level)
