# SPDX-License-Identifier: GPL-3.0-or-later
"""Run one end of a two-way link, for IP, UDP or KISS."""

import argparse
import asyncio
import codecs
import contextlib
import functools
import math
import random
import warnings
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

from .. import _native
from .._bridge import bridge, hosts
from .._bridge.air import Air, sends_bursts
from .._diagnosis.level_meter import Meter
from .._link.settings import ladder_for
from .._mac.station import Station
from .._radio.connection import Connection
from .._support.progress import print_note, status_line
from .._support.units import rounded
from . import options, printing, settings
from .sending import PAD_BACK, PAD_FRONT

_LOOPBACK = "127.0.0.1"
_SHORTEST_KEY, _LONGEST_KEY = 16, 4096
#: On a slow link, a datagram is tried for as long as so many of the longest frames take.
_DELAY_FRAMES = 12


def add_arguments(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("how programs reach the link (give one)")
    add = group.add_mutually_exclusive_group(required=True).add_argument
    add("--tun", metavar="NAME", help="a network interface, for IP")
    where = f"on this port of {_LOOPBACK}, or of the host before it"
    add("--udp", type=_address, metavar="[HOST:]PORT", help=f"takes datagrams {where}")
    add("--kiss", type=_address, metavar="[HOST:]PORT", help=f"KISS over TCP, {where}")
    group.add_argument(
        "--udp-to",
        type=_address,
        metavar="[HOST:]PORT",
        help="where --udp sends what it receives (default: to its last sender)",
    )

    add = parser.add_argument_group("link").add_argument
    add(
        "--key-file",
        type=Path,
        metavar="FILE",
        help="a secret that both ends share. It authenticates, and does not encrypt",
    )
    add(
        "--half-duplex",
        action="store_true",
        help="the two ends take turns to send (default: only if they share one "
        "frequency)",
    )
    add(
        "--max-delay-s",
        type=options.number(1e-3, math.inf),
        help="for how long a lost datagram is sent again (default: 1, and more on a "
        "slow link)",
    )
    add("--fft-len", type=options.whole, help="64 (default) to 4096")
    add("--cp-len", type=options.whole, help="cyclic prefix (default 16)")
    add("--amplitude", type=float, help="RMS level, where 1 clips (default 0.2)")
    add(
        "--peak", type=float, help="the envelope's highest level, in place of --amplitude"
    )
    options.add_effort_argument(parser)

    options.add_radio_arguments(parser, both_ways=True)
    add = parser.add_argument_group("a second frequency").add_argument
    add(
        "--rx-freq-hz",
        type=options.hertz(1),
        help="where it listens (default: --freq-hz)",
    )
    add("--rx-offset-hz", type=options.hertz(-1e12), help="default: --offset-hz")
    group = parser.add_argument_group("samples")
    options.add_band_arguments(group)
    add = group.add_argument
    add("--audio", action="store_true", help="the sound card, in place of a radio")
    options.add_audio_device_argument(group)
    add(
        "--rx-audio-device",
        metavar="NAME",
        help="the sound card that listens (default: the same)",
    )


def _address(text: str) -> hosts.Address:
    host, _, port = text.rpartition(":")
    if not (port.isascii() and port.isdigit() and 0 < int(port) < 1 << 16):
        raise argparse.ArgumentTypeError(f"{text} must end in a port, from 1 to 65535")
    return host.strip("[]") or _LOOPBACK, int(port)


def run(args: argparse.Namespace) -> int:
    host, key = _host_from(args), _key_from(args)
    radios, tx_band = options.radios_from(args), options.band_from(args)
    offset_hz = tx_band.offset_hz if args.rx_offset_hz is None else args.rx_offset_hz
    rx_band = replace(tx_band, offset_hz=offset_hz)
    radios["rx"] = replace(radios["rx"], span_hz=rx_band.span_hz)
    apart_hz = radios["rx"].freq_hz + offset_hz - radios["tx"].freq_hz - tx_band.offset_hz
    half_duplex = args.half_duplex or abs(apart_hz) < tx_band.link_rate
    ladder = ladder_for(**settings.frame_from(args), moving_pilots=True)
    bursts = options.fields_from(args, _native.burst_settings)
    bursts |= {"pad_front": PAD_FRONT, "pad_back": PAD_BACK}
    _native.burst_maker(ladder, _native.burst_settings(**bursts))  # it checks them
    if args.tun and not key:
        warnings.warn(
            "there is no --key-file, so anyone in range can send packets into this "
            "computer",
            stacklevel=1,
        )

    @contextlib.contextmanager
    def open_air() -> Iterator[tuple[Air, Station]]:
        connection = Connection(radios, sends_bursts(radios["tx"], tx_band))
        with contextlib.closing(connection):
            for way, radio in radios.items():
                printing.report_tuning(None, radio, connection.tuned[way], way)
            receiving = options.receiver_fields(args, rx_band)
            air = Air(connection, (tx_band, rx_band), ladder, bursts, receiving)
            delay_s = args.max_delay_s or max(1, _DELAY_FRAMES * air.modem.longest_s)
            printing.report(
                None, f"calling, in {'half' if half_duplex else 'full'} duplex"
            )
            yield (
                air,
                Station(air.modem, key, half_duplex, delay_s, random.SystemRandom()),
            )
        connection.check()
        raise ValueError("the radio's samples have ended")

    with status_line() as draw:
        asyncio.run(bridge.run(host, open_air, _Line(draw)))
    return 0


def _host_from(args: argparse.Namespace) -> bridge.Host:
    if args.udp_to and not args.udp:
        raise ValueError("--udp-to is for --udp")
    if args.udp:
        if args.udp == args.udp_to:
            raise ValueError(
                "--udp-to is the same as --udp, so every datagram would be sent back"
            )
        return functools.partial(hosts.udp, args.udp, args.udp_to)
    if args.kiss:
        return functools.partial(hosts.kiss_server, args.kiss)
    return functools.partial(hosts.tun, args.tun)


def _key_from(args: argparse.Namespace) -> bytes:
    """An editor's line end or byte order mark is no part of it."""
    if not args.key_file:
        return b""
    with args.key_file.open("rb") as file:
        data: bytes = file.read(_LONGEST_KEY + 1)
    key = data.removeprefix(codecs.BOM_UTF8).strip()
    if not key or len(data) > _LONGEST_KEY:
        raise ValueError(
            f"the key in {args.key_file} must have 1 to {_LONGEST_KEY} bytes"
        )
    if len(key) < _SHORTEST_KEY:
        warnings.warn(
            f"a key of {len(key)} bytes can be guessed from one recorded frame",
            stacklevel=1,
        )
    return key


class _Line:
    """Redraws the live line. A change of state always gets a line that stays."""

    def __init__(self, draw: Callable[[str], None] | None) -> None:
        self._draw, self._state = draw, "calling"
        self._has_hinted = False

    def __call__(self, air: Air, status: dict[str, Any]) -> None:
        if status["state"] != self._state:
            self._state = status["state"]
            print_note(self._state)
        if self._state == "calling" and status["ignored"] > 5 and not self._has_hinted:
            self._has_hinted = True
            print_note("frames arrive but are rejected: do both ends have the same key?")
        if not self._draw:
            return
        if self._state != "connected":
            level = Meter()
            level.add(air.latest)
            self._draw(f"{self._state}: {level}, {status['dropped']} dropped")
            return
        out, back = (rounded(status[f"{way}_bps"], "b/s") for way in ("tx", "rx"))
        self._draw(
            f"out {out}, rate {status['tx_rate']}, {_or_dash(status['far_snr_db'])} dB | "
            f"in {back}, {_or_dash(status['snr_db'])} dB | "
            f"{status['retries']} retries, {status['dropped']} dropped"
        )


def _or_dash(value: float | None) -> str:
    return "-" if value is None else f"{value:.0f}"
