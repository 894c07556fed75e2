# SPDX-License-Identifier: GPL-3.0-or-later
"""A layer of C++ or of Python uses only itself and the layers before it."""

import ast
import importlib.util
import re
from pathlib import Path

import pytest
import shell

LIB, PACKAGE = shell.ROOT / "lib", shell.ROOT / "python/ofdm_im"
FOLDERS = """
support
index index/linear
modem/parts modem/kernels modem/search modem/engines modem
code/parts code/shaping code/ldpc code
lab
frame
modulator
receiver/signal receiver/clean receiver/sync receiver/track
receiver/fit receiver/repair receiver
formats
meter
stock
blocks/common blocks/symbols blocks/transmit blocks/receive
""".split()  # noqa: SIM905
#: Each is a package, or a module that stands between packages.
PYTHON_LAYERS = """
_support _native _tables _parts
_index _scheme _spatial _frame _adaptive
_lab.point _lab.channels _lab.simulation _lab.sweep _lab.files _lab.figures
_mac _repair _files _link _recordings _radio _inspection _diagnosis
_loopback _meter _bridge
_blocks _companion _cli
""".split()  # noqa: SIM905


def test_every_folder_has_its_place():
    found = {str(path.parent.relative_to(LIB)) for path in LIB.glob("*/**/*.*")}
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


def layer_of(name):
    layers = [each for each in PYTHON_LAYERS if f"{name}.".startswith(f"{each}.")]
    assert layers, f"{name} is in no layer"
    return PYTHON_LAYERS.index(layers[0])


def imports_of(path):
    """Also those inside functions. The package's own module and version have no layer."""
    package = ".".join(path.parent.relative_to(PACKAGE.parent).parts)
    for node in ast.walk(ast.parse(path.read_text())):
        if isinstance(node, ast.ImportFrom) and node.level:
            relative = "." * node.level + (node.module or "")
            source = importlib.util.resolve_name(relative, package)
            for name in {alias.name for alias in node.names} - {"__version__"}:
                yield f"{source}.{name}".removeprefix("ofdm_im.")


def test_imports_point_one_way():
    pairs = [
        (".".join(path.relative_to(PACKAGE).with_suffix("").parts), imported)
        for path in PACKAGE.rglob("*.py")
        if path != PACKAGE / "__init__.py"
        for imported in imports_of(path)
    ]
    assert len(pairs) > 500
    assert [(a, b) for a, b in pairs if layer_of(b) > layer_of(a)] == []
