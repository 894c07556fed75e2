# SPDX-License-Identifier: GPL-3.0-or-later
"""``tx --peak``."""

from pathlib import Path

import numpy as np
import pytest
from envelope import peaks_of


@pytest.mark.parametrize("band", ["", "--samp-rate 4M --link-rate 1M --offset-hz 500k"])
def test_the_recording_reaches_the_peak_and_is_read(cli, sent, band):
    cli(f"tx sent air.cf32 --rate 4 --peak 0.95 {band}")
    samples = np.fromfile("air.cf32", np.complex64)
    assert peaks_of([samples]) == pytest.approx(0.95, rel=0.03)
    assert np.std(samples) > 0.5
    cli(f"rx air.cf32 copy {band}")
    assert Path("copy").read_bytes() == sent


def test_a_bad_peak_leaves_no_recording(cli):
    Path("file").write_bytes(b"1")
    assert "peak = 2" in cli("tx file air.cf32 --peak 2", status=2).err
    assert not Path("air.cf32").exists()
