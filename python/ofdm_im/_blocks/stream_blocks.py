# SPDX-License-Identifier: GPL-3.0-or-later
"""Plain bytes over the link, for sockets and pipes."""

from typing import Any

from .. import _native
from .._adaptive import adaptive_format
from .._support.values import integer
from .wrappers import Format, PacedTransmitter, Receiver


class stream_tx(PacedTransmitter):
    """Bytes in, bursts out. It takes bytes only as fast as its samples are taken.

    A packet holds ``packet_bytes``. It goes out shorter when the stream ends, or when its
    first byte has waited 0.1 s. ``pad_end`` zeros follow the last burst, to push it out
    of a radio's queue, and ``pad_idle`` zeros do that whenever the stream pauses. No
    packet splits a record of ``record_bytes``, so a hole leaves later ones in step. The
    other arguments are those of `transmitter`.
    """

    def __init__(
        self,
        format: Format,
        packet_bytes: int = 1000,
        rate: int = 0,
        amplitude: float = 0.2,
        length_tag_key: str = "packet_len",
        pad_front: int = 0,
        pad_back: int = 0,
        pad_multiple: int = 1,
        rolloff: int = 0,
        pad_end: int = 0,
        peak: float | None = None,
        record_bytes: int = 1,
        **settings: Any,
    ) -> None:
        bursts = _native.burst_settings(
            amplitude=amplitude,
            rolloff=rolloff,
            peak=peak,
            rate=rate,
            length_tag_key=length_tag_key,
            pad_front=pad_front,
            pad_back=pad_back,
            pad_multiple=pad_multiple,
            **settings,
        )
        block = _native.stream_transmitter(
            format,
            bursts,
            integer("pad_end", pad_end),
            integer("packet_bytes", packet_bytes),
            integer("record_bytes", record_bytes),
        )
        super().__init__("ofdm_im_stream_tx", block, inputs=1, outputs=format.tx_antennas)


class stream_rx(Receiver):
    """Samples in, and the bytes of a `stream_tx` out, in order.

    A hole is counted in `lost` and logged. The byte after it has the tag "packets_lost",
    with their count. The other arguments, the counters, the port "frames" and the second
    output, of carriers, are those of `receiver`.
    """

    def __init__(
        self,
        format: Format,
        rx_antennas: int = 1,
        also: adaptive_format | None = None,
        effort: float = 1,
        threads: int = 1,
        **settings: Any,
    ) -> None:
        receiving = _native.receiver_settings(
            also=also, effort=effort, threads=threads, rx_antennas=rx_antennas, **settings
        )
        block = _native.stream_receiver(format, receiving)
        super().__init__("ofdm_im_stream_rx", block)
        self._stream = block

    def lost(self) -> int:
        """How many packets are missing, by their numbers."""
        return self._stream.lost()
