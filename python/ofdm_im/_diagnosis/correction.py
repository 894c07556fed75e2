# SPDX-License-Identifier: GPL-3.0-or-later
"""Faults of a recording that the receiver can undo, found by trying."""

import contextlib
import itertools
import statistics
from collections.abc import Iterator
from dataclasses import replace

from .._link.band import SIDES, Band
from .._link.reception import Reception, Setup
from .._link.settings import audio_frame
from .._support.values import Samples
from .trial import far_better, frames_in

#: A stereo recording that is no faster may be of sound, and not of I and Q.
_FASTEST_SOUND = 192e3
#: How far a sound card's clock may be off. Headers pass within 500 ppm of the truth.
_CLOCK_GUESSES_PPM = 0, 800, -800, 1600, -1600, 2400, -2400
_HARMLESS_CLOCK = 250e-6


def corrected(reception: Reception) -> Setup | None:
    """The same link, in samples that are mirrored, have a late Q, or are sound.

    Sound may be on one side of two, or have another clock.
    """
    setup = reception.setup
    # Sound is slow, so its few frames leave no failure to be put down to chance.
    is_failing = reception.failures if setup.band.real else reception.is_failing
    if reception.packets and not is_failing:
        return None
    samples = reception.stretch.samples()
    alternatives = itertools.chain(
        _sides(setup, samples),
        _lagged(setup) if reception.packets else _all(setup, samples),
        _reclocked(setup, samples),
    )
    return far_better(setup, alternatives, samples)


def _all(setup: Setup, samples: Samples) -> Iterator[Setup]:
    mirrored = Setup(replace(setup.band, swap_iq=True), setup.settings)
    plain = [setup] if setup.band.swap_iq else [setup, mirrored]
    yield from plain[1:]
    for sound in itertools.chain.from_iterable(map(_as_sound, plain)):
        yield sound
        yield from _sides(sound, samples)
    yield from itertools.chain.from_iterable(map(_lagged, plain))


def _sides(setup: Setup, samples: Samples) -> Iterator[Setup]:
    if setup.band.real and not setup.band.side and samples.imag.any():
        for side in SIDES:
            yield Setup(replace(setup.band, side=side), setup.settings)


def _reclocked(setup: Setup, samples: Samples) -> Iterator[Setup]:
    """A wrong clock scales a sound's rate and its pitch alike, so the pitch tells it."""
    band = setup.band

    def scaled(factor: float) -> Setup:
        link_rate, offset_hz = factor * band.link_rate, factor * band.offset_hz
        return Setup(
            replace(band, link_rate=link_rate, offset_hz=offset_hz), setup.settings
        )

    def heard_at(factor: float) -> float | None:
        """The factor that the pitch shows, if headers pass."""
        with contextlib.suppress(ValueError):  # the link no longer fits
            frames = frames_in(scaled(factor), samples)
            if 4 * len(heard := [f.offset_hz for f in frames if f.length]) > len(frames):
                return round(statistics.median(heard) / band.offset_hz, 4)
        return None

    for ppm in _CLOCK_GUESSES_PPM if band.real else ():
        if factor := heard_at(1 + ppm / 1e6):
            # A clock that is far off skews the pitch that is measured.
            for _ in range(2):
                factor = heard_at(factor) or factor
            if abs(factor - 1) > _HARMLESS_CLOCK:
                yield scaled(factor)
            return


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
            band.samp_rate,
            link_rate,
            band.offset_hz or None,
            band.swap_iq,
            real=True,
            side=band.side,
        )
        if (found := Setup(sound, audio_frame(setup.settings))) != setup:
            yield found
