# SPDX-License-Identifier: GPL-3.0-or-later
"""Faults of a recording that the receiver can undo, found by trying."""

import contextlib
import itertools
from collections.abc import Iterator
from dataclasses import replace

from .._link.band import Band
from .._link.settings import audio_frame
from .reception import Reception, Setup
from .trial import far_better

#: A stereo recording that is no faster may be of sound, and not of I and Q.
_FASTEST_SOUND = 192e3


def mended(reception: Reception) -> Setup | None:
    """The same link, in samples that are mirrored, have a late Q, or are sound."""
    if reception.packets and not reception.is_failing:
        return None
    setup = reception.setup
    alternatives = _lagged(setup) if reception.packets else _all(setup)
    return far_better(setup, alternatives, reception.stretch.samples())


def _all(setup: Setup) -> Iterator[Setup]:
    mirrored = Setup(replace(setup.band, swap_iq=True), setup.settings)
    plain = [setup] if setup.band.swap_iq else [setup, mirrored]
    yield from plain[1:]
    yield from itertools.chain.from_iterable(map(_as_sound, plain))
    yield from itertools.chain.from_iterable(map(_lagged, plain))


def _lagged(setup: Setup) -> Iterator[Setup]:
    if not (setup.band.real or setup.band.q_lag):
        for q_lag in 1, -1:
            yield Setup(replace(setup.band, q_lag=q_lag), setup.settings)


def _as_sound(setup: Setup) -> Iterator[Setup]:
    """What --audio would have made of it."""
    band = setup.band
    if band.samp_rate > _FASTEST_SOUND or band.channels > 1:
        return
    link_rate = None if band.link_rate == band.samp_rate else band.link_rate
    with contextlib.suppress(ValueError):  # the link does not fit in a real signal
        sound = Band.given(
            band.samp_rate, link_rate, band.offset_hz or None, band.swap_iq, real=True
        )
        if (found := Setup(sound, audio_frame(setup.settings))) != setup:
            yield found
