# SPDX-License-Identifier: GPL-3.0-or-later
"""Two stations of the two-way protocol in simulated time, for benchmarks and tests."""

import functools
import heapq
import itertools
import math
import random
from collections import deque
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from gnuradio.ofdm_im._mac.modem import Burst, Modem
from gnuradio.ofdm_im._mac.station import Station

#: What becomes of a burst that one of the ends starts at a time: each copy that is
#: decoded, as its payload, its SNR and its further delay.
Air = Callable[[int, Burst, float], list[tuple[bytes, float, float]]]


@dataclass
class End:
    station: Station
    #: All that its host has been given, with the times.
    got: list[tuple[float, bytes]] = field(default_factory=list)
    #: The starts and ends of its last bursts, and when its radio is free.
    sending: deque[tuple[float, float]] = field(default_factory=lambda: deque(maxlen=200))
    free_at: float = 0
    airtime_s: float = 0


class World:
    """In half duplex a station hears its own bursts, and nothing else meanwhile."""

    def __init__(
        self,
        modem: Modem,
        air: Air,
        delay_s: float = 0.02,
        half_duplex: bool = False,
        max_delay_s: float = 1,
        key: bytes = b"",
        seed: int = 0,
    ) -> None:
        self.modem, self.air, self.delay_s = modem, air, delay_s
        self.half_duplex, self.random = half_duplex, random.Random(seed)
        self._settings = key, half_duplex, max_delay_s
        self.now = 0.0
        #: By this factor the radios are slower than the stations think.
        self.slowness = 1.0
        self.ends = [End(self._station()), End(self._station())]
        self._events: list[tuple[float, int, Callable[[], Any]]] = []
        self._order = itertools.count()

    def restart(self, side: int) -> Station:
        """Returns the station that has ended."""
        old, self.ends[side].station = self.ends[side].station, self._station()
        return old

    def at(self, time: float, action: Callable[[], Any]) -> None:
        heapq.heappush(self._events, (time, next(self._order), action))

    def post(self, side: int, datagram: bytes) -> None:
        self.ends[side].station.post(datagram, self.now)

    def stream(self, side: int, bits_per_second: float, size: int = 1500) -> None:
        """From now on, it posts datagrams at that rate. Each starts with its number."""
        numbers = itertools.count()

        def post() -> None:
            self.post(side, next(numbers).to_bytes(8, "big").ljust(size, b"."))
            self.at(self.now + 8 * size / bits_per_second, post)

        post()

    def hear(self, side: int, payload: bytes, rate: int, snr_db: float) -> None:
        end = self.ends[side]
        end.got += [
            (self.now, d) for d in end.station.hear(payload, rate, snr_db, self.now)
        ]

    def goodput(self, side: int, start: float, end: float) -> float:
        """From that side, in bit/s."""
        got = self.ends[1 - side].got
        return 8 * sum(len(data) for at, data in got if start <= at < end) / (end - start)

    @property
    def next_time(self) -> float:
        times = [end.station.wake_at for end in self.ends]
        return max(
            self.now, min(*times, self._events[0][0] if self._events else math.inf)
        )

    def run(self, until: float) -> None:
        while True:
            while self._events and self._events[0][0] <= self.now:
                heapq.heappop(self._events)[2]()
            for side, end in enumerate(self.ends):
                for burst in end.station.poll(self.now):
                    self._radiate(side, burst)
            if self.now >= until:
                return
            self.now = min(self.next_time, until)

    def _station(self) -> Station:
        return Station(self.modem, *self._settings, random.Random(self.random.random()))

    def _radiate(self, side: int, burst: Burst) -> None:
        own = self.ends[side]
        airtime_s = self.slowness * self.modem.airtime(len(burst.payload), burst.rate)
        start = max(self.now, own.free_at)
        own.free_at, own.airtime_s = start + airtime_s, own.airtime_s + airtime_s
        span = start, own.free_at
        own.sending.append(span)
        copies = self.air(side, burst, start)

        def arrive(payload: bytes, snr_db: float) -> None:
            # The delay is in the radios' queues, so bursts meet as they leave.
            others = self.ends[1 - side].sending
            if not (
                self.half_duplex and any(a < span[1] and span[0] < b for a, b in others)
            ):
                self.hear(1 - side, payload, burst.rate, snr_db)

        for payload, snr_db, late_s in copies:
            self.at(
                span[1] + self.delay_s + late_s,
                functools.partial(arrive, payload, snr_db),
            )
        if self.half_duplex:
            self.at(
                span[1] + self.delay_s,
                lambda: self.hear(side, burst.payload, burst.rate, 60),
            )
