# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs GNU Radio's blocks on pieces of samples, with level memory.

The pieces are made and used in the caller's thread, so its errors and Ctrl-C work as
usual. A piece of several channels has the shape (samples, channels).
"""

import contextlib
import itertools
import queue
from collections.abc import Generator, Iterable, Iterator, Sequence
from typing import Any

import numpy as np
from gnuradio import gr

from .values import Samples

BUFFER = 1 << 17
_POLL_S = 0.002


def silence(count: int, channels: int) -> Samples:
    return np.zeros(count if channels == 1 else (count, channels), np.complex64)


def interleaved(ports: Sequence[Samples]) -> Samples:
    """A copy of what a block has on its ports, as one piece."""
    return ports[0].copy() if len(ports) == 1 else np.stack(ports, axis=1)


def deal(piece: Samples, ports: Sequence[Samples]) -> None:
    """Writes each channel to the start of its port."""
    for port, channel in zip(ports, np.atleast_2d(piece.T), strict=True):
        port[: len(piece)] = channel


def connect_ports(top: Any, source: Any, sink: Any, count: int) -> None:
    for port in range(count):
        top.connect((source, port), (sink, port))


class _Inlet(gr.sync_block):
    def __init__(self, channels: int) -> None:
        super().__init__("inlet", None, [np.complex64] * channels)
        #: None ends the stream.
        self.pieces: queue.Queue[Samples | None] = queue.Queue(2)
        self._left: Samples | None = np.zeros(0, np.complex64)
        for port in range(channels):
            self.set_min_output_buffer(port, BUFFER)

    def work(self, inputs: Any, outputs: list[Samples]) -> int:
        while self._left is not None and not len(self._left):
            self._left = self.pieces.get()
        if self._left is None:
            return -1
        count = min(len(self._left), len(outputs[0]))
        deal(self._left[:count], outputs)
        self._left = self._left[count:]
        return count


class _Outlet(gr.sync_block):
    def __init__(self, channels: int) -> None:
        super().__init__("outlet", [np.complex64] * channels, None)
        self._pieces: queue.Queue[Samples] = queue.Queue(8)
        self._ended = False
        self.abandoned = False

    def work(self, inputs: list[Samples], outputs: Any) -> int:
        while not self.abandoned:
            with contextlib.suppress(queue.Full):
                self._pieces.put(interleaved(inputs), timeout=0.05)
                return len(inputs[0])
        return -1

    def stop(self) -> bool:
        self._ended = True
        return True

    def ready(self, wait_s: float = 0) -> Iterator[Samples]:
        with contextlib.suppress(queue.Empty):
            yield self._pieces.get(timeout=wait_s)
            while True:
                yield self._pieces.get_nowait()

    def rest(self) -> Iterator[Samples]:
        while not self._ended:
            yield from self.ready(_POLL_S)
        yield from self.ready()


@contextlib.contextmanager
def _tapped(top: Any, lasts: Sequence[Any]) -> Iterator[_Outlet]:
    outlet = _Outlet(len(lasts))
    for port, last in enumerate(lasts):
        last.set_min_output_buffer(0, BUFFER)
        top.connect(last, (outlet, port))
    top.start()
    try:
        yield outlet
    finally:
        outlet.abandoned = True
        top.stop()
        top.wait()


def through(
    pieces: Iterable[Samples], chains: Sequence[Sequence[Any]]
) -> Generator[Samples, None, None]:
    """Gives what a chain of blocks makes of each channel. Close it if you stop early."""
    top, inlet = gr.top_block(), _Inlet(len(chains))
    for port, chain in enumerate(chains):
        for block in chain[:-1]:
            block.set_min_output_buffer(0, BUFFER)
        top.connect((inlet, port), *chain)
    with _tapped(top, [chain[-1] for chain in chains]) as outlet:
        try:
            for piece in itertools.chain(pieces, [None]):
                while inlet.pieces.full():
                    yield from outlet.ready(_POLL_S)
                inlet.pieces.put(piece)
                yield from outlet.ready()
            yield from outlet.rest()
        finally:
            with contextlib.suppress(queue.Full):
                inlet.pieces.put_nowait(None)
