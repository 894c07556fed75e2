# SPDX-License-Identifier: GPL-3.0-or-later
"""Making frame formats, and what they send."""

import pickle

import air
import flow
import numpy as np
import pytest
from air import DEFAULT
from gnuradio import fec
from gnuradio.ofdm_im import frame_format, scheme
from gnuradio.ofdm_im._lab.simulation.packet_code import BitCode

CONV = BitCode("conv", 72, 200)


@pytest.mark.parametrize("fft_len", [64, 96, 128, 256, 512, 1024, 1536, 2048, 4096])
@pytest.mark.parametrize("code", ["none", "conv", "ldpc-2/3"])
def test_every_fft_size_works_with_its_defaults(rng, fft_len, code):
    f = frame_format(scheme(3 * fft_len // 4), fft_len, fec=code)
    sent = [rng.bytes(size) for size in (1, 333, 4091)]
    y = air.channel(rng, air.stream(f, sent), 25, -4.3, air.MULTIPATH, fft_len=fft_len)
    assert air.received(f, y) == sent
    assert len(f.modulate(sent[1])) == f.frame_samples(333)


def own_sync(rng, carriers, fft_len):
    word = np.zeros(fft_len, complex)
    word[np.add(carriers, fft_len // 2)] = np.exp(2j * np.pi * rng.random(len(carriers)))
    return word


def test_the_users_own_carriers_pilots_and_sync_words(rng):
    lte = [c for c in range(-600, 601) if c]
    data, pilots = list(range(40, 4, -1)), [3, 41]
    even = [c for c in data if c % 2 == 0]
    formats = [
        frame_format(scheme(1200), 2048, 144, lte, pilot_carriers=[]),
        frame_format(
            scheme(36),
            128,
            64,
            [data],
            [pilots],
            [[1, 1j], [-1, 1]],
            own_sync(rng, even, 128) * 1.4,
            own_sync(rng, data + pilots, 128),
        ),
        frame_format(scheme(48), cp_len=0),
        frame_format(scheme(48), occupied_carriers=np.mod(DEFAULT.occupied_carriers, 64)),
    ]
    for f in formats:
        sent = air.payloads(rng, 3, 500)
        y = air.channel(rng, air.stream(f, sent, 77), 25, 2.6, fft_len=f.fft_len)
        assert air.received(pickle.loads(pickle.dumps(f)), y) == sent


@pytest.mark.parametrize("fft_len", [64, 4096])
@pytest.mark.parametrize("amplitude", [0.2, 1])
def test_i_and_q_stay_within_one(rng, fft_len, amplitude):
    carriers = 3 * fft_len // 4
    for s in (
        scheme(carriers),
        scheme(carriers, carriers),
        scheme(2, 1, "16qam", carriers // 2),
    ):
        f = frame_format(s, fft_len)
        for payload in rng.bytes(4091), bytes(4091), b"\xff" * 4091:
            x = f.modulate(payload, amplitude=amplitude)
            assert abs(x.view(np.float32)).max() <= 1
            assert air.received(f, x) == [payload]


def test_amplitude_is_the_rms_level(rng):
    assert np.std(DEFAULT.modulate(rng.bytes(4000), amplitude=0.1)) == pytest.approx(
        0.1, rel=0.02
    )


def test_making_a_format_leaves_the_global_random_state_alone():
    np.random.seed(5)
    expected = np.random.random()
    np.random.seed(5)
    frame_format(scheme(96), 128).modulate(b"x")
    assert np.random.random() == expected


def test_a_format_is_an_immutable_value():
    assert DEFAULT == frame_format(scheme(48)) != frame_format(scheme(48), cp_len=8)
    assert (DEFAULT.scheme, DEFAULT.fft_len, DEFAULT.cp_len, DEFAULT.fec) == (
        scheme(48),
        64,
        16,
        "none",
    )
    with pytest.raises(AttributeError):
        DEFAULT.cp_len = 8


def test_the_code_is_gr_fecs(rng):
    bits = rng.integers(0, 2, 400, np.uint8)
    stock = fec.cc_encoder_make(400, 7, 2, [109, 79], 0, fec.CC_TERMINATED, False)
    coded = flow.run(flow.source(bits), fec.encoder(stock, 1, 1)).data()
    assert BitCode("conv", 1, 50).encode(bits[None])[0].tolist() == list(coded)


@pytest.mark.parametrize("scale", [4.0, 1e-20])
def test_the_decoder_corrects_errors_at_any_scale(rng, scale):
    bits = rng.integers(0, 2, (20, 1600), np.uint8)
    sent = 2.0 * CONV.encode(bits) - 1
    soft = (sent + 0.55 * rng.standard_normal(sent.shape)).astype(np.float32)
    assert np.mean(soft * sent < 0) > 0.03
    assert np.array_equal(CONV.decode(soft * np.float32(scale)), bits)


def test_the_interleaver_spreads_a_lost_symbol_and_a_lost_subblock(rng):
    bits = rng.integers(0, 2, (1, 1600), np.uint8)
    soft = (2 * CONV.encode(bits).astype(np.float32) - 1).reshape(-1, 72)
    soft[7] = soft[:, 12:24] = 0
    assert np.array_equal(CONV.decode(soft.reshape(1, -1)), bits)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: frame_format(scheme(62)), "62 carriers.*n = 48 with subblocks = 1"),
        (lambda: frame_format(scheme(4)), "n = 4 with subblocks = 12"),
        (lambda: frame_format(scheme(5, subblocks=2), 128), "n = 48 with subblocks = 2"),
        (lambda: frame_format(48), "must be an ofdm_im.scheme"),
        (lambda: frame_format(scheme(48), 32), "fft_len = 32"),
        (lambda: frame_format(scheme(48), 8192), "fft_len = 8192"),
        (lambda: frame_format(scheme(48), cp_len=33), "cp_len = 33"),
        (lambda: frame_format(scheme(48), fec="ldpc"), "none, conv, ldpc-1/2"),
        (lambda: frame_format(scheme(4), occupied_carriers=[1, 2, 3, 4]), "needs 32"),
        (
            lambda: frame_format(scheme(32), occupied_carriers=range(32)),
            "carrier 7 appears twice",
        ),
        (lambda: frame_format(scheme(48), pilot_carriers=[99]), "carrier 99"),
        (lambda: frame_format(scheme(48), pilot_symbols=[1, 1]), "2 values for 4"),
        (lambda: frame_format(scheme(48), sync_word1=[1, 0]), "2 values"),
        (
            lambda: frame_format(scheme(48), sync_word1=DEFAULT.sync_word2),
            "one kind only",
        ),
        (lambda: frame_format(scheme(48), sync_word2=DEFAULT.sync_word1), "must cover"),
        (lambda: frame_format(scheme(48), sync_word2=np.ones(64)), "carrier -32"),
        (lambda: DEFAULT.modulate(b""), "0 bytes"),
        (lambda: DEFAULT.modulate(bytes(4092)), "4092 bytes.*4091"),
        (lambda: DEFAULT.modulate("text"), "must be bytes"),
        (lambda: DEFAULT.modulate(np.arange(4)), "must be bytes"),
        (lambda: DEFAULT.modulate(b"x", amplitude=2), "amplitude = 2"),
        (lambda: DEFAULT.demodulate(np.zeros((5, 2))), "flat"),
    ],
)
def test_bad_values_name_their_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
