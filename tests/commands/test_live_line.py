# SPDX-License-Identifier: GPL-3.0-or-later
"""What rx shows in a terminal while it listens."""

import re
import subprocess
import time

import air
import numpy as np
import pytest
import shell
from gnuradio.ofdm_im._diagnosis.level_meter import Meter
from model import gaussian
from terminal import Terminal

RX = [*shell.OFDM_IM, "rx", "-", "got", "--format=cf32"]


def line_after(terminal, first, steady, wanted):
    """Sends ``steady`` until the line matches."""
    terminal.process.stdin.write(first.astype(np.complex64).tobytes())
    deadline = time.monotonic() + 30
    while not (found := re.fullmatch(wanted, ["", *terminal.drawn()][-1])):
        assert time.monotonic() < deadline, terminal.drawn()[-3:]
        terminal.process.stdin.write(steady.astype(np.complex64).tobytes())
        terminal.process.stdin.flush()
        terminal.read(0.02)
    return found


def test_the_line_follows_the_samples(cli, rng):
    noise, nothing = gaussian(rng, 8192, 1), np.zeros(0)
    good = air.channel(rng, air.stream(air.DEFAULT, air.payloads(rng, 5), 300), 20)
    weak = air.channel(rng, air.stream(air.DEFAULT, air.payloads(rng, 3, 1000), 300), 6)
    clipped = np.where(np.arange(8192) % 4, 0.1 * noise, 1j)
    with Terminal(*RX, stdin=subprocess.PIPE) as terminal:
        wanted = (
            "level -60 dBFS, 0.0% clipped, SNR -, 0 packets, 0 failed: raise the gain"
        )
        line_after(terminal, nothing, 1e-3 * noise, wanted)
        wanted = r"level -50 dBFS, 0.0% clipped, SNR (\d+) dB, 5 packets, 0 failed"
        snr_db = line_after(terminal, good, 10**-2.5 * noise, wanted)[1]
        assert int(snr_db) == pytest.approx(20, abs=1)
        wanted = r"level -20 dBFS, 0.0% clipped, SNR [5-7] dB, 5 packets, 3 failed"
        line_after(terminal, weak, 0.1 * noise, wanted)
        wanted = r"level -6 dBFS, 25.0% clipped, .*: lower the gain"
        line_after(terminal, nothing, clipped, wanted)
        terminal.process.stdin.close()
        left = terminal.finish()
    assert all(line.startswith("ofdm-im: ") for line in left)
    assert left[-1].startswith("ofdm-im: at its strongest: level ")


def test_the_line_never_wraps(cli):
    with Terminal(*RX, columns=20, stdin=subprocess.PIPE) as terminal:
        line_after(terminal, np.zeros(0), np.zeros(1000), "level -inf dBFS, 0.")


@pytest.mark.parametrize("wild", [np.nan, np.inf, 3e38])
def test_the_meter_takes_any_value(wild):
    meter = Meter()
    meter.add(np.array([wild, 0.5, 0.5j, 1 + 1j], np.complex64))
    counts = 1e38 < wild < np.inf
    power = (2.5 + (wild**2 if counts else 0)) / 4
    assert meter.level_dbfs == pytest.approx(10 * np.log10(power))
    assert meter.clipped_share == (1 + counts) / 4
