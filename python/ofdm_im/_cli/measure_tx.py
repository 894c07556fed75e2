# SPDX-License-Identifier: GPL-3.0-or-later
"""Send test frames of several schemes and levels, for measure rx."""

import argparse
import contextlib

from .. import _native
from .._meter.stated import stated
from . import measuring, options, printing, sending


def add_arguments(parser: argparse.ArgumentParser) -> None:
    sending.add_arguments(parser)
    measuring.add_plan_arguments(
        parser,
        "how many rounds to send. A round is one frame of each scheme at each level "
        f"(default: until Ctrl-C on a radio, and otherwise {measuring.ROUNDS})",
    )
    options.add_sample_arguments(parser, receiving=False)
    options.add_radio_arguments(parser)


def run(args: argparse.Namespace) -> int:
    rounds = args.rounds or (None if options.radio_from(args) else measuring.ROUNDS)
    band, plan = sending.band_from(args), measuring.plan_from(args)
    shape = _native.burst_settings(**options.fields_from(args, _native.burst_settings))
    sender = plan.sender(shape, rounds)
    levels = f"{len(plan.levels_db)} level" + "s" * (len(plan.levels_db) > 1)
    printing.report(args.recording, f"{' and '.join(plan.labels)}, at {levels}")
    with contextlib.closing(plan.pieces(sender)) as pieces:
        length = rounds and rounds * plan.round_samples(shape)
        sending.send(args, band, shape, pieces, length, is_test=True, **stated(plan))
    printing.report(args.recording, f"sent {rounds} rounds")
    return 0
