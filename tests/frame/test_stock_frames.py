# SPDX-License-Identifier: GPL-3.0-or-later
"""Our frames against digital.ofdm_tx and ofdm_rx, at their defaults."""

import flow
import numpy as np
import pytest
from air import DEFAULT, channel, payloads, received
from gnuradio import digital, ofdm_im
from scipy import signal

KEY = "packet_length"  # the stock default
POINTS = {1: "bpsk", 2: "qpsk"}


def plain(bits):
    return ofdm_im.frame_format(ofdm_im.scheme(48, 48, POINTS[bits]), scramble=False)


def mixed(rng):
    constant = [bytes([b]) * size for b in (0, 0xFF, 0x55, 0x33, 1) for size in (20, 96)]
    return [*constant, b"\xff" * 4] + [rng.bytes(size) for size in (1, 2, 7, 96, 97, 150)]


def stock_samples(sent, **options):
    sink = flow.run(flow.packet_source(sent, KEY), digital.ofdm_tx(**options))
    return np.array(sink.data(), np.complex64)


@pytest.mark.parametrize("bits", POINTS)
@pytest.mark.parametrize("rolloff", [0, 4, 16])
def test_we_read_the_stock_transmitter(rng, bits, rolloff):
    sent = mixed(rng)
    x = stock_samples(sent, bps_payload=bits, rolloff=rolloff) * 0.2 / 52**0.5
    assert received(plain(bits), channel(rng, x, 25, 0.3)) == sent


@pytest.mark.parametrize("bits", POINTS)
def test_the_stock_receiver_reads_us(rng, bits):
    sent = mixed(rng)
    x = np.concatenate([np.pad(plain(bits).modulate(p), 1000) for p in sent])
    source = flow.source(channel(rng, x, 30, 0.3))
    sink = flow.run(source, digital.ofdm_rx(bps_payload=bits))
    assert flow.packets_of(sink, KEY) == sent


@pytest.mark.parametrize("fec", ["none", "conv"])
@pytest.mark.parametrize("s", [ofdm_im.scheme(48), ofdm_im.scheme(4, 2, "qpsk", 12)])
def test_constant_payloads_without_a_scrambler(rng, s, fec):
    f = ofdm_im.frame_format(s, fec=fec, scramble=False)
    sent = [bytes([b]) * 60 for b in range(256)]
    x = np.concatenate([f.modulate(p) for p in sent])
    assert received(f, channel(rng, x, 25, 0.3)) == sent


@pytest.mark.parametrize("rolloff", [1, 2, 5, 16])
def test_the_window_is_the_stock_prefixers(rng, rolloff):
    payload = rng.bytes(56)  # it fills its symbols, so there is no padding to differ
    theirs = stock_samples([payload], rolloff=rolloff, scramble_bits=True)
    ours = ofdm_im.frame_format(ofdm_im.scheme(48, 48)).modulate(payload, rolloff=rolloff)
    np.testing.assert_allclose(ours, theirs * 0.2 / 52**0.5, atol=1e-5)


def test_the_window_meets_the_802_11a_mask(rng):
    pilots = [-21, -7, 7, 21]
    data = [c for c in range(-26, 27) if c and c not in pilots]
    f, sent = (
        ofdm_im.frame_format(DEFAULT.scheme, 256, 64, data, pilots),
        payloads(rng, 40),
    )

    def excess_db(x):
        where, power = signal.welch(x, 256, nperseg=1024, return_onesided=False)
        level = 10 * np.log10(power / power[abs(where) < 26].mean())
        mask = np.interp(abs(where), [28.8, 35.2, 64, 96], [0, -20, -28, -40])
        return (level - mask)[abs(where) > 28.8].max()

    hard, soft = (
        np.concatenate([f.modulate(p, rolloff=r) for p in sent]) for r in (0, 8)
    )
    assert excess_db(soft) < 0 < excess_db(hard)
    assert received(f, soft) == sent


@pytest.mark.parametrize("rolloff", [-1, 17])
def test_a_window_must_fit_the_prefix(rolloff):
    with pytest.raises(ValueError, match=f"rolloff = {rolloff}: .* cp_len"):
        DEFAULT.modulate(b"x", rolloff=rolloff)
