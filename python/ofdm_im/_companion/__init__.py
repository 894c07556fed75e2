# SPDX-License-Identifier: GPL-3.0-or-later
"""What the Companion blocks call while a flowgraph is edited. Programs use none of it."""

from .editor import check, show_slider_warning, table_or_raw
from .variables import can_read, has_rate, is_a, tx_antennas, value

__all__ = [
    "can_read",
    "check",
    "has_rate",
    "is_a",
    "show_slider_warning",
    "table_or_raw",
    "tx_antennas",
    "value",
]
