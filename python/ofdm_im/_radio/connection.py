# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio as a sink or a source of pieces of samples.

The driver runs in a process of its own. One that fails can hang GNU Radio for good, or
abort the process, and the command must still end, say why, and keep what it has.
"""

import contextlib
import fcntl
import json
import os
import subprocess
import sys
import threading
from collections.abc import Iterable, Iterator
from dataclasses import asdict
from typing import Any, Literal

import numpy as np

from .._support.values import Samples
from .device import Radio
from .driver_log import DriverLog

#: With "bursts", a USRP sends each piece as a burst. With "stream" they join up.
Mode = Literal["listen", "bursts", "stream"]

_WORKER = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    f"from {__package__}.worker import main; main(sys.argv[1])"
)


class Connection:
    #: What the radio is really set to.
    tuned: Radio

    def __init__(self, radio: Radio, mode: Mode) -> None:
        self._radio = radio
        ours, theirs = os.pipe()[:: 1 if mode == "listen" else -1]
        with contextlib.suppress(AttributeError, OSError):
            fcntl.fcntl(ours, fcntl.F_SETPIPE_SZ, 1 << 20)
        self._pipe = (
            os.fdopen(ours, "rb") if mode == "listen" else os.fdopen(ours, "wb", 0)
        )
        request = json.dumps({"radio": asdict(radio), "mode": mode, "pipe": theirs})
        # In its own session, Ctrl-C does not reach it, and it stops the radio in order.
        self._worker: Any = subprocess.Popen(
            [sys.executable, "-c", _WORKER, request, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            pass_fds=[theirs],
            start_new_session=True,
        )
        os.close(theirs)
        self._log = DriverLog()
        self._follower = threading.Thread(
            target=self._log.follow,
            args=(self._worker.stderr, self._tell_to_stop),
            daemon=True,
        )
        self._follower.start()
        self._ending: dict[str, Any] | None = None
        try:
            first = self._next_report()
        except BaseException:
            self._worker.kill()
            self.close()
            raise
        if "tuned" not in first:
            self._ending = first
            self.close()
            raise ValueError(f"cannot use {self._name()}: {self._failure()}")
        self.tuned = Radio(**first["tuned"])

    def send(self, pieces: Iterable[Samples]) -> None:
        """Returns when the last sample has had time to play."""
        with contextlib.suppress(BrokenPipeError):
            for piece in filter(len, pieces):
                data = memoryview(len(piece).to_bytes(8, "little") + piece.tobytes())
                while data:
                    data = data[self._pipe.write(data) :]
        self._pipe.close()
        self._ending = self._next_report()
        self.check()

    def pieces(self, duration_s: float) -> Iterator[Samples]:
        """They end early if the radio fails: call `check` after them."""
        left = duration_s * self._radio.samp_rate
        step = min(max(self._radio.samp_rate / 50, 1024), 1 << 16)
        channels = self._radio.channels
        width = 8 * channels
        while left >= 1 and (data := self._pipe.read(width * int(min(step, left)))):
            count = len(data) // width
            samples = np.frombuffer(data, np.complex64, count * channels)
            yield samples if channels == 1 else samples.reshape(count, channels)
            left -= count

    def check(self) -> None:
        """Closes the radio, and raises its failure if there was one."""
        self.close()
        if failure := self._failure():
            raise ValueError(f"{self._name()} failed: {failure}")

    @property
    def gaps(self) -> int:
        """After `close`: the overflows or underflows of which the driver told."""
        return int((self._ending or {}).get("gaps", 0)) + self._log.underflows

    @property
    def late_packets(self) -> int:
        """After `close`: the packets of samples that a USRP dropped as too late."""
        return int((self._ending or {}).get("late", 0))

    @property
    def passing_error(self) -> str | None:
        """After `close`: the last error of a stream that did not fail."""
        return None if self._failure() else self._log.error

    def close(self) -> None:
        self._tell_to_stop()
        self._pipe.close()
        try:
            self._worker.wait(5)
        except subprocess.TimeoutExpired:
            self._worker.kill()
            self._worker.wait()
        self._follower.join(1)
        if self._ending is None:
            self._ending = self._next_report()
        self._worker.stdout.close()
        if not self._follower.is_alive():
            self._worker.stderr.close()

    def _tell_to_stop(self) -> None:
        self._worker.stdin.close()

    def _next_report(self) -> dict[str, Any]:
        line = self._worker.stdout.readline()
        return dict(json.loads(line)) if line else {"error": "its driver crashed"}

    def _name(self) -> str:
        return f"the {self._radio.driver} radio {self._radio.args!r}"

    def _failure(self) -> str | None:
        failure = (self._ending or {}).get("error")
        if self._log.threw:
            failure = self._log.error
        elif failure and self._log.error:
            failure += f" ({self._log.error})"
        return " ".join(failure.split()) if failure else None
