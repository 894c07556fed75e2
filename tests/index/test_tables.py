# SPDX-License-Identifier: GPL-3.0-or-later
"""Users' tables, in memory, and the selectors that build one."""

import itertools

import model
import numpy as np
import pytest
from gnuradio import ofdm_im

BASAR = [[0, 1], [1, 2], [2, 3], [0, 3]]


def table(n, k, selector):
    return ofdm_im.unrank(np.arange(1 << model.index_bits(n, k)), n, k, selector).tolist()


def test_a_table_maps_in_its_order():
    assert table(4, 2, BASAR) == BASAR
    assert ofdm_im.rank([3, 0], 4, [set(row) for row in BASAR]) == 3
    assert ofdm_im.scheme(5, selector=[[0], [4]]).k == 1
    with pytest.raises(ValueError, match="not one of"):
        ofdm_im.rank([0, 2], 4, BASAR)


@pytest.mark.parametrize(
    ("rows", "cause"),
    [
        (BASAR[:3], "3 rows"),
        ([], "0 rows"),
        ([[], []], "empty"),
        ([[0, 1], [2]], "row 1 has 1"),
        ([[0, 1], [2, 4]], "carrier 4"),
        ([[0, 1], [2, 2]], "repeats carrier 2"),
        ([[0, 1], [2, 3], [1, 0], [0, 3]], "0 and 2 have the same"),
        (BASAR * 2, "have the same"),
        ([[0], [1]], "1 of 4"),
        ([[0, 1.5], [2, 3]], "whole number"),
        ([0, 1], "list of whole numbers"),
        (7, "a name, a table"),
    ],
)
def test_a_bad_table_is_refused(rows, cause):
    with pytest.raises(ValueError, match=cause):
        ofdm_im.scheme(4, 2, selector=rows)


@pytest.mark.parametrize(
    "rows",
    [
        np.array(BASAR, float),
        [[1, 1, 0, 0], [0, 1, 1, 0], [0, 0, 1, 1], [1, 0, 0, 1]],
        np.array([[1, 1, 0, 0], [0, 1, 1, 0], [0, 0, 1, 1], [1, 0, 0, 1]], bool),
        {"00": [0, 1], "01": [1, 2], "11": [0, 3], "10": [2, 3]},
        {3: [0, 3], 0: [0, 1], 1: [1, 2], 2: [2, 3]},
        "[0 1; 1 2; 2 3; 0 3]",
    ],
)
def test_a_programs_table_may_take_other_forms(rows):
    assert ofdm_im.scheme(4, selector=rows) == ofdm_im.scheme(4, selector=BASAR)


def test_a_table_that_can_only_count_from_1_does():
    with pytest.warns(UserWarning, match="counts from 1"):
        assert table(4, 2, np.array(BASAR) + 1) == BASAR


def test_a_name_takes_any_letter_case_and_is_not_a_file():
    assert ofdm_im.scheme(8, selector="Hamming") == ofdm_im.scheme(8, selector="hamming")
    assert ofdm_im.unrank(5, 4, 2, "LINEAR") == [2, 3]
    with pytest.raises(ValueError, match=r"pathlib\.Path"):
        ofdm_im.scheme(4, selector="table.csv")


@pytest.mark.parametrize(
    ("n", "k"), [(4, 2), (5, 5), (6, 3), (7, 1), (8, 4), (16, 8), (64, 3)]
)
def test_equiprobable_uses_carriers_equally(n, k):
    rows = table(n, k, "equiprobable")
    assert len(set(map(tuple, rows))) == len(rows)
    assert np.ptp(np.bincount(np.ravel(rows), minlength=n)) <= 1


def neighbour_distance(rows):
    pairs = itertools.combinations(enumerate(map(set, rows)), 2)
    return np.mean([(a ^ b).bit_count() for (a, p), (b, q) in pairs if len(p - q) == 1])


@pytest.mark.parametrize(("n", "k"), [(4, 2), (6, 3), (8, 4), (12, 6)])
def test_hamming_brings_neighbours_closer(n, k):
    ours, plain = table(n, k, "hamming"), table(n, k, "linear")
    assert sorted(ours) == sorted(plain)
    assert neighbour_distance(ours) < 0.9 * neighbour_distance(plain)


def test_hamming_is_the_best_labelling_of_4_2():
    best = min(map(neighbour_distance, itertools.permutations(table(4, 2, "linear"))))
    assert neighbour_distance(table(4, 2, "hamming")) == best


def test_hamming_lowers_the_index_error_rate():
    schemes = [
        ofdm_im.scheme(8, 4, subblocks=6, selector=name) for name in ("linear", "hamming")
    ]
    plain, ours = ofdm_im.ber(schemes, 6, errors=2000, plain=False)
    assert ours.index_ber_high < 0.9 * plain.index_ber_low


@pytest.mark.parametrize(
    ("selector", "n", "k", "limit"),
    [("equiprobable", 20, 10, "16"), ("hamming", 14, 7, "10"), ("hamming", 65, 1, "64")],
)
def test_size_limits(selector, n, k, limit):
    with pytest.raises(ValueError, match=f"at most {limit}"):
        ofdm_im.scheme(n, k, selector=selector)
