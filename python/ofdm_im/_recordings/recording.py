# SPDX-License-Identifier: GPL-3.0-or-later
"""What every kind of recording gives: its metadata, and its samples a piece at a time."""

import warnings
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, BinaryIO

from .._support.values import Samples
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
    #: Call it once. With several channels, a piece has the shape (samples, channels).
    pieces: Callable[[], Iterator[Samples]]

    @property
    def sample_count(self) -> int | None:
        """For progress bars: headers count as samples."""
        return None if self.size is None else self.size // self.metadata.sample_bytes

    def first_channels(self, count: int) -> "Recording":
        held = self.metadata.channels
        if count > held:
            raise ValueError(
                f"--rx-antennas is {count}, but {self.path} has only "
                + ("one channel" if held == 1 else f"{held} channels")
            )
        if count == held:
            return self
        taken = 0 if count == 1 else slice(count)
        return replace(
            self, pieces=lambda: (piece[:, taken].copy() for piece in self.pieces())
        )


def read_span(file: BinaryIO, size: int) -> Iterator[bytes]:
    """A pipe gives what it has: it may be slow, and a longer read would miss signals."""
    reader: Any = file
    read = reader.read if file.seekable() else reader.read1
    while size > 0 and (data := read(min(size, _PIECE_BYTES))):
        size -= len(data)
        yield data


def decoded(path: Path, described: Metadata, data: Iterable[bytes]) -> Iterator[Samples]:
    part, width, channels = b"", described.sample_bytes, described.channels
    for piece in data:
        joined = part + piece
        whole = len(joined) - len(joined) % width
        part = joined[whole:]
        samples = described.datatype.decode(joined[:whole])
        yield samples if channels == 1 else samples.reshape(-1, channels)
    if part:
        warnings.warn(
            f"{path} ends in part of a sample: ignored {len(part)} of {width} bytes",
            stacklevel=1,
        )
