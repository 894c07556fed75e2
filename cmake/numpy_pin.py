# SPDX-License-Identifier: GPL-3.0-or-later
"""Pins the wheel to the NumPy that GNU Radio runs on.

Otherwise pip may upgrade NumPy to suit another dependency, and GNU Radio stops importing.
"""

import subprocess
import sys
from collections.abc import Mapping
from typing import Any


def dynamic_metadata(
    settings: Mapping[str, Any], project: Mapping[str, Any]
) -> dict[str, list[str]]:
    # The build's own environment hides the system's packages.
    python = getattr(sys, "_base_executable", sys.executable)
    ask = [python, "-I", "-c", "import numpy; print(numpy.__version__)"]
    answer = subprocess.run(ask, capture_output=True, text=True, check=False)
    if answer.returncode:
        sys.exit(
            f"{python} has no NumPy, so it is not GNU Radio's Python. Install into an "
            "environment made by: /usr/bin/python3 -m venv --system-site-packages .venv"
        )
    return {"dependencies": [f"numpy=={answer.stdout.strip()}", *settings["others"]]}


def dynamic_wheel(settings: Mapping[str, Any]) -> dict[str, bool]:
    """An sdist's metadata does not fix the version: each machine has its own."""
    return {"dependencies": True}
