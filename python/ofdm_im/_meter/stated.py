# SPDX-License-Identifier: GPL-3.0-or-later
"""A plan as flat settings, as flags and recordings give it."""

from collections.abc import Mapping
from typing import Any

from .._adaptive import adaptive_format
from .._link.settings import (
    FRAME_KEYS,
    SCHEME_KEYS,
    Waveform,
    make_format,
    scheme_settings,
)
from .._support.values import shown
from .plan import Plan


def plan_of(frame: Mapping[str, Any], meter: Mapping[str, Any]) -> Plan:
    """``frame`` is what all schemes share. ``meter`` is as in SigMF's ofdm_im:meter."""
    schemes = meter.get("schemes")
    if not isinstance(schemes, list) or not all(isinstance(s, dict) for s in schemes):
        raise ValueError(f"schemes = {shown(schemes)}: must be a list of objects")
    shared = {key: frame[key] for key in FRAME_KEYS if key in frame}
    rates = [
        make_format(shared | {key: s[key] for key in SCHEME_KEYS if key in s})
        for s in schemes
    ]
    return Plan(
        adaptive_format(rates),
        meter["packet_bytes"],
        meter["levels_db"],
        [s.get("label") for s in schemes],
    )


def stated(plan: Plan) -> dict[str, Any]:
    """Fields of a recording's metadata, from which `plan_of` makes the same plan."""
    first = Waveform(plan.rates[0]).settings
    schemes = [
        {"label": label, **scheme_settings(s)}
        for label, s in zip(plan.labels, plan.schemes, strict=True)
    ]
    return {
        "air_format": 2,
        "settings": {key: first[key] for key in FRAME_KEYS if key in first},
        "meter": {
            "schemes": schemes,
            "levels_db": plan.levels_db,
            "packet_bytes": plan.packet_bytes,
        },
    }
