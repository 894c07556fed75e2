# SPDX-License-Identifier: GPL-3.0-or-later
"""The packet link's frame format, for NumPy callers and for the blocks."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, ClassVar

from numpy.typing import ArrayLike

from . import _native, _scheme
from ._parts.code import checked_fec, checked_shaped_bits
from ._spatial import spatial_scheme
from ._support.values import (
    Immutable,
    Points,
    Samples,
    flag,
    integer,
    integers,
    points,
    real,
    samples,
    shown,
)


@dataclass(frozen=True, eq=False)
class packet:
    """A payload that passed its CRC, with what the receiver measured on its frame."""

    payload: bytes
    #: From the header. It wraps at 4096.
    number: int
    #: The frame's first sample, by its strongest path.
    position: int
    #: The frame's mean power over the noise power in the whole band. With several
    #: antennas, that of their best sum.
    snr_db: float
    #: The carrier offset, in carrier spacings.
    cfo_carriers: float
    #: fft_len gains with DC in the middle, and 0 on unused carriers. In front is an axis
    #: for the receive antennas and one for the transmit antennas, each if several.
    channel: Samples = field(repr=False)
    #: The rate that the header names. None unless it is an ``adaptive_format``'s.
    rate: int | None = None
    #: How far one symbol fell below snr_db, by a noise burst, a dropout or lost samples.
    #: Otherwise 0.
    dip_db: float = 0.0
    #: How far later frames may fall below it, if this one faded or met a narrow signal.
    fade_db: float = 0.0
    #: Each receive antenna's own, or -100 if it did not have the frame.
    antenna_snr_db: tuple[float, ...] = field(default=(), repr=False)


class frame_format(Immutable, _native.frame_format):
    """The frame around an OFDM-IM payload: sync words, header, pilots and coding.

    Every argument is an attribute too, with its default filled in and in the form that
    the stock OFDM blocks take. Carriers are numbered with DC at 0.

    Args:
        scheme: The payload's. It must have as many carriers as there are occupied ones.
            A `spatial_scheme` of 2 or 4 antennas takes one use on each.
        fft_len: A multiple of 32, from 64 to 4096.
        cp_len: The cyclic prefix, up to fft_len / 2.
        occupied_carriers: The data carriers. By default three quarters of fft_len.
            Several sets of one size are used in turn, from the header on.
        pilot_carriers: By default a sixteenth of fft_len. Likewise, of any sizes.
        pilot_symbols: A row for each symbol from the header on, repeated as needed.
        sync_word1: fft_len values with DC in the middle, on every second carrier.
        sync_word2: The same, on every data and pilot carrier.
        fec: "none"; "conv" for the rate-1/2 convolutional code; or "ldpc-1/2",
            "ldpc-2/3", "ldpc-3/4" or "ldpc-5/6".
        scramble: Of header and payload. False is the default of ``digital.ofdm_tx``.
        shaped_bits: Data bits a data carrier, reached by sending small amplitudes more
            often than large ones. It needs LDPC, and plain 16qam, 64qam or 256qam.
        tx_antennas: With 2, each sends its own stream of the scheme, and a receiver
            needs at least 2 antennas. A spatial scheme brings its own.
        moving_pilots: Sets the carriers to a built-in cycle, in which the pilots visit
            each one. It costs no rate, and lets a receiver follow a channel that moves.
    """

    _unprinted: ClassVar = {"scramble": True, "tx_antennas": 1, "moving_pilots": False}

    scheme: _scheme.scheme | spatial_scheme
    fft_len: int
    cp_len: int
    occupied_carriers: tuple[tuple[int, ...], ...]
    pilot_carriers: tuple[tuple[int, ...], ...]
    pilot_symbols: tuple[Points, ...]
    sync_word1: Points
    sync_word2: Points
    fec: str
    scramble: bool
    shaped_bits: float | None
    tx_antennas: int
    moving_pilots: bool
    _least_rx_antennas: int
    #: Data bits a data carrier, after the code, from all antennas together.
    bits_per_carrier: float
    #: 3 with several antennas, 2 with LDPC, and else 1.
    air_format: int

    def __init__(
        self,
        scheme: _scheme.scheme | spatial_scheme,
        fft_len: int = 64,
        cp_len: int = 16,
        occupied_carriers: Iterable[Any] | None = None,
        pilot_carriers: Iterable[Any] | None = None,
        pilot_symbols: Iterable[Any] | None = None,
        sync_word1: ArrayLike | None = None,
        sync_word2: ArrayLike | None = None,
        fec: str | None = "none",
        scramble: bool = True,
        shaped_bits: float | None = None,
        tx_antennas: int = 1,
        moving_pilots: bool = False,
    ) -> None:
        if not isinstance(scheme, spatial_scheme):
            _native.require_scheme(scheme)
        sets: dict[str, Any] = {
            "occupied_carriers": _sets("occupied_carriers", occupied_carriers),
            "pilot_carriers": _sets("pilot_carriers", pilot_carriers),
        }
        arguments: dict[str, Any] = {
            "scheme": scheme,
            "fft_len": integer("fft_len", fft_len),
            "cp_len": integer("cp_len", cp_len),
            **{name: s[0] if len(s) == 1 else s or None for name, s in sets.items()},
            "pilot_symbols": _pilot_rows(pilot_symbols),
            "sync_word1": None
            if sync_word1 is None
            else points("sync_word1", sync_word1),
            "sync_word2": None
            if sync_word2 is None
            else points("sync_word2", sync_word2),
            "fec": checked_fec(fec),
            "scramble": flag("scramble", scramble),
            "shaped_bits": checked_shaped_bits(shaped_bits),
            "tx_antennas": integer("tx_antennas", tx_antennas),
            "moving_pilots": flag("moving_pilots", moving_pilots),
        }
        _native.frame_format.__init__(self, *(arguments | sets).values())
        occupied, pilots, rows, first, second = self._complete_settings()
        senders, receivers = self._antennas()
        self._freeze(_arguments=arguments, **arguments)
        self._freeze(
            occupied_carriers=tuple(map(tuple, occupied)),
            pilot_carriers=tuple(map(tuple, pilots)),
            pilot_symbols=tuple(map(tuple, rows)),
            sync_word1=tuple(first),
            sync_word2=tuple(second),
            bits_per_carrier=self._bits_per_carrier(),
            air_format=self._air_format(),
            tx_antennas=senders,
            _least_rx_antennas=receivers,
        )

    def __str__(self) -> str:
        """Short, for a label."""
        title = str(self.scheme)
        if self.air_format != 2 or isinstance(self.scheme, spatial_scheme):
            streams = self.tx_antennas > 1 and not isinstance(self.scheme, spatial_scheme)
            title = f"{self.tx_antennas} x {title}" if streams else title
            return title if self.fec == "none" else f"{title} {self.fec}"
        n = self.scheme.n
        shaped = "" if self.shaped_bits is None else f" {self.shaped_bits:g} bits"
        return f"{title.removeprefix(f'({n},{n}) ')} {self.fec[-3:]}{shaped}"

    def frame_samples(self, payload_bytes: int) -> int:
        """The length of the frame for a payload of this size."""
        return self._frame_samples(
            integer("payload_bytes", payload_bytes, 1, _native.max_payload)
        )

    def modulate(
        self,
        payload: Any,
        number: int = 0,
        amplitude: float = _native.default_amplitude,
        rolloff: int = 0,
        peak: float | None = None,
    ) -> Samples:
        """1 to 4,091 bytes -> the complex64 samples of one burst.

        ``amplitude`` is its RMS level. A burst whose I or Q would pass 1 is scaled down.
        ``rolloff``, up to cp_len, fades each symbol into the next as the stock prefixer
        does, and makes the burst rolloff - 1 samples longer.

        With ``peak`` in place of ``amplitude``, the burst is clipped as far as gives the
        greatest range, and its envelope just reaches that level, which is at most 1.

        With several antennas the shape is (tx_antennas, samples). ``amplitude`` is then
        their total RMS, and ``peak`` each one's.
        """
        burst = self._modulate(
            as_bytes(payload),
            integer("number", number, 0) % _native.packet_numbers,
            amplitude,
            integer("rolloff", rolloff),
            checked_peak(peak),
        )
        return burst if self.tx_antennas == 1 else burst.reshape(self.tx_antennas, -1)

    def demodulate(self, samples: ArrayLike, effort: float = 1) -> list[packet]:
        """Every intact packet in a recording, which is flat or (rx_antennas, samples).

        ``effort`` scales the work that failing frames may take. math.inf lifts the limit.
        """
        found = self._demodulate(antenna_samples(samples), real("effort", effort))
        return [packet(*fields) for fields in found]


def as_bytes(payload: Any) -> bytes:
    try:
        view = memoryview(payload)
    except TypeError:
        view = None
    if view is None or view.itemsize != 1:
        raise ValueError(f"payload = {shown(payload)}: must be bytes")
    return view.tobytes()


def checked_peak(peak: float | None) -> float | None:
    return None if peak is None else real("peak", peak)


def antenna_samples(values: ArrayLike) -> Samples:
    array = samples("samples", values)
    if array.ndim != 1 and not (
        array.ndim == 2 and 1 <= len(array) <= _native.max_rx_antennas
    ):
        raise ValueError(
            f"samples has the shape {array.shape}: must be flat, or (rx_antennas, "
            f"samples) with up to {_native.max_rx_antennas} antennas"
        )
    return array


def _rows(name: str, values: Any) -> list[Any]:
    """Takes one flat list, or the stock blocks' list of lists."""
    if not isinstance(values, Iterable):
        raise ValueError(f"{name} = {shown(values)}: must be a list")
    values = list(values)
    return values if values and isinstance(values[0], Iterable) else [values]


def _sets(name: str, values: Any) -> tuple[tuple[int, ...], ...]:
    rows = [] if values is None else _rows(name, values)
    return tuple(integers(name, row) for row in rows)


def _pilot_rows(values: Any) -> tuple[Points, ...] | None:
    if values is None:
        return None
    return tuple(points("pilot_symbols", row) for row in _rows("pilot_symbols", values))
