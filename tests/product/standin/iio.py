# SPDX-License-Identifier: GPL-3.0-or-later
"""Stands in for gnuradio.iio, with the habits of its PlutoSDR blocks. It opens no device.

The antenna is the file that STANDIN_AIR names.
"""

import collections
import os
import time
from pathlib import Path

import numpy as np
import pmt
from gnuradio import gr

KERNEL_BUFFERS = 4


def get_pluto_uri():
    return "standin:"


class _Settings:
    def __getattr__(self, name):
        if not name.startswith("set_") or hasattr(gr.block, name):
            return super().__getattr__(name)
        return lambda *values: self.told.update({name[4:]: values[-1]})


class fmcomms2_sink_fc32(_Settings, gr.sync_block):
    """It takes only whole buffers, and the last few never leave the kernel's queue."""

    def __init__(self, uri, channels, buffer_size, cyclic):
        super().__init__("pluto_sink", [np.complex64], None)
        assert not cyclic
        self.told, self.size, self.queue = {}, buffer_size, collections.deque()
        self.air = Path(os.environ["STANDIN_AIR"])
        self.air.write_bytes(b"")
        self.set_output_multiple(buffer_size)

    def work(self, inputs, outputs):
        if key := self.told.get("len_tag_key"):
            tags = self.get_tags_in_window(0, 0, 1, pmt.intern(key))
            if {pmt.to_long(tag.value) for tag in tags} != {self.size}:
                raise RuntimeError("a length tag must be the buffer's size")
        self.queue.append(inputs[0][: self.size].tobytes())
        if len(self.queue) > KERNEL_BUFFERS:
            with self.air.open("ab") as air:
                air.write(self.queue.popleft())
        return self.size


class fmcomms2_source_fc32(_Settings, gr.sync_block):
    """It gives the file, and then silence."""

    def __init__(self, uri, channels, buffer_size):
        super().__init__("pluto_source", None, [np.complex64])
        self.told = {}
        self.heard = np.fromfile(os.environ["STANDIN_AIR"], np.complex64)

    def work(self, inputs, outputs):
        out = outputs[0]
        piece = self.heard[self.nitems_written(0) :][: len(out)]
        out[: len(piece)], out[len(piece) :] = piece, 0
        time.sleep(len(out) / self.told["samplerate"])
        return len(out)
