# SPDX-License-Identifier: GPL-3.0-or-later
"""Air formats 2 and 3, as released."""

import hashlib
import json
from pathlib import Path

import numpy as np
import pytest
from frozen import made
from gnuradio import ofdm_im

FOLDER = Path(__file__).parent / "v2/air_format_2"
FROZEN = json.loads((FOLDER / "frozen.json").read_text())
RECORDINGS = {
    folder / name: entry
    for folder in sorted(Path(__file__).parent.glob("v*/air_format_*"))
    for listed in [json.loads((folder / "frozen.json").read_text())]
    for name, entry in listed.get("recordings", listed).items()
}


def payload(size):
    return hashlib.shake_128(b"format 2").digest(size)


def sent(f, frames):
    """Each frame is its size, and its rate if the format names one."""
    return np.hstack(
        [f.modulate(payload(size), *rate, number=size) for size, *rate in frames]
    )


def digest(f):
    """Of each carrier's nearest point, over the sizes where the codewords change."""
    result = hashlib.sha256()
    for size in FROZEN["sizes"]:
        symbols = f.modulate(payload(size), amplitude=0.01).reshape(-1, 80)[5:, 16:]
        carriers = np.fft.fft(symbols)[:, f.occupied_carriers[0]]
        axes = np.array([carriers.real, carriers.imag])
        result.update(np.rint(axes / abs(carriers.real).min()).astype(np.int8).tobytes())
    return result.hexdigest()[:16]


@pytest.mark.parametrize("path", RECORDINGS, ids=lambda path: path.name)
def test_recordings_decode_and_are_still_what_we_send(path):
    """I and Q in 16 bits, little-endian, of each antenna in turn. 1 is 32,767."""
    entry = RECORDINGS[path]
    f, frames = (
        made(entry["format"]),
        entry.get("frames") or [[size] for size in entry["sizes"]],
    )
    stored = (np.fromfile(path, "<i2") / 32767).view(complex).reshape(f.tx_antennas, -1)
    assert [(p.payload, p.number, p.rate) for p in f.demodulate(stored)] == [
        (payload(size), size, rate[0] if rate else None) for size, *rate in frames
    ]
    np.testing.assert_allclose(np.atleast_2d(sent(f, frames)), stored, atol=5e-5)


@pytest.mark.parametrize(("expression", "expected"), FROZEN["digests"].items())
def test_every_code_sends_the_same_points(expression, expected):
    assert digest(made(expression)) == expected


def test_the_ladder():
    rates = ofdm_im.adaptive_format().rates
    assert list(rates) == [made(expression) for expression in FROZEN["ladder"]]
