# SPDX-License-Identifier: GPL-3.0-or-later
"""The names promised after release 1.1. Add to v3/interface.json; never change it."""

import json
from pathlib import Path

import pytest
from gnuradio import ofdm_im
from test_version_1 import block_parameters, flags_of
from test_version_2_interface import signature_of

FROZEN = json.loads((Path(__file__).parent / "v3/interface.json").read_text())


@pytest.mark.parametrize(("name", "parameters"), FROZEN["python"].items())
def test_python_signatures_only_grow(name, parameters):
    assert name.split(".")[0] in ofdm_im.__all__
    assert signature_of(name)[: len(parameters)] == parameters


@pytest.mark.parametrize(("block", "methods"), FROZEN["methods"].items())
def test_blocks_keep_their_methods(block, methods):
    assert set(dir(getattr(ofdm_im, block))) >= set(methods)


@pytest.mark.parametrize(("command", "flags"), FROZEN["commands"].items())
def test_flags_only_grow(command, flags):
    assert set(flags_of(command)) >= set(flags)


@pytest.mark.parametrize(("block", "parameters"), FROZEN["companion"].items())
def test_companion_parameters_only_grow(block, parameters):
    assert set(block_parameters(block)) >= set(parameters)
