# SPDX-License-Identifier: GPL-3.0-or-later
"""Examples of what a detector meets, to train one on."""

from collections.abc import Sequence
from dataclasses import dataclass

from numpy.typing import ArrayLike

from ..._support.values import Bits, Samples, bounded, integer, shown
from ..channels.channel import Channel
from ..channels.fading import DEFAULT_K_FACTOR_DB, DEFAULT_SPACING_HZ, DEFAULT_TAPS, Gains
from ..point import MAX_LEVEL_DB
from .kinds import AnyScheme, mapped, width_of
from .trial import MAX_GAINS, TRAINING_JOB, Trial, by_symbol, checked_seed, random_bits


@dataclass(frozen=True, eq=False)
class Examples:
    """What `simulate` gives: a detector's three arguments, and the right answer."""

    bits: Bits
    y: Samples
    channel: Samples
    noise_var: float


def simulate(
    scheme: AnyScheme,
    symbols: int,
    snr_db: float,
    channel: Gains = "awgn",
    seed: int = 0,
    *,
    taps: int | Sequence[float] = DEFAULT_TAPS,
    channel_error: float = 0,
    rx_antennas: int = 1,
    k_factor_db: float = DEFAULT_K_FACTOR_DB,
    noise_var: ArrayLike | None = None,
    spacing_hz: float = DEFAULT_SPACING_HZ,
    delay_spread_s: float | None = None,
    tx_antennas: int = 1,
    cfo_carriers: float = 0,
    doppler_carriers: float = 0,
) -> Examples:
    """Draws a training set from the channels of `ber`, whose arguments these are.

    The result has ``y``, ``channel`` and ``noise_var`` as a detector gets them, and the
    ``bits`` that were sent, with a symbol in each row. Each symbol has a channel of its
    own. No seed gives what `ber` tests on.
    """
    if not isinstance(scheme, AnyScheme):
        raise ValueError(f"scheme = {shown(scheme)}: must be one scheme")
    trial = Trial(
        scheme,
        Channel(
            channel,
            taps=taps,
            channel_error=channel_error,
            rx_antennas=rx_antennas,
            k_factor_db=k_factor_db,
            noise_var=noise_var,
            spacing_hz=spacing_hz,
            delay_spread_s=delay_spread_s,
            tx_antennas=tx_antennas,
            cfo_carriers=cfo_carriers,
            doppler_carriers=doppler_carriers,
        ),
        seed=checked_seed(seed),
        snr_db=bounded("snr_db", snr_db, -MAX_LEVEL_DB, MAX_LEVEL_DB),
    )
    trial.check_channel()
    gains = width_of(scheme) * trial.channel.rx_antennas * trial.streams
    count = integer("symbols", symbols, 1, MAX_GAINS // gains)
    random = trial.generator(TRAINING_JOB)
    bits = random_bits(random, count, trial.bits_per_symbol)
    y, known = trial.receive(random, mapped(scheme, bits).reshape(count, 1, -1))
    seen = trial.as_a_user_sees(random, y, known)
    return Examples(bits, by_symbol(seen[0]), by_symbol(seen[1]), trial.noise_var)
