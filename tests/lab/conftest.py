# SPDX-License-Identifier: GPL-3.0-or-later
import pytest
from gnuradio.ofdm_im._cli import main
from gnuradio.ofdm_im._support import figures


@pytest.fixture
def drawn(monkeypatch, tmp_path):
    """Runs a command, and gives the figure that it would have saved."""
    monkeypatch.chdir(tmp_path)
    saved = []
    monkeypatch.setattr(figures, "save_figure", lambda figure, _: saved.append(figure))

    def call(*words):
        assert main([*map(str, words), "--plot", "a.png"]) == 0
        return saved.pop()

    return call
