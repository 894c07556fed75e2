# SPDX-License-Identifier: GPL-3.0-or-later
"""The link's settings as one flat mapping, as flags and recordings give them."""

import functools
import warnings
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from .._adaptive import adaptive_format
from .._frame import frame_format
from .._scheme import dual_mode_scheme, multi_mode_scheme, scheme
from .._spatial import spatial_scheme
from .._support.values import Points, choice, integer, shown

_SHARED = ("n", "subblocks", "interleave")
FAMILIES: dict[str, tuple[type[scheme], tuple[str, ...]]] = {
    "single": (
        scheme,
        (*_SHARED, "k", "constellation", "selector", "boost", "iq", "spread"),
    ),
    "dual": (dual_mode_scheme, (*_SHARED, "k", "constellation", "selector")),
    "multi": (multi_mode_scheme, (*_SHARED, "order", "partition")),
}
SCHEME_KEYS = ("family", *FAMILIES["single"][1], "order", "partition")
_LADDER_KEYS = ("fft_len", "cp_len", "pilot_symbols", "moving_pilots")
FRAME_KEYS = (*_LADDER_KEYS, "fec", "scramble", "shaped_bits")
#: A link with one transmit antenna has none of these.
ANTENNA_KEYS = ("tx_antennas", "antennas", "active")
_SPATIAL_KEYS = ("antennas", "active", "constellation", "selector")
_SWITCHES = ("interleave", "boost", "iq", "scramble", "moving_pilots")
#: What release 1 assumes for the settings that it does not know.
_RELEASE_1 = {
    "iq": False,
    "spread": None,
    "scramble": True,
    "pilot_symbols": None,
    "moving_pilots": False,
}
#: In sound, a longer symbol bears more of a room's echo, and a shorter one more motion.
_AUDIO_FFT_LEN = 1024
#: QPSK at half rate, which bears an echo that is louder than the direct sound.
_AUDIO_STEP = 2
#: A core keeps up with this rate at effort 1, and has more time for a slower one.
_UNIT_EFFORT_RATE = 2e6
#: The receiver saves up 5 to 10 ms of retries for each unit of effort, and may spend them
#: at once. At this effort that is up to 0.64 s, which a pipe's 64 KiB holds of sound.
_MOST_DEFAULT_EFFORT = 64


def effort_at(link_rate: float) -> float:
    """The default for a receiver that must keep up with that rate."""
    return min(max(_UNIT_EFFORT_RATE / link_rate, 1), _MOST_DEFAULT_EFFORT)


def audio_frame(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Fills in a frame that suits a room."""
    fft_len = integer("fft_len", settings.get("fft_len", _AUDIO_FFT_LEN))
    return {"fft_len": fft_len, "cp_len": fft_len // 4, **settings}


def audio_waveform(settings: Mapping[str, Any]) -> dict[str, Any]:
    """Fills in a rate too, unless the settings have a scheme or a code."""
    rate = {} if settings.keys() - _LADDER_KEYS else {"rate": _AUDIO_STEP}
    return audio_frame({**rate, **settings})


def make_scheme(settings: Mapping[str, Any], carriers: int = 48) -> scheme:
    """Without "n", the subblocks share the ``carriers``."""
    family = choice("family", settings.get("family", "single"), tuple(FAMILIES))
    kind, keys = FAMILIES[family]
    given = _picked(settings, SCHEME_KEYS[1:])
    for key in given:
        if key not in keys:
            raise ValueError(f"{key} does not apply to the family {family}")
    if "n" in given:
        return kind(**given)
    n = carriers // integer("subblocks", given.get("subblocks", 1), 1, carriers)
    made = kind(n, **given)
    if isinstance(given.get("selector"), Path):
        used = 1 + max(map(max, made._arguments["selector"]))
        if used < n:
            warnings.warn(
                f"the table uses {used} carriers, but without --n a subblock has {n}: "
                f"give --n {used} if that is its size",
                stacklevel=1,
            )
    return made


def scheme_settings(s: scheme) -> dict[str, Any]:
    """All that `make_scheme` needs to make it again."""
    family = next(name for name, (kind, _) in FAMILIES.items() if type(s) is kind)
    return {"family": family, **{key: s._arguments[key] for key in FAMILIES[family][1]}}


def make_spatial(settings: Mapping[str, Any]) -> spatial_scheme | None:
    """None unless the settings have "antennas"."""
    if "antennas" not in settings:
        if "active" in settings:
            raise ValueError("active needs antennas. For carriers it is k")
        return None
    for key in SCHEME_KEYS:
        if key in settings and key not in _SPATIAL_KEYS:
            raise ValueError(f"{key} does not apply to a spatial scheme")
    return spatial_scheme(**_picked(settings, _SPATIAL_KEYS))


def make_format(settings: Mapping[str, Any]) -> frame_format:
    """Without "subblocks", there are as many as fill the symbol."""
    frame = _picked(settings, (*FRAME_KEYS, "tx_antennas"))
    if spatial := make_spatial(settings):
        if frame.pop("tx_antennas", spatial.antennas) != spatial.antennas:
            raise ValueError(
                "tx_antennas sends a stream from each antenna, and antennas is for "
                "spatial modulation: give only one of them"
            )
        return frame_format(spatial, **frame)
    carriers = 3 * integer("fft_len", frame.get("fft_len", 64), 64, 4096) // 4
    if "n" in settings and "subblocks" not in settings:
        n = integer("n", settings["n"], 1)
        if carriers % n:
            raise ValueError(
                f"n = {n}: must divide the {carriers} data carriers, which are three "
                "quarters of fft_len"
            )
        settings = {**settings, "subblocks": carriers // n}
    if frame.get("shaped_bits") is not None:  # it has every carrier on
        n = carriers // integer("subblocks", settings.get("subblocks", 1), 1, carriers)
        settings = {"k": n, **settings}
    return frame_format(make_scheme(settings, carriers), **frame)


def check_antennas(f: frame_format, rx_antennas: int) -> None:
    """A receiver needs one for each antenna that sends at once."""
    if rx_antennas < (least := f._least_rx_antennas):
        raise ValueError(
            f"{least} antennas send at once, so it takes {least} to receive, not "
            f"{rx_antennas}: see --rx-antennas"
        )


@functools.lru_cache(maxsize=1)
def ladder_for(
    fft_len: int = 64,
    cp_len: int = 16,
    pilot_symbols: tuple[Points, ...] | None = None,
    moving_pilots: bool = False,
) -> adaptive_format:
    standard = adaptive_format(None, fft_len, cp_len, moving_pilots)
    if pilot_symbols is None:
        return standard
    return adaptive_format(
        frame_format(**{**f._arguments, "pilot_symbols": pilot_symbols})
        for f in standard.rates
    )


def ladder_beside(f: frame_format) -> adaptive_format:
    """The standard ladder, in the frame that ``f`` has."""
    return ladder_for(*(f._arguments[key] for key in _LADDER_KEYS))


def _picked(settings: Mapping[str, Any], keys: tuple[str, ...]) -> dict[str, Any]:
    given = {key: settings[key] for key in keys if key in settings}
    for key, value in given.items():
        if key in _SWITCHES and value not in (True, False):
            raise ValueError(f"{key} = {shown(value)}: must be true or false")
    return given


@dataclass(frozen=True)
class Waveform:
    """What a transmitter sends: frames of one format, which may be a rate of a ladder."""

    frames: frame_format
    ladder: adaptive_format | None = None
    rate: int = 0

    @classmethod
    def of(cls, settings: Mapping[str, Any]) -> "Waveform":
        if "rate" not in settings:
            return cls(make_format(settings))
        if several := [key for key in ANTENNA_KEYS if key in settings]:
            raise ValueError(
                f"a rate is for one transmit antenna: with {several[0]}, give a scheme "
                "and a code in its place"
            )
        if others := sorted(settings.keys() - {"rate", *_LADDER_KEYS}):
            raise ValueError(
                f"a rate names its own scheme and code: leave out {', '.join(others)}"
            )
        ladder = ladder_for(**_picked(settings, _LADDER_KEYS))
        rate = integer("rate", settings["rate"], 0, len(ladder.rates) - 1)
        return cls(ladder.rates[rate], ladder, rate)

    @property
    def settings(self) -> dict[str, Any]:
        """Every one, so that a recording does not depend on today's defaults."""
        f = self.frames
        keys = _LADDER_KEYS if self.ladder else FRAME_KEYS
        frame = {key: f._arguments[key] for key in keys}
        for key in "pilot_symbols", "moving_pilots":
            if not frame[key]:  # the air format's own pilots, which any reader knows
                del frame[key]
        if self.ladder:
            return {"rate": self.rate, **frame}
        if isinstance(f.scheme, spatial_scheme):
            return {**f.scheme._arguments, **frame}
        if f.tx_antennas > 1:
            frame["tx_antennas"] = f.tx_antennas
        return {**scheme_settings(f.scheme), **frame}

    @property
    def known_to_release_1(self) -> bool:
        settings = self.settings
        return (self.ladder or self.frames).air_format == 1 and all(
            settings.get(key, value) == value for key, value in _RELEASE_1.items()
        )
