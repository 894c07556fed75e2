# SPDX-License-Identifier: GPL-3.0-or-later
"""WAV files with I on the left and Q on the right, by way of GNU Radio's libsndfile."""

import contextlib
import os
import warnings
from collections.abc import Generator
from pathlib import Path
from typing import Any

from gnuradio import blocks, gr

from .._support.streams import BUFFER, output_of
from .._support.values import Samples
from .datatype import Datatype
from .metadata import Metadata
from .recording import Recording


def is_wav(start: bytes) -> bool:
    return start[:4] in (b"RIFF", b"RIFX", b"RF64") and start[8:12] == b"WAVE"


def open_wav(path: Path, stack: contextlib.ExitStack) -> Recording:
    source = _source(path)
    if source.channels() != 2:
        raise ValueError(
            f"{path} has {source.channels()} channels: must have 2, which are I and Q"
        )
    # Whatever the file holds, the samples come as floats.
    described = Metadata(Datatype.named("cf32"), samp_rate=source.sample_rate())
    expected = 4 * path.stat().st_size // max(source.bits_per_sample(), 8)

    def read() -> Generator[Samples, None, None]:
        top, join = gr.top_block(), blocks.float_to_complex()
        for channel in 0, 1:
            source.set_min_output_buffer(channel, BUFFER)
            top.connect((source, channel), (join, channel))
        count = 0
        with contextlib.closing(output_of(top, join)) as pieces:
            for piece in pieces:
                count += len(piece)
                yield piece
        if count < expected - (1 << 18):
            warnings.warn(
                f"the header of {path} ends it after {count} of about {expected} samples",
                stacklevel=1,
            )

    pieces = stack.enter_context(contextlib.closing(read()))
    return Recording(path, described, 8 * expected, lambda: pieces)


def _source(path: Path) -> Any:
    # The block would log its error on standard output, which may be the file received.
    logging = gr.logging()
    level = logging.default_level()
    logging.set_default_level(gr.log_levels.off)
    try:
        return blocks.wavfile_source(os.fsencode(path), False)
    except RuntimeError as error:
        raise ValueError(
            f"{path} is a WAV file with a damaged or unfinished header ({error}). To "
            f"read it as raw samples, use: ofdm-im rx - FILE --format FORMAT < {path}"
        ) from None
    finally:
        logging.set_default_level(level)
