# SPDX-License-Identifier: GPL-3.0-or-later
"""I/Q index modulation, spreading and the one-point constellation."""

import math

import air
import flow
import model
import numpy as np
import pytest
from gnuradio import digital, ofdm_im
from gnuradio.ofdm_im import scheme
from gnuradio.ofdm_im._loopback.stock_chain import StockReceiver, StockTransmitter

PAM4 = [-3, -1, 3, 1]
UNITARY = np.linalg.qr(model.gaussian(np.random.default_rng(1), (3, 3)))[0]


def iq(n, k, levels="bpsk", boost=True):
    return model.Iq(model.classic(n, k, levels, boost))


def spread(n, k, constellation, name):
    matrix = model.spreading(name, n, len(model.points(constellation)))
    return model.Spread(model.classic(n, k, constellation), matrix)


SMALL = [
    (scheme(4, 2, "none"), model.classic(4, 2, "none")),
    (scheme(11, 4, [2j]), model.classic(11, 4, [1j])),
    (scheme(4, 2, iq=True), iq(4, 2)),
    (scheme(5, 2, "qpsk", iq=True, boost=False), iq(5, 2, boost=False)),
    (scheme(3, 2, "16qam", iq=True), iq(3, 2, PAM4)),
    (scheme(9, 1, iq=True), iq(9, 1)),
    (scheme(2, 2, iq=True), iq(2, 2)),
    (scheme(6, 3, "none", iq=True), iq(6, 3, "none")),
    (scheme(4, 1, "qpsk", spread="rotated"), spread(4, 1, "qpsk", "rotated")),
    (scheme(4, 2, "16qam", spread="hadamard"), spread(4, 2, "16qam", "hadamard")),
    (scheme(8, 3, "none", spread="rotated"), spread(8, 3, "none", "rotated")),
    (scheme(5, 5, spread="dft"), spread(5, 5, "bpsk", "dft")),
    (scheme(1, 1, spread="hadamard"), model.classic(1, 1)),
    (
        scheme(3, 2, "8psk", spread=UNITARY),
        model.Spread(model.classic(3, 2, "8psk"), UNITARY),
    ),
    (
        scheme(4, 2, iq=True, spread="rotated"),
        model.Spread(iq(4, 2), model.spreading("rotated", 4, 4)),
    ),
    (scheme(8, 4, "qpsk", spread="rotated"), spread(8, 4, "qpsk", "rotated")),  # 14 bits
    (scheme(4, 3, "16qam", spread="dft"), spread(4, 3, "16qam", "dft")),
    (scheme(8, 3, "qpsk", spread="dft"), spread(8, 3, "qpsk", "dft")),
    (scheme(8, 7, spread="rotated"), spread(8, 7, "bpsk", "rotated")),
    (
        ofdm_im.multi_mode_scheme(3, modes=[[1], [1j], [-2]]),
        model.multi([[1], [1j], [-2]]),
    ),
    (ofdm_im.dual_mode_scheme(4, modes=[[2j], [1, -1]]), model.dual(4, 2, [2j], [1, -1])),
]
LARGE = [
    (scheme(48, iq=True), iq(48, 24)),
    (scheme(131, 70, "qpsk", iq=True), iq(131, 70)),
    (scheme(70, 9, "16qam", iq=True), iq(70, 9, PAM4)),
    (scheme(33, 33, iq=True), iq(33, 33)),
    (scheme(70, 30, "none"), model.classic(70, 30, "none")),
    (scheme(48, spread="dft"), spread(48, 24, "bpsk", "dft")),
    (scheme(16, 8, "64qam", spread="rotated"), spread(16, 8, "64qam", "rotated")),
]


def short(value):
    return str(value) if isinstance(value, scheme) else ""


def through_fading(rng, s, symbols, noise_var):
    bits = model.random_bits(rng, s, symbols)
    h = model.gaussian(rng, (symbols, s.carriers))
    return bits, h * s.map(bits) + model.gaussian(rng, h.shape, noise_var), h


@pytest.mark.parametrize(("s", "plain"), SMALL + LARGE, ids=short)
def test_map_follows_the_conventions(simd_target, rng, s, plain):
    for symbols in 1, 37:
        bits = model.random_bits(rng, s, symbols)
        x, h = s.map(bits), model.gaussian(rng, (symbols, s.n))
        np.testing.assert_allclose(x, plain.map(bits), atol=1e-5)
        assert np.array_equal(s.demap(x), bits)
        assert np.array_equal(s.demap(x * h, h), bits)
        assert np.array_equal(s.llr(x * h, 1e-6, h) > 0, bits)


@pytest.mark.parametrize("fading", [False, True])
@pytest.mark.parametrize(("s", "plain"), SMALL, ids=short)
def test_detection_is_brute_forces(simd_target, rng, s, plain, fading):
    _, y, h = through_fading(rng, s, 75 if plain.bits < 12 else 19, 0.4)
    given, h = (h, h) if fading else (None, np.ones_like(h))
    assert np.array_equal(s.demap(y, given), plain.demap(y, h))
    np.testing.assert_allclose(s.llr(y, 0.4, given), plain.llr(y, h, 0.4), atol=2e-3)


@pytest.mark.parametrize("selector", ["linear", "arithmetic"])
@pytest.mark.parametrize(("n", "k"), [(48, 24), (64, 20), (100, 50)])
def test_each_axis_is_detected_as_a_subblock_of_its_own(simd_target, rng, n, k, selector):
    s, half = (scheme(n, k, selector=selector, iq=iq) for iq in (True, False))
    _, y, h = through_fading(rng, s, 150, 0.2)
    axes = [half.demap(turn * y, h / math.sqrt(2)) for turn in (1, -1j)]
    assert np.array_equal(s.demap(y, h), np.hstack(axes))


@pytest.mark.parametrize("s", [s for s, _ in SMALL[2:12] + LARGE], ids=str)
def test_a_long_run_is_its_symbols_one_by_one(rng, s):
    _, y, h = through_fading(rng, s, 20_000 // s.n, 1e-3)
    rows = [0, len(y) // 7, len(y) // 2, -1]
    hard, soft = s.demap(y, h), s.llr(y, 0.1, h)
    assert np.array_equal(hard[rows], s.demap(y[rows], h[rows]))
    np.testing.assert_allclose(soft[rows], s.llr(y[rows], 0.1, h[rows]), atol=1e-3)


def test_iq_doubles_the_papers_bits():
    s = scheme(48, iq=True)
    assert (s.bits_per_symbol, s.index_bits, s.spectral_gain) == (136, 88, 136 / 96)
    assert np.flatnonzero(~s._index_mask).tolist() == [*range(44, 68), *range(112, 136)]
    for square in "qpsk", digital.constellation_qpsk():
        np.testing.assert_allclose(scheme(48, 24, square, iq=True).points, s.points)


def test_a_large_subblock_is_equalised_as_mmse_says(simd_target, rng):
    for name in "rotated", np.linalg.qr(model.gaussian(rng, (8, 8)))[0]:
        s, inner = scheme(8, 4, "16qam", spread=name), scheme(8, 4, "16qam")
        matrix = model.spreading(name, 8, 16) if isinstance(name, str) else name
        _, y, h = through_fading(rng, s, 50, 0.05)
        x, gains = model.mmse(y, h[:, :, None] * matrix, 0.05)
        expected = inner.llr(x, 0.05, gains)
        np.testing.assert_allclose(s.llr(y, 0.05, h), expected, atol=5e-3, rtol=1e-3)


@pytest.mark.parametrize("noise_var", [0.2, 0.04])
def test_hard_decisions_lose_nothing_by_not_knowing_the_noise(rng, noise_var):
    s, inner = scheme(16, 4, "qpsk", spread="hadamard"), scheme(16, 4, "qpsk")
    bits, y, h = through_fading(rng, s, 3000, noise_var)
    a = h[:, :, None] * model.spreading("hadamard", 16, 4)
    told = np.sum(inner.demap(*model.mmse(y, a, noise_var)) != bits)
    forced = np.sum(inner.demap(*model.mmse(y, a, 1e-9)) != bits)
    assert np.sum(s.demap(y, h) != bits) <= told < forced / 2


def test_spreading_gains_diversity(rng):
    """(4,1) QPSK in Rayleigh fading at 20 dB."""
    errors = {}
    for name in None, "hadamard", "rotated":
        s = scheme(4, 1, "qpsk", spread=name)
        bits, y, h = through_fading(rng, s, 200_000, 0.01)
        errors[name] = np.mean(s.demap(y, h) != bits)
    assert errors[None] == pytest.approx(6.8e-4, rel=0.2)
    assert errors["hadamard"] == pytest.approx(6.5e-5, rel=0.5)
    assert errors["rotated"] < 1.5e-5


@pytest.mark.parametrize("wild", [np.nan, np.inf, 1e38])
@pytest.mark.parametrize("s", [s for s, _ in [*SMALL[:9:2], *LARGE[::2]]], ids=str)
def test_a_wild_value_spoils_its_own_subblock_only(simd_target, rng, s, wild):
    bits, y, h = through_fading(rng, s, 9, 0)
    y[2, 0], h[5, -1], h[7] = wild, wild, 0
    sound = [0, 1, 3, 4, 6, 8]
    soft = s.llr(y, 1e-6, h)
    assert np.array_equal(s.demap(y, h)[sound], bits[sound])
    assert np.array_equal(soft[sound] > 0, bits[sound])
    assert np.isfinite(soft).all()
    assert abs(soft[7]).max() < 1e-6


FRAMED = [
    scheme(48, iq=True),
    scheme(4, 2, "16qam", 12, True, iq=True),
    scheme(4, 1, "qpsk", 12, True, spread="rotated"),
    scheme(4, 2, "qpsk", 12, iq=True, spread="hadamard"),
    scheme(48, spread="dft"),
    scheme(16, 16, "qpsk", 3, spread="hadamard"),
    scheme(8, 4, "none", 6),
]


@pytest.mark.parametrize("s", FRAMED, ids=str)
def test_the_stream_blocks_take_each(rng, s):
    sent = [rng.bytes(size) for size in (1, 17, 200)]
    mapper = ofdm_im.mapper_bc(s, length_tag_key=flow.TAG)
    demapper = ofdm_im.demapper_cb(s, length_tag_key=flow.TAG)
    sink = flow.run(flow.packet_source(sent), mapper, demapper, most=100)
    assert flow.packets_of(sink) == sent
    y = model.gaussian(rng, (5, 48))
    soft = flow.run(flow.source(y), ofdm_im.soft_demapper_cf(s, 0.5)).data()
    np.testing.assert_allclose(soft, s.llr(y, 0.5).ravel(), atol=1e-4)


@pytest.mark.parametrize("s", FRAMED, ids=str)
def test_the_stock_chain_takes_each(rng, s):
    f, sent = ofdm_im.frame_format(s), [rng.bytes(size) for size in (1, 17, 200, 1000)]
    x = np.array(flow.run(flow.packet_source(sent), StockTransmitter(f, 480)).data())
    y = np.pad(air.channel(rng, x, 32, 0.3, air.MULTIPATH), (200, 2000))
    assert flow.packets_of(flow.run(flow.source(y), StockReceiver(f))) == sent


@pytest.mark.parametrize("fec", ["none", "conv", "ldpc-3/4"])
@pytest.mark.parametrize("s", FRAMED, ids=str)
def test_the_link_takes_each(rng, s, fec):
    f = ofdm_im.frame_format(s, fec=fec)
    sent = [rng.bytes(size) for size in (1, 17, 200, 1000)]
    y = air.channel(rng, air.stream(f, sent), 30, 1.3, air.MULTIPATH)
    assert air.received(f, y) == sent


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: scheme(4, 2, "8psk", iq=True), "I and Q are independent"),
        (lambda: scheme(4, 2, [1, 1j, -1, -1j], iq=True), "I and Q are independent"),
        (lambda: scheme(4, iq="False"), "iq = 'False' is text"),
        (lambda: scheme(6, spread="hadamard"), "power of two.*'dft'"),
        (lambda: scheme(4, spread="walsh"), "hadamard, rotated, dft"),
        (lambda: scheme(4, spread=True), "hadamard, rotated, dft"),
        (lambda: scheme(4, spread=np.eye(3)), "4 x 4"),
        (lambda: scheme(2, spread=[[1, 1], [1, -1]]), "row 0 has the length 1.41"),
        (lambda: scheme(2, spread=[[1, 0], [1, 0]]), "not orthogonal"),
        (lambda: scheme(2, spread=[[1, 0], [0, math.nan]]), "not unitary"),
        (lambda: scheme(512, spread="dft"), "at most 256"),
    ],
)
def test_bad_values_name_their_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()


@pytest.mark.parametrize(
    ("name", "n"),
    [("dft", 32), ("dft", 61), ("dft", 256), ("hadamard", 32), ("rotated", 256)],
)
def test_a_fast_transform_equals_its_matrix(rng, name, n):
    s, inner = scheme(n, n // 2, "qpsk", spread=name), scheme(n, n // 2, "qpsk")
    matrix = model.spreading(name, n, 4)
    bits, y, h = through_fading(rng, s, 4, 0.05)
    assert s.map(bits) == pytest.approx(inner.map(bits) @ matrix.T, abs=1e-5)
    assert np.array_equal(s.demap(s.map(bits)), bits)
    x, gains = model.mmse(y, h[:, :, None] * matrix, 0.05)
    assert np.array_equal(s.demap(y, h, "llr", 0.05), inner.demap(x, gains, "llr", 0.05))


@pytest.mark.parametrize("n", [1, 2, 3, 4, 7, 16])
@pytest.mark.parametrize("subblocks", [1, 2, 3, 5, 12])
def test_interleaving_is_a_transposition(simd_target, rng, n, subblocks):
    plain, mixed = (scheme(n, 1, "qpsk", subblocks, on) for on in (False, True))
    bits = model.random_bits(rng, plain, 300)
    turned = plain.map(bits).reshape(300, subblocks, n).swapaxes(1, 2).reshape(300, -1)
    assert np.array_equal(mixed.map(bits), turned)
    assert np.array_equal(mixed.demap(turned), bits)
