# SPDX-License-Identifier: GPL-3.0-or-later
"""From the samples of a radio or a recording to packets."""

import contextlib
import itertools
import warnings
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from .. import _native
from .._files.reassembly import Reassembly
from .._frame import packet
from .._support.values import Samples
from .band import Band
from .settings import check_antennas, ladder_beside, make_format
from .stretch import Stretch


@dataclass(frozen=True)
class Setup:
    """All that a receiver assumes."""

    band: Band
    settings: Mapping[str, Any]


def _joined(pieces: Iterable[Samples], least: int) -> Iterator[Samples]:
    held: list[Samples] = []
    count = 0
    for samples in pieces:
        held.append(samples)
        count += len(samples)
        if count >= least:
            yield np.concatenate(held) if len(held) > 1 else samples
            held, count = [], 0
    yield from held


class Reception:
    """Reads frames of the settings' format, and any that name a rate of the ladder."""

    def __init__(self, setup: Setup, **fields: Any) -> None:
        """``fields`` are those of the receiver's settings."""
        self.setup = setup
        self.format = f = make_format(setup.settings)
        check_antennas(f, setup.band.channels)
        fields |= {"also": ladder_beside(f), "rx_antennas": setup.band.channels}
        self.deframer = _native.deframer(f, **fields)
        #: The link's samples that it gathers for one step. Threads need several frames.
        self.least_step = 0
        self.packets = 0
        self.latest: packet | None = None
        self.stretch = Stretch(min(round(setup.band.ratio * (1 << 18)), 1 << 22))

    @property
    def failures(self) -> int:
        return int(self.deframer.header_failures() + self.deframer.crc_failures())

    @property
    def is_failing(self) -> bool:
        """One failure may be no more than the frame that the end cut off."""
        return self.failures > 1

    def batches(
        self, pieces: Iterable[Samples], advance: Callable[[int], object] = int
    ) -> Generator[list[bytes], None, None]:
        """The payloads that each step gives. ``advance`` gets the samples' counts.

        A recording that breaks off gives all that it had before it raises.
        """
        errors = []

        def watched() -> Iterator[Samples]:
            try:
                for samples in pieces:
                    self.stretch.add(samples)
                    yield samples
                    advance(len(samples))
            except (ValueError, OSError) as error:
                errors.append(error)

        with contextlib.closing(self.setup.band.to_link(watched())) as link:
            for samples in itertools.chain(_joined(link, self.least_step), [None]):
                found = (
                    self.deframer.flush()
                    if samples is None
                    else self.deframer.push(np.ascontiguousarray(samples.T))
                )
                self.packets += len(found)
                if found:
                    self.latest = packet(*found[-1])
                yield [fields[0] for fields in found]
        if errors:
            raise errors[0]

    def fill(
        self,
        file: Reassembly,
        pieces: Iterable[Samples],
        advance: Callable[[int], object] = int,
        until_whole: bool = False,
    ) -> None:
        with contextlib.closing(self.batches(pieces, advance)) as batches:
            for payload in itertools.chain.from_iterable(batches):
                lacked_space = file.lacks_space
                file.add(payload)
                # A stray packet must not end the listening, but the user must know now.
                if until_whole and file.lacks_space and not lacked_space:
                    warnings.warn(f"{file.shortfall()}: listening on", stacklevel=1)
                if until_whole and file.intact:
                    break
