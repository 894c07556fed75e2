# SPDX-License-Identifier: GPL-3.0-or-later
"""Detectors that users write, as functions and in subclasses."""

import itertools
import math
import pickle

import numpy as np
import pytest
from distributed import Client, LocalCluster
from gnuradio.ofdm_im import ber, scheme, spatial_scheme

SMALL = scheme(4, 2, "qpsk", 3)
SPATIAL = spatial_scheme(4)
FADING = dict(channel="rayleigh", plain=False, max_bits=2e5)
LABELS = np.array(list(itertools.product((0, 1), repeat=6)))
WORDS = scheme(4, 2, "qpsk").map(LABELS)


def distances(y, channel):
    return (abs(y.reshape(-1, 1, 4) - channel.reshape(-1, 1, 4) * WORDS) ** 2).sum(axis=2)


def search(y, channel, noise_var):
    return LABELS[distances(y, channel).argmin(axis=1)].reshape(len(y), -1)


def max_log(y, channel, noise_var):
    d = distances(y, channel)
    soft = [d[:, bit == 0].min(axis=1) - d[:, bit == 1].min(axis=1) for bit in LABELS.T]
    return np.transpose(soft).reshape(len(y), -1) / noise_var


def errors(s, **options):
    (point,) = ber(s, 4, **{**FADING, **options})
    assert point.bit_errors > 100
    return point.bit_errors


@pytest.mark.parametrize(
    "options",
    [
        dict(channel="awgn"),
        dict(),
        dict(channel="eva", channel_error=1),
        dict(rx_antennas=2, noise_var=range(1, 13)),
        dict(fec="conv", decoding="hard"),
    ],
)
def test_a_plain_search_makes_the_errors_of_ml(options):
    ours = errors(SMALL, **options)
    assert errors(SMALL, detector=search, **options) == pytest.approx(ours, rel=2e-3)


@pytest.mark.parametrize("fec", ["conv", "ldpc-2/3"])
def test_with_a_code_it_may_give_soft_bits_or_hard_ones(fec):
    soft, hard = errors(SMALL, fec=fec), errors(SMALL, fec=fec, decoding="hard")
    assert errors(SMALL, fec=fec, detector=max_log) == pytest.approx(soft, rel=0.02)
    for options in dict(detector=search), dict(detector=max_log, decoding="hard"):
        assert errors(SMALL, fec=fec, **options) == pytest.approx(hard, rel=0.02)
    assert soft < 0.8 * hard


def test_it_meets_the_gains_phases_and_the_noise_variance():
    def blind(y, channel, noise_var):
        assert noise_var == pytest.approx(10**-0.4)
        return search(y, abs(channel), noise_var)

    assert errors(SMALL, detector=blind) > 2 * errors(SMALL)


def test_the_plain_ofdm_beside_it_keeps_ml():
    options = {**FADING, "plain": True}
    _, plain = ber(SMALL, 4, detector=search, **options)
    assert plain == ber(SMALL, 4, **options)[1]


def test_spatial_schemes_take_one_too():
    def nearest(y, channel, noise_var):
        words = SPATIAL.map(LABELS[:16, 2:])
        misses = abs(y[:, :, None] - channel @ words.T) ** 2
        return LABELS[misses.sum(axis=1).argmin(axis=1), 2:]

    assert errors(SPATIAL, rx_antennas=2, detector=nearest) == pytest.approx(
        errors(SPATIAL, rx_antennas=2), rel=1e-3
    )


def test_threads_and_dask_give_the_same():
    class biased(scheme):
        def __init__(self, bias):
            super().__init__(4, 2, "qpsk", 3)
            vars(self)["bias"] = bias

        def demap(self, y, channel):
            return super().demap(y + self.bias, channel)

    def both(**options):
        return errors(biased(0.5), **options), errors(
            SMALL, detector=lambda y, h, _: SMALL.demap(y + 0.5, h), **options
        )

    alone = both(workers=1)
    assert alone[0] == alone[1]
    quiet = dict(host="127.0.0.1", dashboard_address="127.0.0.1:0")
    with (
        LocalCluster(n_workers=1, worker_dashboard_address=None, **quiet) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        assert both(scheduler=client) == both(workers=3) == alone


@pytest.mark.parametrize(
    ("spoil", "fec", "cause"),
    [
        (np.ravel, "none", r"the shape \(\d+,\): must be \(\d+, 18\)"),
        (np.transpose, "none", r"the shape \(18, "),
        (lambda bits: None, "none", "gave None"),
        (lambda bits: bits * 1j, "none", "real bits"),
        (lambda bits: 2 * bits, "none", "from 0 to 2"),
        (lambda bits: 2 * bits - 1, "none", "need a code"),
        (lambda bits: 0.1 + 0.8 * bits, "conv", "not probabilities"),
        (lambda bits: bits * math.nan, "conv", "NaN"),
    ],
)
def test_a_wrong_result_names_the_cause(spoil, fec, cause):
    with pytest.raises(ValueError, match=cause):
        errors(SMALL, fec=fec, detector=lambda *given: spoil(search(*given)))


def test_certain_soft_bits_may_be_infinite():
    def certain(*given):
        return np.where(search(*given), math.inf, -math.inf)

    (point,) = ber(SMALL, 20, detector=certain, fec="conv", plain=False, max_bits=1e4)
    assert point.ber == 0


class always_zero(scheme):
    def demap(self, *arguments, **named):
        return 0 * super().demap(*arguments, **named)


class zero_antennas(spatial_scheme):
    def demap(self, *arguments, **named):
        return 0 * super().demap(*arguments, **named)


class doubting(scheme):
    def llr(self, y, noise_var, channel=None):
        return -super().llr(y, noise_var, channel)


class upside_down(scheme):
    def map(self, bits):
        return -super().map(bits)


@pytest.mark.parametrize(
    ("s", "options", "expected"),
    [
        (always_zero(4, subblocks=12), {}, 0.5),
        (always_zero(4, subblocks=12), dict(fec="conv", decoding="hard"), 0.5),
        (zero_antennas(4), {}, 0.5),
        (doubting(48, 48), {}, 0),
        (upside_down(48, 48), {}, 1),
    ],
)
def test_a_subclasss_own_methods_are_used(s, options, expected):
    (point,) = ber(s, 40, **FADING, **options)
    assert point.ber == pytest.approx(expected, abs=0.02)
    assert point.scheme.endswith(type(s).__name__)
    assert pickle.loads(pickle.dumps(s)) == s


def test_a_subclass_in_a_module_named_like_ours():
    kind = type("theirs", (always_zero,), {"__module__": "gnuradio.ofdm_im_learned"})
    (point,) = ber(kind(4, subblocks=12), 40, **FADING)
    assert point.ber == pytest.approx(0.5, abs=0.02)


def test_soft_decoding_takes_a_subclasss_llr():
    assert ber(doubting(48, 48), 40, fec="conv", **FADING)[0].per == 1
    with pytest.raises(ValueError, match="own demap, but soft decoding takes llr"):
        ber(always_zero(4), 5, fec="conv")


def test_what_would_be_our_result_and_not_theirs_is_left_out():
    with pytest.warns(UserWarning, match="no theory .* our own mappers and detectors"):
        assert ber(always_zero(4), 5, theory=True, plain=False)[0].theory_ber is None
    with pytest.raises(ValueError, match="not that of upside_down"):
        ber(upside_down(4), 5, information=True)
    with pytest.raises(ValueError, match="shaped_bits needs"):
        ber(doubting(48, 48, "64qam"), 5, fec="ldpc-5/6", shaped_bits=4)
