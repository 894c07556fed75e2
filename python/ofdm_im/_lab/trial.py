# SPDX-License-Identifier: GPL-3.0-or-later
"""One batch of simulated packets, on the code that the blocks run."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from .. import _native
from .._scheme import scheme
from .._values import Bits, Samples
from .channel import Channel
from .codebook import Codebook
from .kinds import AnyScheme, width_of
from .statistics import Tally

# Small enough to stay in the cache.
_CARRIERS_AT_ONCE = 1 << 15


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


@dataclass(frozen=True)
class Trial:
    scheme: AnyScheme
    channel: Channel
    fec: str
    decoding: str
    detector: str
    packet_bytes: int
    seed: int
    snr_db: float = 0

    @property
    def rate(self) -> float:
        s = self.scheme
        per = s.carriers if isinstance(s, scheme) else 1
        return s.bits_per_symbol / per / (1 if self.fec == "none" else 2)

    @property
    def symbols(self) -> int:
        """In a packet."""
        bits, width = 8 * self.packet_bytes, self.scheme.bits_per_symbol
        return -(
            -(bits if self.fec == "none" else _native.conv_air_bits(bits, width)) // width
        )

    @property
    def noise_var(self) -> float:
        power = self.scheme._mean_power if isinstance(self.scheme, scheme) else 1
        return float(power * 10 ** (-self.snr_db / 10))

    def check(self) -> None:
        """Raises what a batch would."""
        s, is_soft = self.scheme, self.fec != "none" and self.decoding == "soft"
        self.channel.check(width_of(s), not isinstance(s, scheme))
        if self.detector != "ml" and is_soft:
            raise ValueError(
                f"detector = {self.detector!r} makes hard decisions: with a code, it "
                "needs decoding = 'hard'"
            )
        if isinstance(s, scheme):
            s.demap([], detector=self.detector, noise_var=1)
            if is_soft:
                s.llr([], 1)
        elif self.detector != "ml":
            raise ValueError(
                f"detector = {self.detector!r}: a spatial scheme has only ml"
            )

    def as_sent(
        self, book: Codebook, random: np.random.Generator
    ) -> tuple[Codebook, Any]:
        return replace(book), np.full(len(book.words), 1 / len(book.words))

    def generator(self, job: int) -> np.random.Generator:
        snr_key = int(np.float64(self.snr_db + 0.0).view(np.uint64))
        return np.random.Generator(np.random.SFC64([self.seed, snr_key, job]))

    def receive(
        self, random: np.random.Generator, x: Samples
    ) -> tuple[Samples, Samples | None]:
        if isinstance(self.scheme, scheme):
            return self.channel.on_carriers(random, x, self.noise_var)
        return self.channel.on_antennas(random, x, self.noise_var)

    def run(self, job: int) -> Tallies:
        """Jobs grow with their number, and depend on nothing but it and the trial."""
        random = self.generator(job)
        gains = self.symbols * width_of(self.scheme) * self.channel.rx_antennas
        packets = max(1, _CARRIERS_AT_ONCE // gains)
        total = self._batch(random, packets)
        for _ in range(min(job, 31)):
            total += self._batch(random, packets)
        return total

    def _batch(self, random: np.random.Generator, packets: int) -> Tallies:
        s, data_bits = self.scheme, 8 * self.packet_bytes
        if self.fec == "none":
            data = sent = _random_bits(random, packets, self.symbols * s.bits_per_symbol)
        else:
            data = _random_bits(random, packets, data_bits)
            sent = _native.conv_encode(data, s.bits_per_symbol)
        y, known = self.receive(random, s._map(sent).reshape(packets, self.symbols, -1))

        decided = self._decide(y, known)
        wrong = wrong_data = decided ^ sent
        if self.fec != "none":
            if self.decoding == "soft":
                soft = self._soft_bits(y, known)
            else:
                soft = decided.astype(np.float32) - np.float32(0.5)
            wrong_data = _native.conv_decode(soft, data_bits, s.bits_per_symbol) ^ data
        return self._count(wrong, wrong_data)

    def _decide(self, y: Samples, known: Samples | None) -> Bits:
        if isinstance(self.scheme, scheme):
            bits = self.scheme._demap(y, known, self.detector, self.noise_var)
        else:
            bits = self.scheme.demap(*_by_use(y, known))
        return bits.reshape(len(y), -1)

    def _soft_bits(self, y: Samples, known: Samples | None) -> NDArray[np.float32]:
        if isinstance(self.scheme, scheme):
            soft = self.scheme._llr(y, known, self.noise_var)
        else:
            soft = self.scheme._llr(*_by_use(y, known), self.noise_var)
        return soft.reshape(len(y), -1)

    def _count(self, wrong: Bits, wrong_data: Bits) -> Tallies:
        s = self.scheme
        packets, width = wrong.shape
        at = np.flatnonzero(wrong.view(bool))
        is_index = s._index_mask
        on_index = is_index[at % len(is_index)]
        index_bits = width // len(is_index) * int(is_index.sum())
        symbol = at // s.bits_per_symbol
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
            symbols=tally(wrong_symbols, self.symbols, self.symbols),
            packets=Tally.of(failed.astype(np.int64), 1),
        )


def _by_use(y: Samples, known: Samples | None) -> tuple[Samples, Samples]:
    assert known is not None
    return y.reshape(-1, y.shape[2]), known.reshape(-1, *known.shape[2:])


def _random_bits(random: np.random.Generator, rows: int, width: int) -> Bits:
    packed = random.bit_generator.random_raw(-(-rows * width // 64)).view(np.uint8)
    return np.unpackbits(packed, count=rows * width).reshape(rows, width)
