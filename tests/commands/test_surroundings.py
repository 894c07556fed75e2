# SPDX-License-Identifier: GPL-3.0-or-later
"""Disks that are full or read-only, terminals that close, and names that are not text."""

import os
import pty
import shlex
import signal
import subprocess
from pathlib import Path

import flow
import pytest
import shell


def on_disk(options, line):
    """Runs with a file system of its own as the folder "disk", and then lists that."""
    Path("disk").mkdir()
    command = shlex.join([*shell.OFDM_IM, *line.split()])
    script = (
        f"mount -t tmpfs -o {options} none disk && "
        f"{{ {command} < a.cs8; status=$?; ls -A disk > left; exit $status; }}"
    )
    own_mounts = "-m" if os.geteuid() == 0 else "-rm"
    done = shell.run("unshare", own_mounts, "sh", "-c", script, status=2)
    assert not Path("left").read_text()
    return done.stderr.splitlines()


FULL = "no space on the disk for a file of 5000 bytes"


@pytest.mark.parametrize(
    ("options", "line", "said"),
    [
        ("size=4k", "rx a.cs8 disk/got", [f"cannot write disk/got: {FULL}"]),
        (
            "size=4k",
            "rx - disk/got --format cs8",
            [f"warning: {FULL}: listening on", f"cannot write disk/got: {FULL}"],
        ),
        (
            "ro",
            "rx a.cs8 disk/got",
            ["cannot write disk/got: the file system is read-only"],
        ),
        (
            "size=4k",
            "tx sent disk/a.cf32",
            [
                "warning: the disk has only 4.1 kB free",
                "disk/a.cf32: No space left on device",
            ],
        ),
    ],
    ids=["full", "full while listening", "read-only", "tx"],
)
def test_the_disk_is_blamed(cli, sent, options, line, said):
    cli("tx sent a.cs8")
    assert on_disk(options, line) == [f"ofdm-im: {text}" for text in said]


def listening(cli, *prefix, **options):
    """rx, with half of the file from a pipe that stays open."""
    cli("tx sent a.cf32")
    command = [*prefix, *shell.OFDM_IM, "rx", "-", "got", "--format=cf32"]
    process = subprocess.Popen(command, stdin=subprocess.PIPE, **options)
    samples = Path("a.cf32").read_bytes()
    process.stdin.write(samples[:200_000] + bytes(1 << 20))
    process.stdin.flush()
    flow.wait_for(lambda: shell.has_draft(process.pid, Path.cwd()))
    return process, samples


def test_a_terminal_that_closes_leaves_what_came_and_no_hidden_file(cli, sent):
    ours, theirs = pty.openpty()
    # The first terminal that a session's leader opens is the one that hangs up on it.
    in_terminal = f'exec "$@" > {os.ttyname(theirs)} 2>&1 3< {os.ttyname(theirs)}'
    process, _ = listening(cli, "sh", "-c", in_terminal, "sh", start_new_session=True)
    with process:
        os.close(theirs)
        os.close(ours)
        assert process.wait(20) == 130
    assert sorted(path.name for path in Path().iterdir()) == [
        "a.cf32",
        "got.partial",
        "sent",
    ]
    assert Path("got.partial").read_bytes()[:970] == sent[:970]


def test_nohup_is_respected(cli, sent):
    process, samples = listening(cli, "nohup", stdout=subprocess.DEVNULL)
    with process:
        process.send_signal(signal.SIGHUP)
        process.communicate(samples, timeout=20)
    assert (process.returncode, Path("got").read_bytes()) == (0, sent)


def test_names_that_are_not_utf_8(cli, sent):
    name = os.fsdecode(b"caf\xe9")
    cli("tx sent", f"{name}.sigmf.zip")
    cli("inspect --plot a.svg", f"{name}.sigmf.zip")
    assert r"caf\xe9.sigmf.zip" in Path("a.svg").read_text()
    strict = {"PYTHONIOENCODING": "utf-8:strict"}
    shell.run(*shell.OFDM_IM, "rx", f"{name}.sigmf.zip", name, env=strict)
    assert Path(name).read_bytes() == sent
    Path(f"{name}.csv").write_text("snr_db,ber\n0,0.1\n5,0.01\n")
    cli("plot --plot b.svg", f"{name}.csv")
    assert r"caf\xe9" in Path("b.svg").read_text()
