# SPDX-License-Identifier: GPL-3.0-or-later
"""The process that holds a radio's flowgraph, for a `Connection`.

It sends ("tx"), listens ("rx"), or does both. Each way's samples pass through a pipe,
with the channels interleaved. To a transmitter they go as pieces, each after its count in
8 bytes. Standard output has lines of JSON: first the tuning, and last how the streams
ended. Either may have "error". A line such as ["rx", 20] on standard input sets a gain,
and is answered with the tuning. The end of standard input means stop.
"""

import contextlib
import json
import os
import select
import signal
import sys
import threading
import time
from collections.abc import Callable
from dataclasses import asdict, dataclass, replace
from io import BufferedReader, FileIO
from typing import Any

import numpy as np
import pmt
from gnuradio import blocks, gr

from .._support.streams import connect_ports, deal, interleaved, silence
from .._support.values import Samples
from .device import LENGTH_TAG, Radio, open_sink, open_source, set_gain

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
        self._is_audio = radio.is_audio
        # A sound card takes only whole periods.
        self._left_over = radio.held_samples * radio.is_audio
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
        return moved, self.nitems_written(0) > moved + self._left_over

    def finished(self, moved: int, now: float) -> bool:
        taken_s = (moved - self._moved) / self._samp_rate
        self._moved, self._played_at = moved, max(self._played_at, now) + taken_s
        ahead = (self._played_at - now) * self._samp_rate
        self._queue = min(max(self._queue, ahead), _LONGEST_QUEUE)
        margin = _DRIVER_BUFFER * (not self._is_audio) + 0.25 * self._samp_rate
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


@dataclass
class _Stream:
    """One way of the radio."""

    device: Any
    radio: Radio
    pipe: _Pipe
    moved: int = 0
    alive_at: float = 0

    def has_stalled(self, now: float) -> bool:
        moved, its_turn = self.pipe.progress(self.device)
        if moved > self.moved or not its_turn or not self.alive_at:
            self.moved, self.alive_at = moved, now
        return now - self.alive_at > _STALL_S + _DRIVER_BUFFER / self.radio.samp_rate


def main(request: str) -> None:
    # GNU Radio logs to standard output.
    with os.fdopen(os.dup(1), "w", buffering=1) as reports:
        os.dup2(2, 1)

        def report(**fields: Any) -> None:
            with contextlib.suppress(BrokenPipeError):
                print(json.dumps(fields), file=reports)

        _serve(report, **json.loads(request))


def _open(radios: dict[str, Radio], bursts: bool) -> dict[str, tuple[Any, Radio]]:
    devices = {(radio.driver, radio.args) for radio in radios.values()}
    if len(devices) < len(radios) and radios["tx"].is_hackrf:
        raise ValueError(
            "a HackRF cannot send and listen at once: add a second radio to listen, with "
            "--rx-soapy or --rx-uhd"
        )
    return {
        way: open_source(radio) if way == "rx" else open_sink(radio, bursts)
        for way, radio in radios.items()
    }


def _connect(top: Any, way: str, device: Any, radio: Radio, file: Any) -> _Stream:
    pipe: _Pipe
    if way == "rx":
        pipe = _FromRadio(file, radio.channels)
        source = blocks.float_to_complex() if radio.is_audio else device
        for port in range(radio.channels):
            source.set_min_output_buffer(port, 1 << 22)  # for the reader's pauses
        connect_ports(top, device, source, radio.is_audio)
        connect_ports(top, source, pipe, radio.channels)
    else:
        pipe = _ToRadio(file, radio)
        sink = blocks.complex_to_real() if radio.is_audio else device
        connect_ports(top, pipe, sink, radio.channels)
        connect_ports(top, sink, device, radio.is_audio)
        if radio.driver == "uhd":
            top.msg_connect(device, "async_msgs", pipe, "events")
    return _Stream(device, radio, pipe)


def _serve(
    report: Callable[..., None],
    radios: dict[str, dict[str, Any]],
    pipes: dict[str, int],
    bursts: bool,
) -> None:
    try:
        opened = _open({way: Radio(**fields) for way, fields in radios.items()}, bursts)
    except (ImportError, RuntimeError, ValueError, LookupError) as error:
        report(error=str(error))
        return
    report(tuned={way: asdict(tuned) for way, (_, tuned) in opened.items()})

    files: dict[str, Any] = {
        way: FileIO(pipe, "wb") if way == "rx" else os.fdopen(pipe, "rb")
        for way, pipe in pipes.items()
    }
    if "rx" not in files and not files["tx"].peek(1):
        return
    top = gr.top_block()
    streams = {way: _connect(top, way, *opened[way], files[way]) for way in opened}

    # If a block throws in start(), GNU Radio waits for it for ever.
    def start() -> None:
        try:
            top.start()
        except RuntimeError:  # as a sound card's, which has logged the cause
            report(error="it did not start")
            os._exit(1)

    starter = threading.Thread(target=start, daemon=True)
    starter.start()
    deadline = time.monotonic() + _START_S
    while starter.is_alive():
        if time.monotonic() > deadline or _has_hung_up():
            report(error="it did not start")
            os._exit(1)
        starter.join(0.01)

    report(
        error=_watch(streams, report),
        gaps={way: stream.pipe.gaps for way, stream in streams.items()},
        late=sum(stream.pipe.late for stream in streams.values()),
    )
    signal.alarm(_STOP_S)  # a dead driver may never return
    if heard := streams.get("rx"):  # what has come is passed on
        last = heard.device.nitems_written(0)
        while heard.pipe.nitems_read(0) < last:
            time.sleep(0.01)
    top.stop()
    top.wait()


def _has_hung_up() -> bool:
    waiting = select.poll()
    waiting.register(sys.stdin, select.POLLHUP)
    return bool(waiting.poll(0))


def _watch(streams: dict[str, _Stream], report: Callable[..., None]) -> str | None:
    """Returns when the streams are to end, with the failure if there is one."""
    while True:
        if select.select([sys.stdin], [], [], 0.01)[0]:
            if not (command := sys.stdin.readline()):
                return None
            way, gain_db = json.loads(command)
            try:
                report(tuned={way: asdict(_change_gain(streams[way], gain_db))})
            except (RuntimeError, ValueError) as error:
                return str(error)
        now = time.monotonic()
        for stream in streams.values():
            if stream.has_stalled(now):
                return stream.pipe.stall
            if stream.pipe.finished(stream.moved, now):
                return None


def _change_gain(stream: _Stream, gain_db: float) -> Radio:
    signal.alarm(_START_S)
    wanted = replace(stream.radio, gain_db=gain_db)
    first, *_ = (set_gain(stream.device, wanted, c) for c in range(wanted.channels))
    signal.alarm(0)
    return first
