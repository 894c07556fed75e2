# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the examples in the README and the docs."""

import inspect
import pydoc
import re
import shlex
import shutil
import sys
import typing

import pytest
import shell
import yaml
from gnuradio import ofdm_im
from gnuradio.ofdm_im._cli import COMMANDS, command_parser, main, parse

PAGES = [
    *map(shell.ROOT.joinpath, ["README.md", "CONTRIBUTING.md"]),
    *sorted(shell.ROOT.glob("docs/*.md")),
]
TEXT = "\n".join(page.read_text() for page in PAGES)


def examples(language):
    pattern = rf"(<!-- slow -->\n)?```{language}\n(.*?)```"
    return [
        pytest.param(code, bool(slow), id=f"{page.stem}-{number}")
        for page in PAGES
        for number, (slow, code) in enumerate(re.findall(pattern, page.read_text(), re.S))
        if language == "python" or re.search("^ofdm-im", code, re.M)
    ]


@pytest.mark.parametrize(("code", "slow"), examples("python"))
def test_python(code, slow, tmp_path):
    assert not shell.run(sys.executable, "-c", code, cwd=tmp_path).stderr


@pytest.mark.parametrize(("code", "slow"), examples("sh"))
def test_commands(code, slow, tmp_path, monkeypatch):
    """Slow commands and those for radios are only parsed."""
    monkeypatch.chdir(tmp_path)
    shutil.copy(shell.ROOT / "README.md", tmp_path)
    for name, value in re.findall(r'^(\w+)="(.*?)"', code, re.M | re.S):
        code = code.replace(f"${name}", " ".join(value.split()))
    for line in re.findall("^ofdm-im (.*)", code.replace("\\\n", ""), re.M):
        args = parse(shlex.split(line))
        if not (slow or re.search("--uhd|--soapy|^link", line)):
            assert main(shlex.split(line)) == 0, args


@pytest.mark.parametrize("line", re.findall(r"\| `ofdm-im (.*--.*)` \|$", TEXT, re.M))
def test_commands_in_tables(line, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert main(shlex.split(line)) == 0


def test_every_flag_and_public_name_is_documented():
    commands = map(command_parser, COMMANDS)
    flags = {
        action.option_strings[0]
        for c in commands
        for action in c._actions[1:]
        if action.option_strings
    }
    names = [name for name in ofdm_im.__all__ if name != "__version__"]
    assert [word for word in [*flags, *names] if word not in TEXT] == []


@pytest.mark.parametrize("name", ofdm_im.__all__[1:])
def test_help_shows_readable_signatures(name):
    shown = pydoc.render_doc(getattr(ofdm_im, name), renderer=pydoc.plaintext)
    shown = shown.split("Methods inherited from gnuradio.gr.")[0]
    assert not re.search(r"numpy\.(_typing|dtype)|abc\.Callable|ofdm_im\._parts", shown)
    # The compiled blocks' signatures are pybind11's, whose version 3 names this module.
    if not getattr(ofdm_im, name).__module__.endswith("._native"):
        assert "collections.abc" not in shown
    assert max(map(len, shown.splitlines())) < 700


def test_plain_signatures_keep_their_types_and_defaults():
    assert typing.get_type_hints(ofdm_im.ber)["seed"] is int
    default = inspect.signature(ofdm_im.ofdm_tx).parameters["pilot_symbols"].default
    assert default == ofdm_im.frame_format(ofdm_im.scheme(48, 48)).pilot_symbols


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.stem)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        if anchor:
            headings = re.findall("^#+ (.*)", target.read_text(), re.M)
            assert anchor in [
                re.sub(r"[^\w -]", "", h).lower().replace(" ", "-") for h in headings
            ]


def test_the_manifest_reads_as_gnu_radios_index_reads_it():
    fields = yaml.safe_load((shell.ROOT / "MANIFEST.md").read_text().split("---")[0])
    assert {"title", "brief", "tags", "author", "gr_supported_version"} <= set(fields)
