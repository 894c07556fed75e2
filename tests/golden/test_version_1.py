# SPDX-License-Identifier: GPL-3.0-or-later
"""What release 1 stored and promised. Add to the files in v1/; never change them."""

import hashlib
import inspect
import json
from pathlib import Path

import numpy as np
import pytest
import shell
import yaml
from gnuradio import ofdm_im
from gnuradio.ofdm_im._cli import command_parser, main
from gnuradio.ofdm_im._recordings.reader import read_recording

V1 = Path(__file__).parent / "v1"
FROZEN = json.loads((V1 / "frozen.json").read_text())


def samples_of(path):
    with read_recording(path, None) as recording:
        return np.concatenate(list(recording.pieces()))


@pytest.mark.parametrize(("name", "flags"), FROZEN["recordings"].items())
def test_recordings_decode_and_are_still_what_we_send(tmp_path, name, flags):
    message, again = V1 / "message.txt", tmp_path / f"{name}.sigmf-meta"
    assert main(["rx", str(V1 / again.name), str(tmp_path / "got")]) == 0
    assert (tmp_path / "got").read_bytes() == message.read_bytes()
    assert main(["tx", str(message), str(again), *flags.split()]) == 0
    np.testing.assert_allclose(
        samples_of(again), samples_of(V1 / again.name), atol=1.5 / 127
    )


def mapping_digest(expression):
    s = eval(expression, vars(ofdm_im).copy())
    count = 2000 * s.bits_per_symbol if s.n < 100 else 3 * s.bits_per_symbol
    bits = np.unpackbits(
        np.frombuffer(hashlib.shake_128(b"v1").digest(count // 8 + 1), np.uint8),
        count=count,
    )
    return hashlib.sha256(
        np.rint(s.map(bits).view(np.float32) * 64).astype("<i2")
    ).hexdigest()[:16]


@pytest.mark.parametrize(("expression", "digest"), FROZEN["mappings"].items())
def test_mappings(expression, digest):
    assert mapping_digest(expression) == digest


def parameters_of(name):
    thing = eval(name, vars(ofdm_im).copy())
    if thing.__module__.endswith("_native"):
        listed = (
            thing.__init__.__doc__.splitlines()[0].split("(", 1)[1].rsplit(") ->", 1)[0]
        )
        return [part.split(":")[0] for part in listed.split(", ")[1:] if ": " in part]
    parameters = inspect.signature(thing).parameters.values()
    return [
        p.name if p.default is p.empty else f"{p.name}={p.default!r}" for p in parameters
    ]


@pytest.mark.parametrize(("name", "parameters"), FROZEN["python"].items())
def test_python_signatures_only_grow(name, parameters):
    assert parameters_of(name)[: len(parameters)] == parameters


def flags_of(command):
    return sorted(command_parser(command)._option_string_actions)


@pytest.mark.parametrize(("command", "flags"), FROZEN["commands"].items())
def test_flags_only_grow(command, flags):
    assert set(flags_of(command)) >= set(flags)


def block_parameters(block):
    return [
        p["id"]
        for p in yaml.safe_load((shell.ROOT / f"grc/{block}.block.yml").read_text())[
            "parameters"
        ]
    ]


@pytest.mark.parametrize(("block", "parameters"), FROZEN["companion"].items())
def test_companion_parameters_only_grow(block, parameters):
    assert set(block_parameters(block)) >= set(parameters)
