# SPDX-License-Identifier: GPL-3.0-or-later
"""Simulate bit, symbol and packet error rates."""

import argparse
import shlex
from typing import Any, NoReturn

from .._lab import plots, results
from .._lab.sweep import SNR_DEFINITION, Sweep, ber, ber_point
from .._lab.trial import CHANNELS
from .._scheme import scheme
from . import options, printing, settings

# The flags for these arguments of ber() have their names and defaults.
_SWEEP = {
    key: default
    for key, default in (ber.__kwdefaults__ or {}).items()
    if key not in ("workers", "scheduler", "progress")
}


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument
    add(
        "--scheme",
        action="append",
        default=[],
        metavar="SETTINGS",
        help="one of several schemes, as the scheme flags without dashes: "
        "'n=4,k=2,interleave,label=Mine'. Flags given outside it are its defaults",
    )
    add(
        "--snr-db",
        "--snr",
        type=options.series,
        default="0:20:2",
        help="such as 5,7 or 0:20:2 (the default); write --snr-db=-4:8:2 for a "
        "negative start",
    )
    add("--channel", choices=CHANNELS, help="default %(default)s")
    add("--taps", type=int, help="multipath: equal Rayleigh taps (default %(default)s)")
    add(
        "--channel-error",
        type=float,
        help="error variance of the known gains over the noise variance (default 0)",
    )
    add("--fec", choices=["none", "conv"], help="default %(default)s")
    add("--decoding", choices=["soft", "hard"], help="default %(default)s")
    add("--packet-bytes", type=int, help="default %(default)s")
    add("--errors", type=int, help="wrong packets that end a point (default %(default)s)")
    add("--max-bits", type=float, help="data bits that end a point (default %(default)g)")
    add("--no-plain", dest="plain", action="store_false", help="leave plain OFDM out")
    add("--workers", type=int, help="threads (default: one for each core)")
    add("--scheduler", metavar="ADDRESS", help="run on this Dask scheduler")
    options.add_result_arguments(parser)
    settings.add_scheme_arguments(parser)
    parser.set_defaults(**_SWEEP)


def run(args: argparse.Namespace) -> int:
    results.check_path(args.output, (".csv", ".json"))
    plots.check_plot(args.plot)
    shared = settings.from_flags(args, settings.SCHEME_KEYS)
    schemes = [_labelled_scheme(text, shared) for text in args.scheme or [""]]
    sweep = Sweep(schemes, args.snr_db, **{key: vars(args)[key] for key in _SWEEP})
    title = _title(args)
    print(f"{title}\nSNR: {SNR_DEFINITION}", flush=True)
    points: list[ber_point] = []
    try:
        for point in sweep.run(args.workers, args.scheduler, True):
            points.append(point)
            if args.output:
                results.write_results(args.output, sweep.settings, points)
    finally:
        if points:
            _print_points(points)
        if points and args.plot:
            plots.plot_ber(args.plot, points, title)
    return 0


class _SchemeParser(argparse.ArgumentParser):
    def error(self, message: str) -> NoReturn:
        raise ValueError(f"--scheme: {message}")


def _labelled_scheme(text: str, shared: dict[str, Any]) -> tuple[str | None, scheme]:
    parser = _SchemeParser(add_help=False, allow_abbrev=False)
    parser.add_argument("--label")
    settings.add_scheme_arguments(parser)
    words = shlex.shlex(text, posix=True)
    words.whitespace, words.whitespace_split, words.commenters = ",", True, ""
    given = parser.parse_args([f"--{word.strip()}" for word in words])
    return given.label, settings.make_scheme({**shared, **settings.from_flags(given)})


def _title(args: argparse.Namespace) -> str:
    channel = {"awgn": "AWGN", "rayleigh": "Independent Rayleigh"}.get(
        args.channel, f"Rayleigh multipath, {args.taps} taps"
    )
    code = "uncoded" if args.fec == "none" else f"rate-1/2 code, {args.decoding} decoding"
    knowledge = (
        f"channel error {args.channel_error:g}" if args.channel_error else "known channel"
    )
    return (
        f"{channel}, {code}, {knowledge}, {args.packet_bytes}-byte packets, "
        f"seed {args.seed}"
    )


def _print_points(points: list[ber_point]) -> None:
    def rate(value: float | None) -> str:
        return "-" if value is None else f"{value:.2e}"

    printing.print_table(
        [
            "scheme",
            "SNR dB",
            "BER",
            "95% low",
            "95% high",
            "index BER",
            "symbol BER",
            "SER",
            "PER",
            "bits",
        ],
        (
            [
                p.scheme,
                f"{p.snr_db:g}",
                *map(
                    rate,
                    (
                        p.ber,
                        p.ber_low,
                        p.ber_high,
                        p.index_ber,
                        p.symbol_ber,
                        p.ser,
                        p.per,
                    ),
                ),
                p.bits,
            ]
            for p in points
        ),
    )
