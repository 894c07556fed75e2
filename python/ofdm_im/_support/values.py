# SPDX-License-Identifier: GPL-3.0-or-later
"""Checks of callers' values, and the base of the immutable classes."""

import numbers
import operator
import reprlib
from typing import Any, ClassVar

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
    """Takes 24.0 for 24, unless the float is too large to be exact."""
    if isinstance(value, float | np.floating) and float(value).is_integer():
        if abs(float(value)) > 2 ** (np.finfo(type(value)).nmant + 1):
            raise ValueError(
                f"{name} = {value}: a float this large is not exact, so give an int"
            )
        return int(value)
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


def real(name: str, value: Any) -> float:
    if not isinstance(value, numbers.Real):
        raise ValueError(f"{name} = {shown(value)}: must be a number")
    return float(value)


def bounded(name: str, value: Any, low: float, high: float) -> float:
    if np.ndim(value) or np.asarray(value).dtype.kind not in "biuf":
        raise ValueError(f"{name} = {shown(value)}: must be one real number")
    if not low <= value <= high:
        raise ValueError(f"{name} = {value}: must be from {low:g} to {high:g}")
    return float(value)


def flag(name: str, value: Any) -> bool:
    """Python's truth, but for text that would count as True without saying so."""
    if isinstance(value, str) and value.lower() not in ("", "true", "yes", "on", "1"):
        raise ValueError(
            f"{name} = {shown(value)} is text, and any text counts as True: "
            "write True or False without quotes"
        )
    try:
        return bool(value)
    except ValueError:
        raise ValueError(f"{name} = {shown(value)}: must be True or False") from None


def string(name: str, value: Any) -> str:
    """The bindings call it."""
    if not isinstance(value, str):
        raise ValueError(f"{name} = {shown(value)}: must be text")
    return value


def choice(name: str, value: Any, allowed: tuple[str, ...]) -> str:
    """The entry of ``allowed`` that ``value`` spells, in any letter case."""
    for entry in allowed:
        if isinstance(value, str) and value.strip().lower() == entry.lower():
            return entry
    raise ValueError(f"{name} = {shown(value)}: must be one of {', '.join(allowed)}")


def as_array(values: Any) -> NDArray[Any]:
    """Ragged rows give the dtype object, which a check of the dtype then refuses."""
    try:
        return np.asarray(values)
    except ValueError:
        return np.array(None)


def samples(name: str, values: ArrayLike) -> Samples:
    array = as_array(values)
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
    #: Defaults that ``repr`` leaves out, as it does None.
    _unprinted: ClassVar[dict[str, Any]] = {}

    def _freeze(self, **attributes: Any) -> None:
        self.__dict__.update(attributes)

    def __setattr__(self, name: str, value: object) -> None:
        raise AttributeError(f"a {type(self).__name__} is immutable: make a new one")

    def __delattr__(self, name: str) -> None:
        self.__setattr__(name, None)

    @classmethod
    def _own_class(cls) -> Any:
        """This class, or for a user's subclass the one of ours that it extends."""
        package = __name__.rsplit(".", 2)[0] + "."
        return next(c for c in cls.__mro__ if c.__module__.startswith(package))

    def __reduce__(self) -> tuple[Any, ...]:
        own, arguments = self._own_class(), tuple(self._arguments.values())
        if type(self) is own:
            return own, arguments
        # Its constructor may take other arguments, and keep more.
        usual = vars(own(*arguments))
        more = {name: value for name, value in vars(self).items() if name not in usual}
        return _subclass_from, (type(self), arguments, more)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Immutable) and (
            (type(self), self._arguments) == (type(other), other._arguments)
        )

    def __hash__(self) -> int:
        # A user's selector may not be hashable.
        return hash(tuple(v for v in self._arguments.values() if isinstance(v, int)))

    def __repr__(self) -> str:
        listed = ", ".join(
            f"{name}={shown(value) if isinstance(value, tuple) else repr(value)}"
            for name, value in self._arguments.items()
            if value is not None and (name, value) not in self._unprinted.items()
        )
        return f"{type(self).__name__}({listed})"


def _subclass_from(kind: Any, arguments: tuple[Any, ...], more: dict[str, Any]) -> Any:
    made = kind.__new__(kind)
    kind._own_class().__init__(made, *arguments)
    made._freeze(**more)
    return made
