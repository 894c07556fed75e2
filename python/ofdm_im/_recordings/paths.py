# SPDX-License-Identifier: GPL-3.0-or-later
"""What kind of recording a file's name stands for."""

import re
from pathlib import Path

from .._support.output import STANDARD
from .datatype import RAW, Datatype
from .metadata import ARCHIVES, PAIR

#: gqrx_DATE_TIME_FREQUENCY_RATE_fc.raw
_GQRX = re.compile(r"gqrx_\d+_\d+_\d+_(\d{1,12})_fc", re.IGNORECASE)


def is_archive(path: Path) -> bool:
    return path.name.lower().endswith(ARCHIVES)


def pair_of(path: Path) -> tuple[Path, Path] | None:
    """The metadata and the data file, from the name of either, or from their stem."""
    if path.suffix.lower() in PAIR:
        stem = path.stem
    elif not path.exists() and Path(f"{path}{PAIR[0]}").is_file():
        stem = path.name
    else:
        return None

    def twin(ending: str) -> Path:
        if path.suffix.lower() == ending:
            return path
        spellings = [path.with_name(stem + e) for e in (ending, ending.upper())]
        return next((p for p in spellings if p.exists()), spellings[0])

    return twin(PAIR[0]), twin(PAIR[1])


def gqrx_rate(path: Path) -> float | None:
    found = _GQRX.search(path.name)
    return float(found[1]) or None if found else None


def raw_datatype(path: Path) -> Datatype:
    ending = path.suffix.lower()[1:]
    if ending in RAW:
        return Datatype.named(ending)
    if _GQRX.search(path.name):
        return Datatype.named("cf32")
    if path == STANDARD:
        raise ValueError("standard input and output hold raw samples: give --format")
    endings = ", ".join([*(f".{e}" for e in RAW), *PAIR, ARCHIVES[0]])
    raise ValueError(f"{path} has no known ending ({endings}): give --format")
