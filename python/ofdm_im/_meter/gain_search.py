# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds a transmit and a receive gain that work, climbing from the lowest."""

import math
from collections.abc import Callable
from dataclasses import dataclass

#: This RMS level leaves room for OFDM's peaks, and is far above a converter's steps.
_WANTED_DBFS, _CLOSE_DB, _LOUDEST_DBFS = -20, 3, -12
_MOST_RX_STEP_DB, _MOST_RX_STEPS = 20, 6
#: Of the transmit gain, while nothing is heard, and after that.
_BLIND_STEP_DB, _STEP_DB = 10, 6
#: No rate needs more, and a step that gains less than 1 dB has met distortion.
ENOUGH_SNR_DB, _LEAST_GAIN_DB = 32, 1


@dataclass(frozen=True)
class Probe:
    """What came at one pair of gains."""

    tx_db: float
    rx_db: float
    level_dbfs: float
    #: -inf if no frame was heard.
    snr_db: float


Span = tuple[float, float]


def find_gains(probe: Callable[[float, float], Probe], tx: Span, rx: Span) -> Probe:
    """``probe`` gets only gains within those spans. It returns the best, or the last if
    nothing was heard."""
    best = now = _with_level(probe, tx[0], rx[0], rx)
    while now.tx_db < tx[1] and now.snr_db < ENOUGH_SNR_DB:
        is_heard = now.snr_db > -math.inf
        step = min(_STEP_DB if is_heard else _BLIND_STEP_DB, tx[1] - now.tx_db)
        if now.level_dbfs + step - (now.rx_db - rx[0]) > _LOUDEST_DBFS:
            break  # even the lowest receive gain would clip
        rx_db = max(rx[0], now.rx_db - step * is_heard)
        now = _with_level(probe, now.tx_db + step, rx_db, rx)
        if now.snr_db < best.snr_db + _LEAST_GAIN_DB:
            break
        best = now
    return best


def _with_level(
    probe: Callable[[float, float], Probe], tx_db: float, rx_db: float, rx: Span
) -> Probe:
    for _ in range(_MOST_RX_STEPS):
        found = probe(tx_db, rx_db)
        change = min(_WANTED_DBFS - found.level_dbfs, _MOST_RX_STEP_DB)
        rx_db = min(max(round(rx_db + change), rx[0]), rx[1])
        if abs(rx_db - found.rx_db) < _CLOSE_DB:
            break
    return found
