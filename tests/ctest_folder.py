# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs one folder's tests for ctest. With no folder, names the packages missing."""

import sys
from importlib.util import find_spec

SKIPPED = 77
EVERY_FOLDER = "pytest pytest_timeout hypothesis scipy"
FURTHER = {
    "blocks": "raptorq",
    "commands": "distributed matplotlib raptorq sigmf tqdm",
    "golden": "matplotlib raptorq sigmf",
    "lab": "distributed matplotlib pandas sklearn",
    "meter": "matplotlib",
}


def lacking(*lists):
    return sorted({name for name in " ".join(lists).split() if not find_spec(name)})


# Dask's workers import this file again.
if __name__ == "__main__":
    if sys.argv[1:]:
        if lacking(EVERY_FOLDER, FURTHER.get(sys.argv[1], "")):
            sys.exit(SKIPPED)
        import pytest

        sys.exit(pytest.main(["-q", "-p", "no:cacheprovider", f"tests/{sys.argv[1]}"]))
    if names := lacking(EVERY_FOLDER, *FURTHER.values()):
        print(f"Tests are skipped, as {sys.executable} cannot import {', '.join(names)}.")
