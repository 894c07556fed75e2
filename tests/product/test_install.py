# SPDX-License-Identifier: GPL-3.0-or-later
"""Every way to install, each from a copy of the checkout that is then removed.

CMake and the wheel are in the quick run. "-m slow" adds the others.
"""

import os
import re
import shutil
import sys

import cpp_flowgraph
import numpy
import pytest
import shell
from gnuradio.ofdm_im._cli import COMMANDS

pytestmark = pytest.mark.timeout(1500)
PYTHON = "/usr/bin/python3"
CLEAN = {
    "PYTHONPATH": None,
    "LD_LIBRARY_PATH": None,
    "GRC_BLOCKS_PATH": None,
    "PYTHONDONTWRITEBYTECODE": None,
}
# As ./run builds, so that the compiler cache has every object.
WERROR = f"OFDM_IM_WERROR={os.getenv('CI', 'OFF')}"


def run(*command, env=None, **options):
    return shell.run(*command, env={**CLEAN, **(env or {})}, timeout=1400, **options)


@pytest.fixture
def source(tmp_path, monkeypatch):
    copy = tmp_path / "a copy"
    monkeypatch.setenv("CCACHE_BASEDIR", str(copy))
    names = run(
        "git",
        "ls-files",
        "-z",
        "--cached",
        "--others",
        "--exclude-standard",
        cwd=shell.ROOT,
    ).stdout
    for name in filter(None, names.split("\0")):
        if (shell.ROOT / name).exists():
            (copy / name).parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(shell.ROOT / name, copy / name)
    return copy


def check_installed(command, prefix, folder, env=None):
    home = {"HOME": folder / "empty home", **(env or {})}
    home["HOME"].mkdir(exist_ok=True)
    assert "the file is intact" in run(command, "loopback", cwd=folder, env=home).stdout
    examples = sorted(prefix.glob("share/gnuradio/examples/ofdm_im/*.grc"))
    run(command, "grc", "--compile", folder / "compiled", *examples, env=home)
    assert len(examples) == len(list(shell.ROOT.glob("examples/*.grc")))
    assert all((folder / "compiled" / f"{path.stem}.py").exists() for path in examples)


def check_man_page(page):
    shown = run("groff", "-man", "-ww", "-Tascii", "-P-cbou", "-rLL=900n", page)
    assert not shown.stderr
    sections = re.split(r"^OFDM-IM ([\w ]+)$", shown.stdout, flags=re.M)
    for name, section in zip(COMMANDS, sections[2::2], strict=True):
        listed = run(*shell.OFDM_IM, *name.split(), "--help", env={"COLUMNS": 900}).stdout
        for line in re.findall(r"^  (--.*)", listed, re.M):
            assert set(line.split()) <= set(section.split()), line


def check_ctest(build, prefix):
    """On the build, though the installed module is broken and first on the path."""
    (installed,) = prefix.rglob("ofdm_im/__init__.py")
    whole, home = installed.read_text(), {"HOME": prefix.parent}
    installed.write_text("raise ImportError")
    ctest = ["ctest", "--test-dir", build, "--output-on-failure", "-R"]
    said = run(*ctest, "qa_loopback|commands", env=home).stdout
    assert re.search(r"qa_loopback \.+ +Passed", said)
    assert re.search(r"commands \.+\**Skipped(?s:.*)cannot import .*sigmf", said)
    run("cmake", build, f"-DOFDM_IM_TEST_PYTHON={sys.executable}")
    assert re.search(r"coding \.+ +Passed", run(*ctest, "coding", env=home).stdout)
    installed.write_text(whole)


def ours_in(prefix):
    return [
        path
        for path in prefix.rglob("*")
        if "ofdm_im" in path.name or "ofdm-im" in path.name
    ]


def test_cmake_install_to_a_user_prefix(source, tmp_path):
    # Line ends and comments are free to change: no hash ties the bindings to a header.
    header = source / "include/gnuradio/ofdm_im/receiver.h"
    header.write_bytes(header.read_bytes().replace(b"\n", b"\r\n") + b"// edited\r\n")

    # Another pybind11 comes first on CMake's path.
    (other := tmp_path / "other/share/cmake/pybind11").mkdir(parents=True)
    (other / "pybind11Config.cmake").write_text('message(FATAL_ERROR "the wrong one")\n')
    (other / "pybind11ConfigVersion.cmake").write_text(
        "set(PACKAGE_VERSION 99.0.0)\nset(PACKAGE_VERSION_COMPATIBLE TRUE)\n"
    )
    prefix, build = tmp_path / "user/.local", source / "build/cmake"
    configure = [
        "cmake",
        "-S",
        source,
        "-B",
        build,
        f"-D{WERROR}",
        f"-DCMAKE_INSTALL_PREFIX={prefix}",
        f"-DCMAKE_PREFIX_PATH={tmp_path}/other",
    ]
    refusal = run(
        *configure,
        "-DCMAKE_IGNORE_PATH=/usr/lib/cmake/pybind11;/lib/cmake/pybind11;/usr/share/cmake/pybind11;/share/cmake/pybind11",
        status=1,
    )
    assert "pybind11-dev" in refusal.stderr
    run(*configure, "-DCMAKE_IGNORE_PATH=")
    run("cmake", "--build", build)
    run("cmake", "--install", build)
    check_ctest(build, prefix)
    hidden = source.rename(tmp_path / "gone")

    check_installed(prefix / "bin/ofdm-im", prefix, tmp_path)
    check_man_page(prefix / "share/man/man1/ofdm-im.1")
    importing = [
        PYTHON,
        "-c",
        "from gnuradio import ofdm_im; print(ofdm_im.scheme(48).bits_per_symbol)",
    ]
    assert run(*importing, env={"HOME": prefix.parent}).stdout == "68\n"

    program = tmp_path / "program"
    run(
        "cmake",
        "-S",
        prefix / "share/gnuradio/examples/ofdm_im/own_selector_cpp",
        "-B",
        program,
        f"-DCMAKE_PREFIX_PATH={prefix}",
    )
    run("cmake", "--build", program)
    assert (
        run(program / "own_selector").stdout
        == "48 bits a symbol: Through a selector of my own.\n"
    )

    cpp_flowgraph.check(tmp_path, prefix, run)

    next(prefix.rglob("_native*.so")).unlink()
    assert (
        "ofdm_im._native" in run(*importing, env={"HOME": prefix.parent}, status=1).stderr
    )

    hidden.rename(source)
    run("cmake", "--build", build, "--target", "uninstall")
    assert ours_in(prefix) == []


@pytest.mark.parametrize(
    "route",
    [
        "wheel",
        *(pytest.param(r, marks=pytest.mark.slow) for r in ("sdist", "git", "folder")),
    ],
)
def test_pip_install(source, tmp_path, route):
    venv, dist = tmp_path / "venv", tmp_path / "dist"
    run(PYTHON, "-m", "venv", "--system-site-packages", venv)
    if route == "git":
        run("git", "init", cwd=source)
        run("git", "add", ".", cwd=source)
        run(
            "git",
            "-c",
            "user.name=test",
            "-c",
            "user.email=test@example.org",
            "commit",
            "-m",
            "Copy",
            cwd=source,
        )
        target = f"git+{source.as_uri()}"
    elif route == "folder":
        target = source
    else:
        run(
            sys.executable,
            "-m",
            "build",
            f"--{route}",
            "-Cbuild-dir=build/wheel",
            f"-Ccmake.define.{WERROR}",
            "-o",
            dist,
            source,
        )
        (target,) = dist.iterdir()
    # An eager upgrade would bring NumPy 2, if nothing held NumPy in place.
    run(venv / "bin/pip", "install", "--upgrade", "--upgrade-strategy=eager", target)
    shutil.rmtree(source)

    check_installed(venv / "bin/ofdm-im", venv, tmp_path)
    assert (
        run(
            venv / "bin/python", "-c", "import numpy; print(numpy.__file__)"
        ).stdout.strip()
        == numpy.__file__
    )
    run(venv / "bin/pip", "uninstall", "-y", "gr-ofdm_im")
    assert ours_in(venv) == []
