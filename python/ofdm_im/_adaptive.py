# SPDX-License-Identifier: GPL-3.0-or-later
"""Frames whose header names their rate."""

from collections.abc import Iterable, Mapping
from typing import Any, ClassVar

from numpy.typing import ArrayLike

from . import _native
from ._frame import antenna_samples, as_bytes, checked_peak, frame_format, packet
from ._scheme import scheme
from ._support.values import Immutable, Samples, flag, integer, real, samples, shown


class adaptive_format(Immutable, _native.adaptive_format):
    """Frames whose header names their rate, so that a receiver reads any of them.

    The transmitter and the receiver take it in place of a ``frame_format``.

    Args:
        rates: Up to 255 frame formats that differ only in their scheme, ``fec`` and
            ``shaped_bits``. A rate is a place in this list. None is the standard ladder.
        fft_len: Of the standard ladder. Rates of your own bring theirs.
        cp_len: Likewise.
        moving_pilots: Likewise. It is for a channel that moves: see `frame_format`.
    """

    _unprinted: ClassVar = {"moving_pilots": False}

    rates: tuple[frame_format, ...]
    fft_len: int
    cp_len: int
    moving_pilots: bool
    air_format = 2
    tx_antennas = 1
    _least_rx_antennas = 1

    def __init__(
        self,
        rates: Iterable[frame_format] | None = None,
        fft_len: int = 64,
        cp_len: int = 16,
        moving_pilots: bool = False,
    ) -> None:
        frame: dict[str, Any] = {
            "fft_len": integer("fft_len", fft_len),
            "cp_len": integer("cp_len", cp_len),
            "moving_pilots": flag("moving_pilots", moving_pilots),
        }
        if rates is None:
            _native.adaptive_format.__init__(self, *frame.values())
            own, formats = None, _standard_ladder(frame)
        else:
            own = formats = _own_rates(rates)
            _native.adaptive_format.__init__(self, formats)
        for (name, given), default in zip(frame.items(), (64, 16, False), strict=True):
            frame[name] = getattr(formats[0], name)
            if given not in (default, frame[name]):
                raise ValueError(f"{name} = {given}, but the rates have {frame[name]}")
        self._freeze(_arguments={"rates": own, **frame}, rates=formats, **frame)

    def __str__(self) -> str:
        return f"adaptive, {len(self.rates)} rate{'s' * (len(self.rates) > 1)}"

    def frame_samples(self, payload_bytes: int, rate: int = 0) -> int:
        """The length of the frame for a payload of this size."""
        return self._frame_samples(
            integer("payload_bytes", payload_bytes, 1, _native.max_payload),
            integer("rate", rate),
        )

    def modulate(
        self,
        payload: Any,
        rate: int = 0,
        number: int = 0,
        amplitude: float = _native.default_amplitude,
        rolloff: int = 0,
        peak: float | None = None,
    ) -> Samples:
        """One burst at a rate. The rest is as in ``frame_format.modulate``."""
        return self._modulate(
            as_bytes(payload),
            integer("rate", rate),
            integer("number", number, 0) % _native.packet_numbers,
            amplitude,
            integer("rolloff", rolloff),
            checked_peak(peak),
        )

    def demodulate(self, samples: ArrayLike, effort: float = 1) -> list[packet]:
        """Every intact packet in a recording, at any of the rates.

        ``samples`` is flat, or (rx_antennas, samples).
        ``effort`` scales the work that failing frames may take. math.inf lifts the limit.
        """
        found = self._demodulate(antenna_samples(samples), real("effort", effort))
        return [packet(*fields) for fields in found]

    def fastest_rate(
        self,
        measured: packet | Mapping[str, Any],
        payload_bytes: int = 1500,
        margin_db: float = 1.0,
    ) -> int:
        """The rate with the shortest frame that gets through the channel a packet saw.

        It simulates a few payloads at each rate, which takes milliseconds. If none gets
        through, it gives the rate with the fewest bits a carrier.

        Args:
            measured: A packet, or a PDU's metadata as ``pmt.to_python`` gives it. Only
                ``snr_db``, ``channel`` and, if it has them, ``dip_db``, ``fade_db``
                and ``antenna_snr_db`` count.
            payload_bytes: The size of the payloads to come.
            margin_db: Taken off the SNR, for the receiver's own loss and for fading.
        """
        fields = vars(measured) if isinstance(measured, packet) else measured
        if not isinstance(fields, Mapping) or not {"snr_db", "channel"} <= fields.keys():
            raise ValueError(
                f"measured = {shown(measured)}: must be a packet, or a dict with its "
                "snr_db and channel"
            )
        return self._fastest_rate(
            fields["snr_db"],
            samples("channel", fields["channel"]),
            real("dip_db", fields.get("dip_db", 0)),
            real("fade_db", fields.get("fade_db", 0)),
            [real("antenna_snr_db", db) for db in fields.get("antenna_snr_db", ())],
            integer("payload_bytes", payload_bytes, 1, _native.max_payload),
            margin_db,
        )


def _own_rates(rates: Any) -> tuple[frame_format, ...]:
    formats = tuple(rates) if isinstance(rates, Iterable) else None
    if formats is None or not all(isinstance(f, frame_format) for f in formats):
        raise ValueError(f"rates = {shown(rates)}: must be a list of frame formats")
    return formats


def _standard_ladder(frame: dict[str, Any]) -> tuple[frame_format, ...]:
    n = 3 * frame["fft_len"] // 4
    return tuple(
        frame_format(
            scheme(n, n // 2 if half_active else n, constellation),
            fec=fec,
            shaped_bits=shaped_bits,
            **frame,
        )
        for constellation, half_active, fec, shaped_bits in _native.standard_ladder()
    )
