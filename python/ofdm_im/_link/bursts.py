# SPDX-License-Identifier: GPL-3.0-or-later
"""A file's packets as bursts of samples."""

from collections.abc import Generator

import numpy as np

from .. import _native
from .._files.chunks import HEADER_BYTES, Sender
from .._support.progress import progress
from .._support.values import Samples
from .band import HALF_WIDTH

#: Noise is clipped at this multiple of its RMS, which one sample in 500 passes.
_NOISE_CREST = 2.5


def lead_in(count: int, shape: _native.burst_settings) -> Samples:
    """Noise with the bursts' band and level. A tone's start could pass for a frame's."""
    phases = np.random.default_rng(0).uniform(0, 2 * np.pi, count)
    used = abs(np.fft.fftfreq(count, 1)) < HALF_WIDTH
    noise = np.fft.ifft(used * np.exp(1j * phases)) * count / used.sum() ** 0.5
    level = shape.amplitude if shape.peak is None else shape.peak / _NOISE_CREST
    return np.asarray(level * noise / np.maximum(1, abs(noise) / _NOISE_CREST), "c8")


def bursts_of(
    maker: _native.burst_maker, packets: Sender
) -> Generator[Samples, None, None]:
    """With several antennas, their shape is (samples, antennas)."""
    with progress(len(packets), "packet") as advance:
        for number, payload in enumerate(packets):
            burst = maker.make(payload, number % _native.packet_numbers, maker.rate())
            yield burst[0] if len(burst) == 1 else np.ascontiguousarray(burst.T)
            advance(1)


def link_samples(
    maker: _native.burst_maker, packets: Sender, packet_bytes: int, repeat: int
) -> int:
    """How many samples the bursts will take, before any is made.

    All packets have one size, but for the last of the file in each repeat.
    """
    step = min(packet_bytes - HEADER_BYTES, packets.size)
    last = (packets.size - 1) % step + 1 if step else 0
    usual, short = (
        maker.length(HEADER_BYTES + size, maker.rate()) for size in (step, last)
    )
    return (len(packets) - repeat) * usual + repeat * short
