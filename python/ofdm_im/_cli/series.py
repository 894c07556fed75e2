# SPDX-License-Identifier: GPL-3.0-or-later
"""Lists and ranges of numbers on the command line."""

import math
import re
import warnings
from collections.abc import Sequence

_MAX_STEPS = 10000


def series(flag: str, words: Sequence[str]) -> list[float]:
    """Numbers and FIRST:LAST:STEP ranges, each value once. A STEP of x2 doubles."""
    values = []
    for part in parts_of(words):
        try:
            values += _range(flag, part)
        except ValueError as fault:
            raise ValueError(f"{flag} {part}: {fault}") from None
    if not values:
        raise ValueError(f"{flag} has no numbers")
    return list(dict.fromkeys(values))


def parts_of(words: Sequence[str]) -> list[str]:
    """With commas, semicolons or spaces between, and in brackets or not."""
    text = " ".join(words).lower().replace("\u2212", "-").replace("db", "")
    return re.findall(r"[^\s,;\[\]()]+", re.sub(r"\s*:\s*", ":", text))


def _range(flag: str, part: str) -> list[float]:
    cells = part.split(":")
    doubles = len(cells) == 3 and cells[2].startswith("x")
    try:
        numbers = [
            float(cell)
            for cell in (part.replace(":x", ":") if doubles else part).split(":")
        ]
    except ValueError:
        numbers = [math.nan]
    if len(numbers) > 3 or not math.isfinite(sum(numbers)):
        raise ValueError("must be a number, or a rising FIRST:LAST:STEP")
    if len(numbers) == 1:
        return numbers
    first, last, step = [*numbers, 1][:3]

    if doubles:
        rises = step > 1 and 0 < first <= last
        count = _count(0, math.log(last / first, step), 1) if rises else 0
    else:
        count = _count(first, last, step) if step > 0 else 0
        matlabs = _count(first, step, last) if len(numbers) == 3 and last else 0
        if count <= 1 < matlabs:
            last, step, count = step, last, matlabs
            _note(flag, part, "in MATLAB's order, FIRST:STEP:LAST", first, last, step)
        elif count < matlabs and last > 0:
            _note(flag, part, "as FIRST:LAST:STEP, not in MATLAB's order", *numbers)
    if not count:
        raise ValueError("is not a rising FIRST:LAST:STEP")
    if count > _MAX_STEPS + 1:
        raise ValueError(f"has more than {_MAX_STEPS} steps")
    return [
        round(first * step**j if doubles else first + step * j, 9) for j in range(count)
    ]


def _count(first: float, last: float, step: float) -> int:
    steps = (last - first) / step + 1e-9
    return int(min(steps, 1e18)) + 1 if steps >= 0 else 0


def _note(flag: str, part: str, how: str, first: float, last: float, step: float) -> None:
    warnings.warn(
        f"{flag} {part} is read {how}: from {first:g} to {last:g} in steps of {step:g}",
        stacklevel=1,
    )
