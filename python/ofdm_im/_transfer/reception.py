# SPDX-License-Identifier: GPL-3.0-or-later
"""From the samples of a radio or a recording to packets."""

import contextlib
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

from .. import _native
from .._band import Band
from .._settings import make_format
from .._values import Samples
from .reassembly import Reassembly


@dataclass(frozen=True)
class Setup:
    """All that a receiver assumes."""

    band: Band
    settings: Mapping[str, Any]


class Reception:
    def __init__(self, setup: Setup) -> None:
        self.setup = setup
        self.format = make_format(setup.settings)
        self.deframer = _native.deframer(self.format)

    def payloads(self, pieces: Iterable[Samples]) -> Generator[bytes, None, None]:
        """A recording that breaks off gives all that it had before it raises."""
        errors = []

        def readable() -> Iterator[Samples]:
            try:
                yield from pieces
            except (ValueError, OSError) as error:
                errors.append(error)

        with contextlib.closing(self.setup.band.to_link(readable())) as link:
            for samples in link:
                yield from (packet[0] for packet in self.deframer.push(samples))
        yield from (packet[0] for packet in self.deframer.flush())
        if errors:
            raise errors[0]

    def fill(
        self,
        file: Reassembly,
        pieces: Iterable[Samples],
        advance: Callable[[int], object],
        until_whole: bool,
    ) -> None:
        def counted() -> Iterator[Samples]:
            for samples in pieces:
                yield samples
                advance(len(samples))

        with contextlib.closing(self.payloads(counted())) as payloads:
            for payload in payloads:
                file.add(payload)
                if until_whole and file.intact:
                    break
