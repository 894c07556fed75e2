# SPDX-License-Identifier: GPL-3.0-or-later
"""What tx of any version has recorded still decodes, and is still what it sends."""

import numpy as np
import pytest
from frozen import FOLDER, entries
from gnuradio.ofdm_im._cli import main
from gnuradio.ofdm_im._recordings.reader import read_recording

MESSAGE = FOLDER / "v1/message.txt"
#: The others are frames alone, with a format in place of flags.
BY_TX = [entry for entry in entries("recordings") if isinstance(entry.values[2], str)]


def samples_of(path):
    with read_recording(path, None) as recording:
        return np.concatenate(list(recording.pieces()))


@pytest.mark.parametrize(("folder", "name", "flags"), BY_TX)
def test_recordings(tmp_path, folder, name, flags):
    name += ".sigmf-meta" * ("." not in name)
    old, new = folder / name, tmp_path / name
    assert main(["rx", str(old), str(tmp_path / "got")]) == 0
    assert (tmp_path / "got").read_bytes() == MESSAGE.read_bytes()
    # They all have 8 bits, but for WAV. Their sound has no lead-in.
    more = ["--format=cs8"] * name.endswith("meta") + ["--lead-s=0"] * (
        "--audio" in flags
    )
    assert main(["tx", str(MESSAGE), str(new), *more, *flags.split()]) == 0
    np.testing.assert_allclose(samples_of(new), samples_of(old), rtol=0, atol=1.5 / 127)
