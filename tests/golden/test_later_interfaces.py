# SPDX-License-Identifier: GPL-3.0-or-later
"""The names promised from v4 on. Give new ones a new folder; never change a file."""

import json
from pathlib import Path

import pytest
import test_version_3_interface as checks

CHECKS = {
    "python": checks.test_python_signatures_only_grow,
    "methods": checks.test_blocks_keep_their_methods,
    "commands": checks.test_flags_only_grow,
    "companion": checks.test_companion_parameters_only_grow,
}
PROMISES = [
    pytest.param(kind, name, frozen, id=f"{path.parent.name}-{kind}-{name}")
    for path in sorted(Path(__file__).parent.glob("v*/interface.json"))
    if int(path.parent.name[1:]) >= 4
    for kind, names in json.loads(path.read_text()).items()
    for name, frozen in names.items()
]


@pytest.mark.parametrize(("kind", "name", "frozen"), PROMISES)
def test_it_only_grows(kind, name, frozen):
    CHECKS[kind](name, frozen)
