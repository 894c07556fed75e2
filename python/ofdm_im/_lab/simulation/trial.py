# SPDX-License-Identifier: GPL-3.0-or-later
"""One batch of simulated packets, on the code that the blocks run."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..._scheme import scheme
from ..._support.values import Bits, Samples, integer
from ..channels.channel import Channel
from .detectors import Detect, Detector, detect_with, is_own
from .kinds import AnyScheme, mapped, overrides, width_of
from .packet_code import BitCode, PacketCode, bits_per_carrier
from .statistics import Tally

# Small enough to stay in the cache.
_CARRIERS_AT_ONCE = 1 << 15
#: Of one packet on several antennas, or of a training set: 512 MiB.
MAX_GAINS = 1 << 26
#: No point has as many jobs, so these numbers give generators of their own.
INFORMATION_JOB, TRAINING_JOB, TURNS_JOB = 1 << 40, 3 << 39, 1 << 41


@dataclass(frozen=True)
class Tallies:
    bits: Tally
    index_bits: Tally
    symbol_bits: Tally
    symbols: Tally
    packets: Tally

    def __add__(self, other: "Tallies") -> "Tallies":
        return Tallies(
            *(
                a + b
                for a, b in zip(vars(self).values(), vars(other).values(), strict=True)
            )
        )

    def as_fields(self) -> list[Any]:
        """Those of a `ber_point`, from ``bits`` to ``per_high``."""
        return [
            *(self.bits.trials, self.bits.errors),
            *(self.packets.trials, self.packets.errors),
            *(x for tally in vars(self).values() for x in tally.interval() or [None] * 3),
        ]


@dataclass(frozen=True)
class Trial:
    scheme: AnyScheme
    channel: Channel
    fec: str = "none"
    shaped_bits: float | None = None
    decoding: str = "soft"
    detector: Detector = "ml"
    packet_bytes: int = 1
    seed: int = 0
    snr_db: float = 0

    @property
    def streams(self) -> int:
        return self.channel.tx_antennas

    @property
    def bits_per_symbol(self) -> int:
        """Of all streams, one after the other."""
        return int(self.streams * self.scheme.bits_per_symbol)

    @property
    def rate(self) -> float:
        s = self.scheme
        if isinstance(s, scheme):
            return self.streams * bits_per_carrier(s, self.fec, self.shaped_bits)
        return s.bits_per_symbol * bits_per_carrier(scheme(1), self.fec, None)

    @property
    def noise_var(self) -> float:
        return float(self._power * 10 ** (-self.snr_db / 10))

    @property
    def disturbance(self) -> float:
        """Noise and the mean leakage: what a receiver would measure, and ours assume."""
        leaking = self.channel.fading.leaking_share(width_of(self.scheme))
        return self.noise_var + self._power * leaking

    @property
    def _power(self) -> float:
        return self.scheme._mean_power if isinstance(self.scheme, scheme) else 1

    @property
    def is_own(self) -> bool:
        """The user's code maps or detects."""
        return is_own(self.scheme, self.detector) or overrides(self.scheme, "map")

    @property
    def _is_the_links(self) -> bool:
        """The link's codes map and detect too, so others get only their bits."""
        is_single = isinstance(self.scheme, scheme) and self.streams == 1
        return is_single and self.detector == "ml" and not self.is_own

    def check(self) -> None:
        """Raises what a batch would, but for the faults of a user's own code."""
        s = self.scheme
        self.check_channel()
        self._detect()
        if self.shaped_bits is not None and not self._is_the_links:
            raise ValueError(
                "shaped_bits needs plain OFDM from one antenna, and the detector ml"
            )
        if isinstance(s, scheme):
            bits_per_carrier(s, self.fec, self.shaped_bits)
        paths = self.channel.rx_antennas * self.streams
        if paths > 1 and self._size(self.code())[1] > MAX_GAINS:
            raise ValueError(
                f"a packet would have over {MAX_GAINS} gains: lower packet_bytes or "
                "rx_antennas"
            )

    def check_channel(self) -> None:
        self.channel.check(width_of(self.scheme), not isinstance(self.scheme, scheme))

    def code(self) -> PacketCode | BitCode | None:
        """For one thread."""
        s = self.scheme
        if self.fec == "none":
            return None
        if isinstance(s, scheme) and self._is_the_links:
            return PacketCode(s, self.fec, self.shaped_bits, self.packet_bytes)
        return BitCode(self.fec, self.bits_per_symbol, self.packet_bytes)

    def generator(self, job: int) -> np.random.Generator:
        snr_key = int(np.float64(self.snr_db + 0.0).view(np.uint64))
        return np.random.Generator(np.random.SFC64([self.seed, snr_key, job]))

    def receive(
        self, random: np.random.Generator, x: Samples
    ) -> tuple[Samples, Samples | None]:
        if isinstance(self.scheme, scheme):
            return self.channel.on_carriers(random, x, self.noise_var)
        return self.channel.on_antennas(random, x, self.noise_var)

    def as_a_user_sees(
        self, turns: np.random.Generator, y: Samples, known: Samples | None
    ) -> tuple[Samples, Samples]:
        """Fills in what our own detectors do without: gains of 1, and random phases.

        The gains take in each stream's share of the power.
        """
        gains = np.ones_like(y) if known is None else known / self.streams**0.5
        if self.channel.fading.draws_phases(not isinstance(self.scheme, scheme)):
            return y, gains
        angles = np.float32(2 * np.pi) * turns.random(y.shape, np.float32)
        phases = np.cos(angles) + np.complex64(1j) * np.sin(angles)
        return y * phases, gains * phases

    def run(self, job: int) -> Tallies:
        """Jobs grow with their number, and depend on nothing but it and the trial."""
        random, code, detect = self.generator(job), self.code(), self._detect()
        if is_own(self.scheme, self.detector):
            # With a generator apart, every detector meets the same bits and noise.
            turns, users = self.generator(job + TURNS_JOB), detect

            def detect(y: Samples, known: Any, _: float) -> Any:
                return users(*self.as_a_user_sees(turns, y, known), self.noise_var)

        symbols, gains = self._size(code)
        shape = max(1, _CARRIERS_AT_ONCE // gains), symbols
        total = self._batch(random, code, detect, *shape)
        for _ in range(min(job, 31)):
            total += self._batch(random, code, detect, *shape)
        return total

    def _detect(self) -> Detect:
        has_code = self.fec != "none"
        is_soft = has_code and self.decoding == "soft"
        return detect_with(self.scheme, self.detector, self.streams, has_code, is_soft)

    def _size(self, code: PacketCode | BitCode | None) -> tuple[int, int]:
        """A packet's symbols, and its gains."""
        uncoded = -(-8 * self.packet_bytes // self.bits_per_symbol)
        symbols = code.symbols if code else uncoded
        paths = self.channel.rx_antennas * self.streams
        return symbols, symbols * width_of(self.scheme) * paths

    def _batch(
        self,
        random: np.random.Generator,
        code: PacketCode | BitCode | None,
        detect: Detect,
        packets: int,
        symbols: int,
    ) -> Tallies:
        s, is_hard = self.scheme, self.decoding == "hard"
        width = 8 * self.packet_bytes if code else symbols * self.bits_per_symbol
        data = random_bits(random, packets, width)
        if isinstance(code, PacketCode):
            assert isinstance(s, scheme)
            x = code.encode(data)
            y, known = self.receive(random, x)
            unscale = np.float32(1 / code.gain)
            wrong = s._demap(x * unscale, None) ^ s._demap(y * unscale, known)
            return self._count(
                wrong.reshape(packets, -1),
                code.decode(y, known, self.disturbance, is_hard) ^ data,
            )

        sent = code.encode(data) if code else data
        y, known = self.receive(random, mapped(s, sent).reshape(packets, symbols, -1))
        known = None if known is None else by_symbol(known)
        decided, soft = detect(by_symbol(y), known, self.disturbance)
        wrong = decided.reshape(packets, -1) ^ sent
        if not code:
            return self._count(wrong, wrong)
        if soft is None or is_hard:
            soft, is_hard = decided - np.float32(0.5), True
        return self._count(wrong, code.decode(soft.reshape(packets, -1), is_hard) ^ data)

    def _count(self, wrong: Bits, wrong_data: Bits) -> Tallies:
        s = self.scheme
        packets, width = wrong.shape
        symbols = width // self.bits_per_symbol
        at = np.flatnonzero(wrong.view(bool))
        is_index = s._index_mask
        on_index = is_index[at % len(is_index)]
        index_bits = width // len(is_index) * int(is_index.sum())
        symbol = at // self.bits_per_symbol
        wrong_symbols = symbol[np.diff(symbol, prepend=-1) > 0]

        def tally(positions: NDArray[np.intp], stride: int, trials: int) -> Tally:
            return Tally.of(np.bincount(positions // stride, minlength=packets), trials)

        data_width = wrong_data.shape[1]
        data_at = at if wrong_data is wrong else np.flatnonzero(wrong_data.view(bool))
        failed = wrong_data[:, : 8 * self.packet_bytes].view(bool).any(axis=1)
        return Tallies(
            bits=tally(data_at, data_width, data_width),
            index_bits=tally(at[on_index], width, index_bits),
            symbol_bits=tally(at[~on_index], width, width - index_bits),
            symbols=tally(wrong_symbols, symbols, symbols),
            packets=Tally.of(failed.astype(np.int64), 1),
        )


def checked_seed(seed: int) -> int:
    return integer("seed", seed, 0, 2**64 - 1)


def by_symbol(values: Samples) -> Samples:
    """Joins the axes of the packets and of their symbols."""
    return values.reshape(-1, *values.shape[2:])


def random_bits(random: np.random.Generator, rows: int, width: int) -> Bits:
    packed = random.bit_generator.random_raw(-(-rows * width // 64)).view(np.uint8)
    return np.unpackbits(packed, count=rows * width).reshape(rows, width)
