# SPDX-License-Identifier: GPL-3.0-or-later
"""Searches for the input that the receiver reads slowest, and for its longest call.

The tests use ``Input`` too.
"""

import dataclasses
import math
import statistics
import time
from dataclasses import dataclass
from typing import Any

import numpy as np
from common import Samples, noise, verdict
from gnuradio import ofdm_im
from gnuradio.ofdm_im import _native
from rate_faults import THRESHOLDS_DB

LADDER = ofdm_im.adaptive_format()
#: Its headers name the ladder's rates, and its payloads are others.
STRANGER = ofdm_im.adaptive_format(rates=LADDER.rates[::-1])
#: Its receiver is the fastest on good frames, so it has the least time to spend.
UNCODED = ofdm_im.frame_format(ofdm_im.scheme(48, 24))
SAMPLES = 1 << 20
#: What the receiver block reads in one call, at most.
CALL = 1 << 15


@dataclass(frozen=True)
class Input:
    rate: int = 13
    #: 0 is every size, and -1 every size up to 100. Both mix in the two rates below.
    size: int = 1500
    #: Over the rate's threshold.
    margin_db: float = 14
    #: Each frame is cut off after this many samples.
    kept: int = SAMPLES
    #: If negative, the frames overlap by this share of their length.
    gap: float = 100
    tones: int = 0
    tone_db: float = 0
    narrow: bool = False
    clicks: int = 0
    drift: float = 0
    stranger: bool = False
    antennas: int = 1
    #: Both ends have UNCODED in place of the ladder, and the rate sets only the noise.
    uncoded: bool = False
    #: Over the frames, of wideband noise that all antennas share.
    jammer_db: float = -99

    def __str__(self) -> str:
        usual = dataclasses.asdict(Input())
        odd = [f"{k} {v}" for k, v in dataclasses.asdict(self).items() if v != usual[k]]
        return ", ".join(odd) or "good uncoded frames"

    def samples(self) -> Samples:
        random = np.random.default_rng(1)
        x, at = np.zeros(SAMPLES, np.complex64), 0
        while at < SAMPLES // 4:
            frame = self._frame(random)
            x[at : at + len(frame)] += frame
            at += len(frame) + int(self.gap if self.gap >= 0 else self.gap * len(frame))
        x = np.resize(x[:at], SAMPLES)
        turns = np.arange(self.antennas)[:, None]
        snr_db = (
            THRESHOLDS_DB[self.rate] + self.margin_db - 10 * math.log10(self.antennas)
        )
        x = x * np.exp(1j * turns).astype(np.complex64)
        x += noise(x.shape, 0.045 * 10 ** (-snr_db / 10), 2)
        x += np.exp(-1j * turns) * noise(SAMPLES, 0.04 * 10 ** (self.jammer_db / 10), 3)
        for at in random.integers(0, SAMPLES, self.clicks * SAMPLES // 1000):
            x[:, at] += 6
        for cycles in random.integers(-1600, 1600, self.tones):
            wave = np.exp(2j * np.pi * cycles * np.arange(4096) / 4096)
            x += np.tile(0.2 * 10 ** (self.tone_db / 20) * wave, SAMPLES // 4096)
        if self.narrow:
            steps = np.repeat(random.normal(0, 0.03, SAMPLES // 16), 16) + 2.8
            x += np.exp(1j * np.cumsum(steps))
        return x if self.antennas > 1 else x[0]

    def receiver(self, effort: float = 1) -> _native.deframer:
        f = UNCODED if self.uncoded else LADDER
        return _native.deframer(f, effort=effort, rx_antennas=self.antennas)

    def _frame(self, random: np.random.Generator) -> Samples:
        size, rate = self.size, self.rate
        if size <= 0:
            size = int(random.integers(1, 100 if size else 4092))
            rate = max(0, rate - int(random.integers(3)))
        f, payload = STRANGER if self.stranger else LADDER, random.bytes(size)
        whole = UNCODED.modulate(payload) if self.uncoded else f.modulate(payload, rate)
        frame: Samples = whole[: self.kept]
        if self.drift:
            frame *= np.exp(1j * np.pi * self.drift / 5120 * np.arange(len(frame)) ** 2)
        return frame


CHOICES: dict[str, list[Any]] = {
    "rate": [0, 2, 4, 8, 10, 12, 13],
    "size": [1, 30, 120, 200, 1500, 4091, 0, -1],
    "margin_db": [-6, -3, -2, -1, -0.5, 0, 2, 14],
    "kept": [160, 240, 310, 400, 480, 1000, SAMPLES],
    "gap": [-0.5, 0, 100],
    "tones": [0, 1, 8],
    "tone_db": [-25, -12, 0, 20],
    "narrow": [False, True],
    "clicks": [0, 1, 20],
    "drift": [0, 0.005],
    "stranger": [False, True],
    "jammer_db": [-99, 0, 10],
}
STARTS = [
    Input(12, margin_db=-1),
    Input(12, margin_db=-4, tones=1),
    Input(0, 100, kept=480),
    Input(0, 1, -2, gap=0),
    Input(13, 120, kept=310, gap=60, tones=1, uncoded=True),
    Input(13, 30, -3, uncoded=True),
]


def call_times(receiver: _native.deframer, samples: Samples) -> list[float]:
    times = []
    for piece in map(np.copy, np.split(np.atleast_2d(samples), SAMPLES // CALL, axis=1)):
        start = time.thread_time()
        receiver.push(piece)
        times.append(time.thread_time() - start)
    return times


class Scale:
    """Times an input in turns with good frames, as the machine's speed wanders."""

    def __init__(self, like: Input) -> None:
        self._like = like
        self._good = Input(antennas=like.antennas, uncoded=like.uncoded).samples()

    def good_s(self) -> float:
        return sum(call_times(self._like.receiver(), self._good))

    def slowness(self, samples: Samples, turns: int = 1, effort: float = 1) -> float:
        return statistics.median(
            sum(call_times(self._like.receiver(effort), samples)) / self.good_s()
            for _ in range(turns)
        )


def climb(scale: Scale, start: Input) -> Input:
    """Changes one thing at a time, and keeps what is slower."""
    best, most = start, scale.slowness(start.samples(), 3)
    for name, values in CHOICES.items():
        for value in values:
            other = dataclasses.replace(best, **{name: value})
            if other == best or (name == "tone_db" and not best.tones):
                continue
            samples = other.samples()
            if (
                scale.slowness(samples) > most
                and (found := scale.slowness(samples, 3)) > most
            ):
                best, most = other, found
    return best


def search(start: Input) -> None:
    scale = Scale(start)
    good = SAMPLES / statistics.median(scale.good_s() for _ in range(9)) / 1e6
    slowest = climb(scale, start)
    samples = slowest.samples()
    slowness = scale.slowness(samples, 9)
    unlimited = scale.slowness(samples, effort=math.inf)
    receivers = [start.receiver() for _ in range(5)]
    call_ms = 1e3 * np.min([call_times(r, samples) for r in receivers], axis=0).max()
    print(
        f"{good:9.0f} {good / slowness:8.1f} {slowness:6.1f}x",
        f"{receivers[0].work() / SAMPLES:7.1f}x {unlimited:14.0f}x {call_ms:10.1f} ms",
        verdict(slowness <= 8 and call_ms <= 20),
        slowest,
        flush=True,
    )


def main() -> None:
    print("The slowest input from each start, beside good uncoded frames (8x, 20 ms)")
    print("good MS/s  slowest  slower  counted  with no budget  longest call")
    for antennas in 1, 2:
        for start in STARTS:
            search(dataclasses.replace(start, antennas=antennas))
