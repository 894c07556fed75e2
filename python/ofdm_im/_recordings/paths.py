# SPDX-License-Identifier: GPL-3.0-or-later
"""What kind of recording a file's name stands for."""

from pathlib import Path

from .datatype import RAW, Datatype
from .metadata import ARCHIVES, PAIR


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


def raw_datatype(path: Path, sample_format: str | None) -> Datatype:
    ending = path.suffix.lower()[1:]
    if sample_format is None and ending not in RAW:
        endings = ", ".join([*(f".{e}" for e in RAW), *PAIR, ARCHIVES[0]])
        raise ValueError(f"{path} has no known ending ({endings}): give --format")
    return Datatype.named(sample_format or ending)
