# SPDX-License-Identifier: GPL-3.0-or-later
"""Two stations on a model of the modem, which is far quicker than the real one."""

import math

from gnuradio.ofdm_im._mac.modem import Modem
from two_stations import World

BITS = [0.5, 0.75, 1, 1.5, 2, 2.5, 3, 3.5, 4, 4.5, 5, 5.5, 6]
NEEDS_DB = [10 * math.log10(2**bits - 1) + 1.5 for bits in BITS]


def modem(samp_rate=1e6, **settings):
    def airtime(size, rate):
        return (480 + 80 * math.ceil(8 * (size + 4) / (48 * BITS[rate]))) / samp_rate

    return Modem(NEEDS_DB, airtime, 4091, **settings)


class Air:
    """``hidden_db`` is a loss that the SNR does not show. Any field may change at any
    time."""

    def __init__(self, snr_db=15, loss=0, hidden_db=0, repeats=0, jitter_s=0):
        self.snr_db, self.loss, self.hidden_db = snr_db, loss, hidden_db
        self.repeats, self.jitter_s = repeats, jitter_s
        self.random, self.log = None, None

    def __call__(self, side, burst, at):
        random = self.random
        if self.log is not None:
            self.log.append((side, burst, at))
        margin_db = self.snr_db - self.hidden_db - NEEDS_DB[burst.rate]
        if margin_db < random.gauss(0, 0.3) or random.random() < self.loss:
            return []
        snr_db = self.snr_db + random.gauss(0, 0.3)
        copies = [(burst.payload, snr_db, self.jitter_s * random.random())]
        return copies + [(burst.payload, snr_db, 3 * random.random())] * (
            random.random() < self.repeats
        )


def linked(air=None, samp_rate=1e6, **settings):
    air = air or Air()
    world = World(modem(samp_rate), air, **settings)
    air.random = world.random
    return world


def best_bps(snr_db, samp_rate=1e6):
    """Of the fixed rate that just works, with 1,500 bytes."""
    rate = max(rate for rate, needs in enumerate(NEEDS_DB) if needs + 0.5 < snr_db)
    return 12_000 / modem(samp_rate).airtime(1500, rate)


def numbered(number, size):
    return (number.to_bytes(4, "big") * (size // 4 + 1))[:size]


def got(world, side=1):
    return [datagram for _, datagram in world.ends[side].got]
