# SPDX-License-Identifier: GPL-3.0-or-later
"""A file as packets. docs/file-packets.md defines them.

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
from .._support.output import open_input
from .._support.values import integer, real
from . import repair

MAGIC, REPAIR_MAGIC = b"F\x01", b"F\x02"
HEADER_BYTES = 30
MAX_FILE_BYTES = 1 << 40


@dataclass(frozen=True)
class Chunk:
    digest: bytes
    size: int
    #: For a repair symbol, its number.
    offset: int
    data: bytes
    is_repair: bool = False

    def to_bytes(self) -> bytes:
        numbers = self.size.to_bytes(6, "little") + self.offset.to_bytes(6, "little")
        magic = REPAIR_MAGIC if self.is_repair else MAGIC
        return magic + self.digest + numbers + self.data

    @classmethod
    def parse(cls, payload: bytes) -> "Chunk | None":
        """None if the payload is not part of a file, or contradicts itself."""
        if len(payload) < HEADER_BYTES or not payload.startswith((MAGIC, REPAIR_MAGIC)):
            return None
        is_repair = payload.startswith(REPAIR_MAGIC)
        size = int.from_bytes(payload[18:24], "little")
        offset = int.from_bytes(payload[24:30], "little")
        data = payload[HEADER_BYTES:]
        end = len(data) + (0 if is_repair else offset)
        if not end <= size <= MAX_FILE_BYTES or ((size or is_repair) and not data):
            return None
        return cls(payload[2:18], size, offset, data, is_repair)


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
        self._repairs = 0

    def add_repair(self, share: float, spool: IO[bytes]) -> None:
        """The symbols are made now, because a radio could not wait for them."""
        if not 0 <= real("repair", share) <= repair.MOST_SHARE:
            raise ValueError(
                f"repair = {share:g}: must be from 0 to {repair.MOST_SHARE}, such as "
                "0.25 for a quarter more packets"
            )
        if self.size:
            self._spool, self._step = spool, min(self._step, self.size)
            layout = repair.Layout(self.size, self._step)
            self._repairs = repair.encode(self._file, layout, share, spool)

    def __len__(self) -> int:
        return (len(self._offsets) + self._repairs) * self._repeat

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
            for number in range(self._repairs):
                self._spool.seek(number * self._step)
                symbol = self._spool.read(self._step)
                yield Chunk(self._digest, self.size, number, symbol, True).to_bytes()


@contextlib.contextmanager
def sending(
    path: Path, packet_bytes: int, repeat: int = 1, repair_share: float = 0
) -> Iterator[Sender]:
    with contextlib.ExitStack() as stack:
        file: IO[bytes] = stack.enter_context(open_input(path))
        if not file.seekable() or file.tell():
            # The hash comes first, so a pipe is read twice by way of a file.
            spool = stack.enter_context(tempfile.TemporaryFile())
            shutil.copyfileobj(file, spool)
            file = spool
        sender = Sender(file, packet_bytes, repeat)
        if repair_share:
            sender.add_repair(repair_share, stack.enter_context(tempfile.TemporaryFile()))
        yield sender
