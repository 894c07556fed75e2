# SPDX-License-Identifier: GPL-3.0-or-later
"""--rate, which is a step of the ladder, and was released as a name for --samp-rate."""

import argparse
from typing import Any

from .._link.settings import ladder_for

#: No radio is this slow, and no ladder this long.
LOWEST_SAMP_RATE = 100


class RateAction(argparse.Action):
    def __call__(
        self, parser: Any, namespace: argparse.Namespace, value: Any, flag: Any = None
    ) -> None:
        if value >= LOWEST_SAMP_RATE and "samp_rate" in namespace:
            namespace.samp_rate = value
        elif value == int(value):
            namespace.rate = int(value)
        else:
            parser.error(_refusal(value, "samp_rate" in namespace))


def _refusal(value: float, has_samp_rate: bool) -> str:
    bits = [f.bits_per_carrier for f in ladder_for().rates]
    step = min(range(len(bits)), key=lambda index: abs(bits[index] - value))
    said = f"--rate {value:g} is no step of the ladder"
    if has_samp_rate:
        said += ", and no radio's sample rate"
    said += f". For {bits[step]:.3g} bits a carrier, write --rate {step}"
    if has_samp_rate and abs(bits[step] - value) > 0.01:
        said += f". For megasamples, write --samp-rate {value:g}M"
    return said
