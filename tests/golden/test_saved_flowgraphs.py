# SPDX-License-Identifier: GPL-3.0-or-later
"""A flowgraph that release 1 saved, with each of its blocks, still means the same."""

from pathlib import Path

import companion
import numpy as np
from gnuradio import ofdm_im

SAVED = Path(__file__).parent / "v2/saved_by_release_1.grc"


def test_a_saved_flowgraph_keeps_its_meaning(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    top = companion.Flowgraph(SAVED).build()
    top.run()

    im = ofdm_im.scheme(4, 2, "qpsk", 12, True, [[0, 1], [1, 2], [2, 3], [0, 3]], False)
    frame = ofdm_im.frame_format(im, 64, 8, pilot_symbols=[1, 1, 1, -1], fec="conv")
    default = ofdm_im.frame_format(ofdm_im.scheme(48, 24))
    assert (top.im, top.frame) == (im, frame)
    assert (top.default_scheme, top.default_frame) == (default.scheme, default)
    assert top.dual == ofdm_im.dual_mode_scheme(4, 2, "qpsk", 12, True, "hamming")
    assert top.multi == ofdm_im.multi_mode_scheme(4, 4, "qam", 12)
    assert (str(top.header.len_tag_key()), top.equalizer.fft_len()) == ("size", 64)

    data = np.arange(9, dtype=np.uint8)
    bits = np.unpackbits(data)
    assert np.array_equal(top.mapper_out.data(), im.map(bits).ravel())
    assert np.array_equal(top.demapper_out.data(), bits)
    assert np.array_equal(top.soft_out.data(), im.llr(im.map(bits), 0.5).ravel())

    burst = np.pad(frame.modulate(data, amplitude=0.1), (3, 5))
    assert np.array_equal(
        top.transmitter_out.data(), np.pad(burst, (0, -len(burst) % 64))
    )
    # A block at its default format ignores the flowgraph's own.
    assert np.array_equal(top.default_transmitter_out.data(), default.modulate(data))
    assert (top.receiver.packets(), top.default_receiver.packets()) == (1, 1)
