# SPDX-License-Identifier: GPL-3.0-or-later
"""Send and listen at once: find gains that work, check the radio, and measure."""

import argparse
import contextlib
import math
from dataclasses import replace

from gnuradio import gr

from .. import _native
from .._link.settings import ladder_beside
from .._meter.gain_search import ENOUGH_SNR_DB, Probe, Span, find_gains
from .._meter.listener import Listener
from .._meter.loop import Loop
from .._radio.connection import Connection
from .._radio.device import LOWEST_GAIN
from .._support.progress import status_line
from .._support.units import rounded, with_prefix
from . import measuring, options, printing, scheme_list
from .sending import PAD_BACK, PAD_FRONT

_CABLE = (
    "With a cable, put an attenuator of 30 dB or more between the two ports, or the "
    "transmitter can damage the receiver. With antennas, use a band in which you may "
    "send."
)


def add_arguments(parser: argparse.ArgumentParser) -> None:
    options.add_radio_arguments(parser, both_ways=True, gain_help="default: it finds one")
    parser.add_argument(
        "--max-tx-gain-db",
        type=options.number(-200, 200),
        help="the highest transmit gain to try (default: the middle of the radio's "
        "range)",
    )
    options.add_band_arguments(parser.add_argument_group("samples"))
    measuring.add_plan_arguments(
        parser,
        f"how many rounds of test frames to send (default {measuring.ROUNDS}). Error "
        "rates are measured only if a flag gives schemes, levels, rounds or a file",
    )
    measuring.add_result_arguments(parser)


def run(args: argparse.Namespace) -> int:
    radios, band = options.radios_from(args), options.band_from(args)
    plan, report = measuring.plan_from(args), measuring.Report(args)
    shape = _native.burst_settings(pad_front=PAD_FRONT, pad_back=PAD_BACK)
    plan.sender(shape, None)  # it refuses levels that are too high
    limit_db = args.max_tx_gain_db
    if None not in (limit_db, args.tx_gain_db) and args.tx_gain_db > limit_db:
        raise ValueError("--tx-gain-db is above --max-tx-gain-db")
    printing.report(None, _CABLE)

    for way, radio in radios.items():
        if radio.gain_db is None:
            radios[way] = replace(radio, gain_db=LOWEST_GAIN)
    ladder = ladder_beside(plan.rates[0])
    with contextlib.closing(Connection(radios)) as connection:
        spans = _gain_spans(args, connection)
        _print_radios(connection, band.link_rate)
        with contextlib.closing(Loop(connection, band, ladder, shape)) as loop:
            is_heard = _check(args, loop, connection, spans)
            wanted = (
                args.levels_db,
                args.packet_bytes,
                args.rounds,
                args.output,
                args.plot,
            )
            if is_heard and (scheme_list.names_any(args) or any(wanted)):
                listener = Listener(plan)
                with report.of(listener, band.link_rate) as redraw:
                    for _ in loop.measure(listener, args.rounds or measuring.ROUNDS):
                        redraw()
    print(f"{connection.gaps('rx')} overflows, {connection.gaps('tx')} underflows")
    printing.warn_of_trouble(connection)
    return 0 if is_heard else 1


def _gain_spans(args: argparse.Namespace, connection: Connection) -> tuple[Span, Span]:
    """For the transmitter, and for the receiver."""
    (low, high), rx = connection.tuned["tx"].gains_db, connection.tuned["rx"].gains_db
    limit_db = args.max_tx_gain_db
    if limit_db is None:
        limit_db = max(low, math.floor((low + high) / 2))
    if limit_db < low:
        raise ValueError(f"--max-tx-gain-db is below the radio's lowest gain, {low:g} dB")
    # Whole steps, so that no driver rounds the gain up past the limit.
    tx = low, min(high, low + math.floor(limit_db - low))
    return (
        tx if args.tx_gain_db is None else (args.tx_gain_db, args.tx_gain_db),
        rx if args.rx_gain_db is None else (args.rx_gain_db, args.rx_gain_db),
    )


def _print_radios(connection: Connection, link_rate: float) -> None:
    tx, rx = connection.tuned["tx"], connection.tuned["rx"]
    names = dict.fromkeys(f"{radio.driver} {radio.args!r}" for radio in (tx, rx))
    link = f", link at {with_prefix(link_rate, 'S/s')}" * (link_rate != tx.samp_rate)
    printing.report(
        None,
        f"gr-ofdm_im {_native.version}, GNU Radio {gr.version()}, {' to '.join(names)}, "
        f"{with_prefix(tx.freq_hz, 'Hz')}, {with_prefix(tx.samp_rate, 'S/s')}{link}, "
        f"from {tx.antenna} to {rx.antenna}",
    )


def _check(
    args: argparse.Namespace, loop: Loop, connection: Connection, spans: tuple[Span, Span]
) -> bool:
    """Finds the gains, and prints what the radio does at them. False if nothing came."""
    with status_line() as show:

        def probe(tx_db: float, rx_db: float) -> Probe:
            if show:
                show(
                    f"trying a transmit gain of {tx_db:g} dB, and {rx_db:g} dB to receive"
                )
            return loop.probe(tx_db, rx_db)

        best = find_gains(probe, *spans)
        found = probe(best.tx_db, best.rx_db)
    assert loop.echo
    echo, tuned = loop.echo, connection.tuned
    is_held = (
        args.tx_gain_db is None
        and found.snr_db < ENOUGH_SNR_DB
        and spans[0][1] <= found.tx_db < tuned["tx"].gains_db[1]
    )
    print(
        f"gains: transmit {tuned['tx'].gain_db:g} dB"
        + " (the limit: --max-tx-gain-db raises it)" * is_held
        + f", receive {tuned['rx'].gain_db:g} dB"
    )
    if found.snr_db == -math.inf:
        hint = (
            echo.level.gain_hint(True) or "check the cable, the ports and the attenuator"
        )
        print(f"{echo.level}, and no frame was heard: {hint}")
        return False
    print(f"{echo.level}, carrier SNR {found.snr_db:.1f} dB", flush=True)
    image_db, is_seen = loop.image_db()
    print(
        f"carrier offset {echo.offset_hz:+.0f} Hz, DC {echo.dc_dbfs:.0f} dBFS, "
        f"I/Q image {'under ' * (not is_seen)}{image_db:.0f} dB\n"
        f"round trip {1e3 * echo.round_trip_s:.0f} ms, of which our queue is "
        f"{1e3 * loop.feed.queue_s:.0f} ms",
        flush=True,
    )
    if (rate := loop.fastest_rate()) is None:
        print("no rate delivers 9 of 10 packets")
    else:
        print(f"fastest rate {rate}, for {rounded(loop.bits_per_second(rate), 'bit/s')}")
    return True
