# SPDX-License-Identifier: GPL-3.0-or-later
"""Selectors written in Python."""

import pickle

import flow
import model
import numpy as np
import pytest
from gnuradio import ofdm_im


class Mirror:
    def unrank(self, x, n, k):
        return [n - 1 - c for c in model.unrank(x, n, k)]

    def rank(self, indices, n):
        return model.rank(n - 1 - c for c in indices)


def faulty(**methods):
    return type(
        "Faulty", (Mirror,), {name: staticmethod(f) for name, f in methods.items()}
    )()


@pytest.mark.parametrize("n", [6, 30, 100])
def test_it_maps_and_works_in_a_flowgraph(rng, n):
    s = pickle.loads(pickle.dumps(ofdm_im.scheme(n, selector=Mirror())))
    bits = model.random_bits(rng, s, 8)
    assert np.array_equal(s.map(bits) != 0, ofdm_im.scheme(n).map(bits)[:, ::-1] != 0)
    data = rng.bytes(3 * s.bits_per_symbol)
    assert (
        bytes(
            flow.run(
                flow.source(data), ofdm_im.mapper_bc(s), ofdm_im.demapper_cb(s)
            ).data()
        )
        == data
    )


def test_it_may_call_the_library_and_carry_fewer_bits(rng):
    inner = ofdm_im.scheme(100, 50)

    def unrank(x, n, k):
        inner.demap(np.ones(1000))
        return ofdm_im.unrank(x, n, k)

    s = ofdm_im.scheme(
        100,
        50,
        selector=faulty(unrank=unrank, rank=ofdm_im.rank, index_bits=lambda n, k: 70),
    )
    bits = model.random_bits(rng, s, 5)
    assert s.bits_per_symbol == 120
    assert np.array_equal(s.demap(s.map(bits)), bits)


FAULTS = [
    (dict(unrank=lambda x, n, k: 1 / 0), "Faulty.unrank failed: ZeroDivisionError"),
    (dict(unrank=lambda x, n, k: None), "unrank failed"),
    (dict(unrank=lambda x, n, k: [0] * k), "repeated"),
    (dict(unrank=lambda x, n, k: [0]), "1 carriers"),
    (dict(unrank=lambda x, n, k: range(n, n + k)), "carrier = "),
    (dict(rank=lambda indices, n: {}[0]), "Faulty.rank failed: KeyError"),
    (dict(rank=lambda indices, n: "7"), "whole number"),
    (dict(rank=lambda indices, n: -1), "gave -1"),
    (dict(rank=lambda indices, n: 1 << 500), "501 bits"),
]


@pytest.mark.parametrize(("methods", "cause"), FAULTS)
def test_a_fault_is_a_clear_error(methods, cause, capfd):
    with pytest.raises(ValueError, match=cause):
        ofdm_im.scheme(6, selector=faulty(**methods))
    s = ofdm_im.scheme(48, selector=faulty(**methods))
    with pytest.raises(ValueError, match=cause):
        s.demap(s.map(np.zeros(s.bits_per_symbol)))

    endless = flow.source(bytes(100), repeat=True)
    assert not flow.run(endless, ofdm_im.mapper_bc(s), ofdm_im.demapper_cb(s)).data()
    assert cause in "".join(capfd.readouterr())


def test_a_fault_ends_the_link_too(capfd):
    good = ofdm_im.frame_format(ofdm_im.scheme(48, selector=Mirror()))
    bad = ofdm_im.frame_format(ofdm_im.scheme(48, selector=faulty(unrank=len, rank=len)))
    assert flow.receive(good, good.modulate(b"fine"))[0].payloads == [b"fine"]
    assert not flow.receive(bad, good.modulate(b"lost"))[0].payloads
    assert not flow.transmit(ofdm_im.transmitter(bad), [b"lost"]).data()
    log = "".join(capfd.readouterr())
    assert "Faulty.rank failed" in log
    assert "Faulty.unrank failed" in log


@pytest.mark.parametrize(
    ("methods", "cause"),
    [
        (dict(unrank=lambda x, n, k: range(k)), "same pattern"),
        (dict(rank=lambda indices, n: 0), "rank must undo unrank"),
        (dict(index_bits=lambda n, k: 5), "index_bits = 5"),
    ],
)
def test_a_small_selector_is_checked_whole(methods, cause):
    with pytest.raises(ValueError, match=cause):
        ofdm_im.scheme(6, selector=faulty(**methods))
