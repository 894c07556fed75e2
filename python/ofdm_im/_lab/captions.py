# SPDX-License-Identifier: GPL-3.0-or-later
"""Says in words what a sweep's settings were."""

from collections.abc import Mapping
from typing import Any

from .profiles import LTE, TDL
from .results import number_in


def phrases(settings: Mapping[str, Any]) -> list[str]:
    """Settings from a CSV file are text, and older files lack the newer ones."""
    if "channel" not in settings:
        return []

    def number(name: str, default: float = 0) -> float:
        return number_in(name, settings.get(name)) or default

    kind, taps = str(settings["channel"]), str(settings.get("taps", ""))
    paths = f"tap powers {taps}" if "[" in taps else f"{number('taps'):g} taps"
    spacing = f"{number('spacing_hz') / 1e3:g} kHz carriers"
    channel = {
        "awgn": "AWGN",
        "rayleigh": "Independent Rayleigh",
        "rician": f"Independent Rician, K = {number('k_factor_db'):g} dB",
        "multipath": f"Rayleigh multipath, {paths}",
        **{name: f"{name.upper()}, {spacing}" for name in LTE},
        **{
            name: f"{name.upper()}, {number('delay_spread_s') * 1e9:g} ns, {spacing}"
            for name in TDL
        },
    }.get(kind, "Own gains")
    fec = str(settings.get("fec", "none"))
    code = "rate-1/2 code" if fec == "conv" else fec.upper().replace("-", " ")
    error, antennas = number("channel_error"), number("rx_antennas", 1)
    streams = number("tx_antennas", 1)
    detector, shaped_bits = settings.get("detector", "ml"), number("shaped_bits")
    said = [
        channel,
        number("cfo_carriers") and f"offset {number('cfo_carriers'):g} carriers",
        number("doppler_carriers") and f"Doppler {number('doppler_carriers'):g} carriers",
        streams > 1 and f"{streams:g} x {antennas:g} MIMO",
        streams == 1 < antennas and f"{antennas:g} receive antennas",
        settings.get("noise_var") and "uneven noise",
        "uncoded" if fec == "none" else code,
        shaped_bits and "shaped",
        fec != "none" and f"{settings.get('decoding')} decoding",
        detector != "ml" and f"{detector} detector",
        f"channel error {error:g}" if error else "known channel",
        f"{number('packet_bytes'):g}-byte packets",
        f"seed {settings.get('seed')}",
    ]
    return [str(phrase) for phrase in said if phrase]
