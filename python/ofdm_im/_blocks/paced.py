# SPDX-License-Identifier: GPL-3.0-or-later
"""What the file and the stream blocks share."""

from typing import Any

from gnuradio import gr

from .. import _native
from .._adaptive import adaptive_format
from .._frame import frame_format
from .._support.streams import connect_ports
from .._support.values import integer

Format = frame_format | adaptive_format


class PacedTransmitter(gr.hier_block2):
    """Bursts out, made only as fast as they are taken."""

    def __init__(
        self, name: str, block: _native.paced_transmitter, inputs: int, outputs: int
    ) -> None:
        super().__init__(
            name,
            gr.io_signature(inputs, inputs, inputs * gr.sizeof_char),
            gr.io_signature(outputs, outputs, gr.sizeof_gr_complex),
        )
        self._block = block
        connect_ports(self, self, block, inputs)
        connect_ports(self, block, self, outputs)

    def packets(self) -> int:
        """How many have been sent."""
        return self._block.packets()

    def rate(self) -> int:
        return self._block.rate()

    def set_rate(self, rate: int) -> None:
        """For the packets that follow."""
        self._block.set_rate(integer("rate", rate))


def antenna_inputs(rx_antennas: int) -> Any:
    count = integer("rx_antennas", rx_antennas, 1, _native.max_rx_antennas)
    return gr.io_signature(count, count, gr.sizeof_gr_complex)
