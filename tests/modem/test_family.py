# SPDX-License-Identifier: GPL-3.0-or-later
"""The default modes, and the family in every place that takes a scheme."""

import itertools
import math

import air
import flow
import model
import numpy as np
import pytest
from gnuradio import ofdm_im
from gnuradio.ofdm_im import _native, dual_mode_scheme, multi_mode_scheme, scheme


def least_distance(points):
    return min(abs(a - b) for a, b in itertools.combinations(points, 2))


def test_bits():
    assert dual_mode_scheme(4, 2).bits_per_symbol == 10
    assert dual_mode_scheme(4, 2).spectral_gain == 1.25
    for n in range(2, 17):
        assert (
            multi_mode_scheme(n, 4).bits_per_symbol
            == int(math.log2(math.factorial(n))) + 2 * n
        )


@pytest.mark.parametrize("name", ["qpsk", "16qam"])
def test_the_second_mode_keeps_the_first_ones_distance(name):
    first, second = _native.dual_modes(name)
    assert least_distance([*first, *second]) == pytest.approx(least_distance(first))


@pytest.mark.parametrize(
    ("n", "order"), [(2, 2), (2, 8), (4, 2), (4, 4), (4, 16), (8, 2), (8, 8), (16, 4)]
)
def test_partitions_spread_each_mode(n, order):
    qam, psk = (_native.multi_modes(n, order, kind) for kind in ("qam", "psk"))
    assert least_distance(np.ravel(qam)) == 2
    assert min(map(least_distance, qam)) >= 2 * math.sqrt(n) - 1e-6
    assert least_distance(np.ravel(psk)) == pytest.approx(
        2 * math.sin(math.pi / n / order), rel=1e-5
    )
    assert min(map(least_distance, psk)) == pytest.approx(
        2 * math.sin(math.pi / order), rel=1e-5
    )


@pytest.mark.parametrize(
    "s",
    [
        dual_mode_scheme(4, subblocks=12),
        dual_mode_scheme(48, 20, "16qam", selector="arithmetic"),
        multi_mode_scheme(4, 4, "qam", 12, True),
        multi_mode_scheme(16, subblocks=3),
        scheme(8, 4, "qpsk", 6, selector="equiprobable"),
        scheme(8, 4, "qpsk", 6, selector="hamming"),
    ],
    ids=str,
)
def test_each_works_wherever_a_scheme_does(rng, s):
    assert np.mean(abs(s.map(model.random_bits(rng, s, 2000))) ** 2) == pytest.approx(
        1, rel=0.02
    )
    sent = [rng.bytes(size) for size in (1, 17, 200)]
    chain = (
        ofdm_im.mapper_bc(s, length_tag_key=flow.TAG),
        ofdm_im.demapper_cb(s, length_tag_key=flow.TAG),
    )
    assert flow.packets_of(flow.run(flow.packet_source(sent), *chain)) == sent
    for fec in ["none"] if s.n == 16 else ["none", "conv"]:
        f = ofdm_im.frame_format(s, fec=fec)
        assert (
            air.received(f, air.channel(rng, air.stream(f, sent), 35, 1.3, air.MULTIPATH))
            == sent
        )


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: dual_mode_scheme(4, constellation="64qam"), "give both modes"),
        (lambda: dual_mode_scheme(4, modes=("qpsk", "qpsk")), "twice"),
        (lambda: dual_mode_scheme(4, modes=["qpsk"]), "2 constellations"),
        (lambda: multi_mode_scheme(1), "n = 1"),
        (lambda: multi_mode_scheme(17), "2 to 16"),
        (lambda: multi_mode_scheme(4, 3), "order = 3"),
        (lambda: multi_mode_scheme(4, partition="apsk"), "psk or qam"),
        (lambda: multi_mode_scheme(2, modes=["bpsk", "qpsk"]), "same number"),
        (lambda: multi_mode_scheme(9).llr(np.zeros(9), 1), "8 or less"),
        (lambda: ofdm_im.soft_demapper_cf(multi_mode_scheme(9), 1), "8 or less"),
        (
            lambda: ofdm_im.frame_format(multi_mode_scheme(12, subblocks=4), fec="conv"),
            "8 or less",
        ),
    ],
)
def test_bad_values_name_their_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call()
