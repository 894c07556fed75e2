# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a state machine with timers behind a block's message ports.

A block written in Python has no timers, and dies with its last Python reference. So
compiled blocks own the ports, and a thread runs the machine for as long as they live.
"""

import atexit
import math
import threading
import time
from typing import Any, Protocol

from gnuradio import gr

from .. import _native

_running: dict[threading.Thread, _native.mailbox] = {}


class Machine(Protocol):
    def take(self, letter: "_native._Letter", now: float) -> None: ...

    def refuse(self, port: str, count: int) -> None:
        """So many messages were no PDU, or found no room."""

    def poll(self, now: float) -> float:
        """Does what is due, and returns when it must be called again."""


def add_ports(
    outer: gr.hier_block2, box: _native.mailbox, name: str, input: str, outputs: list[str]
) -> Any:
    """Returns a block with those ports. ``outer`` gets those without an underscore."""
    block = box.make_block(name, input, outputs)
    for port in input, *outputs:
        if not port.startswith("_"):
            _native.forward_port(outer.to_basic_block(), block, port, port == input)
    return block


def start(box: _native.mailbox, machine: Machine) -> None:
    """The machine must hold no reference to the blocks."""
    thread = threading.Thread(target=_run, args=(box, machine), daemon=True)
    _running[thread] = box
    thread.start()


def _run(box: _native.mailbox, machine: Machine) -> None:
    wake_at, is_closed = math.inf, False
    try:
        while not is_closed:
            letters, refused, is_running, is_closed = box.take(wake_at - time.monotonic())
            now = time.monotonic()
            for letter in letters:
                machine.take(letter, now)
            for port, count in refused.items():
                machine.refuse(port, count)
            wake_at = machine.poll(now) if is_running else math.inf
    finally:
        box.close()
        del _running[threading.current_thread()]


@atexit.register
def _end_all() -> None:
    """A thread that comes back from C++ while Python exits would abort the process."""
    for thread, box in list(_running.items()):
        box.close()
        thread.join()
