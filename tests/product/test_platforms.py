# SPDX-License-Identifier: GPL-3.0-or-later
"""Other compilers, processors and systems."""

import re
import shutil
import sys

import pytest
import shell
import yaml
from gnuradio import ofdm_im
from gnuradio.ofdm_im import _native


@pytest.mark.slow
@pytest.mark.timeout(7200)
@pytest.mark.parametrize(
    "name", ["clang", "arm64", "conda", "debian13", "testing", "package12", "package13"]
)
def test_platform(name):
    result = shell.run(shell.ROOT / "run", "platform", name, timeout=7000)
    assert result.stdout.endswith(f"{name}: passed\n")


def test_a_cpu_for_which_highway_lists_no_target(tmp_path):
    source, preload = shell.ROOT / "tests/product/standin/no_target.cc", tmp_path / "a.so"
    shell.run("g++", "-shared", "-fPIC", source, "-o", preload)
    script = """
from gnuradio.ofdm_im import _native, adaptive_format
f = adaptive_format()
print(*_native.simd_targets(), _native.simd_target())
print(f.demodulate(f.modulate(b"hello", 4))[0].payload)
"""
    said = shell.run(sys.executable, "-c", script, env={"LD_PRELOAD": preload}).stdout
    baseline = _native.simd_targets()[-1]
    assert said == f"{baseline} {baseline}\nb'hello'\n"


OLD_GNURADIO = "set(PACKAGE_VERSION 3.10.1.1)\nset(PACKAGE_VERSION_COMPATIBLE TRUE)\n"


@pytest.mark.parametrize(
    ("option", "cause"),
    [
        ("CMAKE_SYSTEM_NAME=Windows", "does not run on Windows"),
        ("CMAKE_PROJECT_INCLUDE={}/narrow.cmake", "needs a 64-bit"),
        ("Gnuradio_DIR={}", "3.10.5 or later, and found 3.10.1.1"),
    ],
)
def test_cmake_names_a_system_that_will_not_do(tmp_path, option, cause):
    (tmp_path / "narrow.cmake").write_text("set(CMAKE_SIZEOF_VOID_P 4)\n")
    (tmp_path / "GnuradioConfig.cmake").touch()
    (tmp_path / "GnuradioConfigVersion.cmake").write_text(OLD_GNURADIO)
    unlinked = "-DCMAKE_TRY_COMPILE_TARGET_TYPE=STATIC_LIBRARY"
    configure = ["cmake", "-S", shell.ROOT, "-B", tmp_path / "build", unlinked]
    said = shell.run(*configure, f"-D{option.format(tmp_path)}", status=1).stderr
    assert cause in " ".join(said.split())


def test_the_packages_have_the_projects_version():
    recipe = yaml.safe_load((shell.ROOT / "conda/recipe.yaml").read_text())
    assert recipe["package"]["version"] == ofdm_im.__version__
    first = (shell.ROOT / "debian/changelog").read_text().splitlines()[0]
    assert re.search(r"\((.*)\)", first)[1] == ofdm_im.__version__


def test_without_apt_run_names_what_is_missing_and_then_goes_on(tmp_path):
    checkout, tools = tmp_path / "checkout", tmp_path / "tools"
    shutil.copytree(shell.ROOT / ".ci", checkout / ".ci")
    shutil.copy(shell.ROOT / "run", checkout)
    # In place of the build, these only say that they were called.
    (checkout / ".venv/bin").mkdir(parents=True)
    for name in "pip", "ofdm-im":
        (checkout / ".venv/bin" / name).write_text(f'#!/bin/sh\necho {name} "$@"\n')
        (checkout / ".venv/bin" / name).chmod(0o755)

    def provide(*names):
        tools.mkdir(exist_ok=True)
        for name in names:
            (tools / name).symlink_to(shutil.which(name))

    provide("bash", "dirname", "find", "mv", "nproc", "touch", "c++", "pkg-config")
    demo, path = [checkout / "run", "demo"], {"PATH": tools, "CXX": None}
    hidden = {**path, "PKG_CONFIG_LIBDIR": tools}
    listed = shell.run(*demo, env=hidden, status=1).stderr
    assert all(name in listed for name in ("CMake", "Make", "Highway", "GNU Radio 3.10"))
    assert "compiler" not in listed

    provide("cmake", "ninja")
    said = shell.run(*demo, env=path).stdout
    assert said.endswith("ofdm-im loopback\n")
    assert "Building" in said and "pip install" not in said

    # The log shows only if the build fails.
    (checkout / ".venv/installed").unlink()
    (checkout / ".venv/bin/pip").write_text(
        "#!/bin/sh\necho the compiler says no; exit 3\n"
    )
    assert "the compiler says no" in shell.run(*demo, env=path, status=1).stderr
