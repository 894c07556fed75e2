# SPDX-License-Identifier: GPL-3.0-or-later
"""What is passed on of all that a radio's driver prints."""

import io

import pytest
from gnuradio.ofdm_im._radio.driver_log import DriverLog


@pytest.mark.parametrize(
    ("printed", "shown", "underflows"),
    [
        (b"OsO" * 50_000, "", 0),  # longer than one read
        (b"0sO0sO[WARNING] it is hot\n", "[WARNING] it is hot\n", 0),
        (b"UsUsUOpening it\nUsing it\n0 found\n", "Opening it\nUsing it\n0 found\n", 2),
        (
            b"ULLLusrp_sink :error: In the last 750 ms, 3 cmd time errors occurred.\nL",
            "",
            0,
        ),
        (b"LLL[WARNING] no clock\nLime is up\n", "[WARNING] no clock\nLime is up\n", 0),
    ],
    ids=range(5),
)
def test_marks_are_dropped_and_words_are_whole(capsys, printed, shown, underflows):
    log = DriverLog()
    log.follow(io.BytesIO(printed), pytest.fail)
    assert (capsys.readouterr().err, log.underflows) == (shown, underflows)
