# SPDX-License-Identifier: GPL-3.0-or-later
"""Users' tables, in memory and in files, and the selectors that build one."""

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


CLEAN = "0,1\n1,2\n2,3\n0,3\n"


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode(),
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r\n").encode(),
        CLEAN.replace("\n", "\r").encode(),
        CLEAN.replace(",", ";").encode(),
        CLEAN.replace(",", "\t").replace("\n", ",,\n\n").encode(),
        b"sep=;\nTr\xe4ger 1;Tr\xe4ger 2\n" + CLEAN.encode(),
        b'"c1","c2"\n"0","1"\n"1","2"\n"2","3"\n"0","3"',
        b"# Basar\n0.0 1.0\n1.0 2.0 % second\n2.0 3.0\n0.0 3.0\n",
        b"0.000000000000000000e+00 1.000000000000000000e+00\n1 2\n2 3\n0 3\n",
        b"[[0, 1], [1, 2],\n [2, 3], [0, 3]]",
        b"[\n [\n  0,\n  1\n ],\n [1, 2], [2, 3], [0, 3]\n]",
        b"{0,1} {1,2} {2,3} {0,3}",
    ],
)
def test_table_files_as_people_save_them(tmp_path, content):
    path = tmp_path / "table.csv"
    path.write_bytes(content)
    assert ofdm_im.scheme(4, selector=path) == ofdm_im.scheme(4, selector=BASAR)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no rows"),
        ("0,1\n1,two\n", "line 2: 'two'"),
        ("c1,c2\nNaN,1\n1,2\n", "line 2: 'NaN'"),
        ("#DIV/0!,1\n1,2\n", "line 1: '#DIV/0!'"),
        ("0,1.5\n1,2\n", "line 1: '1.5'"),
        ("value,c1,c2\n0,1,2\n1,2,3\n", "remove the column"),
        (",c1,c2\n0,1,2\n1,2,3\n", "line 2 has 3 .* header has 2"),
        ("1,2\n2,3\n3,4\n1,4\n", "carrier 4: must be from 0 to 3"),
    ],
)
def test_a_bad_table_file_names_the_cause(tmp_path, content, cause):
    path = tmp_path / "table.csv"
    path.write_text(content)
    with pytest.raises(ValueError, match=cause):
        ofdm_im.scheme(4, selector=path)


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
