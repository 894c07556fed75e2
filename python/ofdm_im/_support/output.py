# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes files so that a failure never spoils what was there before."""

import contextlib
import os
import secrets
import shutil
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

#: The name for standard input or output.
STANDARD = Path("-")
_DESCRIPTORS = Path("/proc/self/fd")


def is_stream(path: Path) -> bool:
    """A pipe or a device, which must be written to and not replaced."""
    return path == STANDARD or (path.exists() and not (path.is_file() or path.is_dir()))


def open_input(path: Path) -> contextlib.AbstractContextManager[BinaryIO]:
    return (
        contextlib.nullcontext(sys.stdin.buffer) if path == STANDARD else path.open("rb")
    )


@contextlib.contextmanager
def _open_stream(path: Path) -> Iterator[BinaryIO]:
    if path == STANDARD:
        yield sys.stdout.buffer
        sys.stdout.buffer.flush()
    else:
        with path.open("wb") as stream:
            yield stream


def check_writable(path: Path) -> None:
    """Fails now, not after the work is done."""
    if path == STANDARD:
        return
    if path.is_dir():
        raise ValueError(f"{path} is a folder: name a file")
    if not path.resolve().parent.is_dir():
        raise ValueError(f"cannot write {path}: there is no folder {path.parent}")
    place = path if path.exists() else path.resolve().parent
    if not os.access(place, os.W_OK):
        read_only = os.statvfs(place).f_flag & os.ST_RDONLY
        cause = "the file system is read-only" if read_only else "permission denied"
        raise ValueError(f"cannot write {path}: {cause}")


def check_path(path: Path | None, endings: tuple[str, ...]) -> None:
    if path is None:
        return
    if path.suffix.lower() not in endings:
        raise ValueError(f"{path} must end in {' or '.join(endings)}")
    check_writable(path)


def name_as_text(path: Path) -> str:
    """The file's name for a title or an archive. Bytes that are not UTF-8 are escaped."""
    text = os.fsencode(path.name).decode(errors="backslashreplace")
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in text)


@contextlib.contextmanager
def naming(path: Path) -> Iterator[None]:
    """Puts a file's name on errors that have none, such as a full disk."""
    try:
        yield
    except OSError as error:
        if error.errno and (
            error.filename is None or str(error.filename).endswith(".tmp")
        ):
            raise OSError(error.errno, error.strerror, str(path)) from error
        raise


def _open_unnamed(folder: Path) -> BinaryIO | None:
    if hasattr(os, "O_TMPFILE") and _DESCRIPTORS.is_dir():
        with contextlib.suppress(OSError):
            return os.fdopen(os.open(folder, os.O_TMPFILE | os.O_RDWR, 0o666), "r+b")
    return None


def _give_name(file: BinaryIO, path: Path) -> None:
    # Python follows the link to the file only if it is given a folder's descriptor.
    descriptors = os.open(_DESCRIPTORS, os.O_RDONLY)
    try:
        os.link(str(file.fileno()), path, src_dir_fd=descriptors)
    finally:
        os.close(descriptors)


class Draft:
    """A file beside its target, which it replaces when it is whole.

    Until then it has no name, so nothing is left of it however the process ends. Where
    the system cannot do that, it is hidden.
    """

    def __init__(self, target: Path) -> None:
        check_writable(target)
        self._target = target
        self.folder = (
            Path(tempfile.gettempdir()) if is_stream(target) else target.resolve().parent
        )
        self._path = self.folder / f".ofdm-im-{secrets.token_hex(6)}.tmp"
        self.file: BinaryIO = _open_unnamed(self.folder) or self._path.open("x+b")

    def sync(self) -> None:
        self.file.flush()
        os.fsync(self.file.fileno())

    def commit(self, target: Path | None = None) -> None:
        target = target or self._target
        self.sync()
        if is_stream(target):
            self.file.seek(0)
            with _open_stream(target) as stream:
                shutil.copyfileobj(self.file, stream)
            return
        if not self._path.exists():
            _give_name(self.file, self._path)
        if target.exists():
            shutil.copymode(target, self._path)
        self._path.replace(target.resolve())

    def close(self) -> None:
        """Removes the draft, unless it was committed."""
        self._path.unlink(missing_ok=True)
        with contextlib.suppress(OSError):
            self.file.close()


@contextlib.contextmanager
def replacing(target: Path) -> Iterator[BinaryIO]:
    """A file that becomes ``target`` if the block ends well."""
    with naming(target):
        if is_stream(target):
            with _open_stream(target) as stream:
                yield stream
            return
        with contextlib.closing(Draft(target)) as draft:
            yield draft.file
            draft.commit()
