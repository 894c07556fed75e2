# SPDX-License-Identifier: GPL-3.0-or-later
"""Sorts what a radio's driver and GNU Radio print."""

import re
from collections.abc import Callable
from typing import IO

from .._support.progress import print_note

_COLOUR = re.compile(r"\x1b\[[\d;]*m")
#: These have no line end. gr-soapy's are sU and sO, and come after the driver's own: U,
#: O, or bladeRF's 0. A USRP's L is a late packet, and gr-audio has aU and aO.
_MARKS = re.compile(r"(?:[asUO0L]*(?:[as][UO]|[UL]L))?")
_FATAL = re.compile(r"(?:ERROR thread\[.*?>\]:|what\(\):) *(.*)")
_ERROR = re.compile(
    r"(?:Soapy \w+ error|caught rx error|audio_\w+ :error: \[.*?\]): (.*)"
)
_CHATTER = re.compile(
    r"^[sUO0L]*(\[INFO\]|$)|:(info|debug):|(erflows|time errors) occurred"
    r"|terminate called|Soapy sink error: TIMEOUT|AGC is not available"
    r"|^ALSA lib |does not support the requested|^(Target|Actual) (sample rate|frequency)"
)
_MOST_LINES = 50


class DriverLog:
    """Keeps errors and counts, drops chatter, and passes each other line on once."""

    def __init__(self) -> None:
        #: The exception that ended a block, or else the stream's last error.
        self.error: str | None = None
        self.threw = False
        self.underflows = 0

    def follow(self, stream: IO[bytes], on_exception: Callable[[], object]) -> None:
        shown: set[str] = set()
        while data := stream.readline(1 << 16):
            line = _COLOUR.sub("", data.decode(errors="replace")).rstrip()
            rest = _MARKS.sub("", line, count=1)
            self.underflows += line[: len(line) - len(rest)].count("sU")
            if self.threw or _CHATTER.search(rest):
                continue
            if found := _FATAL.search(rest):
                self.error, self.threw = found[1], True
                on_exception()
            elif found := _ERROR.search(rest):
                self.error = found[1]
            elif rest not in shown and len(shown) < _MOST_LINES:
                shown.add(rest)
                print_note(rest)
