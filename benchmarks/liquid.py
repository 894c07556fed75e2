# SPDX-License-Identifier: GPL-3.0-or-later
"""liquid-dsp's ofdmflexframe as a peer: FFT 64, prefix 16, a CRC-32, no code."""

import ctypes
from collections.abc import Sequence
from ctypes import POINTER, Structure, c_char_p, c_int, c_uint, c_ulong, c_void_p
from typing import Any

import numpy as np
from common import Samples

_LIBRARY = ctypes.CDLL("libliquid.so")
_SYMBOL = 80


class _Properties(Structure):
    _fields_ = [(name, c_uint) for name in ("check", "fec0", "fec1", "modulation")]


class _Counts(Structure):
    _fields_ = (
        ("frames", c_uint),
        ("headers", c_uint),
        ("payloads", c_uint),
        ("bytes", c_ulong),
    )


def _function(name: str, result: Any, *arguments: Any) -> Any:
    return ctypes.CFUNCTYPE(result, *arguments)((name, _LIBRARY))


def _named(kind: str, name: str) -> int:
    return int(_function(f"liquid_getopt_str2{kind}", c_int, c_char_p)(name.encode()))


def bursts(sent: Sequence[bytes], modulation: str) -> Samples:
    """A frame in each row, with the default carriers and no taper."""
    none = _named("fec", "none")
    properties = _Properties(
        _named("crc", "crc32"), none, none, _named("mod", modulation)
    )
    create = _function(
        "ofdmflexframegen_create", c_void_p, *[c_uint] * 3, c_void_p, POINTER(_Properties)
    )
    assemble = _function(
        "ofdmflexframegen_assemble", c_int, c_void_p, c_char_p, c_char_p, c_uint
    )
    length = _function("ofdmflexframegen_getframelen", c_uint, c_void_p)
    write = _function("ofdmflexframegen_write", c_int, c_void_p, c_void_p, c_uint)
    generator = create(64, 16, 0, None, properties)
    rows = []
    for payload in sent:
        assemble(generator, payload[:8].ljust(8), payload, len(payload))
        symbols = length(generator)
        row = np.zeros((symbols + 4, _SYMBOL), np.complex64)
        for symbol in row:
            if write(generator, symbol.ctypes.data, _SYMBOL):
                break
        rows.append(row[:symbols].ravel())
    _function("ofdmflexframegen_destroy", c_int, c_void_p)(generator)
    return np.array(rows)


def count(samples: Samples) -> int:
    """The packets that pass their CRC."""
    callback = ctypes.CFUNCTYPE(c_int)(lambda: 0)  # it counts nothing without one
    create = _function(
        "ofdmflexframesync_create", c_void_p, *[c_uint] * 3, *[c_void_p] * 3
    )
    receiver = create(64, 16, 0, None, callback, None)
    execute = _function("ofdmflexframesync_execute", c_int, c_void_p, c_void_p, c_uint)
    execute(receiver, samples.ctypes.data, len(samples))
    counts = _function("ofdmflexframesync_get_framedatastats", _Counts, c_void_p)(
        receiver
    )
    _function("ofdmflexframesync_destroy", c_int, c_void_p)(receiver)
    return int(counts.payloads)
