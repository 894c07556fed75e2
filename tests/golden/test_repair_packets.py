# SPDX-License-Identifier: GPL-3.0-or-later
"""Repair packets for datagrams, as any version has sent them."""

import math

import pytest
from frozen import entries
from gnuradio.ofdm_im._repair.decoder import Decoder
from gnuradio.ofdm_im._repair.encoder import Encoder


@pytest.mark.parametrize(("_", "name", "stored"), entries("repair_packets"))
def test_they_are_still_sent_and_the_repair_alone_gives_the_datagrams(_, name, stored):
    sent = [text.encode() * times for text, times in stored["datagrams"]]
    packets, encoder = list(map(bytes.fromhex, stored["packets"])), Encoder(1, 0.1, 7)
    assert [p for data in sent for p in encoder.add(data, 0)] + encoder.poll(1) == packets
    decoder = Decoder()
    got = [data for p in packets[len(packets) // 2 :] for data in decoder.add(p, 0)]
    assert got + decoder.poll(math.inf) == sent
