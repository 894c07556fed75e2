# SPDX-License-Identifier: GPL-3.0-or-later
"""Points as rows of text, for the display and the commands."""

import math
from collections.abc import Sequence

from .._lab.point import as_row, ber_point, loses_too_many
from .._support.units import rounded
from .plan import Plan

HEAD = (
    *("scheme", "level dB", "SNR dB", "BER", "index BER", "symbol BER"),
    *("packet loss", "goodput", "sent", "lost"),
)


def rows_of(plan: Plan, points: Sequence[ber_point], samp_rate: float) -> list[list[str]]:
    """The goodput is what a scheme would deliver if it had the link to itself. A BER that
    is in doubt has a question mark."""

    def share(value: float | None) -> str:
        return "-" if value is None else f"{value:.2e}" if value else "0"

    def goodput(point: ber_point) -> str:
        if point.per is None:
            return "-"
        rate, size = plan.labels.index(point.scheme), plan.packet_bytes
        where = () if plan.format is plan.rates[0] else (rate,)
        bits = (1 - point.per) * 8 * size / plan.format.frame_samples(size, *where)
        return rounded(bits * samp_rate, "bit/s") if samp_rate else f"{bits:.2f} bit/S"

    return [
        [
            p.scheme,
            f"{p.level_db:g}",
            "-" if math.isnan(p.snr_db) else f"{p.snr_db:.1f}",
            share(p.ber) + "?" * bool(p.bits and loses_too_many(as_row(p))),
            share(p.index_ber),
            share(p.symbol_ber),
            "-" if p.per is None else f"{p.per:.1%}",
            goodput(p),
            str(p.packets),
            str(p.lost),
        ]
        for p in points
    ]
