# SPDX-License-Identifier: GPL-3.0-or-later
"""Shaped against plain QAM in the lab, at equal air time and power.

Both sides have the same soft bits and decoder, and plain its best bit order.
"""

from common import verdict
from thresholds import in_lab, plain

#: bits a carrier -> the plain choices, the shaped ones, and the target gain in AWGN.
STEPS = {
    2: (["16qam 1/2"], ["16qam 2/3"], 0.45),
    3: (["16qam 3/4", "64qam 1/2"], ["64qam 3/4", "64qam 2/3"], 0.35),
    4: (["64qam 2/3", "256qam 1/2"], ["64qam 5/6", "64qam 3/4"], 0.85),
}


def best(names: list[str], shaped_bits: int | None, fading: bool) -> tuple[float, str]:
    count = 300 if fading else 800
    return min(
        (in_lab(plain(constellation, rate, shaped_bits), count, fading), name)
        for name in names
        for constellation, rate in [name.split()]
    )


def main() -> None:
    print("10% loss of 1,500 bytes  best plain         best shaped       gain target")
    for fading in False, True:
        for bits, (plain_names, shaped_names, in_awgn) in STEPS.items():
            flat, shaped = (
                best(plain_names, None, fading),
                best(shaped_names, bits, fading),
            )
            gain, target = flat[0] - shaped[0], -0.1 if fading else in_awgn
            name = f"{bits} bits, {'Rayleigh' if fading else 'AWGN'}"
            sides = "".join(
                f"{snr_db:7.2f} {choice:11}" for snr_db, choice in (flat, shaped)
            )
            print(f"  {name:19} {sides} {gain:5.2f} {target:6} {verdict(gain >= target)}")
