# SPDX-License-Identifier: GPL-3.0-or-later
"""Making schemes, and mapping with them."""

import copy
import math
import pickle
import sys
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import model
import numpy as np
import pytest
from gnuradio import digital, ofdm_im
from gnuradio.ofdm_im import scheme

# m(N) for N = 2, 4, ... 62, from the paper's tables.
PAPER_BITS = (
    "2 4 7 10 12 15 18 21 24 27 30 33 36 39 42 45 48 51 54 57 59 62 65 68 71 74 "
    "77 80 83 86 89"
)


def test_bits_and_gain_are_the_papers():
    for n, bits in zip(range(2, 64, 2), map(int, PAPER_BITS.split()), strict=True):
        assert scheme(n).bits_per_symbol == bits
        assert scheme(n).spectral_gain == bits / n
    s = scheme(4, 2, "qpsk", 12)
    assert (s.carriers, s.index_bits, s.bits_per_symbol, s.spectral_gain) == (
        48,
        2,
        72,
        0.75,
    )


@pytest.mark.parametrize(
    "constellation", ["bpsk", "qpsk", "8psk", "32psk", "16qam", "64qam", "256qam"]
)
def test_map_follows_the_conventions(simd_target, rng, constellation):
    for n, k in (
        (1, 1),
        (2, 1),
        (3, 2),
        (4, 2),
        (8, 3),
        (31, 9),
        (48, 24),
        (64, 32),
        (64, 64),
        (65, 64),
        (130, 65),
    ):
        for subblocks, interleave, boost, symbols in (
            (1, False, True, 70),
            (3, False, False, 1),
            (5, True, True, 3),
        ):
            s = scheme(n, k, constellation, subblocks, interleave, boost=boost)
            bits = model.random_bits(rng, s, symbols)
            expected = (
                model.classic(n, k, constellation, boost)
                .map(bits)
                .reshape(symbols, subblocks, n)
            )
            if interleave:
                expected = expected.transpose(0, 2, 1)
            x = s.map(bits)
            assert x.dtype == np.complex64
            np.testing.assert_allclose(x, expected.reshape(symbols, -1), atol=1e-5)
            assert np.array_equal(s.demap(x), bits)


def test_16qam_is_ieee_802_11s():
    level = {"00": -3, "01": -1, "11": 1, "10": 3}
    for i in level:
        for q in level:
            point = scheme(1, 1, "16qam").map([int(bit) for bit in i + q])
            assert point.item() == pytest.approx(
                (level[i] + 1j * level[q]) / math.sqrt(10)
            )


@pytest.mark.parametrize("selector", ["linear", "arithmetic"])
@pytest.mark.parametrize(
    ("n", "subblocks"),
    [(234, 1), (1200, 2), (3276, 1), (27265, 1), (65536, 1), (4, 16384)],
)
def test_real_sizes_come_back_through_noise(rng, selector, n, subblocks):
    s = scheme(n, None, "qpsk", subblocks, selector=selector)
    bits = model.random_bits(rng, s, 3)
    bits[0], bits[1] = 0, 1
    x = s.map(bits)
    assert np.count_nonzero(x) == 3 * s.k * subblocks
    assert np.array_equal(s.demap(x + model.gaussian(rng, x.shape, 0.02)), bits)


@pytest.mark.parametrize(
    "made",
    [digital.constellation_qpsk, digital.constellation_16qam, digital.constellation_8psk],
)
def test_a_constellation_object_is_its_points_in_order(rng, made):
    s = scheme(4, 2, made())
    bits = model.random_bits(rng, s, 200)
    np.testing.assert_allclose(
        s.map(bits), model.classic(4, 2, made().points()).map(bits), atol=1e-6
    )
    assert s == scheme(4, 2, made().base())


def test_pre_diff_code_is_ignored():
    listed = [1 + 1j, -1 + 1j, -1 - 1j, 1 - 1j]
    coded = digital.constellation_calcdist(listed, [0, 1, 3, 2], 4, 1)
    x = scheme(1, 1, coded).map([0, 0, 0, 1, 1, 0, 1, 1])
    np.testing.assert_allclose(x.ravel(), np.divide(listed, math.sqrt(2)), atol=1e-6)


@pytest.mark.parametrize("scale", [2**-40, 0.5, 2**40])
def test_scaling_the_points_changes_neither_power_nor_errors(rng, scale):
    listed = np.array(digital.constellation_qpsk().points())
    s, scaled = scheme(4, 2, listed), scheme(4, 2, scale * listed)
    bits = model.random_bits(rng, s, 2000)
    noise = model.gaussian(rng, (2000, 4), 0.3)
    assert np.mean(abs(scaled.map(bits)) ** 2) == pytest.approx(1)
    assert np.array_equal(
        scaled.demap(scaled.map(bits) + noise), s.demap(s.map(bits) + noise)
    )


@pytest.mark.parametrize(
    "s",
    [
        scheme(8, 3, [1, 2j, -1, -2j], 2, True, "combinadic", False),
        scheme(4, selector=[[0, 1], [2, 3]]),
        ofdm_im.dual_mode_scheme(4, modes=("bpsk", [2j, -2j])),
        ofdm_im.multi_mode_scheme(4, 4, "qam", 3),
        scheme(4, 1, "qpsk", iq=True, spread="rotated"),
        scheme(2, spread=[[0.6, 0.8j], [0.8j, 0.6]]),
        ofdm_im.spatial_scheme(4, 2, [1, -1], [[0, 1], [2, 3]]),
    ],
)
def test_schemes_are_immutable_values(rng, s):
    bits = model.random_bits(rng, s, 20)
    for twin in pickle.loads(pickle.dumps(s)), copy.deepcopy(s):
        assert twin == s != scheme(48)
        assert hash(twin) == hash(s)
        assert np.array_equal(twin.map(bits), s.map(bits))
    for name in "n", "other":
        with pytest.raises(AttributeError):
            setattr(s, name, 3)


def test_a_pickle_from_before_iq_and_spread_loads():
    old = b"cgnuradio.ofdm_im._scheme\nscheme\n(I4\nI2\nVqpsk\nI1\nI00\nVlinear\nI01\ntR."
    assert pickle.loads(old) == scheme(4, 2, "qpsk")


@pytest.mark.parametrize(
    ("name", "spellings"),
    [
        ("16qam", ["16-QAM", "qam16", "QAM-16", "16 qam", "16_QAM", "16\u2011QAM"]),
        ("qpsk", ["QPSK", "4qam", "4-PSK", "qam4", " qpsk "]),
        ("bpsk", ["BPSK", "2psk"]),
        ("16psk", ["16-PSK", "psk16"]),
    ],
)
def test_constellations_as_people_spell_them(name, spellings):
    for spelling in spellings:
        assert scheme(4, 2, spelling) == scheme(4, 2, name)
        assert scheme(4, 2, spelling).constellation == name


def test_names_take_any_case_and_counts_take_floats():
    typed = scheme(4.0, 2.0, "QPSK", 12.0, selector="Pascal", spread="DFT")
    assert typed == scheme(4, 2, "qpsk", 12, selector="pascal", spread="dft")
    assert ofdm_im.dual_mode_scheme(4, 2, "4-QAM") == ofdm_im.dual_mode_scheme(4)
    assert ofdm_im.multi_mode_scheme(4.0, 2.0, "PSK") == ofdm_im.multi_mode_scheme(4)


def test_a_scheme_shows_what_it_is_made_of():
    s = scheme(6, 3, "16qam", selector="combinadic")
    assert (s.constellation, s.selector, s.boost) == ("16qam", "combinadic", True)
    np.testing.assert_allclose(s.points, model.points("16qam") * 2**0.5, atol=1e-6)
    assert s.patterns().tolist() == [model.unrank(x, 6, 3) for x in range(16)]
    assert scheme(200).patterns(3).tolist() == [
        model.unrank(x, 200, 100) for x in range(3)
    ]
    assert scheme(3, 3).patterns().tolist() == [[0, 1, 2]]
    assert scheme(4, selector=[[3, 0], [1, 2]]).patterns().tolist() == [[0, 3], [1, 2]]
    assert ofdm_im.dual_mode_scheme(4).patterns(2).tolist() == [[0, 1], [0, 2]]
    orders = [[0, 1, 2], [0, 2, 1], [1, 0, 2], [1, 2, 0]]
    assert ofdm_im.multi_mode_scheme(3).patterns().tolist() == orders


@pytest.mark.parametrize(
    ("s", "text"),
    [
        (scheme(48), "(48,24) BPSK"),
        (scheme(4, 2, "16qam", 12, True), "12 x (4,2) 16-QAM interleaved"),
        (scheme(4, 1, "qpsk", iq=True, spread="rotated"), "(4,1) QPSK I/Q rotated"),
        (scheme(4, 1, "none", boost=False), "(4,1) 1-point unboosted"),
        (scheme(4, 2, [1, -1], selector=[[0, 1], [2, 3]]), "(4,2) 2-point table"),
        (ofdm_im.dual_mode_scheme(4, selector="hamming"), "dual (4,2) QPSK hamming"),
        (ofdm_im.multi_mode_scheme(4), "4 modes of 2-PSK"),
        (ofdm_im.spatial_scheme(4), "spatial (4,1) QPSK"),
    ],
)
def test_the_text_is_short_and_repr_makes_the_scheme_again(s, text):
    assert str(s) == text
    assert eval(repr(s), vars(ofdm_im).copy()) == s


def test_repr_leaves_out_variants_that_are_off():
    assert repr(scheme(4)).endswith("selector='linear', boost=True)")


@pytest.mark.parametrize("flat", [False, True])
def test_noise_may_differ_between_carriers(rng, flat):
    s, plain = scheme(4, 2, "qpsk"), model.classic(4, 2, "qpsk")
    variances = np.array([0.05, 2, 0.3, 0.5])
    h = model.gaussian(rng, (300, 4))
    y = h * s.map(model.random_bits(rng, s, 300))
    y += model.gaussian(rng, y.shape) * np.sqrt(variances)
    x, labels = plain.codebook
    costs = np.sum(abs(y[:, None] - h[:, None] * x) ** 2 / variances, axis=2)
    soft = [costs[:, b == 0].min(axis=1) - costs[:, b == 1].min(axis=1) for b in labels.T]
    if flat:
        y, h = y.ravel(), h.ravel()
    np.testing.assert_allclose(s.llr(y, variances, h).T, soft, atol=2e-3)
    assert np.array_equal(
        s.demap(y, h, noise_var=variances), labels[costs.argmin(axis=1)]
    )


def test_threads_share_a_scheme(rng):
    s = scheme(200, 90, "16qam", 2, True)
    batches = [model.random_bits(rng, s, 50 + j) for j in range(32)]
    with ThreadPoolExecutor(4) as pool:
        assert all(
            pool.map(lambda bits: np.array_equal(s.demap(s.map(bits)), bits), batches)
        )


@pytest.mark.parametrize("call", ["_map", "_demap"])
def test_calls_release_the_gil(call):
    s, order = scheme(8192), []
    arguments = [np.ones(60 * s.bits_per_symbol, np.uint8)]
    if call == "_demap":
        arguments = [s._map(*arguments), None]

    def work():
        # On a busy machine, the main thread may get no core during the first calls.
        deadline = time.monotonic() + 10
        while not order and time.monotonic() < deadline:
            getattr(s, call)(*arguments)
        order.append("worker")

    worker = threading.Thread(target=work)
    # Now only a call that releases the GIL lets this thread run before the worker ends.
    interval = sys.getswitchinterval()
    sys.setswitchinterval(100)
    try:
        worker.start()
        order.append("main")
        worker.join()
    finally:
        sys.setswitchinterval(interval)
    assert order == ["main", "worker"]


def test_array_forms(rng):
    s = scheme(4)
    bits = model.random_bits(rng, s, 6)
    x = s.map(bits)
    for form in (
        bits.ravel().tolist(),
        bits.astype(bool),
        bits.astype(float),
        np.asfortranarray(bits),
    ):
        assert np.array_equal(s.map(form), x)
    gains = model.gaussian(rng, 4)
    for y, h in ((x * gains).ravel(), gains), (x * -2, -2), (x.real.astype(float), None):
        assert np.array_equal(s.demap(y, h), bits)
    assert s.map([]).shape == s.demap([]).shape == s.llr([], 1).shape == (0, 4)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: scheme(4, 5), "k = 5.*1 to 4"),
        (lambda: scheme(0), "n = 0"),
        (lambda: scheme(4.5), "n = 4.5"),
        (lambda: scheme(65537), "65536"),
        (lambda: scheme(4, subblocks=0), "subblocks = 0"),
        (lambda: scheme(64, subblocks=1025), "subblocks = 1025.*1024"),
        (lambda: scheme(65536, subblocks=2**30), "65536 carriers"),
        (lambda: scheme(4, 2, "32apsk"), "32apsk.*bpsk"),
        (lambda: scheme(4, 2, [1, -1, 1j]), "3 points"),
        (lambda: scheme(4, 2, []), "0 points"),
        (lambda: scheme(4, 4, [1]), "one point carries no bits"),
        (lambda: scheme(4, 2, "32qam"), "32qam.*16qam"),
        (lambda: scheme(4, interleave="False"), "interleave = 'False' is text"),
        (lambda: scheme(4, boost="no"), "boost = 'no' is text"),
        (lambda: scheme(48).patterns(), r"2\^44 patterns.*limit"),
        (lambda: scheme(4, 2, [1, 1]), "twice"),
        (lambda: scheme(4, 2, [0, 1]), "empty carrier"),
        (lambda: scheme(4, 2, [1, math.nan]), "finite"),
        (lambda: scheme(4, 2, None), "array of numbers"),
        (lambda: scheme(4).map([0, 1, 1]), "3 values.*4"),
        (lambda: scheme(4).map(np.zeros((4, 3))), r"shape \(4, 3\)"),
        (lambda: scheme(4).map([0, 1, 256, 1]), "value 256"),
        (lambda: scheme(4).map(np.full(4, 2, np.uint8)), "value 2"),
        (lambda: scheme(4).map("0101"), "array of 0 and 1"),
        (lambda: scheme(4).demap(np.zeros(5)), "5 values"),
        (lambda: scheme(4).demap(np.zeros(8), np.ones(3)), "channel"),
        (lambda: scheme(4).llr(np.zeros(4), 0), "noise_var = 0"),
        (lambda: scheme(4).llr(np.zeros(4), math.nan), "noise_var"),
        (lambda: scheme(4).llr(np.zeros(4), [1, 2]), r"noise_var has the shape \(2,\)"),
        (lambda: scheme(4).llr(np.zeros(4), [1, 2, 0, 1]), "noise_var has the value 0"),
        (lambda: scheme(4).llr(np.zeros(4), 1j), "must be real"),
    ],
)
def test_bad_values_name_their_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
