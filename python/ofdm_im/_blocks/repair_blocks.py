# SPDX-License-Identifier: GPL-3.0-or-later
"""Loss protection for datagrams that go one way, such as live video."""

import math
import secrets

import pmt
from gnuradio import gr

from .. import _native
from .._repair.decoder import Decoder
from .._repair.encoder import Encoder
from .._repair.packets import MOST_BYTES, MOST_DELAY_S
from .._support.values import bounded
from . import machine


class _RepairBlock(gr.hier_block2):
    def __init__(self, name: str, coder: Encoder | Decoder) -> None:
        super().__init__(name, gr.io_signature(0, 0, 0), gr.io_signature(0, 0, 0))
        box = _native.mailbox()
        machine.add_ports(self, box, name, "in", ["out"])
        self._ports = _Ports(name, coder, box)
        machine.start(box, self._ports)


class repair_encoder(_RepairBlock):
    """Passes each PDU from the port "in" to "out" at once, and adds repair packets.

    A datagram has up to 65,535 bytes, and its metadata is not sent. No packet is too long
    for `transmitter`.

    Args:
        repair: The share of packets that it adds, up to 4. Each stands in for any
            lost one of its block.
        max_delay_s: The longest that `repair_decoder` holds a datagram back. A longer one
            gives larger blocks, which outlast longer losses.
    """

    def __init__(self, repair: float = 0.25, max_delay_s: float = 0.1) -> None:
        encoder = Encoder(
            bounded("repair", repair, 0, 4),
            bounded("max_delay_s", max_delay_s, 1e-3, MOST_DELAY_S),
            secrets.randbits(32),
        )
        super().__init__("ofdm_im_repair_encoder", encoder)

    def dropped(self) -> int:
        """Messages that were no PDU, were too long, or found 64 MiB waiting."""
        return self._ports.refused


class repair_decoder(_RepairBlock):
    """Takes a `repair_encoder`'s packets on the port "in", and gives its datagrams on
    "out", once and in order. It waits only behind a hole, and may join at any time."""

    def __init__(self) -> None:
        decoder = Decoder()
        super().__init__("ofdm_im_repair_decoder", decoder)
        self._counts = decoder.counts

    def mended(self) -> int:
        """Lost packets that it has made again."""
        return self._counts.mended

    def lost(self) -> int:
        """Those that it has given up."""
        return self._counts.lost


class _Ports:
    def __init__(self, name: str, coder: Encoder | Decoder, box: _native.mailbox) -> None:
        self._coder, self._box, self._log = coder, box, gr.logger(name)
        self.refused = 0
        self._warnings: set[str] = set()

    def take(self, letter: "_native._Letter", now: float) -> None:
        if (data := letter[1]) is None:
            self.poll(math.inf)
        elif len(data) > MOST_BYTES:
            self.refused += 1
            self._warn(f"dropped a datagram of over {MOST_BYTES} bytes")
        else:
            self._publish(self._coder.add(data, now))

    def refuse(self, port: str, count: int) -> None:
        self.refused += count

    def poll(self, now: float) -> float:
        self._publish(self._coder.poll(now))
        if isinstance(self._coder, Decoder) and self._coder.counts.ignored:
            self._warn("ignored a PDU that is not from a Repair Encoder")
        return self._coder.due_at

    def _publish(self, made: list[bytes]) -> None:
        for data in made:
            self._box.publish_pdu("out", data, pmt.PMT_NIL)

    def _warn(self, text: str) -> None:
        if text not in self._warnings:
            self._warnings.add(text)
            self._log.warn(text)
