# SPDX-License-Identifier: GPL-3.0-or-later
"""The two-way link through the real modem, in simulated time: 1 MS/s, 20 ms each way.

With a file name, it draws the manual's plot.
"""

import functools
import math
import sys
from collections.abc import Callable
from typing import Any

import numpy as np
from common import CFO_CARRIERS, Samples, noise, report
from gnuradio.ofdm_im import _native
from gnuradio.ofdm_im._link.modem import modem_of
from gnuradio.ofdm_im._link.settings import effort_at
from gnuradio.ofdm_im._mac.modem import Burst
from gnuradio.ofdm_im._support.figures import new_figure
from moving_air import SIX_TAPS, Channel, ladder
from two_stations import World

RATE = 1e6
SHAPE = _native.burst_settings(pad_front=16, pad_back=64)
MODEM = modem_of(ladder(), SHAPE, RATE, 0.008)
#: Fading is made for so many samples, and repeats.
PERIOD = 1 << 22
HISS = noise(1 << 20, 1, 0)


@functools.lru_cache(1)
def fading(doppler_carriers: float) -> Samples:
    return Channel(doppler_carriers, SIX_TAPS).gains(1, 64, PERIOD + (1 << 17))


class RealAir:
    """Each burst is modulated, meets the channel at its time, and is read."""

    def __init__(
        self,
        snr_db: Callable[[float], float],
        doppler_carriers: float = 0,
        loss: float = 0,
    ) -> None:
        self._snr_db, self._doppler, self._loss = snr_db, doppler_carriers, loss
        self._maker = _native.burst_maker(ladder(), SHAPE)
        self._receivers = [
            _native.deframer(ladder(), effort=effort_at(RATE)) for _ in range(2)
        ]
        for receiver in self._receivers:
            receiver.give_at_once()
        self._random = np.random.default_rng(1)
        self._turns = np.exp(2j * np.pi * CFO_CARRIERS / 64 * np.arange(1 << 17)).astype(
            "c8"
        )

    def __call__(self, side: int, burst: Burst, at: float) -> list[Any]:
        x = self._maker.make(burst.payload, 0, burst.rate)[0]
        if self._doppler:
            first = (round(at * RATE) + side * PERIOD // 2) % PERIOD
            gains = fading(self._doppler)[:, first : first + len(x)]
            x = sum(gain * np.roll(x, delay) for delay, gain in enumerate(gains))
        y = np.pad(x * self._turns[: len(x)], 100) * (self._random.random() >= self._loss)
        first = self._random.integers(len(HISS) - len(y))
        y += HISS[first : first + len(y)] * np.float32(
            0.2 * 10 ** (-self._snr_db(at) / 20)
        )
        # Its snr_db is the fourth of a packet's fields.
        return [(fields[0], fields[3], 0) for fields in self._receivers[side].push(y)]


@functools.cache
def best_fixed(snr_db: float, doppler_carriers: float = 0) -> float:
    """In bit/s: packets of 1,500 bytes one way, with no gaps and no acknowledgements."""
    best = 0.0
    for rate in sorted(range(len(ladder().rates)), key=lambda r: MODEM.airtime(1500, r)):
        each_s = ladder().frame_samples(1500, rate) / RATE
        if 12_000 / each_s > best and MODEM.needs_db[rate] < snr_db + 3:
            air, count = RealAir(lambda _: snr_db, doppler_carriers), 150
            spacing_s = max(each_s, PERIOD / RATE / count)
            payloads = (np.random.default_rng(n).bytes(1500) for n in range(count))
            got = sum(
                len(air(0, Burst(payload, rate, True), n * spacing_s))
                for n, payload in enumerate(payloads)
            )
            best = max(best, 12_000 / each_s * got / count)
    return best


def loaded(air: RealAir, half_duplex: bool = False) -> World:
    world = World(MODEM, air, half_duplex=half_duplex)
    world.stream(0, 4e6)
    return world


@functools.cache
def goodput(snr_db: float, doppler_carriers: float, half_duplex: bool) -> float:
    world = loaded(RealAir(lambda _: snr_db, doppler_carriers), half_duplex)
    world.run(10)
    return world.goodput(0, 2, 10)


def steady() -> None:
    print("Goodput over the best fixed rate's, at each band SNR")
    for doppler, half_duplex, target, step in (
        (0, False, 0.85, 1), (0, True, 0.7, 1),
        (0.001, False, 0.8, 2), (0.01, False, 0.8, 2),
    ):  # fmt: skip
        shares = [
            goodput(snr_db, doppler, half_duplex) / best_fixed(snr_db, doppler)
            for snr_db in range(0, 29, step)
        ]
        print("   ", *(f"{100 * share:.0f}" for share in shares))
        name = f"Doppler {doppler}" + ", half duplex" * half_duplex
        figure = f"{min(shares):.0%} to {max(shares):.0%}"
        report(name, figure, f"{target:.0%}", min(shares) >= target)


def changing(usual_db: float, start: float, end: float, db: float) -> Any:
    return lambda at: db if start < at < end else usual_db


def steps() -> None:
    print("After a step of the SNR: the share of the new best, just before 1 s and 3 s")
    for before, after in (25, 15), (15, 25), (15, 5), (5, 15), (10, 0), (0, 10):
        world = loaded(RealAir(changing(before, 3, math.inf, after)))
        world.run(6)
        first, then = (
            world.goodput(0, *span) / best_fixed(after) for span in ((3.5, 4), (5, 6))
        )
        met = first >= 0.5 and then >= 0.8
        report(f"{before} to {after} dB", f"{first:.0%}, {then:.0%}", "50, 80%", met)


def outage() -> None:
    for half_duplex in False, True:
        waits = []
        for end in 12, 12.1, 12.2, 12.3:
            air = RealAir(changing(15, 2, end, -40))
            world = loaded(air, half_duplex)
            world.run(14)
            got = (at for at, _ in world.ends[1].got if at > end)
            waits.append(next(got, math.inf) - end)
        name = "Data after an outage of 10 s" + ", half duplex" * half_duplex
        report(name, f"{max(waits):.2f} s", "1 s", max(waits) <= 1)


def draw(picture: str) -> None:
    figure, snrs_db = new_figure(7, 4), range(0, 29, 2)
    axes = figure.add_subplot()
    for label, style, values in (
        ("The best fixed rate, one way", "k:", map(best_fixed, snrs_db)),
        ("Two frequencies", "o-", (goodput(db, 0, False) for db in snrs_db)),
        ("One frequency", "s-", (goodput(db, 0, True) for db in snrs_db)),
        (
            "Two frequencies, six moving paths",
            "^-",
            (goodput(db, 0.01, False) for db in snrs_db),
        ),
    ):
        axes.plot(snrs_db, np.array([*values]) / 1e6, style, label=label, markersize=4)
    axes.set(xlabel="Band SNR (dB)", ylabel="Goodput (Mbit/s)", ylim=0)
    axes.set_title("Simulated, at 1 MS/s and 20 ms each way")
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(picture)


def main() -> None:
    steady()
    steps()
    outage()


if __name__ == "__main__":
    draw(sys.argv[1]) if sys.argv[1:] else main()
