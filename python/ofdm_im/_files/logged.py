# SPDX-License-Identifier: GPL-3.0-or-later
"""Both ends of a file's transfer for a block's thread, which can only speak by a log."""

import itertools
from pathlib import Path
from typing import Any

from .chunks import Sender
from .reassembly import Reassembly

#: Packets for each turn with the interpreter's lock, which a busy window may hold.
_BATCH = 64
#: Progress is logged this many times.
_STEPS = 10


def counts_text(frames: int, header_failures: int, crc_failures: int) -> str:
    return (
        f"{frames} frames seen, {header_failures} header failures, "
        f"{crc_failures} CRC failures"
    )


def _printable(text: object) -> str:
    """The logger refuses a file name that is not UTF-8."""
    return str(text).encode(errors="backslashreplace").decode()


class LoggedSender:
    def __init__(self, path: Path, packets: Sender, log: Any) -> None:
        self._log, self._name = log, _printable(path)
        self._payloads = iter(packets)
        self._farewell = (
            f"sent {self._name}: {packets.size} bytes in {len(packets)} packets"
        )

    def next_batch(self) -> list[bytes]:
        """Empty at the end."""
        try:
            batch = list(itertools.islice(self._payloads, _BATCH))
        except (OSError, ValueError) as error:
            self._log.error(f"cannot send {self._name}: {_printable(error)}")
            batch, self._farewell = [], ""
        if not batch and self._farewell:
            self._log.info(self._farewell)
            self._farewell = ""
        return batch


class LoggedReceipt:
    def __init__(self, path: Path, log: Any) -> None:
        self.file = Reassembly(path)
        self._log, self._name = log, _printable(path)
        self.progress = 0.0
        self._steps_logged = -1
        self._told_of_other = False
        self._error = ""
        self._owes_report = False

    def take(self, payloads: list[bytes]) -> None:
        was_intact, self._owes_report = self.file.intact, True
        try:
            for payload in payloads:
                self.file.add(payload)
        except (OSError, ValueError) as error:
            # The flowgraph goes on, and a repeat may find the fault mended.
            said, self._error = self._error, _printable(error)
            if self._error != said:
                self._log.error(f"cannot write {self._name}: {self._error}")
        if self.file.intact and not was_intact:
            self.progress = 1.0
            self._log.info(f"{self._name} is intact: {self.file.size} bytes")
            self.file.close()
        elif not self.file.intact:
            self._log_progress()
        if self.file.of_other_files and not self._told_of_other:
            self._told_of_other = True
            self._log.warn(f"another file is on the air: {self._name} keeps the first")

    def _log_progress(self) -> None:
        held, size = self.file.progress()
        if size:
            self.progress = min(held / size, 0.999)
            if (steps := int(self.progress * _STEPS)) > self._steps_logged:
                self._steps_logged = steps
                self._log.info(
                    f"{self._name}: {int(100 * self.progress)}% of {size} bytes"
                )

    def report(self, frames: int, header_failures: int, crc_failures: int) -> None:
        """Says why there is no file, if there is none."""
        self._say_why_not(f" ({counts_text(frames, header_failures, crc_failures)})")

    def close(self) -> None:
        """A script may end while its flowgraph runs, and then no report has come."""
        if self._owes_report:
            self._say_why_not("")
        self.file.close()

    def _say_why_not(self, counts: str) -> None:
        self._owes_report = False
        if not self.file.intact:
            cause = self._error or self.file.shortfall()
            self._log.warn(f"{self._name} is not written: {cause}{counts}")
