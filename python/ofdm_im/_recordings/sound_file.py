# SPDX-License-Identifier: GPL-3.0-or-later
"""FLAC, Ogg and compressed WAV, by way of GNU Radio's libsndfile."""

import contextlib
import os
from pathlib import Path
from typing import Any

from gnuradio import blocks, gr

from .._support.streams import BUFFER, connect_ports, output_of
from .datatype import Datatype
from .metadata import Metadata, is_real
from .recording import Recording


def is_compressed(start: bytes) -> bool:
    return start[:4] in (b"fLaC", b"OggS")


def open_sound(path: Path, stack: contextlib.ExitStack) -> Recording:
    source = _source(path)
    # Whatever the file holds, the samples come as floats.
    datatype = Datatype.named("rf32" if is_real(path, source.channels()) else "cf32")
    top, join = gr.top_block(), blocks.float_to_complex()
    for channel in range(source.channels()):
        source.set_min_output_buffer(channel, BUFFER)
    connect_ports(top, source, join, source.channels())
    pieces = stack.enter_context(contextlib.closing(output_of(top, join)))
    described = Metadata(datatype, samp_rate=source.sample_rate())
    return Recording(path, described, None, lambda: pieces)


def _source(path: Path) -> Any:
    # The block would log its error on standard output, which may be the file received.
    logging = gr.logging()
    level = logging.default_level()
    logging.set_default_level(gr.log_levels.off)
    try:
        return blocks.wavfile_source(os.fsencode(path), False)
    except RuntimeError as error:
        raise ValueError(
            f"{path} is sound that cannot be decoded ({error}): save it as PCM WAV"
        ) from None
    finally:
        logging.set_default_level(level)
