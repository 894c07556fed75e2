# SPDX-License-Identifier: GPL-3.0-or-later
"""The commands and the examples on a sound card, which is a sound server's null sink."""

import contextlib
import sys

import flow
import pytest
import shell
import sound_server
from standin.radio import COMMAND


@pytest.mark.parametrize(
    ("sender", "receiver"),
    [("command", "command"), ("example", "command"), ("command", "example")],
)
def test_a_file_crosses_the_room(compiled, tmp_path, rng, sender, receiver):
    (tmp_path / "sent").write_bytes(data := rng.bytes(600))
    got = tmp_path / "received.bin"
    sending = {
        "command": [COMMAND, "tx", "sent", "--audio"],
        "example": [sys.executable, compiled / "audio_tx.py", "--input-file=sent"],
    }
    listening = {
        "command": [COMMAND, "rx", got, "--audio"],
        "example": [sys.executable, compiled / "audio_rx.py"],
    }
    with sound_server.rooms("room") as env, contextlib.ExitStack() as stack:
        settings = {"env": env, "cwd": tmp_path}
        listener = stack.enter_context(shell.start(*listening[receiver], **settings))
        stack.callback(listener.kill)
        flow.wait_for(
            lambda: shell.run("pactl", "list", "source-outputs", env=env).stdout
        )
        said = shell.run(*sending[sender], **settings)
        flow.wait_for(got.exists, 20)
        assert receiver == "example" or listener.wait(20) == 0
    assert got.read_bytes() == data
    assert sender == "example" or not said.stderr


@pytest.mark.parametrize("line", ["tx sent", "rx got", "measure rx", "link --udp 7000"])
@pytest.mark.parametrize("device", ["nothing", "pulse:no_such_room"])
def test_a_device_that_is_missing_or_refuses_gets_one_line(tmp_path, line, device):
    (tmp_path / "sent").write_text("text")
    command = (
        *shell.NO_NETWORK,
        COMMAND,
        *line.split(),
        "--audio",
        "--audio-device",
        device,
    )
    with sound_server.rooms("room") as env:
        (said,) = shell.run(*command, env=env, cwd=tmp_path, status=2).stderr.splitlines()
    assert f"the sound card '{device}'" in said


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("a.wav --audio --audio-device x", "needs --audio, and no RECORDING"),
        ("--audio --freq-hz 1M", "no frequency, gain or antenna"),
    ],
)
def test_flags_that_do_not_go_with_a_sound_card(tmp_path, flags, cause):
    command = COMMAND, "tx", __file__, *flags.split()
    assert cause in shell.run(*command, cwd=tmp_path, status=2).stderr
