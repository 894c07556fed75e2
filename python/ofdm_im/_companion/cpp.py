# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes the fields of Companion's blocks as C++.

A field is written as the value that Companion found for it, so it may be any Python. Only
one that follows a Parameter block keeps its text.

Companion's C++ variables can have only built-in types. So a scheme or a format declares
an unused int, and a function that makes it.
"""

import itertools
import math
import numbers
import re
from collections.abc import Callable, Mapping
from typing import Any

from .._adaptive import adaptive_format
from .._frame import frame_format
from .._scheme import dual_mode_scheme, multi_mode_scheme
from .._spatial import spatial_scheme
from .._support.values import Immutable
from . import sinks
from .editor import depends_on, is_ours

_Field = Callable[[str], str]
_POINTS = "ofdm_im::point_list"
_LISTS = {
    "occupied_carriers": "std::vector<int>",
    "pilot_carriers": "std::vector<int>",
    "pilot_symbols": f"std::vector<{_POINTS}>",
    "sync_word1": _POINTS,
    "sync_word2": _POINTS,
}
#: What means the same in both languages.
_ARITHMETIC = re.compile(r"(?!.*(\*\*|\w\s*\(|[A-Za-z_]\w*\.))[\w\s+*().-]+")


def variable(name: Any) -> str:
    """What follows "int" in the class, for the block whose ID field is ``name``."""
    block = name._param.parent_block
    made = block.parent_flowgraph.namespace[block.name]
    named = {key: _named(block.params[key]) for key in made._arguments}
    kind, lines = _statements(made, named)
    body = "".join(f"        {line}\n" for line in lines)
    return f"{name} = 0;\n    {kind} make_{name}() const\n    {{\n{body}    }}"


def fields(*arguments: Any) -> str:
    """Those that a template is given, with commas between."""
    return ", ".join(map(_field, arguments))


def settings(kind: str, *arguments: Any) -> str:
    """A struct of that kind, whose members have the names of the fields.

    A field that is off, such as a peak of 0, leaves its member as it is.
    """
    lines = [f"ofdm_im::{kind} settings_;"]
    for argument in arguments:
        key, code = argument._param.key, argument() is not None and _field(argument)
        if code:
            lines.append(f"if ({code}) " * (key == "peak") + f"settings_.{key} = {code};")
    return f"[&] {{ {' '.join(lines)} return settings_; }}()"


def _field(argument: Any) -> str:
    if (fixed := sinks.setting(argument._param)) is not None:
        return literal(fixed)
    return _named(argument._param) or literal(argument())


def literal(value: Any) -> str:
    if isinstance(value, Immutable):
        return f"[] {{ {' '.join(_statements(value, {})[1])} }}()"
    if isinstance(value, str):
        # Companion also rewrites some words with dots in them, wherever they stand.
        escaped = re.sub(rb"[^\w /-]", lambda c: b"\\%03o" % c[0][0], value.encode())
        return f'"{escaped.decode()}"'
    if isinstance(value, tuple | list):
        return f"{{{', '.join(map(literal, value))}}}"
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, numbers.Integral):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return "HUGE_VAL" if value == math.inf else repr(float(value))
    return f"gr_complex({value.real!r}, {value.imag!r})"


def _named(field: Any) -> str | None:
    """The field's code, unless its value will do."""
    text, value = field.value.strip(), field.get_evaluated()
    for block in field.parent_flowgraph.get_enabled_blocks():
        if block.name == text and block.is_variable and is_ours(block):
            return f"make_{text}()"
    if not depends_on(field, lambda block: block.key == "parameter"):
        return None
    if isinstance(value, numbers.Real | str) and _ARITHMETIC.fullmatch(text):
        return str(text)
    raise ValueError(
        f"{field.name} of {field.parent_block.name} follows a Parameter, so for C++ it "
        "must be names and numbers with +, - and * between"
    )


def _statements(made: Any, named: Mapping[str, str | None]) -> tuple[str, list[str]]:
    """Its C++ type, and the body of a function that returns it."""
    given, kind = made._arguments, f"ofdm_im::{made._own_class().__name__}"

    def field(key: str) -> str:
        return named.get(key) or _LISTS.get(key, "") + literal(given[key])

    if isinstance(made, adaptive_format):
        arguments = ", ".join(map(field, ("fft_len", "cp_len", "moving_pilots")))
        if given["rates"]:
            arguments = f"std::vector<ofdm_im::frame_format>{field('rates')}"
        return kind, [f"return {kind}({arguments});"]
    special = _special(made, field)
    settings = {
        key: field(key) for key in given.keys() - special if given[key] is not None
    }
    lines = [
        f"config_.{key} = {code};"
        for key, code in sorted((settings | special).items())
        if code
    ]
    first = f"{field('scheme')}, " if isinstance(made, frame_format) else ""
    return kind, [f"{kind}::config config_;", *lines, f"return {kind}({first}config_);"]


def _special(made: Any, field: _Field) -> dict[str, str]:
    """The settings that C++ takes in another form. An empty one is not in its config."""
    given = made._arguments
    if isinstance(made, frame_format):
        special = {"scheme": ""}
        for key in "occupied_carriers", "pilot_carriers":
            if given[key] and isinstance(given[key][0], tuple):
                first, *more = given[key]
                special[key] = _LISTS[key] + literal(first)
                special[f"more_{key}"] = f"std::vector<{_LISTS[key]}>{literal(more)}"
        return special
    if isinstance(made, multi_mode_scheme):
        modes = "ofdm_im::multi_mode_scheme::default_modes({}, {}, {})".format(
            *map(field, ("n", "order", "partition"))
        )
        own = given["modes"] and f"std::vector<{_POINTS}>{field('modes')}"
        return {"n": "", "order": "", "partition": "", "modes": own or modes}

    special = {"selector": _selector(made, field)}
    if isinstance(made, dual_mode_scheme):
        modes = f"ofdm_im::dual_mode_scheme::default_modes({field('constellation')})"
        special |= {
            "constellation": "",
            "modes": field("modes") if given["modes"] else modes,
        }
    elif isinstance(given["constellation"], str):
        special["constellation"] = f"ofdm_im::scheme::points({field('constellation')})"
    if isinstance(spread := given.get("spread"), tuple):
        special["spread"] = _POINTS + literal(list(itertools.chain(*spread)))
    elif spread:
        special["spread"] = f"std::string({field('spread')})"
    return special


def _selector(made: Any, field: _Field) -> str:
    n, k = map(
        field, ("antennas", "active") if isinstance(made, spatial_scheme) else "nk"
    )
    if isinstance(made.selector, str):
        return f"ofdm_im::selector::make({field('selector')}, {n}, {k})"
    if isinstance(made.selector, tuple):
        return f"ofdm_im::selector::from_table({n}, {literal(made.selector)})"
    raise ValueError("a selector written in Python cannot go into C++: give a table")
