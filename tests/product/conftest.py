# SPDX-License-Identifier: GPL-3.0-or-later
import pytest
import shell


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
