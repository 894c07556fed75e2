# SPDX-License-Identifier: GPL-3.0-or-later
"""Schemes and formats as Companion's variables.

When a variable fails, Companion leaves its name undefined, and every block that names it
reports that instead of the cause. So a failed variable becomes a `Failed`, and only its
own block reports the error.
"""

import inspect
import re
import weakref
from collections.abc import Iterable, Mapping
from typing import Any

from .. import _native
from .._adaptive import adaptive_format
from .._blocks.drop_in import payload_bits_agree
from .._frame import frame_format
from .._meter.plan import Plan
from .._scheme import scheme
from .editor import check

_names: dict[int, str] = {}  # of the variables that are alive, by their id()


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
    second time is its name in ``flowgraph``, and only then is an error reported.
    """
    name = block["id"]
    settings = {key: block[key] for key in _parameters(make) if key in block}
    for key, setting in settings.items():
        if id(setting) in _names:  # Companion may have kept it from before a change
            settings[key] = setting = flowgraph.get(_names[id(setting)], setting)
        for part in setting if isinstance(setting, list | tuple) else [setting]:
            if isinstance(part, Failed):
                return _named(name, Failed(name, settings, part._cause))
    try:
        made = make(**settings)
    except Exception as error:
        if name in flowgraph and not check(str(error), False):
            raise
        made = Failed(name, settings, f"{name}: {error}")
    return _named(name, made)


def _named(name: str, variable: Any) -> Any:
    _names[id(variable)] = name
    weakref.finalize(variable, _names.pop, id(variable), None)
    return variable


def _parameters(make: Any) -> Iterable[str]:
    try:
        return inspect.signature(make).parameters
    except ValueError:  # a compiled class has its signature in its docstring
        return re.findall(r"(\w+): ", make.__init__.__doc__)


def is_a(variable: Any, *kinds: type) -> bool:
    """As isinstance, but a failed variable passes: its own block has the error."""
    return isinstance(variable, (Failed, *kinds))


def tx_antennas(format: Any) -> int:
    """How many outputs a transmitter shows.

    Companion drops the connections of a port that goes, so a failed format counts the
    antennas that its settings ask for.
    """
    count = _attribute(format, "tx_antennas")
    if isinstance(format, Failed):
        count = _attribute(_attribute(format, "scheme"), "antennas") or count
    return min(max(count, 1), _native.max_rx_antennas) if isinstance(count, int) else 1


def can_read(format: Any, rx_antennas: int) -> bool:
    """Whether the antennas are enough. Other mistakes pass: they have their own error."""
    return max(rx_antennas or 1, 1) >= getattr(format, "_least_rx_antennas", 1)


def can_measure(format: Any, levels_db: Any) -> bool:
    """For an assert of the meter's blocks. What is no format has its own error."""
    try:
        if isinstance(format, frame_format | adaptive_format):
            Plan(format, 1, levels_db)
    except ValueError as error:
        return check(str(error), False)
    return True


def has_rate(format: Any, rate: int) -> bool:
    """A failed format has any: its own block has the error."""
    return isinstance(format, Failed) or 0 <= rate < len(
        getattr(format, "rates", [format])
    )


def has_modulation(given: Any, bps_payload: str) -> bool:
    """Whether a stock block's Payload Modulation suits it. What is no scheme passes."""
    return not isinstance(given, scheme) or payload_bits_agree(given, int(bps_payload))


def _attribute(variable: Any, name: str) -> Any:
    if isinstance(variable, Failed):
        return variable._settings.get(name)
    return getattr(variable, name, None)
