# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs a Python script with a stand-in for gnuradio.uhd, so that UHD is never loaded.

STANDIN_AIR names the file that is its antenna; without it the radio is missing. Each
burst's length goes to the same name with ".bursts".
"""

import os
import runpy
import sys
import types
from pathlib import Path

import gnuradio
import numpy as np
import pmt
from gnuradio import gr


class Usrp(gr.sync_block):
    def __init__(self, inputs, outputs):
        if "STANDIN_AIR" not in os.environ:
            raise RuntimeError("LookupError: no stand-in\nis attached")
        super().__init__("usrp", inputs, outputs)
        self.air = Path(os.environ["STANDIN_AIR"])

    def set_samp_rate(self, rate):
        self.rate = round(rate, -5)

    def get_samp_rate(self):
        return self.rate

    def set_gain(self, value, channel):
        assert channel == 0

    set_center_freq = set_antenna = set_gain


class usrp_sink(Usrp):
    def __init__(self, device_addr, stream_args, tsb_tag_name):
        super().__init__([np.complex64], None)
        self.key, self.file, self.burst_end = (
            pmt.intern(tsb_tag_name),
            self.air.open("wb", 0),
            0,
        )

    def work(self, inputs, outputs):
        self.file.write(inputs[0].tobytes())
        for tag in self.get_tags_in_window(0, 0, len(inputs[0]), self.key):
            assert tag.offset == self.burst_end, "gr-uhd drops samples between bursts"
            self.burst_end += pmt.to_long(tag.value)
            with Path(f"{self.air}.bursts").open("a") as log:
                print(pmt.to_long(tag.value), file=log)
        return len(inputs[0])


class usrp_source(Usrp):
    def __init__(self, device_addr, stream_args):
        super().__init__(None, [np.complex64])
        self.file = self.air.open("rb")

    def work(self, inputs, outputs):
        outputs[0][:] = 0
        self.file.readinto(outputs[0].view(np.uint8))
        return len(outputs[0])


uhd = gnuradio.uhd = sys.modules["gnuradio.uhd"] = types.ModuleType("gnuradio.uhd")
uhd.usrp_sink, uhd.usrp_source, uhd.stream_args = usrp_sink, usrp_source, dict
del sys.argv[0]
runpy.run_path(sys.argv[0], run_name="__main__")
