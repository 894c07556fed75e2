# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's settings as one flat mapping, as flags and recordings give them."""

from collections.abc import Mapping
from typing import Any

from ._frame import frame_format
from ._scheme import dual_mode_scheme, multi_mode_scheme, scheme
from ._values import choice, integer, shown

_SHARED = ("n", "subblocks", "interleave")
FAMILIES: dict[str, tuple[type[scheme], tuple[str, ...]]] = {
    "single": (scheme, (*_SHARED, "k", "constellation", "selector", "boost")),
    "dual": (dual_mode_scheme, (*_SHARED, "k", "constellation", "selector")),
    "multi": (multi_mode_scheme, (*_SHARED, "order", "partition")),
}
SCHEME_KEYS = ("family", *FAMILIES["single"][1], "order", "partition")
FRAME_KEYS = ("fft_len", "cp_len", "fec")


def make_scheme(settings: Mapping[str, Any], carriers: int = 48) -> scheme:
    family = choice("family", settings.get("family", "single"), tuple(FAMILIES))
    kind, keys = FAMILIES[family]
    given = {key: settings[key] for key in SCHEME_KEYS[1:] if key in settings}
    for key, value in given.items():
        if key not in keys:
            raise ValueError(f"{key} does not apply to the family {family}")
        if key in ("interleave", "boost") and value not in (True, False):
            raise ValueError(f"{key} = {shown(value)}: must be true or false")
    if "n" not in given:
        given["n"] = carriers // integer(
            "subblocks", given.get("subblocks", 1), 1, carriers
        )
    return kind(**given)


def make_format(settings: Mapping[str, Any]) -> frame_format:
    frame = {key: settings[key] for key in FRAME_KEYS if key in settings}
    fft_len = integer("fft_len", frame.get("fft_len", 64), 64, 4096)
    return frame_format(make_scheme(settings, 3 * fft_len // 4), **frame)


def of_format(f: frame_format) -> dict[str, Any]:
    """Every setting, so that a recording does not depend on today's defaults."""
    family = next(name for name, (kind, _) in FAMILIES.items() if type(f.scheme) is kind)
    of_scheme = {key: f.scheme._arguments[key] for key in FAMILIES[family][1]}
    return {"family": family, **of_scheme, **{key: getattr(f, key) for key in FRAME_KEYS}}
