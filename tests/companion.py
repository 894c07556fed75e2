# SPDX-License-Identifier: GPL-3.0-or-later
"""Edits flowgraphs with Companion's own code, as its window does."""

import functools
import importlib
import inspect
import itertools
import os
import runpy
import sys
import tempfile
from pathlib import Path
from unittest import mock

import shell
from gnuradio import gr

STOCK_EXAMPLES = Path(gr.prefix()) / "share/gnuradio/examples/digital/ofdm"

# Companion runs each block's imports, and does without those that fail. Radios' libraries
# search the network, so only the stand-in radio loads them, where there is none.
for _radio in "iio", "soapy", "uhd":
    sys.modules[f"gnuradio.{_radio}"] = None


@functools.cache
def platform(module="core.platform"):
    # Companion keeps a cache and its users' blocks under HOME.
    with tempfile.TemporaryDirectory() as home, mock.patch.dict(os.environ, HOME=home):
        from gnuradio.grc.core.Config import Config

        Platform = importlib.import_module(f"gnuradio.grc.{module}").Platform
        parts = gr.major_version(), gr.api_version(), gr.minor_version()
        settings = {"version": gr.version(), "version_parts": parts, "prefs": gr.prefs()}
        if "install_prefix" in inspect.signature(Config).parameters:  # as in conda
            settings["install_prefix"] = gr.prefix()
        made = Platform(**settings)
        stock = Path(gr.prefix()) / "share/gnuradio/grc/blocks"
        # Its reader of docstrings is a process that would outlive that HOME.
        with mock.patch.object(made._docstring_extractor, "start"):
            made.build_library([str(stock), str(shell.ROOT / "grc")])
    return made


class Flowgraph:
    def __init__(self, path=None):
        self.graph = platform().make_flow_graph(path and str(path))
        self.numbers = itertools.count()
        if path is None:
            self.use("python")

    def use(self, language):
        """With no window, and running to its end."""
        options = self.graph.options_block
        for key, value in ("output_language", language), ("generate_options", "no_gui"):
            options.params[key].set_value(value)
            options.rewrite()  # a newer Companion has other fields for each of those
        options.params["id"].set_value("made")
        options.params["run_options"].set_value("run")

    def __getitem__(self, name):
        return self.graph.get_block(name)

    def add(self, kind, name=None, **settings):
        block = self.graph.new_block(kind)
        block.states.update(coordinate=(0, 0), rotation=0)
        block.params["id"].set_value(name or f"block_{next(self.numbers)}")
        self.set(block.name, **settings)
        return block.name

    def set(self, name, /, **settings):
        for key, value in settings.items():
            self[name].params[key].set_value(value)

    def connect(self, *names):
        """By each block's first ports."""
        for source, sink in itertools.pairwise(names):
            self.graph.connect(self[source].sources[0], self[sink].sinks[0])

    def remove(self, name):
        """Returns the ports that fed the block, and those that it fed."""
        block, links = self[name], list(self.graph.connections)
        self.graph.remove_element(block)
        return (
            [link.source_port for link in links if link.sink_block is block],
            [link.sink_port for link in links if link.source_block is block],
        )

    def replace(self, name, kind, new_name=None, **settings):
        sources, sinks = self.remove(name)
        block = self[self.add(kind, new_name, **settings)]
        for port in sources:
            self.graph.connect(port, block.sinks[0])
        for port in sinks:
            self.graph.connect(block.sources[0], port)
        return block.name

    def cut_out(self, name):
        (source,), sinks = self.remove(name)
        for port in sinks:
            self.graph.connect(source, port)

    def errors(self):
        """As (block, message), in the order of Companion's list."""
        self.graph.rewrite()
        self.graph.validate()
        return [
            (_block_of(element).name, message)
            for element, message in self.graph.iter_error_messages()
        ]

    def generate(self, folder="."):
        assert self.errors() == []
        generator = platform().Generator(self.graph, str(Path(folder).resolve()))
        generator.write()
        return Path(generator.file_path)

    def build(self):
        """The generated program's flowgraph, in this process. Not for Qt flowgraphs."""
        program = self.generate()
        return runpy.run_path(str(program))[program.stem]()


def _block_of(element):
    if element.is_connection:
        return element.sink_block
    return element if element.is_block else element.parent_block


def run(program, steps, first="", **parameters):
    code = script(program, steps, first, **parameters)
    environment = {"QT_QPA_PLATFORM": "offscreen", "XDG_CONFIG_HOME": program.parent}
    return shell.run(sys.executable, "-c", code, cwd=program.parent, env=environment)


def script(program, steps, first="", **parameters):
    """Python that runs ``steps`` on ``top``, an instance of a generated program's
    flowgraph.

    They may call ``until(condition)``, which keeps the window alive meanwhile. ``first``
    runs before the program is imported.
    """
    return f"""
import os, sys, time
{first}
import {program.stem} as program
app = program.Qt.QApplication([]) if hasattr(program, "Qt") else None
top = program.{program.stem}(**{parameters!r})
if hasattr(program, "snippets_main_after_init"):
    program.snippets_main_after_init(top)
if hasattr(top, "flowgraph_started"):  # in GNU Radio 3.10.12, probes wait for it
    top.flowgraph_started.set()

def until(condition):
    deadline = time.monotonic() + 60
    while not condition():
        assert time.monotonic() < deadline, "timed out"
        time.sleep(0.01)
        if app:
            app.processEvents()

try:
    exec({steps!r})
except BaseException:
    sys.excepthook(*sys.exc_info())
    os._exit(1)
sys.stdout.flush()
os._exit(0)
"""
