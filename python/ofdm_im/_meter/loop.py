# SPDX-License-Identifier: GPL-3.0-or-later
"""Measurements of a radio that hears itself, or of two on one computer."""

import collections
import itertools
import math
import time
from collections.abc import Generator, Iterator
from dataclasses import dataclass

import numpy as np

from .. import _native
from .._adaptive import adaptive_format
from .._diagnosis.level_meter import Meter as LevelMeter
from .._link.band import Band
from .._radio.connection import Connection
from .._radio.feed import Feed
from .._support.values import Samples
from .gain_search import Probe
from .listener import Listener
from .plan import Plan

#: The level and the spectrum are taken from about so many of the last samples.
_KEPT = 1 << 15
_PROBE_FRAMES, _PROBE_BYTES = 8, 60
#: How long a radio may take to give back what it was sent, beyond our own queue.
_PATIENCE_S = 0.8
_RATE_ROUNDS, _RATE_BYTES, _MOST_LOSS = 10, 1500, 0.1
#: The tone's cycles in one piece: about a ninth of the link's rate.
_TONE_CYCLES, _TONE_SAMPLES = 449, 4096
#: Half the width of a line in the spectrum, in bins, under this Kaiser window.
_LINE, _BETA = 6, 14


@dataclass(frozen=True)
class Echo:
    """What the last probe found beside its SNR."""

    level: LevelMeter
    dc_dbfs: float
    offset_hz: float
    round_trip_s: float


class Loop:
    def __init__(
        self,
        connection: Connection,
        band: Band,
        ladder: adaptive_format,
        shape: _native.burst_settings,
    ) -> None:
        self._connection, self._band = connection, band
        self._ladder, self._shape = ladder, shape
        self._recent: collections.deque[Samples] = collections.deque()
        self._link = band.to_link(self._tapped())
        self._probes = itertools.count()
        self.feed = Feed(connection, band)
        self.echo: Echo | None = None

    def close(self) -> None:
        self.feed.close()
        self._link.close()

    def probe(self, tx_db: float, rx_db: float) -> Probe:
        """Sends the slowest rate at those gains."""
        self.feed.play(iter(()))
        self._connection.set_gain("rx", rx_db)
        self._connection.set_gain("tx", tx_db)
        # Frames from before the change are still on their way, and have another size.
        size = _PROBE_BYTES + next(self._probes) % 32
        plan = Plan(adaptive_format(self._ladder.rates[:1]), size, [0])
        listener, frame_s = Listener(plan), self._round_s(plan)
        arrived_at, heard_since = None, 0
        for count in self.run(listener, None, _PROBE_FRAMES * frame_s):
            if listener.earliest and not arrived_at:
                arrived_at = time.monotonic()
            heard_since += count if arrived_at else 0
            is_fresh = heard_since * self._band.ratio >= sum(map(len, self._recent))
            if is_fresh and listener.has_rounds(_PROBE_FRAMES):
                break
        samples = np.concatenate(self._recent)
        level, dc = LevelMeter(), complex(samples.mean())
        level.add(samples - np.complex64(dc))
        (point,), heard = listener.points(), listener.earliest
        if not (arrived_at and self.feed.started_at):
            self.echo = Echo(level, _db(abs(dc) ** 2), math.nan, math.nan)
            return Probe(tx_db, rx_db, level.level_dbfs, -math.inf)
        self.echo = Echo(
            level,
            _db(abs(dc) ** 2),
            float(np.mean([p.cfo_carriers for p in heard]))
            * self._band.link_rate
            / self._ladder.fft_len,
            arrived_at - self.feed.started_at - (heard[0].number + 1) * frame_s,
        )
        return Probe(tx_db, rx_db, level.level_dbfs, point.snr_db)

    def image_db(self) -> tuple[float, bool]:
        """A tone's mirror image over the tone, and whether it stands out of the noise.

        With two oscillators, the transmitter's image and the receiver's lie apart, and
        this is the stronger.
        """
        band = self._band
        cycles = math.copysign(_TONE_CYCLES, band.offset_hz) / _TONE_SAMPLES
        tone = self._shape.amplitude * np.exp(
            2j * np.pi * cycles * np.arange(_TONE_SAMPLES)
        )
        self.feed.play(itertools.repeat(tone.astype(np.complex64)))
        for _ in self._listen(2 * _KEPT / band.samp_rate):
            pass
        samples = np.concatenate(self._recent)[-_KEPT:]
        window = np.kaiser(len(samples), _BETA)
        powers = abs(np.fft.fft((samples - samples.mean()) * window)) ** 2
        sent = round(
            (cycles * band.link_rate + band.offset_hz) / band.samp_rate * len(powers)
        )
        heard = int(powers.argmax())

        def line(middle: int) -> float:
            near = np.arange(middle - _LINE, middle + _LINE + 1)
            return float(powers.take(near, mode="wrap").sum())

        image = max(line(-heard), line(heard - 2 * sent))
        noise = (2 * _LINE + 1) * np.median(powers) / math.log(2)
        return _db(image / line(heard)), bool(image > 4 * noise)

    def fastest_rate(self) -> int | None:
        """Of the ladder, the one with the shortest frames of which nine in ten arrive."""
        listener = Listener(Plan(self._ladder, _RATE_BYTES, [0]))
        for _ in self.measure(listener, _RATE_ROUNDS):
            pass
        passed = [
            rate
            for rate, p in enumerate(listener.points())
            if p.per is not None and p.per <= _MOST_LOSS
        ]
        return min(
            passed,
            key=lambda rate: self._ladder.frame_samples(_RATE_BYTES, rate),
            default=None,
        )

    def bits_per_second(self, rate: int) -> float:
        samples = self._ladder.frame_samples(_RATE_BYTES, rate)
        return 8 * _RATE_BYTES * self._band.link_rate / samples

    def measure(self, listener: Listener, rounds: int) -> Iterator[int]:
        """Sends so many rounds of its plan, and gives the size of each piece it hears."""
        for count in self.run(listener, rounds, rounds * self._round_s(listener.plan)):
            yield count
            if listener.has_rounds(rounds):
                break
        listener.push(None)

    def run(
        self, listener: Listener, rounds: int | None, seconds: float
    ) -> Iterator[int]:
        plan = listener.plan
        self.feed.play(plan.pieces(plan.sender(self._shape, rounds)))
        for samples in self._listen(seconds):
            listener.push(samples)
            yield len(samples)

    def _listen(self, seconds: float) -> Iterator[Samples]:
        """For so long, and for the time that the samples are on their way."""
        left = (seconds + self.feed.queue_s + _PATIENCE_S) * self._band.link_rate
        while left > 0:
            if (samples := next(self._link, None)) is None:
                self._connection.check()
                raise ValueError("the radio's samples have ended")
            left -= len(samples)
            yield samples

    def _round_s(self, plan: Plan) -> float:
        return plan.round_samples(self._shape) / self._band.link_rate

    def _tapped(self) -> Generator[Samples, None, None]:
        for samples in self._connection.pieces(math.inf, step_s=0.004):
            self._recent.append(samples)
            while (len(self._recent) - 1) * len(samples) >= _KEPT:
                self._recent.popleft()
            yield samples


def _db(power: float) -> float:
    return 10 * math.log10(power) if power > 0 else -math.inf
