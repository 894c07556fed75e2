# SPDX-License-Identifier: GPL-3.0-or-later
"""Hostile and random input for the receiver. "-m slow" tries many more seeds."""

import air
import model
import numpy as np
import pytest
from gnuradio.ofdm_im import _native, adaptive_format, frame_format, scheme
from link_budget import Input

FORMATS = [
    air.DEFAULT,
    frame_format(scheme(4, 2, "16qam", 12, True), cp_len=0, fec="conv"),
    frame_format(scheme(72, 3, selector="arithmetic"), 96, 48),
    frame_format(scheme(33, 33, "qpsk"), 128, 5, range(30, 63), []),
    frame_format(scheme(4, 2, "qpsk", 12), fec="ldpc-1/2"),
    frame_format(scheme(48, 48, "256qam"), fec="ldpc-5/6", shaped_bits=6),
    adaptive_format(),
]
SEEDS = [
    *range(8),
    *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(8, 400)),
]


def junk(rng, f, payload):
    """Some kinds are made of a frame with this payload, which may yet survive."""
    size = int(rng.integers(1, 3000))
    frame = f.modulate(payload)
    symbol = f.fft_len + f.cp_len
    match rng.integers(6):
        case 0:  # any bit pattern, NaN and Inf too
            return np.frombuffer(rng.bytes(8 * size), np.complex64)
        case 1:
            return model.gaussian(rng, size, 10 ** rng.uniform(-80, 30))
        case 2:
            return np.resize(
                model.gaussian(rng, rng.choice([1, f.fft_len // 2, 7])), size
            )
        case 3:  # a header that claims another length, before a body that it does not fit
            return np.concatenate(
                [
                    f.modulate(bytes(int(rng.integers(1, 4092))))[: 3 * symbol],
                    frame[3 * symbol :],
                ]
            )
        case 4:
            frame[2 * symbol : 3 * symbol] = model.gaussian(rng, symbol, 0.04)
            return frame
    frame[rng.integers(len(frame), size=20)] = rng.choice(
        [np.nan, np.inf, 9e14, 1e-40, 3e38], 20
    )
    return frame[: int(rng.integers(len(frame) - symbol))]


@pytest.mark.parametrize("f", FORMATS, ids=range(len(FORMATS)))
@pytest.mark.parametrize("seed", SEEDS)
def test_junk_costs_no_clean_frame(f, seed):
    rng = np.random.default_rng(seed)
    receiver, sent, got = _native.deframer(f), [], []
    for _ in range(30):
        for _ in range(rng.integers(4)):
            sent.append(rng.bytes(int(rng.integers(1, 200))))
            got += receiver.push(junk(rng, f, sent[-1]).astype(np.complex64))
        sent.append(b"clean" + rng.bytes(int(rng.integers(50))))
        got += receiver.push(np.pad(f.modulate(sent[-1]), 2 * f.fft_len))
    got = [p[0] for p in got + receiver.flush()]
    air.assert_delivered(got, sent)
    assert [p for p in sent if p.startswith(b"clean") and p not in got] == []


@pytest.mark.parametrize(
    "hostile", [Input(12, 100, kept=480), Input(8, 30, -1, 310)], ids=str
)
def test_frames_on_which_the_channel_tracker_runs_away(hostile):
    """Its gains overflow on the frames inside these. The sanitizers check the rest."""
    receiver, f = hostile.receiver(effort=20), adaptive_format()
    assert not receiver.push(hostile.samples()[: 1 << 18])
    got = receiver.push(np.pad(f.modulate(b"still here"), 8000)) + receiver.flush()
    assert [fields[0] for fields in got] == [b"still here"]


def test_a_flood_of_headers_that_claim_the_longest_frame(rng):
    head = air.DEFAULT.modulate(bytes(4091))[:240]
    receiver = _native.deframer(air.DEFAULT)
    assert not receiver.push(np.tile(head, 3000))
    assert len(receiver.push(air.DEFAULT.modulate(b"still here"))) == 1
