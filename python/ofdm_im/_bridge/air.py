# SPDX-License-Identifier: GPL-3.0-or-later
"""The modem on a radio that runs both ways, with a thread for each way."""

import contextlib
import math
import queue
import threading
from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from .. import _native
from .._adaptive import adaptive_format
from .._frame import packet
from .._link.band import Band
from .._link.modem import modem_of
from .._mac.modem import Burst
from .._radio.connection import Connection
from .._radio.device import Radio
from .._support.streams import silence
from .._support.values import Samples

#: By so much the way through the radio's process may be late.
_LEAD_S = 0.02
#: Samples are read so often, and a resampler is asked for what it has made.
_STEP_S = 0.004
#: The link's samples that push a burst's end through the resampler.
_RESAMPLER = 64


def sends_bursts(radio: Radio, band: Band) -> bool:
    """Only a USRP can be told where a burst ends. The others need zeros behind it."""
    return radio.driver == "uhd" and band.is_link


class Air:
    def __init__(
        self,
        connection: Connection,
        bands: tuple[Band, Band],
        ladder: adaptive_format,
        bursts: dict[str, Any],
        receiving: dict[str, Any],
    ) -> None:
        """``bands`` are for sending and for receiving. The dicts are settings."""
        self._connection, (self._tx_band, self._rx_band) = connection, bands
        band, radio = self._tx_band, connection.tuned["tx"]
        idle = math.ceil(radio.held_samples / band.ratio) + _RESAMPLER
        shape = _native.burst_settings(
            **bursts, pad_idle=idle * (not sends_bursts(radio, band))
        )
        self.modem = modem_of(ladder, shape, band.link_rate, _LEAD_S)
        self._maker = _native.burst_maker(ladder, shape)
        self._zeros = silence(shape.pad_idle, 1)
        self._receiver = _native.deframer(ladder, **receiving)
        self._receiver.give_at_once()
        self._bursts: queue.SimpleQueue[Burst] = queue.SimpleQueue()
        self._stopping = threading.Event()
        #: The last samples that came, for their level.
        self.latest: Samples = silence(0, 1)

    @contextlib.contextmanager
    def running(
        self, hear: Callable[[list[packet]], object], ended: Callable[[], object]
    ) -> Iterator[None]:
        """Another thread calls those two. ``ended`` means that the radio has failed."""
        threads = [
            threading.Thread(target=self._send, daemon=True),
            threading.Thread(target=self._listen, args=(hear, ended), daemon=True),
        ]
        for thread in threads:
            thread.start()
        try:
            yield
        finally:
            self._stopping.set()
            for thread in threads:
                thread.join(1)  # a radio that has stalled holds it until the pipe closes

    def send(self, burst: Burst) -> None:
        self._bursts.put(burst)

    def _send(self) -> None:
        self._connection.write(self._tx_band.from_link(self._pieces(), has_peak=True))

    def _pieces(self) -> Iterator[Samples]:
        number = 0
        while not self._stopping.is_set():
            try:
                burst = self._bursts.get(
                    timeout=0.1 if self._tx_band.is_link else _STEP_S
                )
            except queue.Empty:
                yield silence(0, 1)
                continue
            number = (number + 1) % _native.packet_numbers
            yield self._maker.make(burst.payload, number, burst.rate)[0]
            if not burst.has_more:
                yield self._zeros

    def _listen(
        self, hear: Callable[[list[packet]], object], ended: Callable[[], object]
    ) -> None:
        def watched() -> Iterator[Samples]:
            for samples in self._connection.pieces(math.inf, _STEP_S):
                if self._stopping.is_set():
                    return
                self.latest = samples
                yield samples

        try:
            for samples in self._rx_band.to_link(watched()):
                found = self._receiver.push(np.ascontiguousarray(samples))
                if found and not self._stopping.is_set():
                    hear([packet(*fields) for fields in found])
        finally:
            if not self._stopping.is_set():
                ended()
