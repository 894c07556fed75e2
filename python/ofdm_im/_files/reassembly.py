# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts a file together from packets that may be lost, repeated, foreign or forged."""

import itertools
import shutil
from pathlib import Path

from .._support.output import Draft, check_writable, is_stream, naming
from .chunks import Chunk, digest_of
from .ranges import Ranges
from .repair import Layout, MissingLibrary, Repairs

_MAX_FILES = 4
#: Lengths of repair symbols for one file.
_MAX_STEPS = 4
_RANGES_SHOWN = 5


class _File:
    def __init__(self, target: Path, first: Chunk) -> None:
        self.size, self.digest = first.size, first.digest
        self.draft = Draft(target)
        #: What has ever come, and what has come since the checksum last failed.
        self.held = self.fresh = Ranges()
        #: By the length of their symbols.
        self._repairs: dict[int, Repairs] = {}
        #: Why repair symbols are of no use.
        self.handicap = ""

    def add(self, chunk: Chunk) -> bool:
        """Returns whether that made the file whole and right."""
        step = len(chunk.data)
        if not chunk.is_repair:
            self._write(chunk.offset, chunk.data)
        elif step in self._repairs or len(self._repairs) < _MAX_STEPS:
            if step not in self._repairs:
                layout = Layout(self.size, step)
                self._repairs[step] = Repairs(layout, self.draft.folder)
            self._repairs[step].add(chunk.offset, chunk.data)
        self.mend(partly=False)
        if self.fresh.count < self.size:
            return False
        if digest_of(self.draft.file) == self.digest:
            return True
        # Bytes were forged, and nothing says which: let a repeat replace them all.
        self.fresh = Ranges()
        self._drop_repairs()
        return False

    def mend(self, partly: bool) -> None:
        try:
            for repairs in () if self.handicap else self._repairs.values():
                for offset, data in repairs.mend(self.draft.file, self.fresh, partly):
                    self._write(offset, data)
        except MissingLibrary as error:
            self.handicap = f" ({error})"

    def close(self) -> None:
        self._drop_repairs()
        self.draft.close()

    def _write(self, offset: int, data: bytes) -> None:
        for start, end in self.fresh.gaps(offset, offset + len(data)):
            if self.draft.file.tell() != start:
                self.draft.file.seek(start)
            self.draft.file.write(data[start - offset : end - offset])
            self.fresh.add(start, end)

    def _drop_repairs(self) -> None:
        while self._repairs:
            self._repairs.popitem()[1].close()


class Reassembly:
    """Writes ``target`` as soon as a whole file matches its hash, and not otherwise."""

    def __init__(self, target: Path) -> None:
        check_writable(target)
        self._target = target
        self._files: dict[tuple[bytes, int], _File] = {}
        self._too_large = 0
        self.packets = 0
        self.foreign = 0
        #: Packets of another file that came after this one was written.
        self.of_other_files = 0
        self._digest = b""
        #: That of the file written, once there is one.
        self.size: int | None = None

    @property
    def intact(self) -> bool:
        return self.size is not None

    @property
    def lacks_space(self) -> bool:
        """A file came that the disk cannot hold, and no other."""
        return bool(self._too_large) and not self._files

    def add(self, payload: bytes) -> None:
        self.packets += 1
        chunk = Chunk.parse(payload)
        if chunk is None:
            self.foreign += 1
        elif self.intact:
            self.of_other_files += chunk.digest != self._digest
        else:
            with naming(self._target):
                file = self._file_for(chunk)
                if file and file.add(chunk):
                    file.draft.commit()
                    self.size, self._digest = file.size, file.digest

    def _file_for(self, chunk: Chunk) -> _File | None:
        key = chunk.digest, chunk.size
        if key not in self._files:
            file = _File(self._target, chunk)
            if chunk.size > shutil.disk_usage(file.draft.folder).free:
                self._too_large = chunk.size
                file.close()
                return None
            if len(self._files) == _MAX_FILES:
                least = min(
                    reversed(self._files), key=lambda k: self._files[k].held.count
                )
                self._files.pop(least).close()
            self._files[key] = file
        return self._files[key]

    def keep_partial(self) -> str:
        """Saves what came under another name. Returns `shortfall`, and that name."""
        file = self._best()
        if file is None or is_stream(self._target):
            return self.shortfall()
        numbers = itertools.chain([""], (f".{n}" for n in itertools.count(2)))
        names = (Path(f"{self._target.resolve()}.partial{n}") for n in numbers)
        kept = next(name for name in names if not name.exists())
        with naming(kept):
            file.mend(partly=True)
            file.draft.commit(kept)
        return f"{self.shortfall()}; kept what came in {kept}"

    def shortfall(self) -> str:
        """Why there is no file."""
        file = self._best()
        if file is None and self._too_large:
            return f"no space on the disk for a file of {self._too_large} bytes"
        if file is None:
            foreign = (
                f" ({self.foreign} packets held something else)" if self.foreign else ""
            )
            return f"no part of a file was received{foreign}"
        if file.held.count == file.size:
            return f"all {file.size} bytes came, but they fail the file's checksum"
        gaps = file.held.gaps(0, file.size)
        first = itertools.islice(gaps, _RANGES_SHOWN)
        listed = ", ".join(f"{a}-{b - 1}" for a, b in first)
        if more := sum(1 for _ in gaps):
            listed += f" and {more} more ranges"
        missing = file.size - file.held.count
        return f"{missing} of {file.size} bytes are missing: {listed}{file.handicap}"

    @property
    def lacks_library(self) -> bool:
        """Repair packets came, and could not be used."""
        return any(file.handicap for file in self._files.values())

    def progress(self) -> tuple[int, int]:
        """The bytes that have come of the fullest file, and its size."""
        file = self._best()
        return (file.held.count, file.size) if file else (0, 0)

    def _best(self) -> _File | None:
        return max(self._files.values(), key=lambda file: file.held.count, default=None)

    def close(self) -> None:
        for file in self._files.values():
            file.close()
