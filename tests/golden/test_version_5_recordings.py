# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF with several transmit antennas. Add to v5/recordings; never change it."""

import json
from pathlib import Path

import numpy as np
import pytest
from gnuradio.ofdm_im._cli import main
from test_version_1 import V1, samples_of

FOLDER = Path(__file__).parent / "v5/recordings"
FROZEN = json.loads((FOLDER / "frozen.json").read_text())
MESSAGE = V1 / "message.txt"


@pytest.mark.parametrize(("name", "flags"), FROZEN["recordings"].items())
def test_recordings_decode_and_are_still_what_we_send(tmp_path, name, flags):
    old, new = FOLDER / name, tmp_path / name
    assert main(["rx", str(old), str(tmp_path / "got")]) == 0
    assert (tmp_path / "got").read_bytes() == MESSAGE.read_bytes()
    assert main(["tx", str(MESSAGE), str(new), *flags.split()]) == 0
    np.testing.assert_allclose(samples_of(new), samples_of(old), atol=1.5 / 127)
