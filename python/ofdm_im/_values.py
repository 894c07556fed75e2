# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks of callers' values, and the base of the immutable classes."""

import operator
import reprlib
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

Samples = NDArray[np.complex64]
Bits = NDArray[np.uint8]
Points = tuple[complex, ...]


def shown(value: object) -> str:
    """A value for an error message, however large it is."""
    if isinstance(value, int) and value.bit_length() > 128:
        return f"a number of {value.bit_length()} bits"
    return reprlib.repr(value)


def whole(name: str, value: Any) -> int:
    try:
        return operator.index(value)
    except TypeError:
        raise ValueError(f"{name} = {shown(value)}: must be a whole number") from None


def integer(name: str, value: Any, low: int = -(2**31), high: int = 2**31 - 1) -> int:
    """A whole number in a range, which by default is what C++ can take."""
    number = whole(name, value)
    if not low <= number <= high:
        raise ValueError(f"{name} = {shown(number)}: must be from {low} to {high}")
    return number


def integers(name: str, values: Any) -> tuple[int, ...]:
    try:
        return tuple(integer(f"an entry of {name}", value) for value in values)
    except TypeError:
        raise ValueError(
            f"{name} = {shown(values)}: must be a list of whole numbers"
        ) from None


def choice(name: str, value: Any, allowed: tuple[str, ...]) -> str:
    if not isinstance(value, str) or value not in allowed:
        raise ValueError(f"{name} = {shown(value)}: must be one of {', '.join(allowed)}")
    return value


def samples(name: str, values: ArrayLike) -> Samples:
    try:
        array = np.asarray(values)
    except ValueError:
        array = np.array(None)
    if array.dtype.kind not in "biufc":
        raise ValueError(f"{name} = {shown(values)}: must be an array of numbers")
    with np.errstate(over="ignore", invalid="ignore"):
        return np.ascontiguousarray(array, np.complex64)


def points(name: str, values: Any) -> Points:
    array = samples(name, values)
    if array.ndim != 1:
        raise ValueError(f"{name} has the shape {array.shape}: must be a flat list")
    return tuple(array.tolist())


class Immutable:
    """Compares, pickles and prints as the arguments in ``_arguments``, given in order."""

    _arguments: dict[str, Any]

    def _freeze(self, **attributes: Any) -> None:
        self.__dict__.update(attributes)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a {type(self).__name__} is immutable: make a new one")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return type(self), tuple(self._arguments.values())

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Immutable) and self.__reduce__() == other.__reduce__()

    def __hash__(self) -> int:
        # A user's selector may not be hashable.
        return hash(tuple(v for v in self._arguments.values() if isinstance(v, int)))

    def __repr__(self) -> str:
        listed = ", ".join(
            f"{name}={shown(value) if isinstance(value, tuple) else repr(value)}"
            for name, value in self._arguments.items()
            if value is not None
        )
        return f"{type(self).__name__}({listed})"
