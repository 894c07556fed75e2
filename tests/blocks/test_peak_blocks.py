# SPDX-License-Identifier: GPL-3.0-or-later
"""Every block that sends has ``peak``."""

import numpy as np
import pytest
from envelope import peaks_of
from flow import TAG, packet_source, pdu, run, source, transmit
from gnuradio import ofdm_im

SCHEME = ofdm_im.scheme(48, 24)
FORMAT = ofdm_im.frame_format(SCHEME)
PAYLOAD = bytes(range(250))


def from_file(peak, folder):
    (folder / "file").write_bytes(PAYLOAD)
    return run(ofdm_im.file_tx(FORMAT, folder / "file", peak=peak))


SENDERS = {
    "transmitter": lambda peak, _: transmit(
        ofdm_im.transmitter(FORMAT, peak=peak), [pdu(PAYLOAD)]
    ),
    "stream_tx": lambda peak, _: run(
        source(PAYLOAD), ofdm_im.stream_tx(FORMAT, peak=peak)
    ),
    "file_tx": from_file,
    "ofdm_tx": lambda peak, _: run(
        packet_source([PAYLOAD]),
        ofdm_im.ofdm_tx(SCHEME, packet_length_tag_key=TAG, scramble_bits=True, peak=peak),
    ),
}


@pytest.mark.parametrize("name", SENDERS)
def test_it_sends_what_modulate_gives(name, tmp_path):
    burst = np.array(SENDERS[name](0.6, tmp_path).data(), np.complex64)
    (packet,) = FORMAT.demodulate(burst)
    assert packet.payload.endswith(PAYLOAD)
    assert peaks_of([burst]) == pytest.approx(0.6, rel=0.03)
    assert burst == pytest.approx(FORMAT.modulate(packet.payload, peak=0.6), abs=1e-5)


def test_each_rate_is_clipped_its_own_way():
    f = ofdm_im.adaptive_format()
    sink = transmit(ofdm_im.transmitter(f, rate=4, peak=1), [pdu(PAYLOAD)])
    assert np.array_equal(sink.data(), f.modulate(PAYLOAD, 4, peak=1))


def test_the_drop_in_takes_a_peak_at_the_stock_level():
    burst = np.array(SENDERS["ofdm_tx"](15, None).data())
    assert peaks_of([burst]) == pytest.approx(15, rel=0.03)


@pytest.mark.parametrize("name", SENDERS)
@pytest.mark.parametrize("peak", [0, -1, np.nan, np.inf])
def test_a_bad_peak_is_refused(name, peak, tmp_path):
    with pytest.raises(ValueError, match="peak = "):
        SENDERS[name](peak, tmp_path)
