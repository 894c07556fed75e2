# SPDX-License-Identifier: GPL-3.0-or-later
"""RaptorQ repair symbols for a file. docs/file-packets.md defines them.

The file's pieces are dealt to blocks in turn, so a run of losses is shared by all blocks,
and only one block is ever in memory.
"""

import importlib.metadata
import importlib.util
import math
import platform
import shlex
import site
import sys
import tempfile
from collections import Counter
from collections.abc import Iterator
from pathlib import Path
from shutil import which
from typing import IO, Any

from .ranges import Ranges

#: Repair symbols for each source symbol.
MOST_SHARE = 4
_BLOCK_SYMBOLS, _BLOCK_BYTES = 4096, 1 << 22


class MissingLibrary(ValueError):
    pass


def _library() -> Any:
    try:
        import raptorq

        # Version 1 makes and expects other symbols, so it would mend files wrongly.
        if not (found := importlib.metadata.version("raptorq")).startswith(("0.", "1.")):
            return raptorq
        have = f", not {found}"
    except ImportError:
        have = ""
    raise MissingLibrary(
        f"repair packets need the Python package raptorq 2{have}. To get it: "
        + _installer()
    )


def _installer() -> str:
    """Neither Debian nor conda-forge has the library."""
    pip = [sys.executable, "-m", "pip", "install", "raptorq>=2,<3"]
    compiles = platform.machine() != "x86_64"  # there is no wheel
    manager: str | None
    if Path(sys.base_prefix, "conda-meta").is_dir():
        tools = ["rust"] * compiles + ["pip"] * (not importlib.util.find_spec("pip"))
        manager = "conda install -c conda-forge"
    else:
        tools, manager = ["cargo"] * compiles, which("apt") and "sudo apt install"
        if sys.prefix == sys.base_prefix:  # Debian's pip wants a venv or a named folder
            pip += ["--upgrade", "--target", site.getusersitepackages()]
            tools.append("python3-pip")
    first = f"{manager} {' '.join(tools)} && " if tools and manager else ""
    return first + shlex.join(pip)


class Layout:
    """A file of ``size`` bytes, in symbols of ``step``."""

    def __init__(self, size: int, step: int) -> None:
        self.size, self.step = size, step
        self.symbols = -(-size // step)
        self.blocks = -(-self.symbols // min(_BLOCK_SYMBOLS, _BLOCK_BYTES // step))
        #: That of the largest block, in symbols.
        self.depth = -(-self.symbols // self.blocks)
        # The library wants a multiple of 8. Each byte of a symbol is coded by itself, so
        # the padding is 0 in repair symbols too, and need not be sent.
        self.padded = step + -step % 8

    def spans(self, block: int) -> list[tuple[int, int]]:
        """Where the block's source symbols are in the file."""
        starts = range(block * self.step, self.size, self.blocks * self.step)
        return [(start, min(start + self.step, self.size)) for start in starts]

    def read(self, file: IO[bytes], start: int, end: int) -> bytes:
        file.seek(start)
        return file.read(end - start).ljust(self.padded, b"\0")


def encode(file: IO[bytes], layout: Layout, share: float, spool: IO[bytes]) -> int:
    """Writes the repair symbols to ``spool`` in order, and returns their count."""
    each = math.ceil(round(share * layout.depth, 9))
    for block in range(layout.blocks):
        spans = layout.spans(block)
        source = b"".join(layout.read(file, *span) for span in spans)
        encoder = _library().Encoder.with_defaults(source, layout.padded)
        for row, packet in enumerate(encoder.get_encoded_packets(each)[len(spans) :]):
            spool.seek((row * layout.blocks + block) * layout.step)
            spool.write(packet[4 : 4 + layout.step])
    return each * layout.blocks


class Repairs:
    """The repair symbols that have come, in a sparse file in ``folder``."""

    def __init__(self, layout: Layout, folder: Path) -> None:
        self._layout = layout
        # Each slot has a byte that says it is filled, and then the symbol.
        self._slots = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115
        self._held: Counter[int] = Counter()
        self._count = 0
        #: What each block lacked when the file had this many bytes.
        self._lacking: tuple[int, Counter[int]] = -1, Counter()

    def add(self, number: int, symbol: bytes) -> None:
        layout = self._layout
        if number < MOST_SHARE * layout.depth * layout.blocks and not self._read(number):
            self._slots.seek(number * (layout.step + 1))
            self._slots.write(b"\1" + symbol)
            self._held[number % layout.blocks] += 1
            self._count += 1

    def mend(
        self, file: IO[bytes], have: Ranges, partly: bool
    ) -> Iterator[tuple[int, bytes]]:
        """Gives missing pieces and their offsets, once every block has enough symbols.

        Decoding takes time in which a radio would lose packets that other blocks still
        need. With ``partly``, no more will come, and it decodes the blocks that it can.
        """
        for block in list(self._held) if partly else self._due(have):
            pieces = self._decode(file, have, block)
            if pieces is None and not partly:
                return
            yield from pieces or ()

    def close(self) -> None:
        self._slots.close()

    def _read(self, number: int) -> bytes:
        self._slots.seek(number * (self._layout.step + 1))
        slot = self._slots.read(self._layout.step + 1)
        return slot[1:] if slot[:1] == b"\1" else b""

    def _due(self, have: Ranges) -> list[int]:
        """The block that is likeliest to fail comes first."""
        layout = self._layout
        if have.count + self._count * layout.step < layout.size:
            return []
        if self._lacking[0] != have.count:
            symbols = (
                symbol
                for start, end in have.gaps(0, layout.size)
                for symbol in range(start // layout.step, -(-end // layout.step))
            )
            self._lacking = have.count, Counter(s % layout.blocks for s in symbols)
        spare = {block: self._held[block] - n for block, n in self._lacking[1].items()}
        return sorted(spare, key=spare.__getitem__) * (
            min(spare.values(), default=0) >= 0
        )

    def _decode(
        self, file: IO[bytes], have: Ranges, block: int
    ) -> list[tuple[int, bytes]] | None:
        layout = self._layout
        spans = layout.spans(block)
        lost = {index for index, span in enumerate(spans) if not have.covers(*span)}
        if not lost:
            return []
        if len(lost) > self._held[block]:
            return None

        def symbols() -> Iterator[tuple[int, bytes]]:
            for index, span in enumerate(spans):
                if index not in lost:
                    yield index, layout.read(file, *span)
            for row in range(MOST_SHARE * layout.depth):
                if symbol := self._read(row * layout.blocks + block):
                    yield len(spans) + row, symbol.ljust(layout.padded, b"\0")

        # The library panics on a wrong length or block number, so it sees only ours.
        length = len(spans) * layout.padded
        decoder = _library().Decoder.with_defaults(length, layout.padded)
        for index, symbol in symbols():
            if source := decoder.decode(index.to_bytes(4, "big") + symbol):
                return [
                    (start, source[i * layout.padded : i * layout.padded + end - start])
                    for i, (start, end) in enumerate(spans)
                    if i in lost
                ]
        return None
