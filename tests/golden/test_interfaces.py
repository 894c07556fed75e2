# SPDX-License-Identifier: GPL-3.0-or-later
"""The names that any version has promised only grow."""

import inspect

import pytest
import shell
import yaml
from frozen import entries, made
from gnuradio import ofdm_im
from gnuradio.ofdm_im._cli import command_parser


def parameters_of(name):
    thing = made(name)
    if thing.__module__.endswith("_native"):
        listed = (
            thing.__init__.__doc__.splitlines()[0].split("(", 1)[1].rsplit(") ->", 1)[0]
        )
        return [part.split(":")[0] for part in listed.split(", ")[1:] if ": " in part]
    parameters = inspect.signature(thing).parameters.values()
    return [
        p.name if p.default is p.empty else f"{p.name}={p.default!r}" for p in parameters
    ]


@pytest.mark.parametrize(("_", "name", "parameters"), entries("python"))
def test_python_signatures(_, name, parameters):
    """Defaults that are long tables were frozen by their first 60 characters."""
    assert name.split(".")[0] in ofdm_im.__all__
    now = parameters_of(name)[: len(parameters)]
    assert parameters in (now, [parameter[:60] for parameter in now])


@pytest.mark.parametrize(("_", "block", "methods"), entries("methods"))
def test_methods(_, block, methods):
    assert set(dir(getattr(ofdm_im, block))) >= set(methods)


@pytest.mark.parametrize(("_", "command", "flags"), entries("commands"))
def test_flags(_, command, flags):
    assert set(command_parser(command)._option_string_actions) >= set(flags)


@pytest.mark.parametrize(("_", "block", "parameters"), entries("companion"))
def test_companion_parameters(_, block, parameters):
    described = yaml.safe_load((shell.ROOT / f"grc/{block}.block.yml").read_text())
    assert {each["id"] for each in described["parameters"]} >= set(parameters)
