# SPDX-License-Identifier: GPL-3.0-or-later
"""Sets of carriers that change from symbol to symbol, and the cycle of moving_pilots."""

import pickle

import air
import format_2
import model
import numpy as np
import pytest
from gnuradio.ofdm_im import (
    adaptive_format,
    dual_mode_scheme,
    frame_format,
    multi_mode_scheme,
    receiver,
    scheme,
    spatial_scheme,
)

IM = air.DEFAULT.scheme
MOVING = frame_format(IM, moving_pilots=True)
LADDER = adaptive_format(moving_pilots=True)
(DATA,), (PILOTS,) = air.DEFAULT.occupied_carriers, air.DEFAULT.pilot_carriers


@pytest.mark.parametrize("fft_len", [64, 96, 256, 1024, 4096])
@pytest.mark.parametrize("rate", [0, 2, 13])
def test_the_waveform_is_the_documented_one(rng, fft_len, rate):
    """At rate 0, the pilots of every size go round their cycle."""
    payload = rng.bytes(min(3 * fft_len, 4091))
    f = adaptive_format(fft_len=fft_len, moving_pilots=True)
    expected = format_2.ladder_frame(payload, 5, rate, fft_len, moving_pilots=True)
    np.testing.assert_allclose(f.modulate(payload, rate, 5), 0.2 * expected, atol=1e-5)
    assert air.received(f, 0.2 * expected) == [payload]


def test_a_format_of_one_rate_has_the_same_cycle(rng):
    payload = rng.bytes(500)
    f = frame_format(scheme(4, 2, "qpsk", 12), fec="ldpc-3/4", moving_pilots=True)
    subblock = model.classic(4, 2, "qpsk")
    expected = format_2.frame(payload, 0, 255, subblock, "ldpc-3/4", moving_pilots=True)
    np.testing.assert_allclose(f.modulate(payload), 0.2 * expected, atol=1e-5)


def moving(s, **settings):
    return frame_format(s, moving_pilots=True, **settings)


FORMATS = [
    MOVING,
    moving(scheme(4, 2, "qpsk", 12, True), fec="conv"),
    moving(scheme(4, 2, "qpsk", 12, iq=True), fec="ldpc-1/2"),
    moving(scheme(4, 1, "qpsk", 12, spread="rotated"), fec="ldpc-2/3"),
    moving(scheme(16, 8, "none", 3), scramble=False),
    moving(dual_mode_scheme(4, 2, "qpsk", 12), fec="ldpc-3/4"),
    moving(multi_mode_scheme(4, subblocks=12)),
    moving(scheme(48, 48, "64qam"), fec="ldpc-5/6", shaped_bits=4),
    moving(scheme(768), fft_len=1024, fec="conv"),
    frame_format(IM, 64, 16, [DATA, DATA[::-1]], [PILOTS, [], [7]], [[1] * 4, [], [1j]]),
    frame_format(IM, 64, 16, [DATA, np.add(DATA, 1)], []),
]


@pytest.mark.parametrize("f", FORMATS, ids=str)
@pytest.mark.parametrize("peak", [None, 0.7])
@pytest.mark.parametrize("antennas", [1, 2])
def test_every_kind_of_frame_crosses_a_still_channel(rng, f, peak, antennas):
    sent = [rng.bytes(size) for size in (1, 200, 1500)]
    x = np.hstack([np.pad(f.modulate(p, peak=peak), 100) for p in sent])
    taps = [[air.MULTIPATH], [[0, 0.7j, 0, 0.7, 0, 0]]][:antennas]
    y = air.antennas(rng, x, taps, 28, -1.3, f.fft_len)
    assert air.received(f, y) == sent
    assert abs(x).max() <= (peak or 2) + 1e-6


def test_every_rate_crosses_it_with_a_clock_error(rng):
    sent = air.payloads(rng, len(LADDER.rates), 1000)
    x = np.hstack([LADDER.modulate(p, rate) for rate, p in enumerate(sent)])
    y = air.channel(rng, np.pad(x, 50), 28, 2.3, air.MULTIPATH, ppm=40)
    assert [(p.rate, p.payload) for p in LADDER.demodulate(y)] == list(enumerate(sent))


@pytest.mark.parametrize("f", [MOVING, LADDER, adaptive_format([MOVING]), *FORMATS[-2:]])
def test_a_pickle_sends_the_same(f):
    copy = pickle.loads(pickle.dumps(f))
    assert copy == f
    assert np.array_equal(copy.modulate(bytes(99)), f.modulate(bytes(99)))


def test_the_attributes_are_the_sets_that_make_the_same_frames():
    spelt = frame_format(IM, 64, 16, MOVING.occupied_carriers, MOVING.pilot_carriers)
    for f in spelt, frame_format(IM, pilot_carriers=MOVING.pilot_carriers):
        assert np.array_equal(f.modulate(bytes(200)), MOVING.modulate(bytes(200)))
    assert adaptive_format([MOVING, spelt]).moving_pilots
    assert "moving_pilots=True" in repr(MOVING)
    assert "moving_pilots" not in repr(spelt) + repr(adaptive_format())


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: moving(IM, tx_antennas=2), "for one transmit antenna"),
        (lambda: moving(spatial_scheme(2)), "for one transmit antenna"),
        (
            lambda: frame_format(IM, 64, 16, [DATA, DATA[::-1]], tx_antennas=2),
            "for one transmit antenna",
        ),
        (lambda: moving(IM, pilot_carriers=PILOTS), "leave out pilot_carriers"),
        (lambda: moving(IM, occupied_carriers=DATA), "leave out occupied_carriers"),
        (lambda: moving(IM, pilot_symbols=[1, 1]), "2 values for 4"),
        (lambda: frame_format(IM, 64, 16, [DATA, DATA[1:]]), "sets of 48 and of 47"),
        (lambda: frame_format(IM, 64, 16, [DATA, 5]), "occupied_carriers"),
        (lambda: frame_format(IM, 64, 16, DATA, [[7], [8]]), "carrier 8 appears twice"),
        (lambda: frame_format(IM, 64, 16, DATA, [[7], [99]]), "carrier 99"),
        (lambda: frame_format(IM, 64, 16, DATA, [[7], []]), "give pilot_symbols"),
        (
            # The first row meets the second set in symbol 3.
            lambda: frame_format(IM, 64, 16, DATA, [[7], []], [[1], [], [1]]),
            "1 values for 0",
        ),
        (lambda: frame_format(IM, 64, 16, [DATA] * 17, [PILOTS] * 16), "272.*1 to 256"),
        (lambda: adaptive_format([MOVING, air.DEFAULT]), "moving_pilots"),
        (lambda: adaptive_format([air.DEFAULT], moving_pilots=True), "rates have False"),
        (lambda: receiver(air.DEFAULT, also=LADDER), "moving_pilots"),
    ],
)
def test_bad_values_name_their_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
