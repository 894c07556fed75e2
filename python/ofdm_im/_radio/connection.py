# SPDX-License-Identifier: GPL-3.0-or-later
"""A radio as a sink or a source of pieces of samples, or as both.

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
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import asdict
from typing import Any, Literal

import numpy as np

from .._support.values import Samples
from .device import Radio
from .driver_log import DriverLog

Way = Literal["tx", "rx"]

_WORKER = (
    "import sys; sys.path[:] = sys.argv[2:]; "
    f"from {__package__}.worker import main; main(sys.argv[1])"
)


class Connection:
    #: What each way's radio is really set to.
    tuned: dict[Way, Radio]

    def __init__(self, radios: Mapping[Way, Radio], bursts: bool = False) -> None:
        """With ``bursts``, a USRP sends each piece as a burst. Without, they join up."""
        self._radios, self.tuned = radios, {}
        self._pipes: dict[Way, Any] = {}
        theirs = {}
        for way in radios:
            ours, theirs[way] = os.pipe()[:: 1 if way == "rx" else -1]
            with contextlib.suppress(AttributeError, OSError):
                fcntl.fcntl(ours, fcntl.F_SETPIPE_SZ, 1 << 20)
            self._pipes[way] = (
                os.fdopen(ours, "rb") if way == "rx" else os.fdopen(ours, "wb", 0)
            )
        described = {way: asdict(radio) for way, radio in radios.items()}
        request = json.dumps({"radios": described, "pipes": theirs, "bursts": bursts})
        # In its own session, Ctrl-C does not reach it, and it stops the radio in order.
        self._worker: Any = subprocess.Popen(
            [sys.executable, "-c", _WORKER, request, *sys.path],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            pass_fds=list(theirs.values()),
            start_new_session=True,
        )
        for pipe in theirs.values():
            os.close(pipe)
        self._log = DriverLog()
        self._follower = threading.Thread(
            target=self._log.follow,
            args=(self._worker.stderr, self._tell_to_stop),
            daemon=True,
        )
        self._follower.start()
        self._ending: dict[str, Any] | None = None
        try:
            is_open = self._take_tuning()
        except BaseException:
            self._worker.kill()
            self.close()
            raise
        if not is_open:
            self.close()
            raise ValueError(f"cannot use {self._name()}: {self._failure()}")

    def set_gain(self, way: Way, gain_db: float) -> None:
        """While it runs. `tuned` then has the gain that the radio took."""
        # If the worker has ended, its last report says why.
        with contextlib.suppress(BrokenPipeError, ValueError):
            os.write(
                self._worker.stdin.fileno(), f"{json.dumps([way, gain_db])}\n".encode()
            )
        if not self._take_tuning():
            self.check()

    def write(self, pieces: Iterable[Samples]) -> None:
        """Returns when the radio's process has them, or has ended."""
        for piece in filter(len, pieces):
            data = memoryview(len(piece).to_bytes(8, "little") + piece.tobytes())
            try:
                while data:
                    data = data[self._pipes["tx"].write(data) :]
            except (BrokenPipeError, ValueError):  # another thread may have closed it
                return

    def send(self, pieces: Iterable[Samples]) -> None:
        """Writes them, and returns when the last sample has had time to play."""
        self.write(pieces)
        self._pipes["tx"].close()
        self._ending = self._next_report()
        self.check()

    def pieces(self, duration_s: float, step_s: float = 0.02) -> Iterator[Samples]:
        """They end early if the radio fails: call `check` after them."""
        radio, pipe = self._radios["rx"], self._pipes["rx"]
        left = duration_s * radio.samp_rate
        step = min(max(radio.samp_rate * step_s, 256), 1 << 16)
        channels = radio.channels
        width = 8 * channels
        while left >= 1 and (data := pipe.read(width * int(min(step, left)))):
            count = len(data) // width
            samples = np.frombuffer(data, np.complex64, count * channels)
            yield samples if channels == 1 else samples.reshape(count, channels)
            left -= count

    def check(self) -> None:
        """Closes the radio, and raises its failure if there was one."""
        self.close()
        if failure := self._failure():
            raise ValueError(f"{self._name()} failed: {failure}")

    def gaps(self, way: Way) -> int:
        """After `close`: the overflows or underflows of which the driver told."""
        counted = int((self._ending or {}).get("gaps", {}).get(way, 0))
        return counted + self._log.underflows * (way == "tx")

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
        for pipe in self._pipes.values():
            pipe.close()
        try:
            self._worker.wait(5)
        except subprocess.TimeoutExpired:
            self._worker.kill()
            self._worker.wait()
        self._follower.join(1)
        while self._ending is None:
            self._take_tuning()
        self._worker.stdout.close()
        if not self._follower.is_alive():
            self._worker.stderr.close()

    def _tell_to_stop(self) -> None:
        self._worker.stdin.close()

    def _take_tuning(self) -> bool:
        """False if the next report is how the streams ended."""
        report = self._next_report()
        if "tuned" not in report:
            self._ending = report
            return False
        self.tuned |= {way: Radio(**fields) for way, fields in report["tuned"].items()}
        return True

    def _next_report(self) -> dict[str, Any]:
        line = self._worker.stdout.readline()
        return dict(json.loads(line)) if line else {"error": "its driver crashed"}

    def _name(self) -> str:
        names = (
            f"the sound card {r.args or 'default'!r}"
            if r.is_audio
            else f"the {r.driver} radio {r.args!r}"
            for r in self._radios.values()
        )
        return " or ".join(dict.fromkeys(names))

    def _failure(self) -> str | None:
        failure = (self._ending or {}).get("error")
        if self._log.threw:
            failure = self._log.error
        elif failure and self._log.error:
            failure += f" ({self._log.error})"
        return " ".join(failure.split()) if failure else None
