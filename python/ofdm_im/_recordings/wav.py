# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV and RF64, as recorders leave them. Two channels are I and Q, and one is real.

Libraries take one data chunk at its word. But KiwiSDR writes thousands, and a recorder
that was killed, or wrote to a pipe, could not fill in the size. So the chunks are walked
here, and never backwards.
"""

import re
import struct
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np

from .datatype import Datatype
from .metadata import Metadata, is_real, positive
from .recording import ALL, Recording, decoded, read_span

START_BYTES = 12
_PCM, _FLOAT, _EXTENSIBLE = 1, 3, 0xFFFE
#: Samples pass for the header of a chunk with such a name, no larger, once in 60,000.
_NAME, _MOST_EXTRA_BYTES = re.compile(rb"[\w ]{4}"), 1 << 24
#: Writers to a pipe give a size from here up for "not known".
_UNKNOWN_BYTES = 0x7FFF0000
#: It stands for any that is larger.
_MOST_SIZE = 0xFFFFFFFF
_WRITTEN = "ri16_le", "ri32_le", "rf32_le"


class Compressed(ValueError):
    """The samples are neither PCM nor float."""


def is_wav(start: bytes) -> bool:
    return start[:4] in (b"RIFF", b"RIFX", b"RF64") and start[8:12] == b"WAVE"


def open_wav(path: Path, file: BinaryIO, start: bytes, size: int | None) -> Recording:
    """``start`` is the START_BYTES that have been read."""
    order = ">" if start[:4] == b"RIFX" else "<"
    described, long_size = None, 0
    try:
        while True:
            name, length = struct.unpack(f"{order}4sI", file.read(8))
            if name == b"data":
                break
            body = file.read(min(length, 40))
            _skip(file, length + length % 2 - len(body))
            if name == b"fmt ":
                described = _describe(path, body, order)
            elif name == b"ds64":
                (long_size,) = struct.unpack_from("<Q", body, 8)
    except struct.error:
        described = None
    if described is None:
        raise ValueError(
            f"{path} is a WAV file with a damaged or unfinished header. To read it as "
            f"raw samples, use: ofdm-im rx - FILE --format FORMAT < {path}"
        )
    if length == _MOST_SIZE or (size is None and length >= _UNKNOWN_BYTES):
        length = long_size or ALL
    data = _samples(path, file, order, length)
    return Recording(path, described, size, lambda: decoded(path, described, data))


def _describe(path: Path, body: bytes, order: str) -> Metadata | None:
    code, channels, rate, _, frame_bytes = struct.unpack_from(f"{order}HHIIH", body)
    if code == _EXTENSIBLE:
        (code,) = struct.unpack_from(f"{order}H", body, 24)
    real = is_real(path, channels)
    if code not in (_PCM, _FLOAT):
        raise Compressed(f"{path} is compressed WAV, which must be a file, not a pipe")
    width = frame_bytes / channels
    kinds = {1: "u1", 2: "i2", 3: "i4", 4: "i4"} if code == _PCM else {4: "f4", 8: "f8"}
    if width not in kinds:
        return None
    datatype = Datatype(np.dtype(order + kinds[int(width)]), real, packed=width == 3)
    return Metadata(datatype, samp_rate=positive(rate))


def _samples(path: Path, file: BinaryIO, order: str, length: int) -> Iterator[bytes]:
    """From the start of the first data chunk, which says that it has ``length`` bytes."""
    name = b"data"
    while True:
        after_samples = name == b"data"
        if after_samples:
            yield from read_span(file, length)
        else:
            _skip(file, length)
        following = file.read(length % 2 + 8)
        if len(following) < length % 2 + 8:
            return
        name, stated = struct.unpack(f"{order}4sI", following[-8:])
        if name != b"data" and not (_NAME.fullmatch(name) and stated < _MOST_EXTRA_BYTES):
            break
        length = stated
    if after_samples:
        warnings.warn(
            f"{path} has more samples than its header says, as when a recorder is "
            "killed: reading to its end",
            stacklevel=1,
        )
        yield following
        yield from read_span(file, ALL)
    else:
        warnings.warn(f"{path} has a damaged chunk: ignored the rest", stacklevel=1)


def header(described: Metadata, data_bytes: int | None) -> bytes:
    """Of a mono file. Without the size, it is one for a pipe."""
    datatype, rate = described.datatype, described.samp_rate or 0
    if datatype.name not in _WRITTEN:
        raise ValueError(f"WAV cannot hold {datatype.name}: use {', '.join(_WRITTEN)}")
    width = datatype.sample_bytes
    if rate != int(rate) or rate * width >= 1 << 32:
        raise ValueError(f"WAV cannot state {rate:.10g} samples a second")
    size = _UNKNOWN_BYTES if data_bytes is None else data_bytes
    code = _FLOAT if datatype.component.kind == "f" else _PCM
    fmt = struct.pack("<HHIIHH", code, 1, int(rate), int(rate) * width, width, 8 * width)
    return struct.pack(
        "<4sI8sI16s4sI",
        *(b"RIFF", min(36 + size, _MOST_SIZE), b"WAVEfmt ", len(fmt), fmt),
        *(b"data", min(size, _MOST_SIZE)),
    )


def _skip(file: BinaryIO, count: int) -> None:
    for _ in read_span(file, count):
        pass
