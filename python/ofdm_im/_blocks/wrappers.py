# SPDX-License-Identifier: GPL-3.0-or-later
"""What the blocks share that wrap a compiled one."""

from typing import Any

from gnuradio import gr

from .. import _native
from .._adaptive import adaptive_format
from .._frame import frame_format
from .._support.streams import connect_ports
from .._support.values import integer

Format = frame_format | adaptive_format


def forward_commands(outer: gr.hier_block2, inner: Any) -> None:
    _native.forward_port(outer.to_basic_block(), inner, "command", is_input=True)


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
        forward_commands(self, block)

    def packets(self) -> int:
        """How many have been sent."""
        return self._block.packets()

    def rate(self) -> int:
        return self._block.rate()

    def set_rate(self, rate: int) -> None:
        """For the packets that follow."""
        self._block.set_rate(integer("rate", rate))


class Receiver(gr.hier_block2):
    """An input for each antenna. Its last output has the carriers, and may stay open."""

    def __init__(self, name: str, block: _native.receiver) -> None:
        inputs, outputs = block.input_signature(), block.output_signature()
        count = outputs.max_streams()
        sizes = [outputs.sizeof_stream_item(port) for port in range(count)]
        super().__init__(name, inputs, gr.io_signature.makev(count, count, sizes))
        self._block = block
        connect_ports(self, self, block, inputs.max_streams())
        connect_ports(self, block, self, count)
        _native.forward_port(self.to_basic_block(), block, "frames", is_input=False)

    def packets(self) -> int:
        """How many have come."""
        return self._block.packets()

    def frames_seen(self) -> int:
        return self._block.frames_seen()

    def header_failures(self) -> int:
        return self._block.header_failures()

    def crc_failures(self) -> int:
        """Frames that were cut off count too."""
        return self._block.crc_failures()

    def retries_skipped(self) -> int:
        """Those that ``effort`` did not allow."""
        return self._block.retries_skipped()

    def snr_db(self) -> float:
        """The band SNR of the last frame, passed or failed. NaN before the first."""
        return self._block.snr_db()
