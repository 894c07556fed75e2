# SPDX-License-Identifier: GPL-3.0-or-later
"""The checks that every argument goes through."""

import numpy as np
import pytest
from gnuradio.ofdm_im._support.values import choice, flag, whole


@pytest.mark.parametrize("value", [24, 24.0, np.float32(24), np.float64(24), np.int8(24)])
def test_a_whole_number_may_be_a_float(value):
    assert type(whole("k", value)) is int
    assert whole("k", value) == 24


@pytest.mark.parametrize("value", [24.5, np.nan, np.inf, "24", 1e30, np.float32(2**25)])
def test_an_inexact_number_is_refused(value):
    with pytest.raises(ValueError, match="k = "):
        whole("k", value)


def test_no_text_that_says_no_counts_as_true():
    assert [flag("x", v) for v in (True, 1, np.True_, "True")] == [True] * 4
    assert [flag("x", v) for v in (False, 0, np.False_, None)] == [False] * 4
    for text in "False", "no", "0", "off":
        with pytest.raises(ValueError, match=f"x = '{text}' is text"):
            flag("x", text)


def test_a_choice_takes_any_letter_case():
    assert choice("channel", "AWGN", ("awgn", "rayleigh")) == "awgn"
    with pytest.raises(ValueError, match="awgn, rayleigh"):
        choice("channel", "rice", ("awgn", "rayleigh"))
