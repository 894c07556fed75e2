# SPDX-License-Identifier: GPL-3.0-or-later
"""Frequencies, rates and sizes with k, M and G, and times."""

import re

_PREFIXES = {"G": 1e9, "M": 1e6, "k": 1e3, "": 1}
_TIMES = (3600, "h"), (60, "min"), (1, "s"), (1e-3, "ms")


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


def significant(value: float, digits: int) -> float:
    return float(f"{value:.{digits}g}")


def rounded(value: float, unit: str) -> str:
    """To three digits, such as "1.24 GB"."""
    return with_prefix(significant(value, 3), unit)


def duration(seconds: float) -> str:
    size, unit = next((s, u) for s, u in _TIMES if seconds >= 2 * s or u == "ms")
    return f"{significant(seconds / size, 3):g} {unit}"
