# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's codes and shaping on arrays of packets, with no frame around them."""

import numpy as np
from numpy.typing import NDArray

from ... import _native, _scheme
from ..._parts.code import checked_fec, checked_shaped_bits
from ..._support.values import Bits, Samples, integer


def _coding(
    scheme: _scheme.scheme, fec: str, shaped_bits: float | None
) -> _native.coding:
    return _native.coding(scheme, checked_fec(fec), checked_shaped_bits(shaped_bits))


def bits_per_carrier(
    scheme: _scheme.scheme, fec: str, shaped_bits: float | None
) -> float:
    """Data bits, after the code."""
    return _coding(scheme, fec, shaped_bits).bits_per_carrier()


class PacketCode:
    """Between rows of data bits and carriers. One thread at a time may use it."""

    def __init__(
        self,
        scheme: _scheme.scheme,
        fec: str,
        shaped_bits: float | None,
        packet_bytes: int,
    ) -> None:
        self._rows = _native.packet_rows(
            scheme,
            _coding(scheme, fec, shaped_bits),
            integer("packet_bytes", packet_bytes, 1, 4095),
        )
        #: OFDM symbols in a packet.
        self.symbols = self._rows.symbols()
        #: What the scheme's points are scaled by, to keep their mean power when shaped.
        self.gain = self._rows.gain()

    def encode(self, data: Bits) -> Samples:
        """(packets, 8 * packet_bytes) -> (packets, symbols, carriers)."""
        return self._rows.encode(data)

    def decode(
        self, y: Samples, gains: Samples | None, noise_var: float, hard: bool = False
    ) -> Bits:
        """The inverse of ``encode``, for y = gains * x + noise."""
        return self._rows.decode(y, gains, noise_var, hard, np.inf)


class BitCode:
    """Between rows of data bits and air bits, for the caller's own mapper or detector."""

    def __init__(self, fec: str, symbol_bits: int, packet_bytes: int) -> None:
        # On BPSK an air bit is a sign, and at a variance of 4 a sample is a soft value.
        carriers = _scheme.scheme(1, 1, subblocks=symbol_bits)
        self._code = PacketCode(carriers, fec, None, packet_bytes)
        self.symbols = self._code.symbols

    def encode(self, data: Bits) -> Bits:
        """(packets, 8 * packet_bytes) -> (packets, symbols * symbol_bits)."""
        signs = self._code.encode(data).real.reshape(len(data), -1)
        return np.asarray(signs > 0, np.uint8)

    def decode(self, soft: NDArray[np.float32], hard: bool = False) -> Bits:
        """From ln P(1) / P(0) of each air bit. ``hard`` uses their signs alone."""
        return self._code.decode(soft.astype(np.complex64), None, 4, hard)
