# SPDX-License-Identifier: GPL-3.0-or-later
"""Writes a recording a piece at a time. Its files appear only when it is whole."""

import contextlib
import hashlib
import io
import tarfile
import tempfile
import time
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from .._support.output import Draft, is_stream, name_as_text, naming, replacing
from .._support.values import Samples
from . import metadata, wav
from .datatype import Datatype
from .metadata import PAIR, Metadata
from .paths import is_archive, names_raw, pair_of, rate_in_name, raw_datatype

#: With a peak of so many steps, the noise of rounding is about 17 dB below the signal.
_FEWEST_STEPS = 8


@dataclass(frozen=True)
class Target:
    """Where a recording goes, and in what form."""

    path: Path
    datatype: Datatype
    is_wav: bool = False

    @classmethod
    def of(cls, path: Path, sample_format: str | None, audio: bool) -> "Target":
        is_sigmf, named_wav = (
            is_archive(path) or pair_of(path),
            path.suffix.lower() == ".wav",
        )
        if sample_format:
            datatype = Datatype.named(sample_format)
        elif is_sigmf or (audio and not names_raw(path)):
            datatype = Datatype.named("ri16_le" if audio else "cf32")
        elif named_wav:
            raise ValueError(f"for sound in {path}, give --audio. Else give --format")
        else:
            datatype = raw_datatype(path)
        if datatype.real != audio:
            raise ValueError(
                f"--audio is real, but {datatype.name} is I and Q: name a .wav file"
                if audio
                else f"sample format {datatype.name} is real: give --audio too"
            )
        if named_wav and not audio:
            warnings.warn(f"{path} gets raw samples, with no WAV header", stacklevel=1)
        return cls(
            path, datatype, audio and not is_sigmf and (named_wav or not sample_format)
        )


def write_recording(
    target: Target,
    described: Metadata,
    pieces: Iterable[Samples],
    full_scale: float | None,
) -> None:
    """A sample of 1 is stored as ``full_scale``, by default the datatype's largest."""
    path = target.path
    datatype, named = described.datatype, rate_in_name(path)
    if names_raw(path) and named not in (None, described.samp_rate):
        warnings.warn(
            f"the name {path} states another rate, so rx will need --samp-rate",
            stacklevel=1,
        )
    scale = datatype.full_scale if full_scale is None else full_scale
    most = 1e15 if datatype.component.kind == "f" else datatype.full_scale
    if not 0 < scale <= most:
        raise ValueError(
            f"full_scale = {scale:g}: must be above 0, and at most {most:g} for "
            f"{datatype.name}"
        )
    data = _encoded(datatype, pieces, scale)
    if is_archive(path):
        _write_archive(path, described, data)
    elif pair := pair_of(path):
        # Both files are on the disk before either replaces an old one.
        with naming(path), contextlib.closing(Draft(pair[0])) as meta:
            with replacing(pair[1]) as file:
                meta.file.write(metadata.dumps(described, _copy(data, file)))
                meta.sync()
            meta.commit()
    elif target.is_wav:
        _write_wav(path, described, data)
    else:
        with replacing(path) as file:
            file.writelines(data)


def _encoded(
    datatype: Datatype, pieces: Iterable[Samples], scale: float
) -> Iterator[bytes]:
    is_coarse, steps = datatype.component.kind != "f", 0
    for piece in pieces:
        if is_coarse:
            steps = max(steps, round(scale * abs(piece.view("f4")).max(initial=0)))
            is_coarse = steps < _FEWEST_STEPS
        yield datatype.encode(piece, scale)
    if is_coarse:
        warnings.warn(
            f"the largest sample is {steps} of {datatype.name}'s {datatype.full_scale}, "
            "so rounding spoils the signal: raise --amplitude, --peak or --full-scale",
            stacklevel=1,
        )


def _write_wav(path: Path, described: Metadata, data: Iterable[bytes]) -> None:
    unsized = wav.header(described, None)
    with replacing(path) as file:
        file.write(unsized)
        file.writelines(data)
        if not is_stream(path):
            size = file.tell() - len(unsized)
            file.seek(0)
            file.write(wav.header(described, size))


def _copy(data: Iterable[bytes], file: IO[bytes]) -> str:
    digest = hashlib.sha512()
    for piece in data:
        digest.update(piece)
        file.write(piece)
    return digest.hexdigest()


def _write_archive(path: Path, described: Metadata, data: Iterable[bytes]) -> None:
    text = name_as_text(path).replace("\\", "_")
    stem, _, packing = text.lower().rpartition(".sigmf")
    stem = text[: len(stem)] or "recording"
    meta_name, data_name = (f"{stem}/{stem}{ending}" for ending in PAIR)
    with replacing(path) as file:
        if packing == ".zip":
            with zipfile.ZipFile(file, "w", zipfile.ZIP_DEFLATED) as zipped:
                with zipped.open(data_name, "w", force_zip64=True) as member:
                    digest = _copy(data, member)
                zipped.writestr(meta_name, metadata.dumps(described, digest))
            return
        # A tar header needs the size before the data.
        mode: Any = f"w:{packing[1:]}"
        with (
            tempfile.TemporaryFile(dir=path.resolve().parent) as spool,
            tarfile.open(fileobj=file, mode=mode, format=tarfile.PAX_FORMAT) as tar,
        ):
            meta = io.BytesIO(metadata.dumps(described, _copy(data, spool)))
            for name, content in (meta_name, meta), (data_name, spool):
                entry = tarfile.TarInfo(name)
                entry.size, entry.mtime = content.seek(0, io.SEEK_END), int(time.time())
                content.seek(0)
                tar.addfile(entry, content)
