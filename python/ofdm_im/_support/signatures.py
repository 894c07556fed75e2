# SPDX-License-Identifier: GPL-3.0-or-later
"""Signatures that ``help`` can show in a few lines."""

import inspect
from typing import Any

_LONGEST_DEFAULT = 60


class _Table(tuple[Any, ...]):
    """A default that shows only its start."""

    def __repr__(self) -> str:
        return super().__repr__()[:_LONGEST_DEFAULT] + " ...)"


def show_plainly(public: Any) -> None:
    """Hides the annotations of a function, or of a class's methods, from ``help``.

    Python spells each alias out, and ArrayLike alone takes 300 characters. Type checkers
    and ``typing.get_type_hints`` still see them.
    """
    found = vars(public).values() if isinstance(public, type) else [public]
    for function in filter(inspect.isfunction, found):
        parameters = inspect.signature(function).parameters.values()
        vars(function)["__signature__"] = inspect.Signature(
            [p.replace(annotation=p.empty, default=_brief(p.default)) for p in parameters]
        )


def _brief(default: Any) -> Any:
    is_long = isinstance(default, tuple) and len(repr(default)) > _LONGEST_DEFAULT
    return _Table(default) if is_long else default
