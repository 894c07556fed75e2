# SPDX-License-Identifier: GPL-3.0-or-later
"""A short mark for a sweep's settings, which may hold arrays and functions."""

import contextlib
import functools
import hashlib
import inspect
from collections.abc import Mapping
from types import CodeType, FunctionType

import numpy as np


def fingerprint(settings: Mapping[str, object]) -> str:
    """It starts with a letter, so that no spreadsheet reads it as a number."""
    return "s" + hashlib.sha256(repr(_essence(settings, 6)).encode()).hexdigest()[:8]


def _essence(value: object, depth: int) -> object:
    """A function is its code and the values that it names. An object is its address."""
    if value is None or isinstance(
        value, str | bytes | int | float | complex | np.number
    ):
        return value
    if isinstance(value, np.ndarray):
        return hashlib.sha256(value.tobytes()).digest()
    if inspect.ismodule(value):
        return value.__name__
    parts = _parts(value) if depth else None
    return id(value) if parts is None else [_essence(part, depth - 1) for part in parts]


def _parts(value: object) -> list[object] | None:
    if isinstance(value, Mapping):
        return [*value, *value.values()]
    if isinstance(value, tuple | list):
        return list(value)
    if isinstance(value, functools.partial):
        return [value.func, value.args, value.keywords]
    if inspect.ismethod(value):
        return [value.__func__, value.__self__]
    if isinstance(value, CodeType):
        return [value.co_code, value.co_consts, value.co_names]
    if isinstance(value, FunctionType):
        named: list[object] = [value.__code__, value.__defaults__, value.__kwdefaults__]
        with contextlib.suppress(ValueError):  # a variable that has no value yet
            found = inspect.getclosurevars(value)
            # A list or a dict that it fills as it runs is still the same one.
            named += [
                id(each) if isinstance(each, list | dict) else each
                for each in (*found.nonlocals.values(), *found.globals.values())
            ]
        return named
    return None
