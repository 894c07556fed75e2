# SPDX-License-Identifier: GPL-3.0-or-later
"""What the Companion blocks evaluate while a flowgraph is edited.

When a variable fails, Companion leaves its name undefined, and every block that names it
reports that instead of the cause. So a failed variable becomes a `Failed`, and only its
own block reports the error. Generated programs use none of this.
"""

import inspect
import re
from collections.abc import Iterable, Mapping
from typing import Any


class Failed:
    """Stands in for a variable. Its settings are its attributes, as far as they go."""

    def __init__(self, name: str, settings: dict[str, Any], cause: str) -> None:
        self._name, self._settings, self._cause = name, settings, cause

    def __getattr__(self, attribute: str) -> Any:
        if attribute.startswith("_"):
            raise AttributeError(attribute)
        if attribute == "base":
            return lambda: self
        if self._settings.get(attribute) is None:
            raise ValueError(self._cause)
        return self._settings[attribute]

    def __str__(self) -> str:
        return self._name


def value(make: Any, block: Mapping[str, Any], flowgraph: Mapping[str, Any]) -> Any:
    """Calls ``make`` with the block's parameters of the same names.

    Companion evaluates a variable once to define it, and again to check it. Only the
    second time is its name in ``flowgraph``, and only then does this raise.
    """
    name = block["id"]
    settings = {key: block[key] for key in _parameters(make) if key in block}
    for key, setting in settings.items():
        if isinstance(setting, Failed):  # Companion may have kept it from before a change
            settings[key] = setting = flowgraph.get(setting._name, setting)
        for part in setting if isinstance(setting, list | tuple) else [setting]:
            if isinstance(part, Failed):
                return Failed(name, settings, part._cause)
    try:
        return make(**settings)
    except Exception as error:
        if name in flowgraph:
            raise
        return Failed(name, settings, f"{name}: {error}")


def _parameters(make: Any) -> Iterable[str]:
    try:
        return inspect.signature(make).parameters
    except ValueError:  # a compiled class has its signature in its docstring
        return re.findall(r"(\w+): ", make.__init__.__doc__)


def is_a(variable: Any, *kinds: type) -> bool:
    """As isinstance, but a failed variable passes: its own block has the error."""
    return isinstance(variable, (Failed, *kinds))
