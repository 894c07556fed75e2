# SPDX-License-Identifier: GPL-3.0-or-later
"""SigMF metadata. docs/ofdm_im.sigmf-ext.md defines our extension.

The sigmf library is not in Debian, so it serves only as the other side in the tests.
"""

import json
import math
from dataclasses import dataclass, field, replace
from typing import Any, BinaryIO

from .. import _native
from .._support.text import read_text
from .._support.values import Points, integer, shown
from .datatype import Datatype

PAIR = (".sigmf-meta", ".sigmf-data")
ARCHIVES = (".sigmf", ".sigmf.gz", ".sigmf.xz", ".sigmf.zip")
COLLECTION = ".sigmf-collection"
_SIGMF_VERSION = "1.2.6"
_EXTENSION = {"name": "ofdm_im", "version": "1.1.0", "optional": True}
#: A reader of 1.1.0 would ignore pilot_symbols, but it refuses this.
_EXTENSION_WITH_PILOTS = {"name": "ofdm_im", "version": "2.0.0", "optional": False}
#: Earlier readers refuse these by their air format.
_EXTENSION_WITH_ANTENNAS = {"name": "ofdm_im", "version": "2.1.0", "optional": True}
#: Earlier readers would ignore moving_pilots, but they refuse this.
_EXTENSION_WITH_MOVING_PILOTS = {"name": "ofdm_im", "version": "3.0.0", "optional": False}
#: Earlier readers would take a meter's rates for those of the standard ladder.
_EXTENSION_WITH_METER = {"name": "ofdm_im", "version": "3.1.0", "optional": False}
_MAJOR_VERSIONS = "1", "2", "3"
_LATEST_AIR_FORMAT = 3
_MOST_CHANNELS = 1024


@dataclass(frozen=True)
class Metadata:
    datatype: Datatype
    settings: dict[str, Any] = field(default_factory=dict)
    samp_rate: float | None = None
    freq_hz: float | None = None
    link_rate: float | None = None
    offset_hz: float | None = None
    #: Readers that know only an earlier one refuse the recording.
    air_format: int = 1
    #: The name of the data file, if it is not the metadata's twin.
    dataset: str | None = None
    #: (sample, bytes before it that are not samples)
    headers: tuple[tuple[int, int], ...] = ()
    trailing_bytes: int = 0
    #: Of I and Q, interleaved: one for each antenna.
    channels: int = 1
    #: Of test frames: their schemes, levels and size.
    meter: dict[str, Any] | None = None

    @property
    def sample_bytes(self) -> int:
        """Of all channels."""
        return self.datatype.sample_bytes * self.channels


def dumps(metadata: Metadata, sha512: str) -> bytes:
    settings, extension = dict(metadata.settings), _EXTENSION
    if rows := settings.get("pilot_symbols"):
        settings["pilot_symbols"] = [[[z.real, z.imag] for z in row] for row in rows]
        extension = _EXTENSION_WITH_PILOTS
    if metadata.air_format == 3:
        extension = _EXTENSION_WITH_ANTENNAS
    if settings.get("moving_pilots"):
        extension = _EXTENSION_WITH_MOVING_PILOTS
    if metadata.meter:
        extension = _EXTENSION_WITH_METER
    info = {
        "core:datatype": metadata.datatype.name,
        "core:num_channels": metadata.channels,
        "core:offset": 0,
        "core:sample_rate": metadata.samp_rate,
        "core:sha512": sha512,
        "core:version": _SIGMF_VERSION,
        "core:recorder": f"gr-ofdm_im {_native.version}",
        "core:extensions": [dict(extension)],
        "ofdm_im:air_format": metadata.air_format,
        "ofdm_im:link_rate": metadata.link_rate,
        "ofdm_im:meter": metadata.meter,
        "ofdm_im:offset_hz": metadata.offset_hz,
        "ofdm_im:settings": settings,
    }
    capture = {"core:frequency": metadata.freq_hz, "core:sample_start": 0}
    document = {
        "global": _stated(info),
        "captures": [_stated(capture)],
        "annotations": [],
    }
    return (json.dumps(document, indent=4, allow_nan=False) + "\n").encode()


def _stated(fields: dict[str, Any]) -> dict[str, Any]:
    return {key: fields[key] for key in sorted(fields) if fields[key] is not None}


def load(file: BinaryIO, name: object) -> Metadata:
    """Reads the fields that matter here. Faults in any others do not stop it."""
    text = read_text(file, name)
    try:
        document = json.loads(text, parse_float=_number)
        if isinstance(document, dict) and "global" not in document:
            _refuse_collection(document)
        if not isinstance(document, dict) or not isinstance(document.get("global"), dict):
            raise ValueError('it has no "global" object')
        return _interpret(document["global"], document.get("captures") or ())
    except json.JSONDecodeError as error:
        raise ValueError(f"{name} is not valid JSON: {error}") from None
    except RecursionError:
        raise ValueError(f"{name} is nested too deeply") from None
    except (ValueError, TypeError, AttributeError) as error:
        raise ValueError(f"{name}: {error}") from None


def _interpret(info: dict[str, Any], captures: Any) -> Metadata:
    if "core:datatype" not in info:
        raise ValueError("core:datatype is missing")
    datatype = Datatype.named(info["core:datatype"])
    channels = _count(info, "core:num_channels", 1)
    if datatype.real:
        datatype, channels = replace(datatype, real=is_real("it", channels)), 1
    elif not 1 <= channels <= _MOST_CHANNELS:
        raise ValueError(f"it has {channels} channels: must have 1 to {_MOST_CHANNELS}")
    _check_extensions(info.get("core:extensions"))
    version = _count(info, "ofdm_im:air_format", 1)
    if version > _LATEST_AIR_FORMAT:
        raise ValueError(f"it has air format {version}, which needs a newer gr-ofdm_im")
    settings = _object(info, "ofdm_im:settings")
    if (rows := settings.get("pilot_symbols")) is not None:
        settings = {**settings, "pilot_symbols": _complex_rows(rows)}
    return Metadata(
        datatype,
        settings,
        positive(info.get("core:sample_rate")),
        link_rate=_real(info, "ofdm_im:link_rate", 0),
        offset_hz=_real(info, "ofdm_im:offset_hz", -math.inf),
        air_format=version,
        dataset=str(info["core:dataset"]) if info.get("core:dataset") else None,
        headers=_headers(captures, _count(info, "core:offset")),
        trailing_bytes=_count(info, "core:trailing_bytes"),
        channels=channels,
        meter=_object(info, "ofdm_im:meter") or None,
    )


def _object(fields: dict[str, Any], key: str) -> dict[str, Any]:
    if not isinstance(value := fields.get(key, {}), dict):
        raise ValueError(f"{key} = {shown(value)}: must be an object")
    return value


def _complex_rows(rows: Any) -> tuple[Points, ...]:
    try:
        return tuple(tuple(complex(i, q) for i, q in row) for row in rows)
    except (ValueError, TypeError, OverflowError):
        raise ValueError(
            f"pilot_symbols = {shown(rows)}: must be rows of pairs of I and Q"
        ) from None


def _refuse_collection(document: dict[str, Any]) -> None:
    if "collection" not in document:
        return
    # A stream is an object, or in older files a pair of name and hash.
    names = [
        stream.get("name") if isinstance(stream, dict) else next(iter(stream), None)
        for stream in document["collection"].get("core:streams") or ()
    ]
    listed = f": {shown(names)}" if names else ""
    raise ValueError(f"it is a SigMF collection, so name one of its recordings{listed}")


def _check_extensions(extensions: object) -> None:
    for extension in extensions if isinstance(extensions, list) else ():
        if not isinstance(extension, dict):
            continue
        name, version = extension.get("name"), extension.get("version")
        major = str(version).lstrip("v").split(".")[0]
        known = name == "ofdm_im" and major in _MAJOR_VERSIONS
        if not known and str(extension.get("optional")).lower() == "false":
            raise ValueError(
                f"it needs the SigMF extension {shown(name)}, version {shown(version)}, "
                'which is unknown here. To read it without, set its "optional" to true'
            )


def _headers(captures: Any, offset: int) -> tuple[tuple[int, int], ...]:
    headers = sorted(
        (_count(capture, "core:sample_start"), _count(capture, "core:header_bytes"))
        for capture in (
            captures if any(c.get("core:header_bytes") for c in captures) else ()
        )
    )
    # Starts should count from core:offset, but many programs count from the file's start.
    first = offset if headers and headers[0][0] >= offset else 0
    return tuple((start - first, size) for start, size in headers if size)


def is_real(name: object, channels: int) -> bool:
    """Whether that many channels of real values are a real signal, or I and Q."""
    if channels not in (1, 2):
        raise ValueError(
            f"{name} has {channels} channels: must have 1, or 2 which are I and Q"
        )
    return channels == 1


def positive(value: Any) -> float | None:
    """A rate that another program wrote, or None if it is no use."""
    try:
        return float(value) if 0 < float(value) < math.inf else None
    except (ValueError, TypeError, OverflowError):
        return None


def _real(fields: dict[str, Any], key: str, above: float) -> float | None:
    value = fields.get(key)
    if value is None:
        return None
    if type(value) not in (int, float) or not above < value or not abs(value) < 1e15:
        kind = "a positive number" if above == 0 else "a number"
        raise ValueError(f"{key} = {shown(value)}: must be {kind}")
    return float(value)


def _number(text: str) -> float:
    """Some programs write 64 as 64.0."""
    return int(value) if (value := float(text)).is_integer() else value


def _count(fields: dict[str, Any], key: str, default: int = 0) -> int:
    value = fields.get(key)
    return default if value is None else integer(key, value, 0, 2**63)
