# SPDX-License-Identifier: GPL-3.0-or-later
"""Finds what each version has frozen. Add files to this folder, and never change one."""

import json
from pathlib import Path

import pytest
from gnuradio import ofdm_im

FOLDER = Path(__file__).parent


def entries(kind):
    """(folder, name, value) for all that any version lists under that key."""
    return [
        pytest.param(
            path.parent, name, value, id=f"{path.relative_to(FOLDER).parts[0]}-{name}"
        )
        for path in sorted(FOLDER.glob("v*/**/*.json"))
        if path.name in ("frozen.json", "interface.json")
        for name, value in json.loads(path.read_text()).get(kind, {}).items()
    ]


def made(expression):
    return eval(expression, vars(ofdm_im).copy())
