# SPDX-License-Identifier: GPL-3.0-or-later
"""A file's packets as bursts of samples."""

from collections.abc import Generator
from dataclasses import dataclass

import numpy as np

from .._files.chunks import Sender
from .._support.progress import progress
from .._support.streams import silence
from .._support.values import Samples, integer
from .band import HALF_WIDTH
from .settings import Waveform

#: Noise is clipped at this multiple of its RMS, which one sample in 500 passes.
_NOISE_CREST = 2.5


@dataclass(frozen=True)
class BurstShape:
    """The transmitter block's arguments of these names."""

    amplitude: float
    pad_front: int
    pad_back: int
    pad_multiple: int
    rolloff: int
    peak: float | None = None

    def __post_init__(self) -> None:
        for name, least in ("pad_front", 0), ("pad_back", 0), ("pad_multiple", 1):
            integer(name, getattr(self, name), least, 1 << 24)

    def length_for(self, frame_samples: int) -> int:
        """Of a burst, with all its zeros."""
        size = self.pad_front + frame_samples + self.pad_back
        return size + -size % self.pad_multiple


def lead_in(count: int, shape: BurstShape) -> Samples:
    """Noise with the bursts' band and level. A tone's start could pass for a frame's."""
    phases = np.random.default_rng(0).uniform(0, 2 * np.pi, count)
    used = abs(np.fft.fftfreq(count)) < HALF_WIDTH
    noise = np.fft.ifft(used * np.exp(1j * phases)) * count / used.sum() ** 0.5
    level = shape.amplitude if shape.peak is None else shape.peak / _NOISE_CREST
    return np.asarray(level * noise / np.maximum(1, abs(noise) / _NOISE_CREST), "c8")


def bursts_of(
    waveform: Waveform, shape: BurstShape, packets: Sender
) -> Generator[Samples, None, None]:
    with progress(len(packets), "packet") as advance:
        for number, payload in enumerate(packets):
            frame = waveform.modulate(
                payload,
                number=number,
                amplitude=shape.amplitude,
                rolloff=shape.rolloff,
                peak=shape.peak,
            )
            burst = silence(shape.length_for(len(frame)), waveform.frames.tx_antennas)
            burst[shape.pad_front : shape.pad_front + len(frame)] = frame
            yield burst
            advance(1)
