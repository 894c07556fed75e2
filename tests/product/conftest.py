# SPDX-License-Identifier: GPL-3.0-or-later
from pathlib import Path

import pytest
import shell
from shell import NO_NETWORK
from standin.radio import KINDS, Radio


@pytest.fixture(scope="session")
def compiled(tmp_path_factory):
    """Every example as Python, from the installed blocks and an empty HOME."""
    folder = tmp_path_factory.mktemp("examples")
    examples = sorted((shell.ROOT / "examples").glob("*.grc"))
    shell.run(
        *shell.NO_NETWORK,
        *shell.OFDM_IM,
        "grc",
        "--compile",
        folder,
        *examples,
        env={"HOME": tmp_path_factory.mktemp("home")},
    )
    return folder


@pytest.fixture(scope="session")
def only_standin(tmp_path_factory):
    """SoapySDR finds the system's drivers under its root, so that is an empty folder."""
    plugins = tmp_path_factory.mktemp("plugins")
    source = Path(__file__).parent / "standin/soapy_driver.cc"
    flags = "-std=c++17 -O1 -shared -fPIC -pthread -Wall -Wextra -Werror".split()  # noqa: SIM905
    shell.run("g++", *flags, source, "-lSoapySDR", "-o", plugins / "standin.so")
    bridges = list(Path("/usr/lib").glob("*/uhd/modules/libsoapySupport.so"))
    assert bridges, "install uhd-soapysdr"
    assert shell.run(*NO_NETWORK, "cat", "/proc/net/route").stdout.count("\n") <= 1
    return {
        "SOAPY_SDR_PLUGIN_PATH": plugins,
        "SOAPY_SDR_ROOT": tmp_path_factory.mktemp("root"),
        "UHD_MODULE_PATH": bridges[0],
    }


@pytest.fixture
def data(rng):
    return rng.bytes(100_000)


@pytest.fixture
def attach(tmp_path_factory, only_standin, data):
    """Makes a radio, whose folder has ``data`` in the file "sent"."""
    made = []

    def make(kind, settings=""):
        made.append(Radio(kind, settings, tmp_path_factory.mktemp(kind), only_standin))
        (made[-1].folder / "sent").write_bytes(data)
        return made[-1]

    yield make
    for radio in made:
        radio.air.unlink(missing_ok=True)
        radio.air.with_suffix(".ether").unlink(missing_ok=True)


@pytest.fixture(params=KINDS)
def radio(request, attach):
    return attach(request.param)
