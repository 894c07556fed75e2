# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF metadata, with our settings in the extension "ofdm_im"."""

import json
import warnings
from dataclasses import dataclass, field
from typing import Any, BinaryIO

from .. import _native
from .._text import read_text
from .._values import integer, shown
from .datatype import Datatype

PAIR = (".sigmf-meta", ".sigmf-data")
ARCHIVES = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip")


def library() -> Any:
    try:
        import sigmf
    except ImportError:
        raise ValueError(
            "SigMF recordings need the Python package sigmf: see "
            "docs/installing.md, or use a raw .cf32 file"
        ) from None
    return sigmf


@dataclass(frozen=True)
class Metadata:
    datatype: Datatype
    settings: dict[str, Any] = field(default_factory=dict)
    samp_rate: float | None = None
    freq_hz: float | None = None
    #: The name of the data file, if it is not the metadata's twin.
    dataset: str | None = None
    #: (sample, bytes before it that are not samples)
    headers: tuple[tuple[int, int], ...] = ()
    trailing_bytes: int = 0


def dumps(metadata: Metadata, sha512: str) -> bytes:
    extension = {"name": "ofdm_im", "version": "1.0.0", "optional": True}
    info = {
        "core:datatype": metadata.datatype.name,
        "core:sample_rate": metadata.samp_rate,
        "core:sha512": sha512,
        "core:recorder": f"gr-ofdm_im {_native.version}",
        "core:extensions": [extension],
        "ofdm_im:air_format": _native.air_format_version,
        "ofdm_im:settings": metadata.settings,
    }
    file = library().SigMFFile(
        global_info={k: v for k, v in info.items() if v is not None}
    )
    tuned = metadata.freq_hz is not None
    file.add_capture(0, {"core:frequency": metadata.freq_hz} if tuned else {})
    file.validate()
    text: str = file.dumps()
    return (text + "\n").encode()


def load(file: BinaryIO, name: object) -> Metadata:
    """Reads the fields that matter here. Faults in any others do not stop it."""
    sigmf = library()
    text = read_text(file, name)
    try:
        document = json.loads(text, parse_float=_number)
        if not isinstance(document, dict) or not isinstance(document.get("global"), dict):
            raise ValueError('it has no "global" object')
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            return _interpret(sigmf.SigMFFile(metadata=document))
    except json.JSONDecodeError as error:
        raise ValueError(f"{name} is not valid JSON: {error}") from None
    except (
        ValueError,
        TypeError,
        AttributeError,
        RecursionError,
        sigmf.error.SigMFError,
    ) as error:
        raise ValueError(f"{name}: {error}") from None


def _interpret(file: Any) -> Metadata:
    info = file.get_global_info()
    if "core:datatype" not in info:
        raise ValueError("core:datatype is missing")
    if _count(info, "core:num_channels", 1) != 1:
        raise ValueError(f"it has {info['core:num_channels']} channels: must have 1")
    version = _count(info, "ofdm_im:air_format", _native.air_format_version)
    if version > _native.air_format_version:
        raise ValueError(f"it has air format {version}, which needs a newer gr-ofdm_im")
    settings = info.get("ofdm_im:settings", {})
    if not isinstance(settings, dict):
        raise ValueError(f"ofdm_im:settings = {shown(settings)}: must be an object")
    first = _count(info, "core:offset")
    headers = [
        (max(0, _count(capture, "core:sample_start") - first), size)
        for capture in file.get_captures() or ()
        if (size := _count(capture, "core:header_bytes"))
    ]
    return Metadata(
        Datatype.named(info["core:datatype"]),
        settings,
        dataset=str(info["core:dataset"]) if info.get("core:dataset") else None,
        headers=tuple(sorted(headers)),
        trailing_bytes=_count(info, "core:trailing_bytes"),
    )


def _number(text: str) -> float:
    """Some programs write 64 as 64.0."""
    return int(value) if (value := float(text)).is_integer() else value


def _count(fields: dict[str, Any], key: str, default: int = 0) -> int:
    value = fields.get(key)
    return default if value is None else integer(key, value, 0, 2**63)
