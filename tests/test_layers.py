# SPDX-License-Identifier: GPL-3.0-or-later
"""A folder of lib/ includes only itself and the folders before it."""

import re

import pytest
import shell

LIB = shell.ROOT / "lib"
LAYERS = ["support", "index", "modem", "code", "frame", "receiver", "stock", "blocks"]


def test_every_folder_has_its_place():
    assert {path.name for path in LIB.iterdir() if path.is_dir()} == set(LAYERS)


@pytest.mark.parametrize("layer", LAYERS)
def test_includes_point_one_way(layer):
    allowed = LAYERS[: LAYERS.index(layer) + 1]
    includes = [
        (path.name, name)
        for path in (LIB / layer).iterdir()
        for name in re.findall(r'^#include "(.*)"', path.read_text(), re.M)
    ]
    assert includes
    assert [pair for pair in includes if pair[1].split("/")[0] not in allowed] == []
