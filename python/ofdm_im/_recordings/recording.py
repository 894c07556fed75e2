# SPDX-License-Identifier: GPL-3.0-or-later
"""What every kind of recording gives: its metadata, and its samples a piece at a time."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import BinaryIO

from .._support.values import Samples
from .datatype import Datatype
from .metadata import Metadata

#: A count of bytes that means up to the file's end.
ALL = 1 << 63
_PIECE = 1 << 16


@dataclass(frozen=True)
class Recording:
    #: The file with the samples.
    path: Path
    metadata: Metadata
    #: In bytes. None for a pipe.
    size: int | None
    #: Call it once.
    pieces: Callable[[], Iterator[Samples]]

    @property
    def sample_count(self) -> int | None:
        """For progress bars: headers count as samples."""
        width = self.metadata.datatype.sample_bytes
        return None if self.size is None else self.size // width


def read_spans(
    path: Path, file: BinaryIO, datatype: Datatype, spans: Iterable[int]
) -> Iterator[Samples]:
    """``spans`` moves the file to each run of samples, and gives that run's bytes."""
    for size in spans:
        while size > 0 and (data := file.read(min(size, _PIECE * datatype.sample_bytes))):
            size -= len(data)
            if part := len(data) % datatype.sample_bytes:
                warnings.warn(
                    f"{path} ends in part of a sample: ignored {part} of "
                    f"{datatype.sample_bytes} bytes",
                    stacklevel=1,
                )
            yield datatype.decode(data[: len(data) - part])
