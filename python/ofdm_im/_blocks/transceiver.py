# SPDX-License-Identifier: GPL-3.0-or-later
"""One end of a two-way link, as a block."""

import random
from typing import Any

import pmt
from gnuradio import gr

from .. import _native
from .._link.modem import modem_of
from .._link.settings import effort_at
from .._mac.outbox import MOST_BYTES
from .._mac.station import Station
from .._support.streams import connect_ports
from .._support.values import bounded, flag, real
from . import machine
from .wrappers import Format

#: By so much the scheduler and Python may be late with a frame.
_LEAD_S = 0.008
#: Frames wait in the transmitter only while the radio stalls.
_MOST_WAITING_BYTES = 1 << 23


class transceiver(gr.hier_block2):
    """One end of a two-way link, between a radio's source and its sink.

    Each PDU on the port "send", of up to 9,000 bytes, comes out of the other end's port
    "received" once and in order, or `dropped` counts it. The port "status" gives a dict
    about once a second. It chooses the rates of an adaptive format itself.

    Args:
        format: The same at both ends, such as ``adaptive_format(moving_pilots=True)``.
        samp_rate: The radio's. The block paces its bursts by this and the clock.
        key: Text or bytes that both ends share. Frames are then authenticated and cannot
            be replayed. They are not encrypted.
        half_duplex: Both ends share one frequency, and take turns.
        max_delay_s: How long it tries to send a datagram. With math.inf it never gives
            one up, unless the other end restarts or 64 MiB are waiting.
        effort: As in `receiver`. None is 2 MS/s over ``samp_rate``, from 1 to 64.
        amplitude: The other arguments are those of `transmitter` and `receiver`.
    """

    def __init__(
        self,
        format: Format,
        samp_rate: float,
        key: str | bytes = "",
        half_duplex: bool = False,
        max_delay_s: float = 1,
        amplitude: float = 0.2,
        length_tag_key: str = "packet_len",
        pad_front: int = 16,
        pad_back: int = 64,
        pad_idle: int = 0,
        rolloff: int = 0,
        peak: float | None = None,
        rx_antennas: int = 1,
        effort: float | None = None,
        threads: int = 1,
        **settings: Any,
    ) -> None:
        samp_rate = bounded("samp_rate", samp_rate, 1, 1e10)
        if not real("max_delay_s", max_delay_s) > 0:
            raise ValueError(f"max_delay_s = {max_delay_s}: must be above 0, or math.inf")
        if not isinstance(key, str | bytes):
            raise ValueError(f"key is a {type(key).__name__}: must be text or bytes")
        bursts: dict[str, Any] = {
            "amplitude": amplitude,
            "length_tag_key": length_tag_key,
            "pad_front": pad_front,
            "pad_back": pad_back,
            "pad_idle": pad_idle,
            "rolloff": rolloff,
            "peak": peak,
        }
        for name in [name for name in settings if hasattr(_native.burst_settings, name)]:
            bursts[name] = settings.pop(name)
        modem = modem_of(format, _native.burst_settings(**bursts), samp_rate, _LEAD_S)
        sender = _native.transmitter(
            format, max_queue_bytes=_MOST_WAITING_BYTES, **bursts
        )
        effort = effort_at(samp_rate) if effort is None else effort
        hearer = _native.receiver(
            format,
            samp_rate,
            effort=effort,
            threads=threads,
            rx_antennas=rx_antennas,
            **settings,
        )
        hearer._give_at_once()
        self._station = Station(
            modem,
            key.encode() if isinstance(key, str) else key,
            flag("half_duplex", half_duplex),
            float(max_delay_s),
            random.SystemRandom(),
        )

        name, box = "ofdm_im_transceiver", _native.mailbox()
        super().__init__(name, hearer.input_signature(), sender.output_signature())
        connect_ports(self, self, hearer, rx_antennas)
        connect_ports(self, sender, self, format.tx_antennas)
        _native.forward_port(self.to_basic_block(), hearer, "frames", is_input=False)
        # A source that finishes ends only its own port, and the link goes on.
        machine.add_ports(self, box, name, "send", [])
        link = machine.add_ports(
            self, box, name, "_heard", ["_bursts", "received", "status"]
        )
        self.msg_connect(hearer, "pdus", link, "_heard")
        self.msg_connect(link, "_bursts", sender, "pdus")
        machine.start(box, _Ports(self._station, box, len(modem.needs_db)))

    def connected(self) -> bool:
        """Whether the other end answers."""
        return self._station.is_connected

    def rate(self) -> int:
        """The one that it now takes for the best, to send at."""
        return self._station.rate

    def delivered(self) -> int:
        """Datagrams that the other end has confirmed."""
        return self._station.outbox.delivered

    def dropped(self) -> int:
        """Datagrams that it has refused or given up. Some of those may have arrived."""
        return self._station.outbox.dropped


class _Ports:
    """Between the station and the block's message ports."""

    def __init__(self, station: Station, box: _native.mailbox, rates: int) -> None:
        self._station, self._box = station, box
        self._metadata = {
            (rate, has_more): pmt.to_pmt(
                {"rate": rate} | ({"_more": True} if has_more else {})
            )
            for rate in range(rates)
            for has_more in (False, True)
        }
        self._has_warned = False

    def take(self, letter: "_native._Letter", now: float) -> None:
        port, data, snr_db, rate = letter
        if data is None:
            return
        if port == "_heard":
            for datagram in self._station.hear(data, rate, snr_db, now):
                self._box.publish_pdu("received", datagram, pmt.PMT_NIL)
            return
        if len(data) > MOST_BYTES and not self._has_warned:
            self._has_warned = True
            gr.logger("ofdm_im_transceiver").warn(
                f"dropped a datagram of {len(data)} bytes: the most is {MOST_BYTES}"
            )
        self._station.post(data, now)

    def refuse(self, port: str, count: int) -> None:
        self._station.outbox.dropped += count * (port == "send")

    def poll(self, now: float) -> float:
        for payload, rate, has_more in self._station.poll(now):
            self._box.publish_pdu("_bursts", payload, self._metadata[rate, has_more])
        if status := self._station.status(now):
            self._box.publish("status", pmt.to_pmt(status))
        return self._station.wake_at
