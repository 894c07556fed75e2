# SPDX-License-Identifier: GPL-3.0-or-later
"""Air format 2 as released. Add to v2/air_format_2/; never change what is there."""

import hashlib
import json
from pathlib import Path

import numpy as np
import pytest
from gnuradio import ofdm_im

FOLDER = Path(__file__).parent / "v2/air_format_2"
FROZEN = json.loads((FOLDER / "frozen.json").read_text())


def payload(size):
    return hashlib.shake_128(b"format 2").digest(size)


def made(expression):
    return eval(expression, vars(ofdm_im).copy())


def sent(f, frames):
    """Each frame is its size, and its rate if the format names one."""
    return np.concatenate(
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


@pytest.mark.parametrize("name", FROZEN["recordings"])
def test_recordings_decode_and_are_still_what_we_send(name):
    """They are I and Q in 16 bits, little-endian, where 1 is 32,767."""
    entry = FROZEN["recordings"][name]
    f = made(entry["format"])
    stored = (np.fromfile(FOLDER / name, "<i2") / 32767).view(complex)
    assert [(p.payload, p.number, p.rate) for p in f.demodulate(stored)] == [
        (payload(size), size, rate[0] if rate else None)
        for size, *rate in entry["frames"]
    ]
    np.testing.assert_allclose(sent(f, entry["frames"]), stored, atol=5e-5)


@pytest.mark.parametrize(("expression", "expected"), FROZEN["digests"].items())
def test_every_code_sends_the_same_points(expression, expected):
    assert digest(made(expression)) == expected


def test_the_ladder():
    rates = ofdm_im.adaptive_format().rates
    assert list(rates) == [made(expression) for expression in FROZEN["ladder"]]
