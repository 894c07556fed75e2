# SPDX-License-Identifier: GPL-3.0-or-later
"""Puts a file together from packets that may be lost, repeated, foreign or forged."""

import bisect
import itertools
import shutil
from pathlib import Path

from .._output import Draft, check_writable, is_stream, naming
from .chunks import Chunk, digest_of

_MAX_FILES = 4
_RANGES_SHOWN = 5


class _Ranges:
    """A set of byte positions, as the edges of its runs."""

    def __init__(self) -> None:
        self._edges: list[int] = []
        self.count = 0

    def gaps(self, start: int, end: int) -> list[tuple[int, int]]:
        first = bisect.bisect_right(self._edges, start)
        last = bisect.bisect_left(self._edges, end)
        edges = [start, *self._edges[first:last], end][first % 2 :]
        return [(a, b) for a, b in zip(edges[::2], edges[1::2], strict=False) if a < b]

    def add(self, start: int, end: int) -> None:
        """Adds one of the gaps."""
        for edge in start, end:
            at = bisect.bisect_left(self._edges, edge)
            if self._edges[at : at + 1] == [edge]:
                del self._edges[at]
            else:
                self._edges.insert(at, edge)
        self.count += end - start


class _File:
    def __init__(self, target: Path, first: Chunk) -> None:
        self.size, self.digest = first.size, first.digest
        self.draft = Draft(target)
        #: What has ever come, and what has come since the checksum last failed.
        self.held = self.fresh = _Ranges()

    def add(self, chunk: Chunk) -> bool:
        """Returns whether that made the file whole and right."""
        for start, end in self.fresh.gaps(chunk.offset, chunk.offset + len(chunk.data)):
            if self.draft.file.tell() != start:
                self.draft.file.seek(start)
            self.draft.file.write(chunk.data[start - chunk.offset : end - chunk.offset])
            self.fresh.add(start, end)
        if self.fresh.count < self.size:
            return False
        if digest_of(self.draft.file) == self.digest:
            return True
        # Bytes were forged, and nothing says which: let a repeat replace them all.
        self.fresh = _Ranges()
        return False


class Reassembly:
    """Writes ``target`` as soon as a whole file matches its hash, and not otherwise."""

    def __init__(self, target: Path) -> None:
        check_writable(target)
        self._target = target
        self._files: dict[tuple[bytes, int], _File] = {}
        self._too_large = 0
        self.packets = 0
        self.foreign = 0
        #: That of the file written, once there is one.
        self.size: int | None = None

    @property
    def intact(self) -> bool:
        return self.size is not None

    def add(self, payload: bytes) -> None:
        self.packets += 1
        chunk = Chunk.parse(payload)
        if chunk is None:
            self.foreign += 1
        elif not self.intact:
            with naming(self._target):
                file = self._file_for(chunk)
                if file and file.add(chunk):
                    file.draft.commit()
                    self.size = file.size

    def _file_for(self, chunk: Chunk) -> _File | None:
        key = chunk.digest, chunk.size
        if key not in self._files:
            file = _File(self._target, chunk)
            if chunk.size > shutil.disk_usage(file.draft.path).free:
                self._too_large = chunk.size
                file.draft.close()
                return None
            if len(self._files) == _MAX_FILES:
                least = min(
                    reversed(self._files), key=lambda k: self._files[k].held.count
                )
                self._files.pop(least).draft.close()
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
        listed = ", ".join(f"{a}-{b - 1}" for a, b in gaps[:_RANGES_SHOWN])
        if len(gaps) > _RANGES_SHOWN:
            listed += f" and {len(gaps) - _RANGES_SHOWN} more ranges"
        return f"{file.size - file.held.count} of {file.size} bytes are missing: {listed}"

    def _best(self) -> _File | None:
        return max(self._files.values(), key=lambda file: file.held.count, default=None)

    def close(self) -> None:
        for file in self._files.values():
            file.draft.close()
