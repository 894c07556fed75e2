# SPDX-License-Identifier: GPL-3.0-or-later
"""The process that holds a radio's flowgraph, for a `Connection`.

Samples pass through a pipe, with the channels interleaved. To a transmitter they go as
pieces, each after its count in 8 bytes. Standard output has two lines of JSON: the
tuning, and then how the stream ended. Either may have "error". The end of standard input
means stop.
"""

import contextlib
import json
import os
import select
import signal
import sys
import threading
import time
from dataclasses import asdict
from io import BufferedReader, FileIO
from typing import Any, TextIO

import numpy as np
import pmt
from gnuradio import gr

from .._support.streams import connect_ports, deal, interleaved, silence
from .._support.values import Samples
from .device import LENGTH_TAG, Radio, open_sink, open_source

#: Of the drivers that send only full buffers, HackRF has the largest.
_DRIVER_BUFFER = 1 << 17
_LONGEST_QUEUE = 1 << 25
_START_S, _STALL_S, _STOP_S = 10, 3, 2


class _Pipe(gr.sync_block):
    """The block between the pipe and the radio's, and what is known of the stream."""

    #: The failure, if nothing moves.
    stall: str
    #: Overflows or underflows.
    gaps = 0
    #: Packets that a USRP dropped because their time had passed.
    late = 0

    def progress(self, device: Any) -> tuple[int, bool]:
        """The samples that the radio has moved, and whether the next move is its own."""
        raise NotImplementedError

    def finished(self, moved: int, now: float) -> bool:
        return False


class _ToRadio(_Pipe):
    """Gives the pipe's samples, and then zeros until those have played.

    Drivers queue up to seconds of samples, say nothing of it, and drop them on stop. But
    the radio plays at its rate, so the most by which it ever took samples ahead of that
    rate is the size of its queue. Once it has taken that many zeros, the rest is out.

    This one block must feed all channels: gr-soapy's sink counts the samples on its first
    input only, and takes as many from the others.
    """

    stall = "it stopped taking samples"

    def __init__(self, pipe: BufferedReader, radio: Radio) -> None:
        super().__init__("to_radio", None, [np.complex64] * radio.channels)
        self._pipe, self._samp_rate = pipe, radio.samp_rate
        self._left = 0
        self._end: int | None = None
        self._moved, self._played_at, self._queue = 0, 0.0, 0.0
        for port in range(radio.channels):
            self.set_min_output_buffer(port, 1 << 18)
        self.message_port_register_in(pmt.intern("events"))
        self.set_msg_handler(pmt.intern("events"), self.count_event)

    def work(self, inputs: Any, outputs: list[Samples]) -> int:
        at = self.nitems_written(0)
        if not self._left:
            self._left = int.from_bytes(self._pipe.read(8), "little")
            if not self._left:
                self._end = at if self._end is None else self._end
                self._left = 1 << 16
            self.add_item_tag(0, at, pmt.intern(LENGTH_TAG), pmt.from_long(self._left))
        out = silence(min(len(outputs[0]), self._left), len(outputs))
        out[self._pipe.readinto(out.data) // out[:1].nbytes :] = 0
        deal(out, outputs)
        self._left -= len(out)
        return len(out)

    def count_event(self, message: Any) -> None:
        self.gaps += "underflow" in str(message)
        self.late += "time_error" in str(message)

    def progress(self, device: Any) -> tuple[int, bool]:
        moved = device.nitems_read(0)
        return moved, self.nitems_written(0) > moved

    def finished(self, moved: int, now: float) -> bool:
        taken_s = (moved - self._moved) / self._samp_rate
        self._moved, self._played_at = moved, max(self._played_at, now) + taken_s
        ahead = (self._played_at - now) * self._samp_rate
        self._queue = min(max(self._queue, ahead), _LONGEST_QUEUE)
        margin = _DRIVER_BUFFER + 0.25 * self._samp_rate
        return self._end is not None and moved - self._end > self._queue + margin


class _FromRadio(_Pipe):
    stall = "it stopped giving samples"

    def __init__(self, pipe: FileIO, channels: int) -> None:
        super().__init__("from_radio", [np.complex64] * channels, None)
        self._pipe = pipe

    def work(self, inputs: list[Samples], outputs: Any) -> int:
        # Both gr-uhd and gr-soapy tag the first sample, and the next after an overflow.
        tags = self.get_tags_in_window(0, 0, len(inputs[0]), pmt.intern("rx_rate"))
        self.gaps += sum(tag.offset > 0 for tag in tags)
        data = interleaved(inputs).data.cast("B")
        with contextlib.suppress(BrokenPipeError):
            while data:
                data = data[self._pipe.write(data) :]
        return len(inputs[0])

    def progress(self, device: Any) -> tuple[int, bool]:
        moved = device.nitems_written(0)
        return moved, self.nitems_read(0) == moved


def main(request: str) -> None:
    fields = json.loads(request)
    # GNU Radio logs to standard output.
    with os.fdopen(os.dup(1), "w", buffering=1) as reports:
        os.dup2(2, 1)
        _serve(Radio(**fields["radio"]), fields["mode"], fields["pipe"], reports)


def _serve(radio: Radio, mode: str, descriptor: int, reports: TextIO) -> None:
    def report(**fields: Any) -> None:
        with contextlib.suppress(BrokenPipeError):
            print(json.dumps(fields), file=reports)

    try:
        device, tuned = (
            open_source(radio) if mode == "listen" else open_sink(radio, mode == "bursts")
        )
    except (ImportError, RuntimeError, ValueError, LookupError) as error:
        report(error=str(error))
        return
    report(tuned=asdict(tuned))

    top = gr.top_block()
    pipe: _Pipe
    if mode == "listen":
        pipe = _FromRadio(FileIO(descriptor, "wb"), radio.channels)
        for port in range(radio.channels):
            device.set_min_output_buffer(port, 1 << 22)  # for the reader's pauses
        connect_ports(top, device, pipe, radio.channels)
    else:
        samples = os.fdopen(descriptor, "rb")
        if not samples.peek(1):
            return
        pipe = _ToRadio(samples, radio)
        connect_ports(top, pipe, device, radio.channels)
        if radio.driver == "uhd":
            top.msg_connect(device, "async_msgs", pipe, "events")

    # If a block throws in start(), GNU Radio waits for it for ever.
    starter = threading.Thread(target=top.start, daemon=True)
    starter.start()
    deadline = time.monotonic() + _START_S
    while starter.is_alive():
        if time.monotonic() > deadline or _told_to_stop():
            report(error="it did not start")
            os._exit(1)
        starter.join(0.01)

    failure = _watch(pipe, device, _STALL_S + _DRIVER_BUFFER / radio.samp_rate)
    report(error=failure, gaps=pipe.gaps, late=pipe.late)
    signal.alarm(_STOP_S)  # a dead driver may never return
    if mode == "listen":  # what has come is passed on
        last = device.nitems_written(0)
        while pipe.nitems_read(0) < last:
            time.sleep(0.01)
    top.stop()
    top.wait()


def _told_to_stop(wait_s: float = 0) -> bool:
    return bool(select.select([sys.stdin], [], [], wait_s)[0])


def _watch(pipe: _Pipe, device: Any, patience_s: float) -> str | None:
    """Returns when the stream is to end, with the failure if there is one."""
    before, alive_at = 0, time.monotonic()
    while not _told_to_stop(0.01):
        moved, its_turn = pipe.progress(device)
        now = time.monotonic()
        if pipe.finished(moved, now):
            break
        if moved > before or not its_turn:
            before, alive_at = moved, now
        elif now - alive_at > patience_s:
            return pipe.stall
    return None
