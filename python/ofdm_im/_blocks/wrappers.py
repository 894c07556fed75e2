# SPDX-License-Identifier: GPL-3.0-or-later
"""What the blocks share that wrap a compiled one."""

import atexit
import os
import weakref
from collections.abc import Callable
from pathlib import Path
from typing import Any

from gnuradio import gr

from .. import _native
from .._adaptive import adaptive_format
from .._frame import frame_format
from .._support.streams import connect_ports
from .._support.values import integer, shown

Format = frame_format | adaptive_format


def forward_commands(outer: gr.hier_block2, inner: Any) -> None:
    _native.forward_port(outer.to_basic_block(), inner, "command", is_input=True)


def close_after(held: object, close: Callable[[], None]) -> None:
    """Calls ``close`` once the block has let go of ``held``, or when Python exits."""
    weakref.finalize(held, close)
    stop_calls_at_exit()


def stop_calls_at_exit() -> None:
    """The last to be registered runs first, so no block calls Python after a closing."""
    atexit.unregister(_native.close_python_calls)
    atexit.register(_native.close_python_calls)


def file_name(path: Any) -> Path:
    if not isinstance(path, str | os.PathLike) or not os.fspath(path):
        raise ValueError(f"path = {shown(path)}: must be the name of a file")
    # Unlike Path's, it leaves "./~a" as it is, and "~a" if there is no such user.
    return Path(os.path.expanduser(path))  # noqa: PTH111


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
