# SPDX-License-Identifier: GPL-3.0-or-later
"""What OFDM and spatial schemes share: a selector's patterns, and checks of arrays."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .. import _native
from .._support.values import Bits, Samples, integer, shown

Patterns = NDArray[np.intp]

_MOST_LISTED = 1 << 24


def rows_to_list(index_bits: int, width: int, limit: int | None) -> int:
    rows: int = 1 << index_bits
    if limit is not None:
        rows = min(rows, integer("limit", limit, 0))
    if rows * width > _MOST_LISTED:
        raise ValueError(
            f"2^{index_bits} patterns are too many to list: give a limit of "
            f"{_MOST_LISTED // width} or less"
        )
    return rows


def list_patterns(selector: _native.selector, limit: int | None) -> Patterns:
    rows = rows_to_list(selector.index_bits, selector.k, limit)
    listed = np.empty((rows, selector.k), np.intp)
    step = _MOST_LISTED // (64 * selector.words)
    for first in range(0, rows, step):
        values = np.zeros((min(step, rows - first), selector.words), np.uint64)
        values[:, 0] = np.arange(first, first + len(values))
        masks = selector.unrank_words(values).view(np.uint8)
        carriers = np.nonzero(np.unpackbits(masks, axis=1, bitorder="little"))[1]
        listed[first : first + step] = carriers.reshape(-1, selector.k)
    return listed


def selector_title(selector: Any) -> str:
    """A word for a selector's normal form, and none for the default."""
    if isinstance(selector, str):
        return "" if selector == "linear" else selector
    return "table" if isinstance(selector, tuple) else type(selector).__name__


def check_shape(name: str, array: NDArray[Any], width: int) -> None:
    if array.ndim > 1 and array.shape[-1] != width:
        raise ValueError(
            f"{name} has the shape {array.shape}: a symbol has {width} values"
        )
    if array.size % width:
        raise ValueError(
            f"{name} has {array.size} values: must be a multiple of the "
            f"{width} in a symbol"
        )


def bit_rows(bits: ArrayLike, width: int) -> Bits:
    array = np.asarray(bits)
    if array.dtype.kind not in "biuf":
        raise ValueError(f"bits = {shown(bits)}: must be an array of 0 and 1")
    check_shape("bits", array, width)
    unsigned = array.dtype.kind in "bu"
    if array.max(initial=0) > 1 if unsigned else ((array != 0) & (array != 1)).any():
        wrong = array[(array != 0) & (array != 1)][0]
        raise ValueError(f"bits has the value {wrong}: must be 0 or 1")
    return np.ascontiguousarray(array, np.uint8)


def against_y(name: str, values: NDArray[Any], y: Samples, width: int) -> NDArray[Any]:
    """A value for each sample of ``y``, which may be flat, in rows of ``width``."""
    for shape in y.shape, (y.size // width, width):
        try:
            return np.broadcast_to(values, shape).reshape(y.shape)
        except ValueError:
            continue
    raise ValueError(
        f"{name} has the shape {values.shape}: must broadcast against y, which "
        f"has {y.shape}"
    )


def even_noise(
    noise_var: ArrayLike, y: Samples, width: int
) -> tuple[float, NDArray[np.float32] | None]:
    """One variance, and the weights, if any, that give every sample's noise that one."""
    variances = np.asarray(noise_var)
    if variances.dtype.kind not in "iuf":
        raise ValueError(
            f"noise_var = {shown(noise_var)}: must be real, one number or one for each "
            "sample"
        )
    if variances.ndim == 0:
        return float(variances), None
    usable = (variances > 0) & np.isfinite(variances)
    if not usable.all():
        raise ValueError(
            f"noise_var has the value {variances[~usable][0]}: must be positive and "
            "finite"
        )
    least = float(variances.min()) if variances.size else 1.0
    weights = np.sqrt(least / variances).astype(np.float32)
    return least, against_y("noise_var", weights, y, width)


def weighted(values: Samples, weights: NDArray[np.float32]) -> Samples:
    with np.errstate(invalid="ignore"):
        return np.ascontiguousarray(values * weights, np.complex64)
