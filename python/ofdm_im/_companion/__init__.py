# SPDX-License-Identifier: GPL-3.0-or-later
"""What the Companion blocks call while a flowgraph is edited. Programs use none of it.

A block that is new, disabled or being loaded has no imports, so the YAML reaches this
package by ``__import__`` wherever it must work even then.
"""

from .editor import check, show_built_in_notice, show_slider_warning, table_or_raw
from .sinks import show_sink_warning, sink_agrees
from .variables import (
    can_measure,
    can_read,
    has_modulation,
    has_rate,
    is_a,
    tx_antennas,
    value,
)

__all__ = [
    "can_measure",
    "can_read",
    "check",
    "has_modulation",
    "has_rate",
    "is_a",
    "show_built_in_notice",
    "show_sink_warning",
    "show_slider_warning",
    "sink_agrees",
    "table_or_raw",
    "tx_antennas",
    "value",
]
