# SPDX-License-Identifier: GPL-3.0-or-later
"""What a slip on the command line gets."""

import sys
from pathlib import Path

import pytest


@pytest.mark.parametrize(
    ("line", "said"),
    [
        ("tx sent a.cf32 --samprate 2M", "no flag --samprate. Did you mean --samp-rate?"),
        ("tx --sample-rate 2M sent a.cf32", "Did you mean --samp-rate?"),
        ("tx sent a.cf32 --FFT_len=128", "no flag --FFT_len. Did you mean --fft-len?"),
        ("tx sent a.cf32 -fec conv", "Did you mean --fec?"),
        ("tx --pad 3", "Did you mean --pad-front or --pad-back or --pad-multiple?"),
        ("rx a.cf32 got --bandwidth 2M", "Did you mean --bandwidth-hz?"),
        ("ber --constelation qpsk", "Did you mean --constellation?"),
        ("rx a.cf32 got --quickly", "no flag --quickly. See ofdm-im rx --help"),
        ("inpsect a.cf32", "no command inpsect. Did you mean inspect?"),
        ("", "give a command: info, loopback, tx"),
        ("tx sent a.cf32 --rate 4.5", "For 4.5 bits a carrier, write --rate 9"),
        ("tx sent a.cf32 --rate 0.5", "For 0.5 bits a carrier, write --rate 0"),
        (
            "tx sent a.cf32 --rate 2.4",
            "--rate 5. For megasamples, write --samp-rate 2.4M",
        ),
        ("rx a.cf32 got --rate 1.5", "and no radio's sample rate"),
        ("loopback sent --rate 3.5", "ladder. For 3.5 bits a carrier, write --rate 7"),
        ("tx", "required: FILE"),
        ("tx sent a.cf32 --fec turbo", "invalid choice: 'turbo'"),
    ],
)
def test_a_slip_gets_one_line(cli, sent, line, said):
    (message,) = cli(line, status=2).err.splitlines()
    assert said in message
    assert not Path("a.cf32").exists()


def test_what_only_looks_like_a_flag_is_a_value(cli, sent):
    cli("tx sent --offset-hz -5k --samp-rate=1M", "-a b.cf32")
    cli("rx --offset-hz -.005M", "-a b.cf32", "got")
    assert Path("got").read_bytes() == sent


def test_a_sample_rate_that_no_radio_has_works_with_a_warning(cli, sent):
    assert "write --samp-rate 4.5M" in cli("tx sent a.sigmf --samp-rate 4.5").err
    assert not cli("rx a.sigmf got").err


def test_an_older_gnu_radio_has_no_qt_companion(cli, monkeypatch):
    monkeypatch.setitem(sys.modules, "gnuradio.grc.gui_qt", None)
    assert "came with 3.10.10: leave out --qt" in cli("grc --qt", status=2).err
