# SPDX-License-Identifier: GPL-3.0-or-later
"""Tables of patterns in files, as people write and save them."""

import contextlib
import itertools
import warnings

import numpy as np
import pytest
import scipy.io
from gnuradio import ofdm_im
from gnuradio.ofdm_im import _tables
from hypothesis import given
from hypothesis import strategies as st

pytestmark = pytest.mark.filterwarnings("error")

BASAR = [[0, 1], [1, 2], [2, 3], [0, 3]]
MASKS = [[1, 1, 0, 0], [0, 1, 1, 0], [0, 0, 1, 1], [1, 0, 0, 1]]
CLEAN = "0,1\n1,2\n2,3\n0,3\n"


def rows_of(path, n=4, k=None):
    return ofdm_im.scheme(n, k, selector=path).patterns().tolist()


@pytest.fixture
def read(tmp_path):
    def call(content, n=4, k=None):
        path = tmp_path / "table.txt"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return rows_of(path, n, k)

    return call


@pytest.mark.parametrize(
    "content",
    [
        CLEAN,
        CLEAN.encode("utf-8-sig"),
        CLEAN.encode("utf-16"),
        CLEAN.encode("utf-16-be"),
        CLEAN.replace("\n", "\r\n"),
        CLEAN.replace("\n", "\r"),
        CLEAN.replace(",", ";"),
        CLEAN.replace(",", "\t").replace("\n", ",,\n\n"),
        b"sep=;\nTr\xe4ger 1;Tr\xe4ger 2\n" + CLEAN.encode(),
        '"c1","c2"\n"0","1"\n"1","2"\n"2","3"\n"0","3"',
        "# Basar\n0.0 1.0\n1.0 2.0 % second\n2.0 3.0\n0.0 3.0\n",
        "0,0;1,0\n1,0;2,0\n2,0;3,0\n0,0;3,0\n",
        "0.000000000000000000e+00 1.000000000000000000e+00\n1 2\n2 3\n0 3\n",
        "[[0, 1], [1, 2],\n [2, 3], [0, 3]]",
        "[\n [\n  0,\n  1\n ],\n [1, 2], [2, 3], [0, 3]\n]",
        "{0,1} {1,2} {2,3} {0,3}",
        "[0;1]\n[1;2]\n[2;3]\n[0;3]",
        # MATLAB and Octave
        "[0 1; 1 2; 2 3; 0 3]",
        "0 1; 1 2; 2 3; 0 3",
        "T = [0 1\n1 2\n2 3\n0 3];",
        "clear\nn = 4; T = uint8([0, 1; 1, ...\n 2;  % two\n 2 3; 0 3]);\n",
        "function T = lut()\nT = [[0 1]; [1 2]; [2 3]; [0 3]];\nend\n",
        "T = [0 1 2 0; 1 2 3 3]';",
        "T = [1 2; 2 3; 3 4; 1 4] - 1;",
        "T =\n\n     0     1\n     1     2\n     2     3\n     0     3\n",
        "# name: T\n# type: matrix\n# rows: 4\n 0 1\n 1 2\n 2 3\n 0 3\n\n",
        # Python and C
        "import numpy as np\nt = np.array([[0,1], [1,2],\n[2,3], [0,3]], dtype=np.int8)",
        "array([[0., 1.],\n       [1., 2.],\n       [2., 3.],\n       [0., 3.]])",
        "[[0 1]\n [1 2]\n [2 3]\n [0 3]]",
        "int t[4][2] = {{0, 1}, {1, 2}, {2, 3}, {0, 3}};  // Basar",
        '{"00": [0, 1], "01": [1, 2], "11": [0, 3], "10": [2, 3]}',
        # Masks
        "1 1 0 0\n0 1 1 0\n0 0 1 1\n1 0 0 1",
        "1100\n0110\n0011\n1001",
        repr(np.array(MASKS, bool)),
        "00 1100\n01 0110\n11 1001\n10 0011",
        "0 1 1 0 0\n1 0 1 1 0\n2 0 0 1 1\n3 1 0 0 1",
        # Labels
        "00,0,1\n01,1,2\n10,2,3\n11,0,3",
        "0,1,00\n1,2,01\n0,3,11\n2,3,10",
        "00 [0,1]\n01 [1,2]\n11 [0,3]\n10 [2,3]",
        "0b00 -> 0 1\n0b01 -> 1 2\n0b11 -> 0 3\n0b10 -> 2 3",
        "0 0 0 1\n0 1 1 2\n1 1 0 3\n1 0 2 3",
        "[0 0] {0,1}\n[0 1] {1,2}\n[1 1] {0,3}\n[1 0] {2,3}",
        "4: 0 3\n1: 0 1\n2: 1 2\n3: 2 3",
        "|Bits|On|\n|---|---|\n| 00 | 0,1 |\n| 01 | 1, 2 |\n| 10 | 2, 3 |\n| 11 | 0, 3 |",
        "bits,c1,c2\n0,0,1\n1,1,2\n11,0,3\n10,2,3",
        ",0,1\n0,0,1\n1,1,2\n2,2,3\n3,0,3",
        "Patterns,,\n,,\n,0,1\n0,0,1\n1,1,2\n2,2,3\n3,0,3",
        "   0  1\n0  0  1\n1  1  2\n2  2  3\n3  0  3",
        ',bits,on\n0,00,"[0, 1]"\n1,01,"[1, 2]"\n2,11,"[0, 3]"\n3,10,"[2, 3]"',
        '"","V1","V2"\n"1",0,1\n"2",1,2\n"3",2,3\n"4",0,3',
        "value,c1,c2\n0,0,1\n1,1,2\n3,0,3\n2,2,3",
        "# from 1\n1 2\n2 3\n3 4\n1 4",
    ],
)
def test_one_table_in_many_forms(read, content):
    assert read(content) == BASAR


EITHER = "1 2\n1 3\n1 4\n2 3\n"
CYCLIC = "0 1\n1 2\n2 3\n3 0\n"


@pytest.mark.parametrize(
    ("content", "n", "k", "rows", "warning"),
    [
        ("[0 1; 2 3]", 4, None, [[0, 1], [2, 3]], None),
        ("[0;1;2;3]", 4, None, [[0], [1], [2], [3]], None),
        ("0\n1\n", 2, None, [[0], [1]], None),
        ("10\n01\n", 2, None, [[0], [1]], None),
        ("LUT = [1 2; 2 3; 3 4; 1 4];", 4, None, BASAR, "so it counts from 1"),
        (EITHER, 8, None, [[1, 2], [1, 3], [1, 4], [2, 3]], '"# from 1"'),
        (EITHER + "# from 0", 8, None, [[1, 2], [1, 3], [1, 4], [2, 3]], None),
        (EITHER + "% From 1", 8, None, [[0, 1], [0, 2], [0, 3], [1, 2]], None),
        ("00,0,2\n01,3,4\n10,5,6\n11,7,8", 16, 2, [[0, 2], [3, 4], [5, 6], [7, 8]], None),
        ("0,0,2\n1,3,4\n10,5,6\n11,7,8", 16, 2, [[0, 2], [3, 4], [5, 6], [7, 8]], None),
        ("00,05\n01,06\n10,12\n11,13", 16, 2, [[0, 5], [1, 6], [10, 12], [11, 13]], None),
        ("0,0,1\n1,1,2\n2,2,3\n3,0,3", 4, None, BASAR, "as row numbers"),
        ("0,1\n" + CLEAN, 4, None, BASAR, "first row as a header"),
        (CYCLIC, 4, None, BASAR, "give k = 1"),
        (CYCLIC, 4, 2, BASAR, None),
        (CYCLIC, 4, 1, [[1], [2], [3], [0]], None),
        ("[0 1 2 3]", 4, None, [[0, 1, 2, 3]], "give k = 1"),
        ("[0 1 2 3]", 4, 1, [[0], [1], [2], [3]], "columns"),
        ("0 1 2 0\n1 2 3 3", 4, 2, BASAR, "columns"),
    ],
)
def test_a_guess_or_a_doubt_is_a_warning(read, content, n, k, rows, warning):
    with pytest.warns(match=warning) if warning else contextlib.nullcontext():
        assert read(content, n, k) == rows


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "no rows"),
        ("0,1\n1,two\n", "line 2: 'two'"),
        ("c1,c2\nNaN,1\n1,2\n", "line 2: 'NaN'"),
        ("#DIV/0!,1\n1,2\n", "line 1: '#DIV/0!'"),
        ("0,1.5\n1,2\n", "line 1: '1.5'"),
        ("[0:3]'", "'0:3'"),
        ("T = [0 1;\n2 3", "line 1: this bracket is never closed"),
        ("A = [0 1; 2 3];\nB = [0 2; 1 3];", "line 2: 'B = .* follows the table"),
        ("value,c1,c2\n0,1,2\n7,2,3\n", "must number the rows"),
        ("00 [0,1]\n01 [1,2]\n01 [2,3]\n11 [0,3]", "give each one's bits"),
        ("0: [0,1]\n[1,2]", "labels on only some"),
        ("1 1 0 0 0\n0 1 1 0 0", "masks of 5 carriers, but n = 4"),
        ("1 1 0 0\n0 1 1 1", "row 1 has 3"),
        ("# from 1\n" + CLEAN, "has a carrier 0"),
        ("0,1\n3,4\n", "carrier 4: must be from 0 to 3"),
        ("0,1\n1,2\n2,3\n0,31e9\n", "far too large"),
        ("0,1\n1,2\n2,3\n-31e9,3\n", "far too large"),
        ("0,1\n1,2\n2,3\n0," + "1" * 30, "far too large"),
        (b"MATLAB 7.3 MAT-file", "save it with -v7"),
        (b"MATLAB 5.0 MAT-file, cut short", "cannot read"),
        (b"\x93NUMPY\x01", "cannot read"),
    ],
)
def test_a_bad_file_names_the_cause(read, content, cause):
    with pytest.raises(ValueError, match=cause):
        read(content)


@pytest.mark.parametrize(
    "array", [np.array(BASAR), np.array(BASAR, float), np.array(MASKS, bool)]
)
def test_numpy_and_matlab_files(tmp_path, array):
    np.save(tmp_path / "t.npy", array)
    np.savez(tmp_path / "t.npz", table=array, n=4)
    scipy.io.savemat(tmp_path / "t.mat", {"n": 4, "T": array}, do_compression=True)
    np.savetxt(tmp_path / "t.txt", array)
    for path in tmp_path.iterdir():
        assert ofdm_im.scheme(4, selector=path) == ofdm_im.scheme(4, selector=BASAR)


def test_array_files_that_are_no_table(tmp_path):
    scipy.io.savemat(tmp_path / "two.mat", {"A": BASAR, "B": MASKS})
    np.save(tmp_path / "half.npy", np.array(BASAR) / 2)
    np.save(tmp_path / "code.npy", np.array([{0, 1}, {2, 3}]), allow_pickle=True)
    np.savez(tmp_path / "t.npz", BASAR)
    (tmp_path / "t.npz").rename(tmp_path / "t.xlsx")
    for name, cause in [
        ("two.mat", r"2 arrays of numbers \(A, B\)"),
        ("half.npy", "0.5: must be a whole number"),
        ("code.npy", "cannot read"),
        ("t.xlsx", "as CSV"),
    ]:
        with pytest.raises(ValueError, match=cause):
            rows_of(tmp_path / name)


@st.composite
def tables(draw):
    n = draw(st.integers(3, 13))
    k = draw(st.integers(1, min(n - 1, 4)))
    every = list(itertools.combinations(range(n), k))
    count = 1 << draw(st.integers(1, min(3, len(every).bit_length() - 1)))
    rows = st.lists(st.sampled_from(every), min_size=count, max_size=count, unique=True)
    return n, k, [list(row) for row in draw(rows)]


@given(tables(), st.sampled_from(["{}\n", "[{}]\n", "{};\n"]), st.sampled_from(", \t"))
def test_plain_rows_are_read_as_written(table, line, gap):
    n, k, rows = table
    text = "".join(line.format(gap.join(map(str, row))) for row in rows)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        assert list(map(list, _tables.from_text(text, "t", n, k))) == rows


@given(st.text("01234 \n,;[](){}:'.=T#-", max_size=24))
def test_any_text_gives_rows_or_a_value_error(text):
    with warnings.catch_warnings(), contextlib.suppress(ValueError):
        warnings.simplefilter("ignore")
        assert _tables.from_text(text, "t", 4, None)
