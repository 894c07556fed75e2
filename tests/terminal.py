# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a command with a terminal for its standard error."""

import fcntl
import os
import pty
import select
import struct
import subprocess
import termios
import time

import shell

ERASE = "\x1b[K"


class Terminal:
    def __init__(self, *command, columns=80, env=None, **options):
        self._ours, theirs = pty.openpty()
        fcntl.ioctl(theirs, termios.TIOCSWINSZ, struct.pack("4H", 24, columns, 0, 0))
        self.process = subprocess.Popen(
            list(map(str, command)),
            stdout=subprocess.DEVNULL,
            stderr=theirs,
            env=shell.environment({**(env or {}), "TERM": "xterm"}),
            **options,
        )
        os.close(theirs)
        self.text = ""

    def __enter__(self):
        return self

    def __exit__(self, *_):
        with self.process:
            self.process.kill()
        os.close(self._ours)

    def read(self, wait_s):
        """Returns False once the command has let go of the terminal."""
        if select.select([self._ours], [], [], wait_s)[0]:
            try:
                self.text += os.read(self._ours, 1 << 16).decode()
            except OSError:
                return False
        return True

    def drawn(self):
        """Each text that the status line has had."""
        parts = self.text.split("\r")
        return [p.removesuffix(ERASE) for p in parts if p.endswith(ERASE) and p != ERASE]

    def finish(self):
        """Gives the lines that stay on the screen."""
        deadline = time.monotonic() + 60
        while self.read(1):
            assert time.monotonic() < deadline, "timed out"
        self.process.wait(10)
        lines = (line.split("\r")[-1] for line in self.text.split("\r\n"))
        return [line for line in (line.replace(ERASE, "") for line in lines) if line]
