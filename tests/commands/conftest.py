# SPDX-License-Identifier: GPL-3.0-or-later
import pytest
from gnuradio.ofdm_im._cli import main


@pytest.fixture
def cli(tmp_path, monkeypatch, capfd):
    """Runs ofdm-im in an empty folder, and gives what it printed."""
    monkeypatch.chdir(tmp_path)

    def call(line, *more, status=0):
        try:
            found = main([*line.split(), *map(str, more)])
        except SystemExit as error:
            found = error.code
        printed = capfd.readouterr()
        assert found == status, printed
        return printed

    return call


@pytest.fixture
def sent(tmp_path, rng):
    """The file "sent"."""
    data = rng.bytes(5000)
    (tmp_path / "sent").write_bytes(data)
    return data
