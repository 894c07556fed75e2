# SPDX-License-Identifier: GPL-3.0-or-later
"""Several transmit antennas in the lab, against plain NumPy and closed forms."""

import itertools
import math

import model
import numpy as np
import pytest
from gnuradio.ofdm_im import ber, scheme, spatial_scheme

SMALL = scheme(4, 2, "bpsk", 3, interleave=True)
LABELS = np.array(list(itertools.product((0, 1), repeat=4)))
WORDS = model.classic(4, 2).map(LABELS)
TWO_BY_TWO = dict(channel="rayleigh", tx_antennas=2, rx_antennas=2, plain=False)


def one(s, snr_db, **options):
    (point,) = ber(s, snr_db, **{**TWO_BY_TWO, "errors": 2000, **options})
    return point


def by_ml(y, h, noise_var):
    """(subblocks, rx, 4) and (subblocks, rx, 2, 4) -> each stream's word."""
    first, second = (h[:, None, :, t] * WORDS[:, None] for t in (0, 1))
    misses = y[:, None, None] - first[:, :, None] - second[:, None]
    best = (abs(misses) ** 2).sum(axis=(3, 4)).reshape(len(y), -1).argmin(axis=1)
    return np.transpose(np.divmod(best, 16))


def by_mmse(y, h, noise_var):
    h = np.moveaxis(h, 3, 1)
    adjoint = h.conj().swapaxes(2, 3)
    w = np.linalg.solve(adjoint @ h + noise_var * np.eye(h.shape[3]), adjoint)
    z = np.einsum("sctr,src->stc", w, y)[:, :, None]
    gain = np.einsum("sctr,scrt->stc", w, h).real[:, :, None]
    return (abs(z - gain * WORDS) ** 2 / (gain * (1 - gain))).sum(axis=3).argmin(axis=2)


@pytest.mark.parametrize(
    ("detector", "decide", "tx", "rx"),
    [
        ("ml", by_ml, 2, 2),
        ("ml", by_ml, 2, 1),
        ("mmse", by_mmse, 2, 2),
        ("mmse", by_mmse, 3, 4),
    ],
)
def test_it_has_the_error_rate_of_a_plain_simulation(detector, decide, tx, rx, rng):
    count, noise_var = 10000 if detector == "ml" else 40000, 10**-0.3
    sent = rng.integers(0, 16, (count, tx))
    h = rng.standard_normal((count, rx, tx, 4, 2)) @ [1, 1j] / math.sqrt(2 * tx)
    noise = rng.standard_normal((count, rx, 4, 2)) @ [1, 1j] * math.sqrt(noise_var / 2)
    y = (h * WORDS[sent][:, None]).sum(axis=2) + noise
    wrong = LABELS[decide(y, h, noise_var)] != LABELS[sent]
    point = one(SMALL, 3, detector=detector, tx_antennas=tx, rx_antennas=rx)
    assert point.ber == pytest.approx(wrong.mean(), rel=0.04)
    assert point.index_ber == pytest.approx(wrong[..., :2].mean(), rel=0.05)
    assert point.ser == pytest.approx(
        1 - (1 - wrong.any(axis=(1, 2)).mean()) ** 3, rel=0.04
    )


@pytest.mark.parametrize(("detector", "decide"), [("ml", by_ml), ("mmse", by_mmse)])
@pytest.mark.parametrize("channel", ["rayleigh", "eva"])
def test_a_users_detector_gets_all_the_paths(detector, decide, channel):
    def own(y, h, noise_var):
        return LABELS[decide(y, h, noise_var)].reshape(len(y), -1)

    options = dict(channel=channel, max_bits=1, noise_var=[1, 2, 1, 4], channel_error=0.1)
    assert one(scheme(4), 6, detector=own, **options).bit_errors == pytest.approx(
        one(scheme(4), 6, detector=detector, **options).bit_errors, rel=2e-3
    )


@pytest.mark.parametrize("detector", ["ml", "mmse"])
def test_paths_that_do_not_mix_are_two_links_at_half_the_power(detector):
    gains = math.sqrt(2) * np.eye(2)[:, :, None] * np.ones(4)
    (point,) = ber(
        scheme(4, 4),
        ebn0_db=1,
        **{**TWO_BY_TWO, "channel": gains},
        detector=detector,
        errors=2000,
    )
    assert (point.rate, point.snr_db) == pytest.approx((2, 1 + 10 * math.log10(2)))
    assert point.ber == pytest.approx(model.q(math.sqrt(4 * 10**0.1)), rel=0.03)


@pytest.mark.parametrize("detector", ["ml", "mmse"])
def test_soft_bits_gain_over_hard_and_take_the_real_power(detector):
    options = dict(detector=detector, fec="conv", max_bits=3e5)
    soft, hard = (one(SMALL, 2.5, decoding=d, **options) for d in ("soft", "hard"))
    assert soft.rate == 1
    assert 0 < soft.ber < hard.ber / 2
    quiet = one(scheme(4, 2, "bpsk", 3, True, boost=False), 2.5, **options)
    assert quiet.bit_errors == pytest.approx(soft.bit_errors, rel=0.02)


def test_what_cannot_work_is_a_warning():
    with pytest.warns(UserWarning, match="cannot separate 2 streams"):
        one(SMALL, 0, detector="mmse", rx_antennas=1)
    with pytest.warns(UserWarning, match="no theory .* one stream"):
        one(SMALL, 0, theory=True)


@pytest.mark.parametrize(
    ("s", "options", "cause"),
    [
        (SMALL, dict(channel="awgn"), "needs a channel that fades"),
        (SMALL, dict(channel=np.ones((2, 12))), r"must have \(2, 2, 12\)"),
        (SMALL, dict(tx_antennas=9), "from 1 to 8"),
        (SMALL, dict(tx_antennas=3), "give the detector mmse"),
        (scheme(48), {}, "give the detector mmse"),
        (SMALL, dict(detector="greedy"), "ml or mmse"),
        (SMALL, dict(detector="mmse", tx_antennas=1), "needs tx_antennas"),
        (SMALL, dict(information=True), "tx_antennas = 1"),
        (scheme(4, 4, "16qam"), dict(fec="ldpc-5/6", shaped_bits=3), "one antenna"),
        (spatial_scheme(2), {}, "only one of them"),
    ],
)
def test_what_does_not_fit_is_refused_at_once(s, options, cause):
    with pytest.raises(ValueError, match=cause):
        one(s, 5, **options)
