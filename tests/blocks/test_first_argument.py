# SPDX-License-Identifier: GPL-3.0-or-later
"""A scheme, a spatial scheme and a frame format, each given in another's place."""

import pytest
from gnuradio import ofdm_im

SCHEME = ofdm_im.scheme(48)
FORMAT = ofdm_im.frame_format(SCHEME)
LINK = [ofdm_im.transmitter, ofdm_im.receiver]
ON_CARRIERS = [
    ofdm_im.frame_format,
    ofdm_im.mapper_bc,
    ofdm_im.demapper_cb,
    ofdm_im.packet_header,
    lambda s: ofdm_im.soft_demapper_cf(s, 1),
    lambda s: ofdm_im.equalizer(s, 64, FORMAT.occupied_carriers, [], []),
]


@pytest.mark.parametrize("make", LINK)
def test_the_link_wants_a_frame_format(make):
    with pytest.raises(ValueError, match=r"give ofdm_im.frame_format\(scheme\)"):
        make(frame_format=SCHEME)
    with pytest.raises(ValueError, match="frame_format = 64"):
        make(64)


@pytest.mark.parametrize("make", ON_CARRIERS)
def test_the_others_want_a_scheme(make):
    with pytest.raises(ValueError, match=r"give its \.scheme"):
        make(FORMAT)


@pytest.mark.parametrize("make", LINK + ON_CARRIERS[1:])
def test_a_spatial_scheme_needs_a_frame_format(make):
    cause = r"give ofdm_im.frame_format\(scheme\)" if make in LINK else "has one antenna"
    with pytest.raises(ValueError, match=cause):
        make(ofdm_im.spatial_scheme(4))
