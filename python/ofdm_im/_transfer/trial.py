# SPDX-License-Identifier: GPL-3.0-or-later
"""How far a set-up gets on a stretch of samples."""

import warnings
from collections.abc import Iterable
from typing import NamedTuple

from .._frame import packet
from .._support.values import Samples
from .reception import Reception, Setup


class Score(NamedTuple):
    packets: int = 0
    headers: int = 0
    frames: int = 0

    @property
    def headers_pass(self) -> bool:
        """Under wrong settings, one header in 256 passes by chance."""
        return self.packets > 0 or 4 * self.headers > self.frames


def tried(setup: Setup, samples: Samples) -> tuple[Score, slice]:
    """Also gives a few frames' samples, from the first header that passed."""
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")
            trial = Reception(setup)
    except ValueError:  # these settings do not go together
        return Score(), slice(0)
    trial.deframer.keep_reports()
    packets = sum(map(len, trial.batches([samples])))
    reports = trial.deframer.take_reports()
    spans = [
        (packet(*fields).position, length) for _, length, fields, _ in reports if length
    ]
    start, length = (round(n * setup.band.ratio) for n in (spans or [(0, 0)])[0])
    # Under another scheme, the frame may be several times as long.
    few = slice(max(0, start - length), start + 6 * length)
    return Score(packets, len(spans), len(reports)), few


def far_better(
    setup: Setup, alternatives: Iterable[Setup], samples: Samples
) -> Setup | None:
    """The best of those that read most of the frames which ``setup`` loses.

    Once headers pass, a packet more proves nothing: on a weak signal, any change wins a
    few.
    """
    if not samples.any():
        return None
    before = best_score = tried(setup, samples)[0]
    best = None
    for alternative in alternatives:
        if 0 < best_score.packets == best_score.frames:
            break
        score = tried(alternative, samples)[0]
        gained, lost = score.packets - before.packets, score.frames - score.packets
        telling = gained > lost or not before.headers_pass
        if telling and score.packets > best_score.packets:
            best, best_score = alternative, score
    return best
