# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the benchmarks: ./run bench [NAME ...]."""

import argparse
import os
import subprocess
from pathlib import Path

import antennas
import lab
import link_budget
import link_faults
import link_loss
import link_rates
import link_speed
import meter
import moving
import peaks
import rate_faults
import rate_speed
import repair
import shaping
import sweep
import two_way
import two_way_live
import variants

COMPILED = ("mapping", "stream_blocks", "selectors", "soft_bits", "ldpc")
IN_PYTHON = {
    "link_loss": link_loss.main,
    "link_faults": link_faults.main,
    "rate_faults": rate_faults.main,
    "link_speed": link_speed.main,
    "rate_speed": rate_speed.main,
    "link_budget": link_budget.main,
    "link_rates": link_rates.main,
    "moving": moving.main,
    "meter": meter.main,
    "two_way": two_way.main,
    "two_way_live": two_way_live.main,
    "repair": repair.main,
    "antennas": antennas.main,
    "peaks": peaks.main,
    "shaping": shaping.main,
    "variants": variants.main,
    "sweep": sweep.main,
    "lab": lab.main,
}


def main() -> None:
    names = [*COMPILED, *IN_PYTHON]
    parser = argparse.ArgumentParser("./run bench")
    parser.add_argument("folder", type=Path, help=argparse.SUPPRESS)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(names))
    args = parser.parse_args()
    if unknown := set(args.names) - set(names):
        parser.error(f"{', '.join(unknown)}: choose from {', '.join(names)}")

    one_core = {max(os.sched_getaffinity(0))}
    for name in args.names or names:
        print(f"\n== {name}", flush=True)
        if name in IN_PYTHON:
            IN_PYTHON[name]()
        else:
            subprocess.run(
                [args.folder / name],
                check=True,
                preexec_fn=lambda: os.sched_setaffinity(0, one_core),
            )


if __name__ == "__main__":
    main()
