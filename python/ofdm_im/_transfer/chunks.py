# SPDX-License-Identifier: GPL-3.0-or-later
"""A file as packets. docs/air-format.md defines them.

Every packet names the whole file by its size and hash, so none is special and any one
tells the receiver what is missing. No packet carries a name or a path.
"""

import contextlib
import hashlib
import shutil
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO

from .. import _native
from .._output import open_input
from .._values import integer

MAGIC = b"F\x01"
HEADER_BYTES = 30
MAX_FILE_BYTES = 1 << 40


@dataclass(frozen=True)
class Chunk:
    digest: bytes
    size: int
    offset: int
    data: bytes

    def to_bytes(self) -> bytes:
        numbers = self.size.to_bytes(6, "little") + self.offset.to_bytes(6, "little")
        return MAGIC + self.digest + numbers + self.data

    @classmethod
    def parse(cls, payload: bytes) -> "Chunk | None":
        """None if the payload is not part of a file, or contradicts itself."""
        if len(payload) < HEADER_BYTES or not payload.startswith(MAGIC):
            return None
        size = int.from_bytes(payload[18:24], "little")
        offset = int.from_bytes(payload[24:30], "little")
        data = payload[HEADER_BYTES:]
        if not offset + len(data) <= size <= MAX_FILE_BYTES or (size and not data):
            return None
        return cls(payload[2:18], size, offset, data)


def digest_of(file: IO[bytes]) -> bytes:
    file.seek(0)
    digest = hashlib.sha256()
    while piece := file.read(1 << 20):
        digest.update(piece)
    return digest.digest()[:16]


class Sender:
    def __init__(self, file: IO[bytes], packet_bytes: int, repeat: int) -> None:
        integer("packet_bytes", packet_bytes, HEADER_BYTES + 1, _native.max_payload)
        self._file, self._step = file, packet_bytes - HEADER_BYTES
        self._repeat = integer("repeat", repeat, 1)
        self.size = file.seek(0, 2)
        if self.size > MAX_FILE_BYTES:
            raise ValueError(f"the file has {self.size} bytes: the limit is 1 TiB")
        self._digest = digest_of(file)
        self._offsets = range(0, max(1, self.size), self._step)

    def __len__(self) -> int:
        return len(self._offsets) * self._repeat

    def __iter__(self) -> Iterator[bytes]:
        for _ in range(self._repeat):
            self._file.seek(0)
            sent = hashlib.sha256()
            for offset in self._offsets:
                data = self._file.read(min(self._step, self.size - offset))
                sent.update(data)
                yield Chunk(self._digest, self.size, offset, data).to_bytes()
            if sent.digest()[:16] != self._digest:
                raise ValueError("the file changed while it was being sent")


@contextlib.contextmanager
def sending(path: Path, packet_bytes: int, repeat: int = 1) -> Iterator[Sender]:
    with open_input(path) as file:
        if file.seekable() and not file.tell():
            yield Sender(file, packet_bytes, repeat)
            return
        # The hash comes first, so a pipe is read twice by way of a file.
        with tempfile.TemporaryFile() as spool:
            shutil.copyfileobj(file, spool)
            yield Sender(spool, packet_bytes, repeat)
