# SPDX-License-Identifier: GPL-3.0-or-later
"""What kind of recording a file's name stands for."""

import re
from pathlib import Path

from .._support.output import STANDARD
from .._support.units import from_prefixed
from .datatype import RAW, Datatype
from .metadata import ARCHIVES, PAIR, positive

#: gqrx_DATE_TIME_FREQUENCY_RATE_fc.raw
_GQRX = re.compile(r"gqrx_\d+_\d+_\d+_(\d{1,12})_fc", re.IGNORECASE)
_NUMBER = r"\d+(?:\.\d+)?"
#: g001_433.92M_250k.cu8, or a rate in sps. rtl_433 takes any number with k for the rate,
#: but in other people's names it is one only after the frequency.
_RTL_433 = re.compile(
    rf"(?<![a-z\d])(?:{_NUMBER}(?:m|[kmg]?hz)[_-]({_NUMBER}k)|({_NUMBER}[kmg]?sps))"
    r"(?![a-z\d])",
    re.IGNORECASE,
)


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


def rate_in_name(path: Path) -> float | None:
    if found := _GQRX.search(path.name):
        return positive(found[1])
    rates = [short or long for short, long in _RTL_433.findall(path.name)]
    return positive(from_prefixed(rates[-1])) if rates else None


def names_raw(path: Path) -> bool:
    return path.suffix.lower()[1:] in RAW or bool(_GQRX.search(path.name))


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
