# SPDX-License-Identifier: GPL-3.0-or-later
"""What every kind of recording gives: its metadata, and its samples a piece at a time."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

from .._support.values import Samples
from .datatype import Datatype
from .metadata import Metadata

#: A count of bytes that means up to the file's end.
ALL = 1 << 63
_PIECE_BYTES = 1 << 18


@dataclass(frozen=True)
class Recording:
    #: The file with the samples.
    path: Path
    metadata: Metadata
    #: In bytes. None for a pipe, and for compressed sound.
    size: int | None
    #: Call it once.
    pieces: Callable[[], Iterator[Samples]]

    @property
    def sample_count(self) -> int | None:
        """For progress bars: headers count as samples."""
        width = self.metadata.datatype.sample_bytes
        return None if self.size is None else self.size // width


def read_span(file: BinaryIO, size: int) -> Iterator[bytes]:
    """A pipe gives what it has: it may be slow, and a longer read would miss signals."""
    reader: Any = file
    read = reader.read if file.seekable() else reader.read1
    while size > 0 and (data := read(min(size, _PIECE_BYTES))):
        size -= len(data)
        yield data


def decoded(path: Path, datatype: Datatype, data: Iterable[bytes]) -> Iterator[Samples]:
    part = b""
    for piece in data:
        joined = part + piece
        whole = len(joined) - len(joined) % datatype.sample_bytes
        part = joined[whole:]
        yield datatype.decode(joined[:whole])
    if part:
        warnings.warn(
            f"{path} ends in part of a sample: ignored {len(part)} of "
            f"{datatype.sample_bytes} bytes",
            stacklevel=1,
        )
