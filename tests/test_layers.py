# SPDX-License-Identifier: GPL-3.0-or-later
"""A folder of lib/ includes only itself and the folders before it."""

import re
from pathlib import Path

import pytest
import shell

LIB = shell.ROOT / "lib"
FOLDERS = """
support
index index/linear
modem/parts modem/kernels modem/search modem/engines modem
code
lab
frame
receiver/signal receiver/clean receiver/sync receiver/track receiver/repair receiver
stock
blocks
""".split()  # noqa: SIM905


def test_every_folder_has_its_place():
    found = {str(path.relative_to(LIB)) for path in LIB.rglob("*") if path.is_dir()}
    assert found == set(FOLDERS)


@pytest.mark.parametrize("folder", FOLDERS)
def test_includes_point_one_way(folder):
    allowed = FOLDERS[: FOLDERS.index(folder) + 1]
    includes = [
        (path.name, name)
        for path in (LIB / folder).glob("*.*")
        for name in re.findall(r'^#include "(.*)"', path.read_text(), re.M)
    ]
    assert includes
    assert [pair for pair in includes if str(Path(pair[1]).parent) not in allowed] == []
