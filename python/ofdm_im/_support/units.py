# SPDX-License-Identifier: GPL-3.0-or-later
"""Frequencies and rates with k, M and G."""

import re

_PREFIXES = {"G": 1e9, "M": 1e6, "k": 1e3, "": 1}


def with_prefix(value: float, unit: str = "") -> str:
    """Such as "433.92 MHz". Without a unit it is "433.92M", which flags take."""
    prefix = next((p for p, size in _PREFIXES.items() if abs(value) >= size), "")
    return f"{value / _PREFIXES[prefix]:.10g}{' ' if unit else ''}{prefix}{unit}"


def from_prefixed(text: str) -> float:
    """Takes 2e6, 2M, "2 MHz" and 2Msps, in any letter case: nothing here is in milli."""
    found = re.fullmatch(r"(.*?[\d.])\s*([kmg]?)(hz|sps|s/s)?", text.strip().lower())
    if not found or not found[2]:
        return float(found[1] if found else text)
    return round(float(found[1]) * 1000.0 ** (1 + "kmg".index(found[2])), 6)
