# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns each form of the ``constellation`` argument into points."""

import re
from typing import Any

from numpy.typing import ArrayLike

from .. import _native
from .._support.values import Points, points, shown

Constellation = str | ArrayLike | Any  # or a digital.constellation

NAMES = (
    *("bpsk", "qpsk", "8psk", "16psk", "32psk", "64psk"),
    *("16qam", "64qam", "256qam", "none"),
)
_OTHER_NAMES = {"2psk": "bpsk", "4psk": "qpsk", "4qam": "qpsk"}


def spelling(name: str) -> str:
    """The entry of NAMES that "16-QAM", "qam16" or "4qam" means."""
    plain = re.sub(r"[\s_\-\u2010-\u2015]", "", name.lower())
    plain = re.sub(r"^(psk|qam)(\d+)$", r"\2\1", plain)
    plain = _OTHER_NAMES.get(plain, plain)
    if plain not in NAMES:
        raise ValueError(
            f"constellation = {shown(name)}: must be one of {', '.join(NAMES)}, "
            "or a list of points"
        )
    return plain


def normal_constellation(name: str, given: Any) -> str | Points:
    if isinstance(given, str):
        return spelling(given)
    if callable(getattr(given, "points", None)):
        if given.dimensionality() != 1:
            raise ValueError(
                f"{name} has dimensionality {given.dimensionality()}: must have 1"
            )
        given = given.points()
    return points(name, given)


def points_of(constellation: str | Points) -> Points:
    """Takes a normal form."""
    if isinstance(constellation, str):
        return tuple(_native.points(constellation))
    return constellation


def title_of(constellation: str | Points) -> str:
    """As a paper would print a normal form."""
    if isinstance(constellation, str) and constellation != "none":
        return re.sub(r"(\d+)", r"\1-", constellation).upper()
    return f"{len(points_of(constellation))}-point"
