# SPDX-License-Identifier: GPL-3.0-or-later
"""One point of a curve."""

import math
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, replace
from typing import Any

MAX_LEVEL_DB = 150
#: The channel of a point that a meter has counted.
MEASURED = "measured"
#: By a point's unit.
SNR_DEFINITIONS = {
    "carrier": "mean signal power of a carrier (empty ones too) over its noise variance",
    "use": "mean signal power at a receive antenna over its noise variance",
}
EBN0_DEFINITION = "a carrier's SNR over its data bits, with no cyclic prefix or pilots"


@dataclass(frozen=True)
class ber_point:
    """One scheme at one SNR. Each ``_low`` and ``_high`` is a 95% confidence bound.

    ``ber`` and ``per`` count data after decoding. The other rates count the detector's
    decisions before it: ``ser`` in whole OFDM symbols, ``index_ber`` in index bits, and
    ``symbol_ber`` in the constellation points' bits. A rate with no trials is None.

    From `meter_rx`, ``packets`` were sent, ``packet_errors`` include those that were
    ``lost``, and the other rates are of the frames that came.
    """

    scheme: str
    #: Data bits a ``unit``, without a packet's padding and tail.
    rate: float
    snr_db: float
    ebn0_db: float
    bits: int
    bit_errors: int
    packets: int
    packet_errors: int
    ber: float | None
    ber_low: float | None
    ber_high: float | None
    index_ber: float | None
    index_ber_low: float | None
    index_ber_high: float | None
    symbol_ber: float | None
    symbol_ber_low: float | None
    symbol_ber_high: float | None
    ser: float | None
    ser_low: float | None
    ser_high: float | None
    per: float | None
    per_low: float | None
    per_high: float | None
    # The defaults are what older pickles and result files get.
    #: The BER by formula, and whether that is "exact" or a "union bound".
    theory_ber: float | None = None
    theory: str | None = None
    #: Mutual information between what is sent and received, in the units of ``rate``.
    mi: float | None = None
    mi_low: float | None = None
    mi_high: float | None = None
    #: The sum of each bit's own: what a binary code can reach with exact soft bits.
    bit_mi: float | None = None
    bit_mi_low: float | None = None
    bit_mi_high: float | None = None
    #: "carrier", or for a spatial scheme "use", of all its antennas.
    unit: str = "carrier"
    #: Of the subblock, or a spatial scheme's antennas and the active ones.
    n: int | None = None
    k: int | None = None
    #: These arguments of `ber`. Gains of your own are "own", and a function is its name.
    channel: str | None = None
    detector: str | None = None
    fec: str | None = None
    tx_antennas: int | None = None
    rx_antennas: int | None = None
    cfo_carriers: float | None = None
    doppler_carriers: float | None = None
    channel_error: float | None = None
    #: Stands for all of the channel's and the detector's settings, arrays and functions
    #: too. `plot` never joins points that differ in it.
    setup: str | None = field(default=None, compare=False, repr=False)
    #: Of a point whose ``channel`` is "measured": its level at the transmitter, and the
    #: frames that never came.
    level_db: float | None = None
    lost: int | None = None


def with_settings(point: ber_point, settings: Mapping[str, Any]) -> ber_point:
    """Those that are no field are kept out of sight, for a plot's title."""
    known = {name: value for name, value in settings.items() if name in vars(point)}
    point = replace(point, **known)
    vars(point)["_settings"] = settings
    return point


def as_row(point: ber_point) -> dict[str, Any]:
    """A meter that has heard nothing has NaN for its SNR, which is no value."""
    row = {**vars(point).get("_settings", {}), **asdict(point)}
    return row | ({"snr_db": None, "ebn0_db": None} if math.isnan(point.snr_db) else {})


def loses_too_many(point: Mapping[str, Any]) -> bool:
    """Whether the frames that a meter heard may have a lower BER than all that were sent.

    That is so if over a tenth were lost, or over 1% and more than came with errors.
    """
    lost, sent = point.get("lost") or 0, point.get("packets") or 0
    with_errors = (point.get("packet_errors") or 0) - lost
    return bool(lost > 0.1 * sent or lost > max(0.01 * sent, with_errors, 2))
