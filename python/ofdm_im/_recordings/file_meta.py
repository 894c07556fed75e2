# SPDX-License-Identifier: GPL-3.0-or-later
"""The headers of GNU Radio's File Meta Sink.

Each run of samples has one: a serialised dictionary of fixed size, and then one of
extras. They are inline, before their runs, or detached, in a file whose name adds ".hdr".
"""

import struct
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

from gnuradio import blocks

from .datatype import Datatype
from .metadata import Metadata, positive
from .recording import ALL

HEADER_BYTES: int = blocks.METADATA_HEADER_SIZE
DETACHED = ".hdr"
#: By GNU Radio's gr_file_types. A long has 32 bits, and a long long is not supported.
_COMPONENTS = {0: "i8", 1: "i16", 2: "i32", 3: "i32", 5: "f32", 6: "f64"}
#: PMT's tags for true and false, and for the numbers that follow them.
_TRUTHS = {b"\0": True, b"\1": False}
_NUMBERS = {b"\3": ">i", b"\4": ">d", b"\x0b": ">Q", b"\x0d": ">q"}


def is_header(start: bytes) -> bool:
    return start[1:4] == b"\x07\x02\x00" and b"\x00\x07rx_rate" in start[:HEADER_BYTES]


def describe(header: bytes, path: Path, forced: Datatype | None) -> Metadata:
    fields = _fields(header, path)
    if forced is None and fields["type"] not in _COMPONENTS:
        raise ValueError(f"{path} has the unknown type {fields['type']}: give --format")
    datatype = forced or Datatype.named(f"c{_COMPONENTS[fields['type']]}")
    # The sink's type and its complex flag are the user's word, and only the size is sure.
    if forced is None and (not fields["cplx"] or fields["size"] % datatype.sample_bytes):
        raise ValueError(
            f"the header of {path} says that its items of {fields['size']} bytes are not "
            f"{datatype.name}. If they are I and Q, give --format"
        )
    return Metadata(datatype, samp_rate=positive(fields["rx_rate"]))


def inline_spans(file: BinaryIO, path: Path, size: int) -> Iterator[int]:
    at = 0
    while at + HEADER_BYTES <= size:
        file.seek(at)
        fields = _fields(file.read(HEADER_BYTES), path, at)
        start = min(at + fields["strt"], size)
        file.seek(start)
        # A sink that was killed has not filled in the length of its last run.
        unfinished = not fields["bytes"] and not is_header(file.read(HEADER_BYTES))
        file.seek(start)
        length = ALL if unfinished else fields["bytes"]
        yield length
        at = start + length


def _fields(header: bytes, path: Path, at: int = 0) -> dict[str, Any]:
    keys = "rx_rate", "type", "cplx", "size", "strt", "bytes"
    fields = {key: _value(header, key) for key in keys}
    least = {"type": 0, "size": 0, "strt": HEADER_BYTES, "bytes": 0}
    if (
        not is_header(header)
        or None in fields.values()
        or not all(isinstance(fields[k], int) and fields[k] >= least[k] for k in least)
    ):
        raise ValueError(f"{path} has a damaged File Meta Sink header at byte {at}")
    return fields


def _value(header: bytes, key: str) -> Any:
    """The number or truth that follows that symbol, or None.

    pmt's own reader allocates whatever a damaged length asks for. This reads no length.
    """
    symbol = struct.pack(">BH", 2, len(key)) + key.encode()
    value = header.partition(symbol)[2]
    kind = _NUMBERS.get(value[:1])
    if kind and len(value) > struct.calcsize(kind):
        return struct.unpack_from(kind, value, 1)[0]
    return _TRUTHS.get(value[:1])
