# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks of a choice of code and shaping."""

import numbers
from typing import Any

from .. import _native
from .._support.values import choice, shown

FECS = tuple(_native.fec_names)


def checked_fec(fec: Any) -> str:
    return choice("fec", fec or "none", FECS)


def checked_shaped_bits(value: Any) -> float | None:
    if value is None:
        return None
    if isinstance(value, bool) or not isinstance(value, numbers.Real):
        raise ValueError(f"shaped_bits = {shown(value)}: must be a number, or None")
    try:
        return float(value)
    except OverflowError:
        raise ValueError(f"shaped_bits = {shown(value)}: is far too large") from None
