# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulate bit, symbol and packet error rates."""

import argparse
import re
import sys
from collections.abc import Callable
from pathlib import Path

from .._lab.channels.channel import Channel
from .._lab.channels.fading import CHANNELS
from .._lab.figures import captions, plots
from .._lab.files import results
from .._lab.point import EBN0_DEFINITION, ber_point
from .._lab.simulation.detectors import DETECTORS
from .._lab.sweep import Sweep, ber
from .._parts.code import FECS
from .._support import figures
from .._support.array_file import read_array
from . import options, plot, scheme_list
from .series import parts_of, series

# The flags for these arguments of ber() have their names and defaults.
_CHANNEL = (
    *("taps", "k_factor_db", "spacing_hz", "delay_spread_s"),
    *("channel_error", "rx_antennas", "tx_antennas", "cfo_carriers", "doppler_carriers"),
)
_SWEEP = (
    *("fec", "decoding", "detector", "packet_bytes", "errors", "plain", "seed"),
    *("shaped_bits", "theory", "information"),
)
_DEFAULTS = ber.__kwdefaults__ or {}
# For a first look, which should take seconds.
_QUICK_BITS = 2e7
_Column = tuple[str, int, Callable[[ber_point], str]]


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_mutually_exclusive_group().add_argument
    add(
        "--snr-db",
        "--snr",
        nargs="+",
        metavar="DB",
        help="the carrier SNRs, as numbers or FIRST:LAST:STEP, such as 5,7 or -4:8:2 "
        "(default 0:20:2). A range that would give one point, such as 0:5:30, is read "
        "in MATLAB's order",
    )
    add("--ebn0-db", nargs="+", metavar="DB", help="the same, for Eb/N0")
    _add_channel_arguments(parser)

    add = parser.add_argument_group("receiver").add_argument
    add("--fec", type=str.lower, choices=FECS, help="default %(default)s")
    add("--shaped-bits", type=float, help="data bits per carrier, with LDPC on plain QAM")
    add(
        "--decoding", type=str.lower, choices=["soft", "hard"], help="default %(default)s"
    )
    add("--detector", type=str.lower, choices=DETECTORS, help="default %(default)s")
    add("--packet-bytes", type=options.whole, help="default %(default)s")

    add = parser.add_argument
    add(
        "--errors",
        type=options.whole,
        help="wrong packets that end a point (default %(default)s)",
    )
    add(
        "--max-bits",
        type=float,
        help=f"data bits that end a point (default {_DEFAULTS['max_bits']:g}, or "
        f"{_QUICK_BITS:g} without --snr-db and --ebn0-db)",
    )
    add(
        "--all-points",
        action="store_true",
        help="also run the SNRs above the first one that has no errors",
    )
    add("--theory", action="store_true", help="add the exact BER, or the union bound")
    add("--information", action="store_true", help="add the mutual information")
    add("--workers", type=options.whole, help="threads (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    options.add_result_arguments(parser)
    plot.add_error_rate_arguments(parser)
    plot.add_page_arguments(parser)
    scheme_list.add_arguments(parser)
    parser.set_defaults(
        **{key: _DEFAULTS[key] for key in ("channel", *_CHANNEL, *_SWEEP)}
    )


def _add_channel_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("channel")
    add = group.add_mutually_exclusive_group().add_argument
    add("--channel", type=str.lower, choices=CHANNELS, help="default %(default)s")
    add(
        "--gains",
        type=Path,
        metavar="FILE",
        help="channel gains of your own, in a .npy or .mat file",
    )
    add = group.add_argument
    add(
        "--taps",
        type=_taps,
        help="multipath: a count of equal Rayleigh taps (default %(default)s), or their "
        "powers, such as 1,0.5,0.25",
    )
    add(
        "--spacing-hz",
        type=options.hertz(1e-3),
        help="the carrier spacing (default 15k in 3GPP's channels, and 37.5 in HF's)",
    )
    add(
        "--delay-spread-s",
        type=float,
        help="tdl-a to tdl-c: the RMS delay spread (default 100e-9)",
    )
    add(
        "--k-factor-db",
        type=float,
        help="rician: direct over scattered power (default %(default)s)",
    )
    add(
        "--cfo-carriers",
        type=float,
        help="carrier frequency offset (CFO), in carrier spacings (default 0)",
    )
    add(
        "--doppler-carriers",
        type=float,
        help="largest Doppler shift, in carrier spacings (default 0)",
    )
    add("--rx-antennas", type=options.whole, help="default %(default)s")
    add(
        "--tx-antennas",
        type=options.whole,
        help="MIMO: each antenna sends a stream, for --detector ml or mmse (default "
        "%(default)s)",
    )
    add(
        "--channel-error",
        type=float,
        help="the variance of the channel estimate's error, as a multiple of the noise "
        "variance (default 0)",
    )
    add(
        "--noise-var",
        nargs="+",
        metavar="TIMES",
        help="each carrier's noise variance, as a multiple of the SNR's, such as "
        "1,1,10,1",
    )


def _taps(text: str) -> int | list[float]:
    try:
        # Not parts_of, which would drop a unit of dB.
        parts = re.findall(r"[^\s,;\[\]()]+", text)
        return options.whole(parts[0]) if len(parts) == 1 else list(map(float, parts))
    except ValueError:
        raise argparse.ArgumentTypeError(
            f"{text} must be a count, or powers as plain numbers. In loopback it lists "
            "gains; here, fixed gains go in --gains"
        ) from None


def run(args: argparse.Namespace) -> int:
    results.check_output(args.output)
    page, (axis, panels) = plot.page_from(args), plot.choice_from(args)
    if "mi" in (panels or ()) and not args.information:
        raise ValueError("the panel mi needs --information")
    budget = _DEFAULTS["max_bits"] if args.snr_db or args.ebn0_db else _QUICK_BITS
    sweep = Sweep(
        scheme_list.schemes_from(args),
        _channel(args),
        snr_db=None if args.ebn0_db else series("--snr-db", args.snr_db or ["0:20:2"]),
        ebn0_db=series("--ebn0-db", args.ebn0_db) if args.ebn0_db else None,
        max_bits=budget if args.max_bits is None else args.max_bits,
        stop_early=not args.all_points,
        **{key: vars(args)[key] for key in _SWEEP},
    )
    page.check(sweep.trials)
    print(captions.heading(captions.phrases(sweep.settings)))
    print(f"SNR: {sweep.settings['snr_definition']}")
    if args.ebn0_db:
        print(f"Eb/N0: {EBN0_DEFINITION}")
    width, columns = max(map(len, ["scheme", *sweep.trials])), _columns(args)
    _print_row("scheme".ljust(width), [(name, size) for name, size, _ in columns])

    points: list[ber_point] = []
    try:
        # On a terminal the rows show the progress, and a bar would tear them.
        for point in sweep.run(args.workers, args.scheduler, not sys.stdout.isatty()):
            points.append(point)
            cells = [(cell(point), size) for _, size, cell in columns]
            _print_row(point.scheme.ljust(width), cells)
            if args.output:
                results.write_results(args.output, sweep.settings, points)
    finally:
        if points and args.plot:
            drawn = results.Results.of(sweep.settings, points)
            figures.save_figure(plots.draw([drawn], page, axis, panels), args.plot)
    if len(points) < len(sweep.trials) * len(sweep.levels):
        print("A curve stops at its first point with no errors; --all-points goes on.")
    return 0


def _channel(args: argparse.Namespace) -> Channel:
    gains = args.channel
    if args.gains:
        with args.gains.open("rb") as file:
            gains = read_array(file, args.gains)
        if gains.ndim == 2 and 1 in gains.shape:  # MATLAB has no flat arrays
            gains = gains.reshape(1, -1)
    try:
        noise_var = args.noise_var and [float(part) for part in parts_of(args.noise_var)]
    except ValueError:
        raise ValueError("--noise-var must be a number for each carrier") from None
    return Channel(
        gains, noise_var=noise_var, **{key: vars(args)[key] for key in _CHANNEL}
    )


def _columns(args: argparse.Namespace) -> list[_Column]:
    """The heading, the width and the cell of each, so that a row can stand alone."""

    def column(heading: str, field: str, form: str = ".2e", size: int = 8) -> _Column:
        def cell(point: ber_point) -> str:
            value = getattr(point, field)
            return "-" if value is None else format(value, form)

        return heading, max(size, len(heading)), cell

    columns = [column("SNR dB", "snr_db", ".2f" if args.ebn0_db else "g", 6)]
    if args.ebn0_db:
        columns.append(column("Eb/N0 dB", "ebn0_db", "g"))
    columns += [
        column("BER", "ber"),
        column("95% low", "ber_low"),
        column("95% high", "ber_high"),
        column("index BER", "index_ber"),
        column("symbol BER", "symbol_ber"),
        column("SER", "ser"),
        column("PER", "per"),
        column("bits", "bits", "d", 9),
    ]
    if args.theory:
        columns += [column("theory", "theory_ber"), column("kind", "theory", "s", 11)]
    if args.information:
        for heading, field in ("MI", "mi"), ("bit MI", "bit_mi"):
            columns += [
                column(heading, field, ".4f", 6),
                column("95% low", f"{field}_low", ".4f", 6),
                column("95% high", f"{field}_high", ".4f", 6),
            ]
    return columns


def _print_row(first: str, cells: list[tuple[str, int]]) -> None:
    print(first, *(cell.rjust(size) for cell, size in cells), sep="  ", flush=True)
