# SPDX-License-Identifier: GPL-3.0-or-later
"""Progress bars on a terminal's standard error."""

import contextlib
import sys
from collections.abc import Callable, Iterator


@contextlib.contextmanager
def progress(
    total: int | None, unit: str, show: bool = True
) -> Iterator[Callable[[int], object]]:
    """Gives a function that advances the bar. There is no bar if tqdm is missing."""
    try:
        from tqdm import tqdm
    except ImportError:
        show = False
    if not show:
        yield lambda count: None
        return
    with tqdm(
        total=total, unit=unit, unit_scale=unit != "point", leave=False, disable=None
    ) as bar:
        yield bar.update


def print_line(text: str) -> None:
    """Prints above a bar that is on the same terminal."""
    if sys.stdout.isatty() and "tqdm" in sys.modules:
        sys.modules["tqdm"].tqdm.write(text)
    else:
        print(text)
