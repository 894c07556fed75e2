# SPDX-License-Identifier: GPL-3.0-or-later
"""A stand-in device, for the real gr-soapy, gr-uhd and libuhd.

No real driver is loaded. libuhd's finders broadcast, so every process here runs in a new
network namespace, where no interface is up.
"""

import sys
from pathlib import Path

import air
import flow
import numpy as np
import shell
from shell import NO_NETWORK

COMMAND = Path(sys.executable).with_name("ofdm-im")
KINDS = ["usrp", "soapy"]


class Radio:
    """A stand-in with these ``settings``, and a folder in which its commands run."""

    def __init__(self, kind, settings, folder, env):
        self.kind, self.folder, self.air = kind, folder, folder / "air"
        self.env = {**env, "STANDIN_AIR": self.air, "STANDIN": settings}
        self.env |= {"QT_QPA_PLATFORM": "offscreen", "XDG_CONFIG_HOME": folder}
        self.air.touch()
        device = "--uhd=type=soapy," if kind == "usrp" else "--soapy="
        self.flags = [f"{device}driver=standin", "--freq-hz=915M", "--gain-db=10"]

    def start(self, *command):
        return shell.start(*NO_NETWORK, *command, env=self.env, cwd=self.folder)

    def python(self, script):
        env = {**self.env, "PYTHONPATH": shell.ROOT / "tests"}
        return shell.run(
            *NO_NETWORK, sys.executable, "-c", script, env=env, cwd=self.folder
        )

    def command(self, line, status=0):
        command = *NO_NETWORK, *self.words(line)
        return shell.run(*command, env=self.env, cwd=self.folder, status=status)

    def words(self, line):
        """The command with the radio's flags. One that runs both ways has two gains."""
        words = line.split()
        count = 1 + (words[0] == "measure")
        flags = self.flags[: 2 if words[count - 1] in ("loop", "link") else None]
        return [COMMAND, *words[:count], *flags, *words[count:]]

    def example(self, script, *flags):
        device = "--args=type=soapy," if self.kind == "usrp" else "--"
        return self.start(sys.executable, script, f"{device}driver=standin", *flags)

    def example_until(self, script, file):
        """Runs it until it ends or ``file`` is there, and returns what it said."""
        with self.example(script) as process:
            try:
                flow.wait_for(lambda: process.poll() is not None or file.exists())
            finally:
                process.terminate()
            return process.communicate(timeout=60)

    def told(self, what):
        lines = map(str.split, Path(f"{self.air}.log").read_text().splitlines())
        return [float(value) for name, value in lines if name == what]

    def samples(self):
        return np.fromfile(self.air, np.complex64)

    def packets(self):
        return air.DEFAULT.demodulate(self.samples())
