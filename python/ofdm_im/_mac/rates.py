# SPDX-License-Identifier: GPL-3.0-or-later
"""Chooses each frame's rate and size by what is delivered.

The other end reports its SNR, which follows a change at once. But the SNR alone does not
say which frames arrive: multipath, motion and interference each cost some more. So this
keeps a probability for each of some thousand *channels*. In each, a frame arrives with

    chance = luck * sigmoid((SNR - what the rate needs - loss) / width) ** length

where ``luck`` is for losses that no rate avoids. Every acknowledgement updates them by
Bayes's rule. A frame gets the best choice for a channel that is drawn by its probability
(Thompson sampling), so a faster rate is tried as often as it may be the best.
"""

import functools
import random
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from .modem import Modem

_STEP_DB, _LOWEST_DB, _HIGHEST_DB = 0.5, -15, 64
_LOSSES_DB = np.arange(-3, 20, _STEP_DB)
#: The width in dB, the power of the frame's size that is its length, and the usual loss.
#: The first is white noise, and the last slow fading.
_SLOPES = (0.13, 0.5, 0.5), (0.6, 1, 2), (1.3, 1, 2), (1.3, 0.3, 2), (2.5, 0.2, 3)
#: The luck of a frame, whether that is for each 10 ms of it as with pulses of
#: interference, and how likely that is beforehand.
_LUCKS = (
    *((0.997, False, 0.6), (0.9, False, 0.15), (0.7, False, 0.05), (0.4, False, 0.02)),
    *((0.9, True, 0.01), (0.6, True, 0.003), (0.2, True, 0.001)),
)
#: A loss that is this far from the usual one is e times less likely beforehand.
_LOSS_SPREAD_DB = 2
#: A channel is one of the losses with one of these.
_KINDS = np.array([(*slope, *luck) for slope in _SLOPES for luck in _LUCKS])
_ODDS = _KINDS[:, 5] * np.exp(-abs(_LOSSES_DB[:, None] - _KINDS[:, 2]) / _LOSS_SPREAD_DB)
_PRIOR = np.ravel(_ODDS / _ODDS.sum())
#: The chance that the channel has become any other, with each frame, or up to so many
#: times that with a long one. More finds a better rate sooner, and wastes more frames.
_CHANGE, _MOST_CHANGES = 0.003, 4
#: So many times as likely, its loss has moved by one step.
_DRIFT = 2
#: Of a rate's record, the share that each frame leaves, and the frames that outweigh it.
_RECORD_KEPT, _RECORD_DOUBT = 0.99, 1
_SIZE_SHARES, _LEAST_BYTES, _USUAL_BYTES, _PULSE_S = (1, 0.4, 0.15), 580, 1500, 0.01
#: While the air has room to spare, a retry would cost more time than this margin does.
_SPARE_DB = 2
#: While fewer frames than this arrive, that share of them tries the next lower rate, and
#: only as many may try a faster one.
_LOSSY, _TRIAL_SHARE = 0.75, 0.25


class Choice(NamedTuple):
    rate: int
    size: int
    airtime_s: float


class Rates:
    def __init__(self, modem: Modem, overhead: int, chance: random.Random) -> None:
        """``overhead`` is the bytes of a frame that are no data."""
        self._modem, self._random = modem, chance
        self._choices, self._speeds, self._table = _table_for(modem, overhead)
        self._belief = _PRIOR
        self._rates = np.array([choice.rate for choice in self._choices])
        #: For each rate, the recent frames that arrived, and how many were expected to.
        self._record = np.zeros((2, len(modem.needs_db)))

    def best(self, snr_db: float) -> tuple[Choice, float]:
        """And the bytes a second that it is expected to deliver."""
        expected = self._corrected(self._goodputs(snr_db) @ self._belief)
        return self._choices[expected.argmax()], float(expected.max())

    def choose(self, snr_db: float, ready_bytes: int, must_arrive: bool) -> Choice:
        """A frame that ``must_arrive`` tries nothing new."""
        careful = self.best(snr_db - _SPARE_DB)[0]
        if ready_bytes < careful.size / 2:
            return careful
        goodputs = self._goodputs(snr_db)
        expected = self._corrected(goodputs @ self._belief)
        at = int(expected.argmax())
        best = self._choices[at]
        if expected[at] < _LOSSY * self._speeds[at]:
            # One rate's losses cannot show whether a lower rate would have them too. And
            # they blur all that is known, so the draws below would be too bold.
            draw = self._random.random()
            if draw < _TRIAL_SHARE:
                return next(
                    (c for c in self._choices[at::-1] if c.rate != best.rate), best
                )
            if draw > 2 * _TRIAL_SHARE:
                return best
        if must_arrive:
            return best
        odds = self._belief.cumsum()
        drawn = min(odds.searchsorted(self._random.random() * odds[-1]), len(odds) - 1)
        # A failure says most about the rate that is tried, so it climbs one at a time.
        higher = [c.rate for c in self._choices[at:] if c.rate != best.rate][:1]
        reach = at + sum(c.rate in (best.rate, *higher) for c in self._choices[at:])
        return self._choices[int(self._corrected(goodputs[:, drawn])[:reach].argmax())]

    def learn(self, snr_db: float, rate: int, size: int, arrived: bool) -> None:
        frame = Choice(rate, size, self._modem.airtime(size, rate))
        chances = _chances(self._modem, frame, snr_db - _LOSSES_DB)
        self._record *= _RECORD_KEPT
        self._record[:, rate] += arrived, chances @ self._belief
        belief = self._belief * (chances if arrived else 1 - chances) + 1e-30
        change = _CHANGE * min(max(1, frame.airtime_s / _PULSE_S), _MOST_CHANGES)
        belief *= (1 - change) / belief.sum()
        flow = _DRIFT * change * (belief[len(_KINDS) :] - belief[: -len(_KINDS)])
        belief[: -len(_KINDS)] += flow
        belief[len(_KINDS) :] -= flow
        self._belief = belief + change * _PRIOR

    def _corrected(self, goodputs: NDArray[Any]) -> NDArray[Any]:
        """No channel of the model fits all rates at once, so each has its own record."""
        arrived, expected = self._record[:, self._rates] + _RECORD_DOUBT
        return np.asarray(np.minimum(goodputs * arrived / expected, self._speeds))

    def _goodputs(self, snr_db: float) -> NDArray[Any]:
        """With a row for each choice, and a column for each channel."""
        steps = round(
            (_HIGHEST_DB - min(max(snr_db, _LOWEST_DB), _HIGHEST_DB)) / _STEP_DB
        )
        return self._table[:, steps * len(_KINDS) :][:, : len(_PRIOR)]


def _chances(modem: Modem, frame: Choice, left_db: NDArray[Any]) -> NDArray[Any]:
    """That it arrives, for each kind of channel and each SNR after the loss."""
    width, power, _, luck, is_timed, _ = _KINDS.T
    margins = (left_db[:, None] - modem.needs_db[frame.rate]) / width
    length = (frame.size / _USUAL_BYTES) ** power
    draws = np.where(is_timed, frame.airtime_s / _PULSE_S, 1)
    return np.ravel(luck**draws * np.exp(-length * np.logaddexp(0, -margins)))


@functools.lru_cache(2)
def _table_for(modem: Modem, overhead: int) -> tuple[list[Choice], Any, NDArray[Any]]:
    """The choices, their bytes a second, and their goodputs as the SNR falls."""
    choices = _choices(modem)
    speeds = np.array([(c.size - overhead) / c.airtime_s for c in choices])
    left_db = np.arange(
        _HIGHEST_DB - _LOSSES_DB[0], _LOWEST_DB - _LOSSES_DB[-1] - 1, -_STEP_DB
    )
    rows = np.array([_chances(modem, choice, left_db) for choice in choices])
    rows[0] += 1e-3  # where nothing arrives, the safest is the best
    return choices, speeds, rows * speeds[:, None]


def _choices(modem: Modem) -> list[Choice]:
    """A few sizes at each rate, from the safest. A rate is left out if one that needs
    less is as fast."""
    choices, shortest_s = [], float("inf")
    for rate in sorted(range(len(modem.needs_db)), key=modem.needs_db.__getitem__):
        if (airtime_s := modem.airtime(modem.most_bytes, rate)) >= shortest_s:
            continue
        shortest_s = airtime_s
        fitting = modem.most_bytes * min(1, modem.longest_s / airtime_s)
        least = min(_LEAST_BYTES, fitting)
        sizes = {int(max(least, share * fitting)) for share in _SIZE_SHARES}
        choices += [
            Choice(rate, size, modem.airtime(size, rate)) for size in sorted(sizes)
        ]
    return choices
