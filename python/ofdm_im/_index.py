# SPDX-License-Identifier: GPL-3.0-or-later
"""Ranking and unranking: between a number and a choice of k of n carriers."""

import functools
import math
from collections.abc import Iterable
from typing import Any, overload

import numpy as np
from numpy.typing import NDArray

from . import _native
from ._parts.selector import Selector, mask_of, native_selector, normal_form
from ._support.values import integer, integers, shown, whole

_Words = NDArray[np.uint64]
_comb = functools.lru_cache(maxsize=16)(math.comb)


@overload
def unrank(x: int, n: int, k: int, selector: Selector = ...) -> list[int]: ...
@overload
def unrank(
    x: Iterable[int], n: int, k: int, selector: Selector = ...
) -> NDArray[np.int32]: ...
def unrank(x: Any, n: int, k: int, selector: Selector = "linear") -> Any:
    """The k active carriers of the value x, ascending.

    With the paper's mapping, x = C(c1, 1) + ... + C(ck, k), and x is below C(n, k). Other
    selectors take the values below 2 ** index_bits.

    A whole number gives a list. An array of any shape gives one of shape (..., k).
    """
    chosen = native_selector(normal_form(selector, n, k), n, whole("k", k))
    count = _comb(chosen.n, chosen.k) if chosen.ordered else 1 << chosen.index_bits
    values = x if isinstance(x, np.ndarray) else np.array(x, dtype=object)
    patterns = _guarded(chosen).unrank_words(
        _to_words(values.ravel(), count, chosen.words)
    )
    bits = np.unpackbits(patterns.view(np.uint8), axis=1, bitorder="little")
    carriers = np.nonzero(bits)[1].astype(np.int32).reshape(*values.shape, chosen.k)
    return carriers if values.ndim else carriers.tolist()


def rank(indices: Any, n: int, selector: Selector = "linear") -> Any:
    """The inverse of `unrank`. The carriers may come in any order.

    One pattern gives a whole number. An array of shape (..., k) gives one of shape (...):
    of uint64 up to n = 64, and of Python's whole numbers above that.
    """
    n = integer("n", n, 1, _native.max_carriers)
    carriers = _as_carriers(indices)
    k = carriers.shape[-1]
    chosen = native_selector(normal_form(selector, n, k), n, k)
    patterns = _to_patterns(carriers.reshape(-1, chosen.k), n, chosen.words)
    words = _guarded(chosen).rank_words(patterns)
    if chosen.is_table:
        absent = (chosen.unrank_words(words) != patterns).any(axis=1)
        if absent.any():
            pattern = carriers.reshape(-1, chosen.k)[absent.argmax()].tolist()
            raise ValueError(
                f"indices = {shown(pattern)}: not one of the selector's patterns"
            )
    values: NDArray[Any] = words[:, 0]
    if chosen.words > 1:
        values = np.array([int.from_bytes(w.tobytes(), "little") for w in words], object)
    return values.reshape(carriers.shape[:-1]) if carriers.ndim > 1 else int(values[0])


def _guarded(chosen: _native.selector) -> _native.selector:
    is_users = type(chosen) is not _native.selector
    return _native.checked_selector(chosen) if is_users else chosen


def _to_words(values: NDArray[Any], count: int, words: int) -> _Words:
    quick = values.dtype.kind in "iu" and words == 1
    numbers = values if quick else [whole("x", x) for x in values]
    if len(numbers):
        ends = (values.min(), values.max()) if quick else (min(numbers), max(numbers))
        for x in map(int, ends):
            if not 0 <= x < count:
                raise ValueError(f"x = {shown(x)}: must be from 0 to {shown(count - 1)}")
    if quick:
        return values.astype(np.uint64)
    return np.frombuffer(
        b"".join(x.to_bytes(8 * words, "little") for x in numbers), np.uint64
    )


def _as_carriers(indices: Any) -> NDArray[Any]:
    if isinstance(indices, np.ndarray) and indices.dtype.kind in "iu" and indices.ndim:
        return indices
    if isinstance(indices, Iterable):
        indices = list(indices)
        if indices and isinstance(indices[0], Iterable):
            rows = [integers("indices", row) for row in indices]
            if len(set(map(len, rows))) > 1:
                raise ValueError("indices has rows of different lengths")
            return np.array(rows)
    return np.array(integers("indices", indices), int)


def _to_patterns(rows: NDArray[Any], n: int, words: int) -> _Words:
    bits = np.zeros((len(rows), 64 * words), np.uint8)
    np.put_along_axis(bits, rows.clip(0, n - 1).astype(np.intp), 1, axis=1)
    faulty = ((rows < 0) | (rows >= n)).any(axis=1) | (bits.sum(axis=1) != rows.shape[1])
    if faulty.any():
        mask_of(rows[faulty.argmax()], n)  # names the fault
    return np.packbits(bits, axis=1, bitorder="little").view(np.uint64)
