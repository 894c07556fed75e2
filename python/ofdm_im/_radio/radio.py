# SPDX-License-Identifier: GPL-3.0-or-later
"""UHD and SoapySDR devices as flowgraph blocks."""

import contextlib
import importlib
import itertools
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
from gnuradio import gr

from .._transfer.flowgraph import LENGTH_TAG, BurstSource, running, wait_for_end
from .._values import Samples


@dataclass(frozen=True)
class Radio:
    #: "uhd" or "soapy"
    driver: str
    args: str
    freq_hz: float
    samp_rate: float
    gain_db: float | None
    antenna: str | None

    def source(self) -> Any:
        with self._opening() as module:
            if self.driver == "uhd":
                return self._tune_uhd(module.usrp_source(self.args, _uhd_stream(module)))
            return self._tune_soapy(
                module.source(self.args, "fc32", 1, "", "", [""], [""])
            )

    def send(self, bursts: Iterator[Samples]) -> None:
        with self._opening() as module:
            if self.driver == "uhd":
                sink = self._tune_uhd(
                    module.usrp_sink(self.args, _uhd_stream(module), LENGTH_TAG)
                )
            else:
                # gr-soapy's burst mode reads an uninitialised count and drops samples.
                # So it gets one stream, and zeros to push that out of the driver.
                sink = self._tune_soapy(
                    module.sink(self.args, "fc32", 1, "", "", [""], [""])
                )
                bursts = itertools.chain(
                    bursts, itertools.repeat(np.zeros(1 << 17, np.complex64), 16)
                )
        top, source = gr.top_block(), BurstSource(bursts)
        top.connect(source, sink)
        with running(top):
            wait_for_end(top)
        source.check()

    @contextlib.contextmanager
    def _opening(self) -> Iterator[Any]:
        try:
            yield importlib.import_module(f"gnuradio.{self.driver}")
        except (ImportError, RuntimeError, ValueError, LookupError) as error:
            reason = " ".join(str(error).split())
            raise ValueError(
                f"cannot use the {self.driver} radio {self.args!r}: {reason}"
            ) from None

    def _tune_uhd(self, block: Any) -> Any:
        block.set_samp_rate(self.samp_rate)
        block.set_center_freq(self.freq_hz, 0)
        if self.gain_db is not None:
            block.set_gain(self.gain_db, 0)
        if self.antenna:
            block.set_antenna(self.antenna, 0)
        self._check_rate(block.get_samp_rate())
        return block

    def _tune_soapy(self, block: Any) -> Any:
        block.set_sample_rate(0, self.samp_rate)
        block.set_frequency(0, self.freq_hz)
        if self.gain_db is not None:
            block.set_gain(0, self.gain_db)
        if self.antenna:
            block.set_antenna(0, self.antenna)
        self._check_rate(block.get_sample_rate(0))
        return block

    def _check_rate(self, actual: float) -> None:
        # Radios round the rate, and the other end could then decode nothing.
        if abs(actual - self.samp_rate) > 1e-5 * self.samp_rate:
            raise ValueError(
                f"it runs at {actual:.9g} samples a second, not {self.samp_rate:.9g}"
            )


def _uhd_stream(uhd: Any) -> Any:
    return uhd.stream_args(cpu_format="fc32", channels=[0])
