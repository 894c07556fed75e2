# SPDX-License-Identifier: GPL-3.0-or-later
"""Progress bars and status lines on a terminal's standard error."""

import contextlib
import functools
import os
import sys
import threading
from collections.abc import Callable, Iterator
from typing import Any

#: From the cursor to the end of the line.
_ERASE = "\x1b[K"
#: From the cursor to the end of the screen.
_ERASE_BELOW = "\x1b[J"


@functools.cache
def _bar_class() -> Any:
    """None if tqdm is missing."""
    try:
        from tqdm import tqdm
    except ImportError:
        return None

    class Bar(tqdm):
        pass

    # Its own lock is a semaphore between processes, which a sudden exit leaks.
    Bar.set_lock(threading.RLock())
    return Bar


@contextlib.contextmanager
def progress(
    total: int | None, unit: str, show: bool = True
) -> Iterator[Callable[[int], object]]:
    """Gives a function that advances the bar. There is no bar if tqdm is missing."""
    if not (show and _bar_class()):
        yield lambda count: None
        return
    with _bar_class()(
        total=total, unit=unit, unit_scale=unit != "point", leave=False, disable=None
    ) as bar:
        yield bar.update


def print_line(text: str) -> None:
    """Prints above a bar that is on the same terminal."""
    if sys.stdout.isatty() and _bar_class():
        _bar_class().write(text)
    else:
        print(text)


@contextlib.contextmanager
def status_line() -> Iterator[Callable[[str], None] | None]:
    """Gives a function that redraws a line or several, or None without a terminal."""

    drawn = ""

    def show(text: str) -> None:
        nonlocal drawn
        with contextlib.suppress(OSError):  # the terminal has closed
            # A line that wrapped could not be drawn over.
            columns = os.get_terminal_size(sys.stderr.fileno()).columns or 80
            lines = [line[: columns - 1] + _ERASE for line in text.split("\n")]
            # The cursor waits on the first line, and all below it is erased.
            below = _ERASE_BELOW * ("\n" in drawn)
            back = f"\x1b[{len(lines) - 1}A" * (len(lines) > 1)
            sys.stderr.write("\r" + "\n".join(lines) + below + back)
            drawn = text
            sys.stderr.flush()

    if not _can_redraw():
        yield None
        return
    try:
        yield show
    finally:
        show("")


def print_note(text: str) -> None:
    """On standard error, in place of the bar or the status line that may be there."""
    erase = f"\r{_ERASE}" if _can_redraw() else ""
    sys.stderr.write(f"{erase}{text}\n")
    sys.stderr.flush()


def _can_redraw() -> bool:
    return sys.stderr.isatty() and os.getenv("TERM") != "dumb"
