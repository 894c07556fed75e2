# SPDX-License-Identifier: GPL-3.0-or-later
"""How many samples a file will take, before any is made."""

from .._files.chunks import HEADER_BYTES, Sender
from .bursts import BurstShape
from .settings import Waveform


def link_samples(
    waveform: Waveform, shape: BurstShape, packets: Sender, packet_bytes: int, repeat: int
) -> int:
    """All packets have one size, but for the last of the file in each repeat."""

    def burst(data_bytes: int) -> int:
        payload = bytes(HEADER_BYTES + data_bytes)
        return shape.length_for(len(waveform.modulate(payload, rolloff=shape.rolloff)))

    step = min(packet_bytes - HEADER_BYTES, packets.size)
    last = (packets.size - 1) % step + 1 if step else 0
    return (len(packets) - repeat) * burst(step) + repeat * burst(last)
