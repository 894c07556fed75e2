# SPDX-License-Identifier: GPL-3.0-or-later
"""A file can wait for every retry, and a pipe for as many as its rate allows."""

import math
import sys
import wave
from pathlib import Path

import air
import numpy as np
import pytest
import shell
from gnuradio import ofdm_im
from gnuradio.ofdm_im._cli import inspect, rx


@pytest.fixture
def weak(cli, rng):
    """Frames that all fail, and whose retries cost more than a radio can spare."""
    f = ofdm_im.adaptive_format()
    frames = [f.modulate(payload, 12) for payload in air.payloads(rng, 150, 1500)]
    air.channel(rng, np.concatenate(frames), 18).tofile("weak.cf32")


def test_a_file_gets_every_retry_unless_the_flag_says_less(cli, weak):
    assert "skipped" not in cli("rx weak.cf32 out", status=1).out
    assert "retries skipped" in cli("rx weak.cf32 out --effort 1", status=1).out


@pytest.mark.parametrize(
    ("flags", "skips"),
    [([], True), (["--effort", "inf"], False), (["--samp-rate", "30k"], False)],
)
def test_a_pipe_is_read_in_real_time(weak, flags, skips):
    with Path("weak.cf32").open("rb") as samples:
        done = shell.run(
            *shell.OFDM_IM,
            "rx",
            "-",
            "out",
            "--format",
            "cf32",
            *flags,
            stdin=samples,
            status=1,
        )
    assert ("retries skipped" in done.stdout) == skips


@pytest.mark.parametrize(
    ("line", "effort"),
    [
        ("rx - out --format cf32", 1),
        ("rx - out --format cf32 --samp-rate 20M", 1),
        ("rx - out --format cf32 --samp-rate 500k", 4),
        ("rx - out --format cf32 --samp-rate 500k --effort 0", 0),
        ("rx - out --format cf32 --samp-rate 8M --link-rate 250k", 8),
        ("rx - out --format cf32 --link-rate 2400", 64),
        ("rx - out --format ri16_le --audio", 64),
        ("rx - wav_is_piped", 20),
        ("rx a.wav out", math.inf),
        ("inspect - --format cf32 --samp-rate 200k", 10),
        ("rx out --soapy driver=none --freq-hz 1G", 2),
        ("rx out --soapy driver=none --freq-hz 1G --samp-rate 250k", 8),
    ],
)
def test_the_default_grows_as_the_links_rate_falls(cli, monkeypatch, line, effort):
    """The command stops as it makes its receiver, before it would open a radio."""

    def stop(setup, **fields):
        raise ValueError(f"effort {fields['effort']:g}.")

    for command in rx, inspect:
        monkeypatch.setattr(command, "Reception", stop)
    monkeypatch.delattr(rx, "Connection")
    with wave.open("a.wav", "wb") as sound:
        sound.setparams((2, 2, 100_000, 0, "NONE", ""))
        sound.writeframes(bytes(400))
    Path("zeros").write_bytes(bytes(400))
    with Path("a.wav" if "wav" in line else "zeros").open() as piped:
        monkeypatch.setattr(sys, "stdin", piped)
        assert f"effort {effort:g}." in cli(line, status=2).err


@pytest.mark.parametrize("command", ["rx a.cf32 out", "inspect a.cf32"])
@pytest.mark.parametrize("effort", ["-1", "nan", "much"])
def test_a_bad_effort_is_refused(cli, command, effort):
    assert "--effort" in cli(f"{command} --effort={effort}", status=2).err


def test_threads_read_the_same_file(cli, rng):
    Path("file").write_bytes(rng.bytes(100_000))
    cli("tx file air.cf32 --rate 8")
    assert cli("rx air.cf32 copy --threads 2").out == cli("rx air.cf32 copy").out
    assert Path("copy").read_bytes() == Path("file").read_bytes()
    assert "threads = 0" in cli("rx air.cf32 other --threads 0", status=2).err
