# SPDX-License-Identifier: GPL-3.0-or-later
"""Sphinx's settings for ./run docs. The pages stay plain Markdown."""

import re
import shutil
from pathlib import Path
from typing import Any

from gnuradio import ofdm_im

project, release = "gr-ofdm_im", ofdm_im.__version__
copyright = "The gr-ofdm_im contributors"
extensions = ["myst_parser", "sphinx.ext.autodoc", "sphinx.ext.napoleon"]
root_doc = "README"
include_patterns = ["README.md", "CONTRIBUTING.md", "docs/**"]
myst_heading_anchors = 3
default_role = "py:obj"
smartquotes = False
autodoc_typehints = "none"
# The compiled blocks have their signature in the docstring of __init__.
autoclass_content = "both"
maximum_signature_line_length = 80
toc_object_entries_show_parents = "hide"
html_theme = "furo"
html_title = f"{project} {release}"
html_copy_source = False


def _add_contents(app: Any, page: str, source: list[str]) -> None:
    """The sidebar has the sections and the pages of docs/README.md, in their order."""
    if page != root_doc:
        return
    index = Path(app.srcdir, "docs/README.md").read_text()
    source[0] += "\n```{toctree}\n:hidden:\nAll pages <docs/README>\n```\n"
    for title, body in re.findall(r"^## (.*?)\n(.*?)(?=^## |\Z)", index, re.M | re.S):
        links = re.findall(r"^- \[(.*?)\]\((.*?)\.md\)", body, re.M)
        entries = "\n".join(f"{text} <docs/{path}>" for text, path in links)
        entries = entries.replace(
            "<docs/reference>", "<docs/reference>\ndocs/site/python"
        )
        source[0] += f"\n```{{toctree}}\n:hidden:\n:caption: {title}\n{entries}\n```\n"


def _without_self(*event: Any) -> tuple[str | None, str | None]:
    """pybind11's signatures name it, with the compiled module's private path."""
    signature, result = event[-2:]
    return signature and re.sub(r"self: [\w.]+(, )?", "", signature), result


def _add_index(app: Any, error: Exception | None) -> None:
    if not error:
        shutil.copy(app.outdir / f"{root_doc}.html", app.outdir / "index.html")


def setup(app: Any) -> None:
    app.connect("source-read", _add_contents)
    app.connect("autodoc-process-signature", _without_self)
    app.connect("build-finished", _add_index)
