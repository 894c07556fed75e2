# SPDX-License-Identifier: GPL-3.0-or-later
"""The kinds of scheme that the lab compares: their labels, and their plain partners."""

import itertools

import numpy as np

from ..._scheme import dual_mode_scheme, multi_mode_scheme, scheme
from ..._spatial import spatial_scheme
from ..._support.values import Bits, Samples, samples, shown

AnyScheme = scheme | spatial_scheme
Pairs = list[tuple[str | None, AnyScheme]]

_PLAIN = {1: "bpsk", 2: "qpsk", 3: "8psk", 4: "16qam", 6: "64qam", 8: "256qam"}


def is_plain(s: AnyScheme) -> bool:
    """OFDM whose carriers know nothing of each other."""
    return type(s) is scheme and s.k == s.n and not s.iq and s.spread is None


def overrides(s: AnyScheme, method: str) -> bool:
    """Whether a user's subclass has its own."""
    return getattr(type(s), method) is not getattr(s._own_class(), method)


def mapped(s: AnyScheme, bits: Bits) -> Samples:
    """With a symbol in each row."""
    if not overrides(s, "map"):
        return s._map(bits)
    rows = bits.reshape(-1, s.bits_per_symbol)
    x = samples(f"what {type(s).__name__}.map gave", s.map(rows.copy()))
    if x.shape != (shape := (len(rows), width_of(s))) or not np.isfinite(x).all():
        raise ValueError(
            f"{type(s).__name__}.map must give finite values of the shape {shape}, and "
            f"gave the shape {x.shape}"
        )
    return x


def width_of(s: AnyScheme) -> int:
    """Carriers, or transmit antennas."""
    return s.carriers if isinstance(s, scheme) else s.antennas


def size_of(s: AnyScheme) -> tuple[int, int]:
    """n and k, or the antennas and the active ones."""
    return (s.n, s.k) if isinstance(s, scheme) else (s.antennas, s.active)


def labelled(schemes: Pairs, plain: bool) -> dict[str, AnyScheme]:
    """A scheme whose label is None gets one. ``plain`` adds plain OFDM."""
    pairs, given = list(schemes), [s for _, s in schemes]
    if not given or not all(isinstance(s, AnyScheme) for s in given):
        raise ValueError(f"schemes = {shown(given)}: must be one or more schemes")
    on_carriers = [s for s in given if isinstance(s, scheme)]
    covered = {_point_bits(s) for s in on_carriers if is_plain(s)}
    for s in on_carriers if plain else ():
        if (bits := _point_bits(s)) in _PLAIN and bits not in covered:
            covered.add(bits)
            pairs.append((None, scheme(s.carriers, s.carriers, _PLAIN[bits])))

    named: dict[str, AnyScheme] = {}
    for label, each in pairs:
        name = _describe(each) if label is None else str(label)
        if label is None and any(overrides(each, m) for m in ("map", "demap", "llr")):
            name += f" {type(each).__name__}"
        names = itertools.chain([name], (f"{name} #{n}" for n in itertools.count(2)))
        named[next(name for name in names if name not in named)] = each
    return named


def _point_bits(s: scheme) -> int:
    return round(s.bits_per_symbol / s.carriers / s.spectral_gain)


def _describe(s: AnyScheme) -> str:
    if not isinstance(s, scheme):
        return str(s)
    given = s._arguments
    points = f"{1 << _point_bits(s)} points"
    if len(s.points) == 1:
        points = "1 point"
    elif isinstance(s.constellation, str) and not given.get("modes"):
        points = s.constellation.upper()
    if isinstance(s, multi_mode_scheme):
        words = [
            f"multi-mode n={s.n}",
            points,
            *([] if given["modes"] else [given["partition"].upper()]),
        ]
    elif isinstance(s, dual_mode_scheme):
        words = [f"dual-mode ({s.n},{s.k})", points]
    else:
        words = ["OFDM" if s.k == s.n else f"IM ({s.n},{s.k})", points]
    if s.iq:
        words.append("I/Q")
    if s.spread:
        words.append(s.spread if isinstance(s.spread, str) else "spread")
    if s.selector not in (None, "linear"):
        words.append(s.selector if isinstance(s.selector, str) else "own selector")
    return " ".join(words + ["interleaved"] * s.interleave)
