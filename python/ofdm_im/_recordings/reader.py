# SPDX-License-Identifier: GPL-3.0-or-later
"""Opens a recording of any kind, by its name and its first bytes."""

import contextlib
import functools
import lzma
import tarfile
import zipfile
import zlib
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from pathlib import Path, PurePosixPath
from typing import Any, BinaryIO

from .._support.output import STANDARD, is_stream, open_input
from . import file_meta, metadata, sound_file, wav
from .datatype import Datatype
from .metadata import COLLECTION, PAIR, Metadata
from .paths import is_archive, names_raw, pair_of, rate_in_name, raw_datatype
from .recording import ALL, Recording, decoded, read_span

_DAMAGE = (tarfile.TarError, zipfile.BadZipFile, EOFError, lzma.LZMAError, zlib.error)


@contextlib.contextmanager
def read_recording(
    path: Path, sample_format: str | None, channels: int | None = None
) -> Iterator[Recording]:
    """``sample_format`` overrides what the name or the metadata says, but for WAV.

    Raw samples have that many ``channels``, interleaved. Of others it takes the first.
    """
    forced = Datatype.named(sample_format) if sample_format else None
    try:
        with contextlib.ExitStack() as stack:
            recording = _open(path, forced, channels or 1, stack)
            yield recording.first_channels(channels) if channels else recording
    except _DAMAGE as error:
        reason = str(error).splitlines()[0].rstrip(":")
        raise ValueError(f"{path} is not a whole SigMF archive: {reason}") from None


def _open(
    path: Path, forced: Datatype | None, raw_channels: int, stack: contextlib.ExitStack
) -> Recording:
    if is_archive(path):
        return _open_archive(path, forced, stack)
    if path.suffix.lower() == COLLECTION:
        with path.open("rb") as file:
            metadata.load(file, path)  # it names the recordings
        raise ValueError(f"{path} is not a SigMF collection")
    pair = pair_of(path)
    if pair and not (forced and path == pair[1] and not pair[0].exists()):
        return _open_pair(pair, forced, stack)
    return _open_plain(path, forced, raw_channels, stack)


def _size_of(path: Path) -> int | None:
    return path.stat().st_size if path != STANDARD and path.is_file() else None


def _start_of(path: Path) -> bytes:
    """Empty for a pipe, which can be read only once."""
    if not _size_of(path):
        return b""
    with path.open("rb") as file:
        return file.read(file_meta.HEADER_BYTES)


def _open_plain(
    path: Path, forced: Datatype | None, channels: int, stack: contextlib.ExitStack
) -> Recording:
    start = _start_of(path)
    if wav.is_wav(start):
        file = stack.enter_context(open_input(path))
        with contextlib.suppress(wav.Compressed):
            return wav.open_wav(path, file, file.read(wav.START_BYTES), _size_of(path))
    if (wav.is_wav(start) or (not forced and _may_be_sound(path, start))) and (
        sound := sound_file.open_sound(path, start, stack)
    ):
        return sound
    if is_stream(path) and not forced and not names_raw(path):
        return _open_piped_wav(path, stack)
    if path.suffix == file_meta.DETACHED and file_meta.is_header(start):
        path, start = path.with_suffix(""), b""
    if path != STANDARD:
        path.stat()
    size, detached = _size_of(path), Path(f"{path}{file_meta.DETACHED}")
    inline = file_meta.is_header(start)
    if inline:
        described = file_meta.describe(start, path, forced)
    elif file_meta.is_header(header := _start_of(detached)):
        described = file_meta.describe(header, detached, forced)
    else:
        described = Metadata(forced or raw_datatype(path), samp_rate=rate_in_name(path))
    file = stack.enter_context(open_input(path))
    spans = file_meta.inline_spans(file, path, size or 0) if inline else [ALL]
    return _recording(path, replace(described, channels=channels), file, size, spans)


def _may_be_sound(path: Path, start: bytes) -> bool:
    """Whatever is not known to be samples is offered to libsndfile."""
    has_header = (
        file_meta.is_header(start) or Path(f"{path}{file_meta.DETACHED}").exists()
    )
    is_known = not start or has_header or names_raw(path)
    return sound_file.is_compressed(start) or not is_known


def _open_piped_wav(path: Path, stack: contextlib.ExitStack) -> Recording:
    file = stack.enter_context(open_input(path))
    start = b"" if file.isatty() else file.read(wav.START_BYTES)
    if not wav.is_wav(start):
        raise ValueError(f"{path} has no WAV header: for raw samples, give --format")
    return wav.open_wav(path, file, start, None)


def _recording(
    path: Path,
    described: Metadata,
    file: BinaryIO,
    size: int | None,
    spans: Iterable[int],
) -> Recording:
    """``spans`` moves the file to each run of samples, and gives that run's bytes."""
    data = (piece for span in spans for piece in read_span(file, span))
    return Recording(path, described, size, lambda: decoded(path, described, data))


def _sigmf_recording(
    path: Path,
    described: Metadata,
    forced: Datatype | None,
    file: BinaryIO,
    size: int | None,
) -> Recording:
    described = replace(described, datatype=forced or described.datatype)

    def spans() -> Iterator[int]:
        done = 0
        for sample, header_bytes in described.headers:
            yield (sample - done) * described.sample_bytes
            done = sample
            if size is None or header_bytes > size - file.tell():
                raise ValueError(f"{path}: core:header_bytes reaches past the data")
            file.seek(header_bytes, 1)
        yield ALL if size is None else size - described.trailing_bytes - file.tell()

    return _recording(path, described, file, size, spans())


def _open_pair(
    pair: tuple[Path, Path], forced: Datatype | None, stack: contextlib.ExitStack
) -> Recording:
    with pair[0].open("rb") as file:
        described = metadata.load(file, pair[0])
    # SigMF allows a name only, so the data is always beside the metadata.
    name = Path(described.dataset or "").name
    path = pair[0].with_name(name) if name else pair[1]
    data = stack.enter_context(path.open("rb"))
    return _sigmf_recording(path, described, forced, data, _size_of(path))


def _unzipped(path: Path, opener: Callable[[Any], Any], name: object) -> Any:
    try:
        return opener(name)
    except RuntimeError as error:  # a password, or a method that Python lacks
        cause = "it has a password" if "encrypted" in str(error) else error
        raise ValueError(f"cannot read {path} ({cause}): unpack it first") from None


def _open_archive(
    path: Path, forced: Datatype | None, stack: contextlib.ExitStack
) -> Recording:
    extract: Any
    if path.name.lower().endswith(".zip"):
        zipped = stack.enter_context(_unzipped(path, zipfile.ZipFile, path))
        sizes = {entry.filename: entry.file_size for entry in zipped.infolist()}
        extract = functools.partial(_unzipped, path, zipped.open)
    else:
        tar = stack.enter_context(tarfile.open(path))  # noqa: SIM115
        sizes, extract = {m.name: m.size for m in tar if m.isfile()}, tar.extractfile

    # macOS adds a "._" twin for each file.
    members = [n for n in sizes if not PurePosixPath(n).name.startswith("._")]
    metas = [n for n in members if n.lower().endswith(PAIR[0])]
    if len(metas) > 1 and any(n.lower().endswith(COLLECTION) for n in members):
        raise ValueError(
            f"{path} holds a SigMF collection of {len(metas)} recordings: unpack it, "
            f"and name one, such as {metas[0]}"
        )
    if len(metas) != 1:
        raise ValueError(f"{path} holds {len(metas)} recordings: must hold 1")
    described = metadata.load(extract(metas[0]), path)
    meta = PurePosixPath(metas[0])
    wanted = str(meta.parent / (described.dataset or meta.stem + PAIR[1])).lower()
    for name in members:
        if str(PurePosixPath(name)).lower() == wanted:
            return _sigmf_recording(path, described, forced, extract(name), sizes[name])
    raise ValueError(f"{path} has metadata but no data file")
