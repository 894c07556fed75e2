# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings with the SigMF extension 1.1.0. Add to v2/recordings; never change it."""

import json
from pathlib import Path

import numpy as np
import pytest
from gnuradio.ofdm_im._cli import command_parser, main

FOLDER = Path(__file__).parent / "v2/recordings"
FROZEN = json.loads((FOLDER / "frozen.json").read_text())
MESSAGE = Path(__file__).parent / "v1/message.txt"


@pytest.mark.parametrize(("name", "flags"), FROZEN["recordings"].items())
def test_recordings_decode_and_are_still_what_we_send(tmp_path, name, flags):
    old, new = (folder / f"{name}.sigmf-data" for folder in (FOLDER, tmp_path))
    assert main(["rx", str(old), str(tmp_path / "got")]) == 0
    assert (tmp_path / "got").read_bytes() == MESSAGE.read_bytes()
    assert main(["tx", str(MESSAGE), str(new), "--format=cs8", *flags.split()]) == 0
    then, now = (np.fromfile(path, "i1").astype(int) for path in (old, new))
    assert len(then) == len(now)
    assert abs(then - now).max() <= 1


@pytest.mark.parametrize(("command", "flags"), FROZEN["commands"].items())
def test_flags_only_grow(command, flags):
    assert set(command_parser(command)._option_string_actions) >= set(flags)
