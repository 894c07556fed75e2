# SPDX-License-Identifier: GPL-3.0-or-later
"""Plain bytes over the link, for video, sockets and pipes."""

from typing import Any

from gnuradio import gr

from .. import _native
from .._support.streams import connect_ports
from .._support.values import integer
from .paced import Format, PacedTransmitter, antenna_inputs


class stream_tx(PacedTransmitter):
    """Bytes in, bursts out. It takes bytes only as fast as its samples are taken.

    A packet holds ``packet_bytes``. It goes out shorter when the stream ends, or when its
    first byte has waited 0.1 s. ``pad_end`` zeros follow the last burst, to push it out
    of a radio's queue, and ``pad_idle`` zeros do that whenever the stream pauses. The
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
        )
        super().__init__("ofdm_im_stream_tx", block, inputs=1, outputs=format.tx_antennas)


class stream_rx(gr.hier_block2):
    """Samples in, and the bytes of a `stream_tx` out, in order.

    A hole is counted in `lost` and logged. The byte after it has the tag "packets_lost",
    with their count. It has an input for each of up to 4 ``rx_antennas``.
    """

    def __init__(self, format: Format, rx_antennas: int = 1) -> None:
        super().__init__(
            "ofdm_im_stream_rx",
            antenna_inputs(rx_antennas),
            gr.io_signature(1, 1, gr.sizeof_char),
        )
        self._block = _native.stream_receiver(
            format, _native.receiver_settings(rx_antennas=rx_antennas)
        )
        connect_ports(self, self, self._block, int(rx_antennas))
        self.connect(self._block, self)

    def packets(self) -> int:
        """How many have come."""
        return self._block.packets()

    def lost(self) -> int:
        """How many packets are missing, by their numbers."""
        return self._block.lost()
