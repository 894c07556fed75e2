# SPDX-License-Identifier: GPL-3.0-or-later
"""A PulseAudio server of the test's own, whose null sinks stand in for rooms."""

import contextlib
import tempfile
from pathlib import Path

import flow
import shell


@contextlib.contextmanager
def rooms(*names):
    """Gives the variables with which ALSA's default is the first room, and no card
    exists.

    "pulse:NAME" plays into a room, and "pulse:NAME.monitor" listens there.
    """
    with tempfile.TemporaryDirectory() as folder:  # a socket's path must be short
        socket, alsa = Path(folder, "socket"), Path(folder, "alsa.conf")
        alsa.write_text(
            "pcm.pulse { @args [ DEVICE ] @args.DEVICE { type string } type pulse "
            "device $DEVICE }\npcm.default { type pulse }\n"
        )
        env = dict.fromkeys(["HOME", "XDG_RUNTIME_DIR", "XDG_CONFIG_HOME"], folder)
        env |= {"PULSE_SERVER": f"unix:{socket}", "ALSA_CONFIG_PATH": alsa}
        modules = [
            f"module-null-sink sink_name={name} rate=48000 norewinds=1" for name in names
        ]
        modules.append(f"module-native-protocol-unix auth-anonymous=1 socket={socket}")
        flags = ["-n", "--exit-idle-time=-1", "--disable-shm", "--log-level=0"]
        flags += [f"--load={module}" for module in modules]
        with shell.start(*shell.NO_NETWORK, "pulseaudio", *flags, env=env) as server:
            try:
                flow.wait_for(lambda: socket.exists() or server.poll() is not None)
                assert socket.exists(), server.stderr.read()
                yield env
            finally:
                server.kill()
