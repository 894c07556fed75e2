# SPDX-License-Identifier: GPL-3.0-or-later
"""Makes the signals that end a command work as Ctrl-C does, so that it cleans up."""

import os
import signal


def interrupt_on_signals() -> None:
    terminals = [descriptor for descriptor in (1, 2) if os.isatty(descriptor)]

    def hang_up(*_: object) -> None:
        # The shell and the kernel each send one, and a closed terminal fails every write.
        signal.signal(signal.SIGHUP, lambda *_: None)
        for descriptor in terminals:
            if not os.isatty(descriptor):
                discard_output(descriptor)
        raise KeyboardInterrupt

    if signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:  # as under nohup
        signal.signal(signal.SIGHUP, hang_up)
    signal.signal(signal.SIGTERM, signal.default_int_handler)


def discard_output(descriptor: int) -> None:
    os.dup2(os.open(os.devnull, os.O_WRONLY), descriptor)
