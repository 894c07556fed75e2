# SPDX-License-Identifier: GPL-3.0-or-later
"""Test frames and measured results, as any version has stored them."""

import json

import numpy as np
import pytest
from drawing import curves
from frozen import entries
from gnuradio import ofdm_im
from gnuradio.ofdm_im._cli import main
from test_stored_recordings import samples_of


@pytest.mark.parametrize(("folder", "name", "flags"), entries("test_frames"))
def test_recordings(tmp_path, folder, name, flags):
    old, new = (each / f"{name}.sigmf-meta" for each in (folder, tmp_path))
    assert main(["measure", "rx", str(old), "--output", str(tmp_path / "a.json")]) == 0
    now, then = (
        json.loads(path.read_text())["points"]
        for path in (tmp_path / "a.json", folder / f"{name}.json")
    )
    for key in "scheme", "level_db", "packets", "packet_errors", "bits":
        assert [p[key] for p in now] == [p[key] for p in then]
    assert main(["measure", "tx", str(new), *flags.split()]) == 0
    np.testing.assert_allclose(samples_of(new), samples_of(old), rtol=0, atol=1.5 / 127)


@pytest.mark.parametrize(("folder", "name", "_"), entries("measured"))
def test_results(folder, name, _):
    points = json.loads((folder / f"{name}.json").read_text())["points"]
    assert all(ofdm_im.ber_point(**fields).lost == 0 for fields in points)
    for ending in "csv", "json":
        drawn = curves(ofdm_im.plot(folder / f"{name}.{ending}"))
        assert sum(drawn, []) == [[p["snr_db"], p["ber"]] for p in points]  # noqa: RUF017
