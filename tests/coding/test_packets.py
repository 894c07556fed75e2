# SPDX-License-Identifier: GPL-3.0-or-later
"""Packets through LDPC and shaping, on carriers."""

import functools
import math
from fractions import Fraction

import format_2
import model
import numpy as np
import pytest
from gnuradio.ofdm_im import _native, dual_mode_scheme, multi_mode_scheme, scheme
from gnuradio.ofdm_im._lab.simulation.packet_code import BitCode, PacketCode
from hypothesis import given
from hypothesis import strategies as st

LDPC = ["ldpc-1/2", "ldpc-2/3", "ldpc-3/4", "ldpc-5/6"]
PLAIN = {
    name: scheme(48, 48, name) for name in ("bpsk", "qpsk", "16qam", "64qam", "256qam")
}
RANGES = {
    ("16qam", "ldpc-1/2"): (0.25, 1.75),
    ("16qam", "ldpc-2/3"): (0.75, 2.5),
    ("16qam", "ldpc-3/4"): (1.25, 2.75),
    ("16qam", "ldpc-5/6"): (1.5, 3),
    ("64qam", "ldpc-2/3"): (0.25, 3.75),
    ("64qam", "ldpc-3/4"): (0.75, 4.25),
    ("64qam", "ldpc-5/6"): (1.25, 4.75),
    ("256qam", "ldpc-3/4"): (0.25, 5.75),
    ("256qam", "ldpc-5/6"): (0.75, 6.5),
}
sizes = st.integers(1, 60) | st.integers(1, 4095)


def data_for(size, packets=1, seed=0):
    return np.random.default_rng([size, seed]).integers(
        0, 2, (packets, 8 * size), np.uint8
    )


def loss(code, size, snr_db, packets, fading=False, hard=False):
    rng, data = np.random.default_rng(1), data_for(size, packets)
    x, noise_var = code.encode(data), 10 ** (-snr_db / 10)
    h = model.gaussian(rng, x.shape) if fading else None
    y = (x * h if fading else x) + model.gaussian(rng, x.shape, noise_var)
    return (code.decode(y, h, noise_var, hard) != data).any(axis=1).mean()


@given(st.sampled_from(sorted(PLAIN)), st.sampled_from(LDPC), sizes)
def test_plain_packets_waste_no_symbol(name, fec, size):
    code = PacketCode(PLAIN[name], fec, None, size)
    assert code.symbols == math.ceil(
        8 * size / Fraction(fec[-3:]) / PLAIN[name].bits_per_symbol
    )
    assert loss(code, size, 40, 1) == 0


@given(st.sampled_from(sorted(RANGES)), st.floats(0, 1), sizes)
def test_shaped_packets_keep_their_rate_and_power(choice, share, size):
    (name, fec), (low, high) = choice, RANGES[choice]
    hundredths = round(100 * (low + share * (high - low)))
    code = PacketCode(PLAIN[name], fec, hundredths / 100, size)
    assert code.symbols == -(-800 * size // (48 * hundredths))
    x = code.encode(data_for(size))
    assert np.mean(abs(x.astype(complex)) ** 2) == pytest.approx(1, abs=1e-5)
    points = PLAIN[name].map(PLAIN[name].demap(x[0] / code.gain))
    np.testing.assert_allclose(x[0], code.gain * points, atol=1e-5)
    assert loss(code, size, 40, 1) == 0


@pytest.mark.parametrize(("name", "fec"), RANGES)
def test_the_ends_of_each_range_work_and_are_named(name, fec):
    low, high = RANGES[name, fec]
    for bits in low, high:
        for size in 1, 5, 30, 77, 200, 1504:
            assert loss(PacketCode(PLAIN[name], fec, bits, size), size, 40, 1) == 0
    for bits in low - 0.01, high + 0.01, math.nan, math.inf, 0:
        with pytest.raises(
            ValueError, match=f"from {low:g} to {high:g} for {name} with {fec}"
        ):
            PacketCode(PLAIN[name], fec, bits, 100)


@pytest.mark.parametrize(
    ("name", "fec", "shaped_bits", "size"),
    [
        ("bpsk", "ldpc-1/2", None, 5),
        ("qpsk", "ldpc-5/6", None, 203),
        ("16qam", "ldpc-3/4", None, 100),
        ("64qam", "ldpc-1/2", None, 60),
        ("64qam", "ldpc-2/3", None, 400),
        ("256qam", "ldpc-1/2", None, 1),
        ("256qam", "ldpc-5/6", None, 500),
        ("16qam", "ldpc-1/2", 0.25, 9),
        ("16qam", "ldpc-2/3", 2.1, 300),
        ("64qam", "ldpc-5/6", 4, 1),
        ("64qam", "ldpc-5/6", 4.75, 28),
        ("256qam", "ldpc-5/6", 6.5, 78),
        ("256qam", "ldpc-3/4", 5, 900),
    ],
)
def test_carriers_are_the_models(name, fec, shaped_bits, size):
    data = data_for(size)
    expected = format_2.payload_carriers(data[0], name, 48, fec, shaped_bits)
    for s in PLAIN[name], scheme(4, 4, name, 12, interleave=name.endswith("qam")):
        x = PacketCode(s, fec, shaped_bits, size).encode(data)
        np.testing.assert_allclose(x[0], expected, atol=1e-5)


@pytest.mark.parametrize(
    "s",
    [
        scheme(48, 24),
        scheme(4, 1, "qpsk", 12, interleave=True),
        scheme(4, 3, "16qam", 12),
        scheme(48, 48, "8psk"),
        scheme(48, 48, model.points("16qam")[::-1]),
        dual_mode_scheme(4, subblocks=12),
        multi_mode_scheme(4, subblocks=12),
    ],
)
def test_every_scheme_takes_ldpc(s):
    for fec in LDPC[::3]:
        assert loss(PacketCode(s, fec, None, 300), 300, 30, 2, fading=True) == 0


@pytest.mark.parametrize("size", [5, 14, 41, 43, 82, 84, 122, 124, 244])
def test_no_size_needs_much_more_snr(size):
    """At the edges of the code lengths. 1,500 bytes need 1.3 dB."""
    assert loss(PacketCode(PLAIN["qpsk"], "ldpc-1/2", None, size), size, 2.5, 100) < 0.1


def test_shaping_gains_at_equal_rate_and_power():
    plain = PacketCode(PLAIN["64qam"], "ldpc-2/3", None, 1504)
    shaped = PacketCode(PLAIN["64qam"], "ldpc-5/6", 4, 1504)
    assert plain.symbols == shaped.symbols
    assert loss(shaped, 1504, 13.5, 30) < 0.1 < 0.9 < loss(plain, 1504, 13.5, 30)
    assert loss(plain, 1504, 14.4, 30) < 0.1


def test_every_target_reads_shaped_carriers(simd_target):
    for name, bits, snr_db in ("16qam", 2.5, 14), ("64qam", 4, 20), ("256qam", 6, 27):
        code = PacketCode(scheme(33, 33, name), "ldpc-5/6", bits, 150)
        assert loss(code, 150, snr_db, 3, fading=True) == 0


@pytest.mark.parametrize(
    ("name", "shaped_bits", "size"),
    [("256qam", 6, 1504), ("256qam", 5, 2500), ("64qam", 4, 2100), ("16qam", 2, 3300)],
)
def test_every_target_shapes_long_packets(simd_target, name, shaped_bits, size):
    """Their selectors have many sizes, and work side by side."""
    code = PacketCode(PLAIN[name], "ldpc-5/6", shaped_bits, size)
    data, expected = shaped_by_the_model(name, shaped_bits, size)
    x = code.encode(data)
    np.testing.assert_allclose(x, expected, atol=1e-5)
    assert np.array_equal(code.decode(x, None, 1e-3), data)


@functools.cache
def shaped_by_the_model(name, shaped_bits, size):
    data = data_for(size, 3)
    data[1], data[2] = 0, 1
    return data, [
        format_2.payload_carriers(d, name, 48, "ldpc-5/6", shaped_bits) for d in data
    ]


@pytest.mark.parametrize("snr_db", [-2.3, -1.5])
def test_a_limit_on_the_work_gives_the_same_bits_on_every_target(
    rng, simd_target, snr_db
):
    """Some decode two codewords at once, and the limit may end either of them."""
    coding = _native.coding(PLAIN["bpsk"], "ldpc-1/2", None)
    rows, noise_var = (
        _native.packet_rows(PLAIN["bpsk"], coding, 600),
        10 ** (-snr_db / 10),
    )
    x = rows.encode(data_for(600, 4))
    y = (
        np.round(8 * (x + model.gaussian(rng, x.shape, noise_var))).astype(np.complex64)
        / 8
    )
    results = []
    for target in simd_target, _native.simd_targets()[-1]:
        _native.set_simd_target(target)
        results += [
            [rows.decode(y, None, 1.5, False, 1944 * n) for n in range(0, 150, 3)]
        ]
    assert np.array_equal(*results)
    assert len({bits.tobytes() for bits in results[0]}) > 10


def test_hard_decisions_cost_snr():
    for name, snr_db in ("qpsk", 2.2), ("16qam", 7.4):
        code = PacketCode(PLAIN[name], "ldpc-1/2", None, 120)
        assert loss(code, 120, snr_db, 20) == 0
        assert loss(code, 120, snr_db, 20, hard=True) > 0.5
        assert loss(code, 120, snr_db + 2.5, 20, hard=True) == 0


def test_wild_carriers_are_erased(rng, simd_target):
    code, data = PacketCode(PLAIN["64qam"], "ldpc-3/4", 3.5, 200), data_for(200)
    y = code.encode(data)
    h = np.ones_like(y)
    y[0, 1, :3], h[0, 2, :3] = [np.nan, np.inf, 1e38], [np.nan, np.inf, 0]
    for noise_var in 0.01, 0, math.nan:
        assert np.array_equal(code.decode(y, h, noise_var), data)


@pytest.mark.parametrize("fec", ["conv", "ldpc-2/3"])
def test_air_bits_are_what_the_scheme_maps(rng, fec):
    s, data = scheme(4, 2, "qpsk", 12), data_for(90, 3)
    code = BitCode(fec, s.bits_per_symbol, 90)
    sent = code.encode(data)
    x = PacketCode(s, fec, None, 90).encode(data)
    assert np.array_equal(s.map(sent.ravel()).ravel(), x.ravel())
    soft = 8.0 * (2.0 * sent - 1) + 4 * rng.standard_normal(sent.shape)
    assert np.array_equal(code.decode(soft.astype(np.float32)), data)


@pytest.mark.parametrize(
    ("s", "fec", "shaped_bits", "cause"),
    [
        (PLAIN["16qam"], "conv", 2, "needs an LDPC code"),
        (PLAIN["qpsk"], "ldpc-1/2", 0.5, "needs plain 16qam"),
        (scheme(4, 3, "16qam", 12), "ldpc-3/4", 2, "needs plain 16qam"),
        (scheme(48, 48, model.points("16qam")[::-1]), "ldpc-3/4", 2, "needs plain 16qam"),
        (PLAIN["64qam"], "ldpc-1/2", 2, "take ldpc-2/3 or a higher"),
        (PLAIN["256qam"], "ldpc-2/3", 4, "take ldpc-3/4 or a higher"),
        (PLAIN["16qam"], "ldpc-3/4", "2", "must be a number"),
        (PLAIN["16qam"], "ldpc-7/8", None, "ldpc-5/6"),
    ],
)
def test_bad_choices_name_their_cause(s, fec, shaped_bits, cause):
    with pytest.raises(ValueError, match=cause):
        PacketCode(s, fec, shaped_bits, 100)
