# SPDX-License-Identifier: GPL-3.0-or-later
"""How far a set-up gets on a stretch of samples."""

import warnings
from collections.abc import Iterable
from typing import NamedTuple

from .._inspection.frames import Frame, frames_of
from .._link.reception import Reception, Setup
from .._support.values import Samples


class Score(NamedTuple):
    packets: int = 0
    headers: int = 0
    frames: int = 0

    @property
    def headers_pass(self) -> bool:
        """Under wrong settings, one header in 256 passes by chance."""
        return self.packets > 0 or 4 * self.headers > self.frames


def frames_in(setup: Setup, samples: Samples, effort: float = 1) -> list[Frame]:
    """None at all if the settings do not go together."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            trial = Reception(setup, effort=effort)
    except ValueError:
        return []
    return list(frames_of(trial, [samples]))


def tried(setup: Setup, samples: Samples, effort: float = 1) -> tuple[Score, slice]:
    """Also gives a few frames' samples, from the first header that passed."""
    frames = frames_in(setup, samples, effort)
    spans = [(frame.position, frame.length) for frame in frames if frame.length]
    packets = sum(frame.result == "intact" for frame in frames)
    start, length = spans[0] if spans else (0, 0)
    # Under another scheme, the frame may be several times as long.
    few = slice(max(0, start - length), start + 6 * length)
    return Score(packets, len(spans), len(frames)), few


def far_better(
    setup: Setup, alternatives: Iterable[Setup], samples: Samples, effort: float = 1
) -> Setup | None:
    """The best of those that read most of the frames which ``setup`` loses.

    Once headers pass, a packet more proves nothing: on a weak signal, any change wins a
    few.
    """
    if not samples.any():
        return None
    before = best_score = tried(setup, samples, effort)[0]
    best = None
    for alternative in alternatives:
        if 0 < best_score.packets == best_score.frames:
            break
        score = tried(alternative, samples, effort)[0]
        gained, lost = score.packets - before.packets, score.frames - score.packets
        telling = gained > lost or not before.headers_pass
        if telling and score.packets > best_score.packets:
            best, best_score = alternative, score
    return best
