# SPDX-License-Identifier: GPL-3.0-or-later
"""Reaches the block that Companion is evaluating, for what its YAML cannot say.

Companion gives an expression only the values of the block's fields. The block itself is
found on the stack. Should a later Companion hide it, each function does without.
"""

import ast
import inspect
from collections.abc import Callable
from typing import Any

from . import qt


def current_block() -> Any:
    frame = inspect.currentframe()
    while frame := frame and frame.f_back:
        if getattr(owner := frame.f_locals.get("self"), "is_block", None) is True:
            return owner
    return None


def check(message: str, holds: object) -> bool:
    """For an assert. Companion's own error would quote the whole expression."""
    if not holds and (block := current_block()):
        block.add_error_message(message)
        return True
    return bool(holds)


def table_or_raw(key: str) -> str:
    """The dtype of a field that may hold a table like [0 1; 2 3], in place of Python."""
    try:
        if block := current_block():
            ast.parse(block.params[key].value.strip())
    except (SyntaxError, ValueError):
        return "string"
    return "raw"


def show_slider_warning() -> str:
    """The ``hide`` of the warning that a slider feeds a field which cannot follow it."""
    if not (block := current_block()):
        return "all"
    # Every block has this warning, and Companion asks for it as it makes the block.
    qt.adapt(block)
    callbacks = "".join(block.templates.get("callbacks", []))
    for key, field in block.params.items():
        if f"${{{key}}}" not in callbacks and depends_on(field, _is_slider, is_ours):
            return "none"
    return "all"


def show_built_in_notice(key: str) -> str:
    """The ``hide`` of the notice that a field names no block of the flowgraph."""
    field = (block := current_block()) and block.params[key]
    return "none" if field and field.value.strip() == field.default else "all"


def depends_on(
    field: Any,
    is_sought: Callable[[Any], bool],
    skip: Callable[[Any], bool] | None = None,
) -> bool:
    """Whether a field names such a block, itself or through other variables."""
    blocks = {b.name: b for b in field.parent_flowgraph.get_enabled_blocks()}
    waiting = [field]
    while waiting:
        for name in _names_in(waiting.pop()):
            if (block := blocks.pop(name, None)) is None or (skip and skip(block)):
                continue
            if is_sought(block):
                return True
            waiting += block.params.values() if block.is_variable else ()
    return False


def _names_in(field: Any) -> list[str]:
    """None in a field that Companion takes as text, such as the file received.bin."""
    if field.key in ("id", "comment", "alias") or field.is_enum():
        return []
    try:
        nodes = ast.walk(ast.parse(field.to_code().strip()))
    except (SyntaxError, ValueError):
        return []
    return [node.id for node in nodes if isinstance(node, ast.Name)]


def is_ours(block: Any) -> bool:
    return bool(block.key.startswith("ofdm_im_"))


def _is_slider(block: Any) -> bool:
    """Or any other control, or a probe."""
    return bool(block.key.startswith(("variable_qtgui_", "variable_function_probe")))
