# SPDX-License-Identifier: GPL-3.0-or-later
"""Turns each form of the ``selector`` argument into a C++ selector."""

import functools
import math
import os
from collections.abc import Callable, Iterable, Sequence
from pathlib import Path
from typing import Any, Protocol

from .. import _native, _tables
from .._support.values import integer, shown, whole


class Algorithm(Protocol):
    """A user's own selector. It may also have ``index_bits(n, k)``."""

    def unrank(self, x: int, n: int, k: int, /) -> Iterable[int]: ...

    def rank(self, indices: list[int], n: int, /) -> int: ...


Selector = str | os.PathLike[str] | Sequence[Iterable[int]] | Algorithm | _native.selector


def normal_form(selector: Any, n: Any = None, k: Any = None) -> Any:
    """A name, a tuple of rows or an algorithm: nothing that a file could change.

    ``n`` and ``k``, where they are known, help to tell what a table means.
    """
    if isinstance(selector, str) and not selector.lstrip().startswith(("[", "{")):
        if "." in selector or "/" in selector:
            raise ValueError(
                f"selector = {shown(selector)} is not a name: give a table's file as a "
                "pathlib.Path, or with --table"
            )
        return selector.strip().lower()
    if isinstance(selector, _native.selector):
        return selector
    if hasattr(selector, "unrank") and hasattr(selector, "rank"):
        return selector
    n = None if n is None else integer("n", n, 1, _native.max_carriers)
    k = None if k is None else whole("k", k)
    if isinstance(selector, os.PathLike):
        return _tables.from_file(Path(selector), n, k)
    if isinstance(selector, str):
        return _tables.from_text(selector, "selector", n, k)
    if isinstance(selector, Iterable):
        return _tables.from_values(selector, n, k)
    raise ValueError(
        f"selector = {shown(selector)}: must be a name, a table of patterns, or an "
        "object with rank and unrank"
    )


def native_selector(selector: Any, n: Any, k: Any) -> _native.selector:
    """Takes a normal form. ``k`` may be None, for the selector's own or n // 2."""
    n = integer("n", n, 1, _native.max_carriers)
    if isinstance(selector, tuple):
        selector = _native.table_selector(n, selector)
    if k is None:
        k = selector.k if isinstance(selector, _native.selector) else max(1, n // 2)
    k = integer("k", k, 1, n)
    if isinstance(selector, str):
        # A Pascal table is too large to keep for a caller who has done with it.
        return (_last_table if selector == "pascal" else _named)(selector, n, k)
    if not isinstance(selector, _native.selector):
        return _Adapter(selector, n, k).native()
    if (selector.n, selector.k) != (n, k):
        raise ValueError(
            f"selector chooses {selector.k} of {selector.n} carriers, but k = "
            f"{k} and n = {n}"
        )
    return selector


_named = functools.lru_cache(maxsize=16)(_native.named_selector)
_last_table = functools.lru_cache(maxsize=1)(_native.named_selector)


def mask_of(indices: Iterable[Any], n: int) -> int:
    """The bit mask of a list of carriers, which it checks."""
    mask = bytearray((n + 7) // 8)
    for index in indices:
        carrier = integer("carrier", index, 0, n - 1)
        if mask[carrier // 8] >> carrier % 8 & 1:
            raise ValueError(f"carrier {carrier} is repeated: all indices must differ")
        mask[carrier // 8] |= 1 << carrier % 8
    return int.from_bytes(mask, "little")


def carriers_of(mask: int) -> list[int]:
    return [c for c, bit in enumerate(reversed(f"{mask:b}")) if bit == "1"]


class _Adapter:
    """Calls a user's algorithm on the batches of words that C++ hands over."""

    def __init__(self, algorithm: Algorithm, n: int, k: int) -> None:
        self._algorithm, self._n, self._k = algorithm, n, k
        self._count = math.comb(n, k)
        self._size = 8 * ((n + 63) // 64)

    def native(self) -> _native.selector:
        most = self._count.bit_length() - 1
        ask = getattr(self._algorithm, "index_bits", lambda n, k: most)
        bits = integer("the selector's index_bits", ask(self._n, self._k), 0, most)
        unrank = functools.partial(self._each, "unrank", self._unrank)
        rank = functools.partial(self._each, "rank", self._rank)
        return _native.python_selector(self._n, self._k, bits, unrank, rank)

    def _unrank(self, x: int) -> int:
        mask = mask_of(self._algorithm.unrank(x, self._n, self._k), self._n)
        if mask.bit_count() != self._k:
            raise ValueError(f"it gave {mask.bit_count()} carriers, and k = {self._k}")
        return mask

    def _rank(self, mask: int) -> int:
        x = whole("its result", self._algorithm.rank(carriers_of(mask), self._n))
        if not 0 <= x < self._count:
            raise ValueError(f"it gave {shown(x)}: must be from 0 to C(n, k) - 1")
        return x

    def _each(self, name: str, call: Callable[[int], int], batch: bytes) -> bytes:
        try:
            return b"".join(
                call(int.from_bytes(batch[at : at + self._size], "little")).to_bytes(
                    self._size, "little"
                )
                for at in range(0, len(batch), self._size)
            )
        except Exception as error:
            owner = type(self._algorithm).__name__
            raise ValueError(
                f"selector {owner}.{name} failed: {type(error).__name__}: {error}"
            ) from error
