# SPDX-License-Identifier: GPL-3.0-or-later
"""A file over the link, in the packets of ``ofdm-im tx`` and ``rx``."""

import contextlib
import os
from typing import Any

from gnuradio import gr

from .. import _native
from .._adaptive import adaptive_format
from .._files.chunks import sending
from .._files.logged import LoggedReceipt, LoggedSender
from .._support.values import integer
from .wrappers import Format, PacedTransmitter, Receiver, close_after, file_name


class file_tx(PacedTransmitter):
    """Sends a file as bursts, as fast as its samples are taken, and then ends.

    Of ``packet_bytes``, 30 name the file and the piece. ``repair`` adds that share of
    packets, each of which stands in for any lost one, and ``repeat`` sends it all so many
    times. ``pad_end`` zeros follow the last burst, to push it out of a radio's queue. The
    other arguments are those of `transmitter`.
    """

    def __init__(
        self,
        format: Format,
        path: str | os.PathLike[str],
        packet_bytes: int = 1000,
        repair: float = 0,
        repeat: int = 1,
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
        name = file_name(path)
        with contextlib.ExitStack() as files:
            packets = files.enter_context(sending(name, packet_bytes, repeat, repair))
            sender = LoggedSender(name, packets, gr.logger("ofdm_im_file_tx"))
            block = _native.packet_source(
                format, bursts, integer("pad_end", pad_end), sender.next_batch
            )
            close_after(sender, files.pop_all().close)
        super().__init__("ofdm_im_file_tx", block, inputs=0, outputs=format.tx_antennas)
        self._total = len(packets)

    def progress(self) -> float:
        """The share of its packets that has been sent, from 0 to 1."""
        return self.packets() / self._total


class file_rx(Receiver):
    """Receives a file from `file_tx` or ``ofdm-im tx``.

    It writes ``path`` as soon as the whole file matches its hash, and not otherwise. It
    logs its progress, and when the flowgraph stops, what is missing. The other arguments,
    the counters, the port "frames" and the output of carriers are those of `receiver`.
    """

    def __init__(
        self,
        format: Format,
        path: str | os.PathLike[str],
        rx_antennas: int = 1,
        also: adaptive_format | None = None,
        effort: float = 1,
        threads: int = 1,
        **settings: Any,
    ) -> None:
        receiving = _native.receiver_settings(
            also=also, effort=effort, threads=threads, rx_antennas=rx_antennas, **settings
        )
        receipt = LoggedReceipt(file_name(path), gr.logger("ofdm_im_file_rx"))
        report = receipt.report  # the block's last call
        close_after(report, receipt.close)
        block = _native.packet_sink(format, receiving, receipt.take, report)
        super().__init__("ofdm_im_file_rx", block)
        self._receipt = receipt

    def intact(self) -> bool:
        """Whether the file has been written."""
        return self._receipt.file.intact

    def progress(self) -> float:
        """The share of the file that has come, from 0 to 1. It is 1 only once intact."""
        return self._receipt.progress
