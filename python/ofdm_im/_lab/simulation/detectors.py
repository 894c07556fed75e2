# SPDX-License-Identifier: GPL-3.0-or-later
"""What turns received symbols into bits: our detectors, a subclass's, or a function."""

import inspect
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ... import _native, _scheme
from ..._scheme import scheme
from ..._support.values import Bits, Samples, as_array, choice, shown
from .kinds import AnyScheme, overrides

Soft = NDArray[np.float32]
Detector = str | Callable[[Samples, Samples, float], ArrayLike]
#: (y, gains, noise_var), with a symbol in each row -> bits, and perhaps soft ones.
Detect = Callable[[Samples, Any, float], tuple[Bits, Soft | None]]

DETECTORS = (*_scheme.DETECTORS, "mmse")
_SUREST = 1e30


def checked_detector(detector: Any) -> Detector:
    if callable(detector):
        return detector  # type: ignore[no-any-return]
    try:
        return choice("detector", detector, DETECTORS)
    except ValueError as error:
        raise ValueError(f"{error}, or a function") from None


def name_of(detector: Detector) -> str:
    if isinstance(detector, str):
        return detector
    name = getattr(detector, "__name__", type(detector).__name__)
    return name if name.isidentifier() and name not in DETECTORS else "own"


def is_own(s: AnyScheme, detector: Detector) -> bool:
    return callable(detector) or overrides(s, "demap") or overrides(s, "llr")


def best_for(s: AnyScheme, streams: int) -> str:
    return "ml" if streams == 1 or _native.mimo_scheme(s, streams).is_exact() else "mmse"


def detect_with(
    s: AnyScheme, detector: Detector, streams: int, has_code: bool, is_soft: bool
) -> Detect:
    """Raises ValueError if they do not go together."""
    if callable(detector):
        return _of_function(detector, streams * s.bits_per_symbol, has_code)
    if streams > 1:
        assert isinstance(s, scheme)
        return _of_streams(s, detector, streams, is_soft)
    if detector == "mmse":
        raise ValueError("detector = 'mmse' separates streams: it needs tx_antennas")
    if detector != "ml" and is_soft:
        raise ValueError(
            f"detector = {detector!r} makes hard decisions: with a code, it needs "
            "decoding = 'hard'"
        )
    if detector != "ml" and not isinstance(s, scheme):
        raise ValueError(f"detector = {detector!r}: a spatial scheme has only ml")
    return (_of_subclass if is_own(s, detector) else _of_scheme)(s, detector, is_soft)


def _of_scheme(s: AnyScheme, detector: str, is_soft: bool) -> Detect:
    if isinstance(s, scheme):
        s.demap([], detector=detector, noise_var=1)
        if is_soft:
            s.llr([], 1)

    def detect(y: Samples, gains: Any, noise_var: float) -> tuple[Bits, Soft | None]:
        soft = s._llr(y, gains, noise_var) if is_soft else None
        if isinstance(s, scheme):
            return s._demap(y, gains, detector, noise_var), soft
        return s._demap(y, gains), soft

    return detect


def _of_streams(s: scheme, detector: str, streams: int, is_soft: bool) -> Detect:
    if is_own(s, detector):
        raise ValueError(
            f"the detector of {type(s).__name__} is for one transmit antenna: with "
            "several, give a function as the detector"
        )
    if detector not in ("ml", "mmse"):
        raise ValueError(f"detector = {detector!r}: with tx_antennas it is ml or mmse")
    links = _native.mimo_scheme(s, streams, detector == "mmse")
    if detector == "ml" and not links.is_exact():
        raise ValueError(
            f"{streams} streams of {s} are too many words for ML, which takes 2 streams "
            "with up to 4 index bits and 32 points, and neither iq nor spread: give the "
            "detector mmse"
        )
    if is_soft:
        s.llr([], 1)

    def detect(y: Samples, gains: Any, noise_var: float) -> tuple[Bits, Soft | None]:
        y, gains = (np.ascontiguousarray(np.moveaxis(a, -1, 1)) for a in (y, gains))
        power = s._mean_power  # which the equaliser takes to be 1
        if not is_soft:
            return links.demap(y, gains, noise_var / power), None
        soft = links.llr(y, gains, noise_var / power) / np.float32(power)
        return (soft > 0).view(np.uint8), soft

    return detect


def _of_subclass(s: AnyScheme, detector: str, is_soft: bool) -> Detect:
    kind = type(s).__name__
    if is_soft and not overrides(s, "llr"):
        raise ValueError(
            f"{kind} has its own demap, but soft decoding takes llr: override that too, "
            "or give decoding = 'hard'"
        )
    parameters = inspect.signature(s.demap).parameters
    takes_noise = "noise_var" in parameters or (
        isinstance(s, scheme)
        and any(p.kind is p.VAR_KEYWORD for p in parameters.values())
    )

    def detect(y: Samples, gains: Any, noise_var: float) -> tuple[Bits, Soft | None]:
        named: dict[str, Any] = {} if detector == "ml" else {"detector": detector}
        named |= {"noise_var": noise_var} if takes_noise else {}
        shape = len(y), s.bits_per_symbol
        bits = _shaped(f"{kind}.demap", s.demap(y.copy(), gains.copy(), **named), shape)
        if not _are_bits(bits):
            raise ValueError(f"{kind}.demap must give bits of 0 and 1")
        soft = (
            _shaped(f"{kind}.llr", s.llr(y, noise_var, gains), shape) if is_soft else None
        )
        return bits.astype(np.uint8), None if soft is None else _soft(f"{kind}.llr", soft)

    return detect


def _of_function(
    function: Callable[..., ArrayLike], width: int, has_code: bool
) -> Detect:
    def detect(y: Samples, gains: Any, noise_var: float) -> tuple[Bits, Soft | None]:
        given = _shaped("the detector", function(y, gains, noise_var), (len(y), width))
        if _are_bits(given):
            return given.astype(np.uint8), None
        soft = _soft("the detector", given)
        if not has_code:
            raise ValueError(
                "the detector gave soft values, which need a code: give bits of 0 and 1, "
                "such as llr > 0, or set fec"
            )
        return (soft > 0).view(np.uint8), soft

    return detect


def _shaped(source: str, result: Any, shape: tuple[int, int]) -> NDArray[Any]:
    values = as_array(result)
    if values.dtype.kind not in "biuf":
        raise ValueError(f"{source} gave {shown(result)}: must be an array of real bits")
    if values.shape != shape:
        raise ValueError(
            f"{source} gave the shape {values.shape}: must be {shape}, a row of bits for "
            "each symbol"
        )
    return np.ascontiguousarray(values)


def _are_bits(values: NDArray[Any]) -> bool:
    return bool(((values == 0) | (values == 1)).all())


def _soft(source: str, values: NDArray[Any]) -> Soft:
    if np.isnan(values).any():
        raise ValueError(f"{source} gave NaN")
    # A batch has thousands of random bits, so some of them are 0.
    if values.min() >= 0 and values.max() > 0:
        raise ValueError(
            f"{source} gave values from {values.min():.3g} to {values.max():.3g}: bits "
            "are 0 and 1, and soft bits are ln P(1) / P(0), not probabilities"
        )
    return np.asarray(np.clip(values.astype(float), -_SUREST, _SUREST), np.float32)
