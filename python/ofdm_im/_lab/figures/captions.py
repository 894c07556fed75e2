# SPDX-License-Identifier: GPL-3.0-or-later
"""Says in words what a sweep's settings were."""

from collections.abc import Iterable, Mapping
from typing import Any

from ..._support.units import with_prefix
from ..channels.profiles import HF, LTE, TDL
from ..files.results import number_in
from ..point import MEASURED

_CHANNELS = {
    "awgn": "AWGN",
    "rayleigh": "Independent Rayleigh",
    "rician": "Independent Rician",
    "multipath": "Rayleigh multipath",
    "own": "Own gains",
    MEASURED: "Measured",
    **{name: name.upper() for name in LTE | TDL},
    **{name: "F.1487 {1}-latitude {2}".format(*name.split("-")) for name in HF},
    "hf-mid-nvis": "F.1487 mid-latitude NVIS",
}
_CODES = {"none": "uncoded", "conv": "rate-1/2 code"}
_DETECTORS = {"ml": "ML", "llr": "LLR", "mmse": "MMSE"}
#: Goes without saying, unless it tells curves apart.
_USUAL = "ML detector"


def heading(said: Iterable[str]) -> str:
    return ", ".join(phrase for phrase in said if phrase != _USUAL)


def code_name(fec: str) -> str:
    return _CODES.get(fec, fec.upper().replace("-", " "))


def phrases(settings: Mapping[str, Any]) -> list[str]:
    """Settings from a CSV file are text, and old files and others' lack some."""

    def number(name: str, default: float = 0) -> float:
        try:
            return number_in(name, settings.get(name)) or default
        except ValueError:  # another's column of this name
            return default

    def text(name: str, default: str = "") -> str:
        return default if settings.get(name) is None else str(settings[name])

    kind, taps, fec = text("channel"), text("taps"), text("fec")
    is_ours = bool(text("bit_errors") or text("snr_definition")) and bool(kind)
    channel = [
        _CHANNELS.get(kind, kind),
        kind == "rician" and text("k_factor_db") and f"K = {number('k_factor_db'):g} dB",
        kind == "multipath"
        and taps
        and (f"tap powers {taps}" if "[" in taps else f"{number('taps'):g} taps"),
        number("delay_spread_s") and f"{number('delay_spread_s') * 1e9:g} ns",
        number("spacing_hz") and f"{with_prefix(number('spacing_hz'), 'Hz')} carriers",
    ]
    error, antennas = number("channel_error"), number("rx_antennas", 1)
    streams, detector = number("tx_antennas", 1), text("detector", "ml" * is_ours)
    said = [
        ", ".join(map(str, filter(None, channel))),
        number("cfo_carriers") and f"offset {number('cfo_carriers'):g} carriers",
        number("doppler_carriers") and f"Doppler {number('doppler_carriers'):g} carriers",
        streams > 1 and f"{streams:g} x {antennas:g} MIMO",
        streams == 1 < antennas and f"{antennas:g} receive antennas",
        is_ours and text("noise_var") and "uneven noise",
        code_name(fec),
        number("shaped_bits") and "shaped",
        fec != "none" and text("decoding") and f"{text('decoding')} decoding",
        detector and f"{_DETECTORS.get(detector, detector)} detector",
        text("channel_error")
        and (f"channel error {error:g}" if error else "known channel"),
        number("packet_bytes") and f"{number('packet_bytes'):g}-byte packets",
        text("papr_db") and number("carriers") and f"{number('carriers'):g} carriers",
        text("oversample") and f"{number('symbols'):,.0f} symbols",
        text("oversample") and f"oversampled {number('oversample'):g}x",
        text("seed") and f"seed {text('seed')}",
    ]
    return [str(phrase) for phrase in said if phrase]
