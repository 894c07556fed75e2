# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads a recording a piece at a time.

The sigmf library's own readers load a compressed archive whole, so the samples are read
here.
"""

import contextlib
import lzma
import tarfile
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path, PurePosixPath
from typing import Any, BinaryIO

from .._values import Samples
from . import metadata
from .datatype import Datatype
from .metadata import PAIR, Metadata
from .paths import is_archive, pair_of, raw_datatype

_PIECE = 1 << 16
_DAMAGE = (tarfile.TarError, zipfile.BadZipFile, EOFError, lzma.LZMAError, zlib.error)


@dataclass(frozen=True)
class Recording:
    path: Path
    metadata: Metadata
    file: BinaryIO
    #: In bytes. None for a pipe.
    size: int | None

    @property
    def sample_count(self) -> int | None:
        return (
            None
            if self.size is None
            else self.size // self.metadata.datatype.sample_bytes
        )

    def pieces(self) -> Iterator[Samples]:
        width = self.metadata.datatype.sample_bytes
        done = 0
        for sample, header_bytes in self.metadata.headers:
            yield from self._read((sample - done) * width)
            done = sample
            if self.size is None or header_bytes > self.size - self.file.tell():
                raise ValueError(f"{self.path}: core:header_bytes reaches past the data")
            self.file.seek(header_bytes, 1)
        if self.size is None:
            yield from self._read(1 << 63)
        else:
            yield from self._read(
                self.size - self.metadata.trailing_bytes - self.file.tell()
            )

    def _read(self, size: int) -> Iterator[Samples]:
        datatype = self.metadata.datatype
        while size > 0 and (
            data := self.file.read(min(size, _PIECE * datatype.sample_bytes))
        ):
            size -= len(data)
            if part := len(data) % datatype.sample_bytes:
                warnings.warn(
                    f"{self.path} ends in part of a sample: ignored {part} of "
                    f"{datatype.sample_bytes} bytes",
                    stacklevel=1,
                )
            yield datatype.decode(data[: len(data) - part])


@contextlib.contextmanager
def read_recording(path: Path, sample_format: str | None) -> Iterator[Recording]:
    """``sample_format`` overrides what the name or the metadata says."""
    try:
        with contextlib.ExitStack() as stack:
            if is_archive(path):
                recording = _open_archive(path, stack)
            else:
                recording = _open_files(path, sample_format, stack)
            if sample_format:
                forced = replace(
                    recording.metadata, datatype=Datatype.named(sample_format)
                )
                recording = replace(recording, metadata=forced)
            yield recording
    except _DAMAGE as error:
        reason = str(error).splitlines()[0].rstrip(":")
        raise ValueError(f"{path} is not a whole SigMF archive: {reason}") from None


def _open_files(
    path: Path, sample_format: str | None, stack: contextlib.ExitStack
) -> Recording:
    pair = pair_of(path)
    if pair is None or (sample_format and path == pair[1] and not pair[0].exists()):
        path.stat()
        described = Metadata(raw_datatype(path, sample_format))
    else:
        with pair[0].open("rb") as file:
            described = metadata.load(file, pair[0])
        # SigMF allows a name only, so the data is always beside the metadata.
        name = Path(described.dataset or "").name
        path = pair[0].with_name(name) if name else pair[1]
    size = path.stat().st_size if path.is_file() else None
    return Recording(path, described, stack.enter_context(path.open("rb")), size)


def _open_archive(path: Path, stack: contextlib.ExitStack) -> Recording:
    extract: Any
    if path.name.lower().endswith(".zip"):
        zipped = stack.enter_context(zipfile.ZipFile(path))
        sizes, extract = {i.filename: i.file_size for i in zipped.infolist()}, zipped.open
    else:
        tar = stack.enter_context(tarfile.open(path))  # noqa: SIM115
        sizes, extract = {m.name: m.size for m in tar if m.isfile()}, tar.extractfile

    # macOS adds a "._" twin for each file.
    members = [n for n in sizes if not PurePosixPath(n).name.startswith("._")]
    metas = [n for n in members if n.lower().endswith(PAIR[0])]
    if len(metas) != 1:
        raise ValueError(f"{path} holds {len(metas)} recordings: must hold 1")
    described = metadata.load(extract(metas[0]), path)
    meta = PurePosixPath(metas[0])
    wanted = str(meta.parent / (described.dataset or meta.stem + PAIR[1])).lower()
    for name in members:
        if str(PurePosixPath(name)).lower() == wanted:
            return Recording(path, described, extract(name), sizes[name])
    raise ValueError(f"{path} has metadata but no data file")
