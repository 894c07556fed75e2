# SPDX-License-Identifier: GPL-3.0-or-later
"""FLAC, Ogg, MP3 and other sound, by way of the libsndfile that GNU Radio links to.

GNU Radio's WAV source never ends on a file that is shorter than it says, or that states
no length. So the library is called directly.
"""

import contextlib
import ctypes
import functools
import os
import re
import shlex
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from gnuradio import blocks

from .._support.values import Samples
from .datatype import Datatype
from .metadata import Metadata, is_real
from .recording import Recording

_READ = 0x10
_PIECE = 1 << 15
#: MP4 with M4A and 3GP, WebM, AMR, AAC, WMA, and MP3 for a libsndfile before 1.1.
_OTHER_SOUND = re.compile(
    rb"....ftyp|\x1aE\xdf\xa3|#!AMR|\xff[\xf1\xf9\xfb]|0&\xb2u|ID3", re.DOTALL
)


class _Info(ctypes.Structure):
    """libsndfile's SF_INFO."""

    _fields_ = (
        ("frames", ctypes.c_int64),
        ("rate", ctypes.c_int),
        ("channels", ctypes.c_int),
        ("others", ctypes.c_int * 3),
    )


def is_compressed(start: bytes) -> bool:
    """By marks that are too long for raw samples to have by chance."""
    return start[:4] in (b"fLaC", b"OggS")


def open_sound(path: Path, start: bytes, stack: contextlib.ExitStack) -> Recording | None:
    """None if the file, which begins with ``start``, is no kind of sound."""
    library, info = _library(), _Info()
    handle = ctypes.c_void_p(
        library.sf_open(os.fsencode(path), _READ, ctypes.byref(info))
    )
    if not handle:
        if is_compressed(start) or start[8:12] == b"WAVE" or _OTHER_SOUND.match(start):
            raise ValueError(
                f"{path} is sound that cannot be decoded here. Convert it to PCM WAV: "
                f"ffmpeg -i {shlex.quote(str(path))} sound.wav"
            )
        return None
    stack.callback(library.sf_close, handle)
    # Whatever the file holds, the samples come as floats.
    datatype = Datatype.named("rf32" if is_real(path, info.channels) else "cf32")

    def pieces() -> Iterator[Samples]:
        values = np.empty((_PIECE, info.channels), "<f4")
        room = ctypes.c_void_p(values.ctypes.data), ctypes.c_int64(_PIECE)
        while (count := library.sf_readf_float(handle, *room)) > 0:
            yield datatype.decode(values[:count].tobytes())
            if library.sf_error(handle):
                break
        if library.sf_error(handle):
            warnings.warn(f"{path} is damaged or cut: ignored the rest", stacklevel=1)

    return Recording(path, Metadata(datatype, samp_rate=info.rate), None, pieces)


@functools.cache
def _library() -> ctypes.CDLL:
    # A name is also looked up in the libraries that a module links to.
    library = ctypes.CDLL(blocks.blocks_python.__file__)
    if not hasattr(library, "sf_open"):
        raise ValueError("this GNU Radio lacks libsndfile: give PCM WAV, or --format")
    library.sf_open.restype = ctypes.c_void_p
    library.sf_readf_float.restype = ctypes.c_int64
    return library
