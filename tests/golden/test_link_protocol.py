# SPDX-License-Identifier: GPL-3.0-or-later
"""What a station of any version has sent still makes today's give its datagrams."""

import random

import pytest
from frozen import entries
from gnuradio.ofdm_im._mac.modem import Modem
from gnuradio.ofdm_im._mac.station import Station
from gnuradio.ofdm_im._mac.wire import Codec


@pytest.mark.parametrize(("_", "name", "stored"), entries("link_protocol"))
def test_a_stored_session(_, name, stored):
    """The frames are those that came to the station whose first name is given."""
    key, frames = stored["key"].encode(), list(map(bytes.fromhex, stored["frames"]))
    assert [Codec(key).encode(Codec(key).decode(frame)) for frame in frames] == frames
    station = Station(
        Modem([0], lambda size, _: size / 1e5, 4091), key, False, 1, random.Random(0)
    )
    station._offer = stored["name"]
    got = [d for at, frame in enumerate(frames) for d in station.hear(frame, 0, 10, at)]
    assert got == [text.encode() for text in stored["datagrams"]]
