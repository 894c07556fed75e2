# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs commands as a user would."""

import contextlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
OFDM_IM = [
    sys.executable,
    "-c",
    "import sys; from gnuradio.ofdm_im._cli import main; sys.exit(main())",
]

#: Runs a command in a new network namespace, where no interface is up.
NO_NETWORK = ["unshare", "-n" if os.geteuid() == 0 else "-rn"]


def run(*command, status=0, env=None, timeout=100, **options):
    """``env`` adds variables. A value of None removes one."""
    result = subprocess.run(
        list(map(str, command)),
        capture_output=True,
        text=True,
        env=environment(env),
        timeout=timeout,
        check=False,
        **options,
    )
    assert status in (None, result.returncode), result.stdout + result.stderr
    return result


def start(*command, env=None, **options):
    pipe = subprocess.PIPE
    return subprocess.Popen(
        list(map(str, command)),
        stdout=pipe,
        stderr=pipe,
        text=True,
        env=environment(env),
        **options,
    )


def environment(changes):
    merged = {**os.environ, **(changes or {})}
    return {name: str(value) for name, value in merged.items() if value is not None}


def has_draft(pid, folder):
    """Whether a process writes a file in that folder that has no name yet."""
    with contextlib.suppress(OSError):
        opened = [str(link.readlink()) for link in Path(f"/proc/{pid}/fd").iterdir()]
        marks = f"{folder}/#", f"{folder}/.ofdm-im-"
        return any(name.startswith(marks) for name in opened)
    return False
