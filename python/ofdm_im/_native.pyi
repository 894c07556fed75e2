# SPDX-License-Identifier: GPL-3.0-or-later
from collections.abc import Callable, Sequence
from typing import Any, overload

import numpy as np
from gnuradio import digital, gr
from numpy.typing import NDArray

_Samples = NDArray[np.complex64]
_Bytes = NDArray[np.uint8]
_Words = NDArray[np.uint64]
_Points = Sequence[complex]
_Packet = tuple[
    bytes, int, int, float, float, _Samples, int | None, float, float, tuple[float, ...]
]

version: str
max_carriers: int
max_payload: int
max_rx_antennas: int
threaded_step: int
packet_numbers: int
default_amplitude: float

def simd_targets() -> list[str]: ...
def simd_target() -> str: ...
def set_simd_target(name: str, /) -> None: ...

class selector:
    @property
    def n(self) -> int: ...
    @property
    def k(self) -> int: ...
    @property
    def index_bits(self) -> int: ...
    @property
    def words(self) -> int: ...
    @property
    def ordered(self) -> bool: ...
    @property
    def is_table(self) -> bool: ...
    def unrank_words(self, values: _Words, /) -> _Words: ...
    def rank_words(self, patterns: _Words, /) -> _Words: ...

def named_selector(name: str, n: int, k: int, /) -> selector: ...
def table_selector(n: int, rows: Sequence[Sequence[int]], /) -> selector: ...
def checked_selector(inner: selector, /) -> selector: ...
def python_selector(
    n: int,
    k: int,
    index_bits: int,
    unrank: Callable[[bytes], bytes],
    rank: Callable[[bytes], bytes],
    /,
) -> selector: ...

class scheme:
    def __init__(self, other: scheme, /) -> None: ...
    @property
    def n(self) -> int: ...
    @property
    def k(self) -> int: ...
    @property
    def subblocks(self) -> int: ...
    @property
    def interleave(self) -> bool: ...
    @property
    def iq(self) -> bool: ...
    @property
    def carriers(self) -> int: ...
    @property
    def index_bits(self) -> int: ...
    @property
    def bits_per_symbol(self) -> int: ...
    @property
    def spectral_gain(self) -> float: ...
    def _points(self) -> list[complex]: ...
    def _map(self, bits: _Bytes, /) -> _Samples: ...
    def _demap(
        self,
        y: _Samples,
        channel: _Samples | None,
        detector: str = "ml",
        noise_var: float | None = None,
    ) -> _Bytes: ...
    def _llr(
        self, y: _Samples, channel: _Samples | None, noise_var: float, /
    ) -> NDArray[np.float32]: ...
    def _map_packed(self, packed: _Bytes, out: _Samples, /) -> None: ...
    def _demap_packed(self, y: _Samples, out: _Bytes, /) -> None: ...

class spatial_scheme:
    def __init__(self, patterns: selector, points: _Points, /) -> None: ...
    @property
    def antennas(self) -> int: ...
    @property
    def active(self) -> int: ...
    @property
    def index_bits(self) -> int: ...
    @property
    def bits_per_symbol(self) -> int: ...
    def _points(self) -> list[complex]: ...
    def _map(self, bits: _Bytes, /) -> _Samples: ...
    def _demap(self, y: _Samples, channel: _Samples, /) -> _Bytes: ...
    def _llr(
        self, y: _Samples, channel: _Samples, noise_var: float, /
    ) -> NDArray[np.float32]: ...

def require_scheme(given: object, /) -> None: ...
def points(name: str, /) -> list[complex]: ...
def dual_modes(name: str, /) -> tuple[_Points, _Points]: ...
def multi_modes(n: int, order: int, partition: str, /) -> list[_Points]: ...
def classic_scheme(
    patterns: selector,
    points: _Points,
    subblocks: int,
    interleave: bool,
    boost: bool,
    iq: bool,
    spread: str | _Points,
    /,
) -> scheme: ...
def dual_scheme(
    patterns: selector,
    modes: tuple[_Points, _Points],
    subblocks: int,
    interleave: bool,
    /,
) -> scheme: ...
def multi_scheme(
    modes: Sequence[_Points], subblocks: int, interleave: bool, /
) -> scheme: ...
def through_moving_channel(
    x: _Samples, components: _Samples, mixes: _Samples, waveforms: _Samples, /
) -> tuple[_Samples, _Samples]: ...
def peak_ratios(x: _Samples, oversample: int, /) -> NDArray[np.float32]: ...
def to_gaussian(bits: _Samples, variance: float, /) -> _Samples: ...

max_streams: int

class mimo_scheme:
    def __init__(
        self, each: scheme | spatial_scheme, antennas: int, mmse: bool = False
    ) -> None: ...
    def is_exact(self) -> bool: ...
    def demap(
        self, y: _Samples, channel: _Samples, noise_var: float, /
    ) -> NDArray[np.uint8]: ...
    def llr(
        self, y: _Samples, channel: _Samples, noise_var: float, /
    ) -> NDArray[np.float32]: ...

class frame_format:
    def __init__(
        self,
        payload: scheme | spatial_scheme,
        fft_len: int,
        cp_len: int,
        occupied_carriers: Sequence[int] | None,
        pilot_carriers: Sequence[int] | None,
        pilot_symbols: Sequence[_Points] | None,
        sync_word1: _Points | None,
        sync_word2: _Points | None,
        fec: str,
        scramble: bool,
        shaped_bits: float | None,
        tx_antennas: int,
        /,
    ) -> None: ...
    def _complete_settings(
        self,
    ) -> tuple[list[int], list[int], list[_Points], _Points, _Points]: ...
    def _antennas(self) -> tuple[int, int]: ...
    def _air_format(self) -> int: ...
    def _bits_per_carrier(self) -> float: ...
    def _frame_samples(self, payload_bytes: int, /) -> int: ...
    def _modulate(
        self,
        payload: bytes,
        number: int,
        amplitude: float,
        rolloff: int,
        peak: float | None,
        /,
    ) -> _Samples: ...
    def _demodulate(self, samples: _Samples, effort: float, /) -> list[_Packet]: ...

class adaptive_format:
    @overload
    def __init__(self, fft_len: int, cp_len: int, /) -> None: ...
    @overload
    def __init__(self, rates: Sequence[frame_format], /) -> None: ...
    def _frame_samples(self, payload_bytes: int, rate: int, /) -> int: ...
    def _modulate(
        self,
        payload: bytes,
        rate: int,
        number: int,
        amplitude: float,
        rolloff: int,
        peak: float | None,
        /,
    ) -> _Samples: ...
    def _demodulate(self, samples: _Samples, effort: float, /) -> list[_Packet]: ...
    def _fastest_rate(
        self,
        snr_db: float,
        channel: _Samples,
        dip_db: float,
        fade_db: float,
        antenna_snr_db: list[float],
        payload_bytes: int,
        margin_db: float,
        /,
    ) -> int: ...

def standard_ladder() -> list[tuple[str, bool, str, float | None]]: ...

class deframer:
    def __init__(
        self, format: frame_format | adaptive_format, /, **settings: Any
    ) -> None: ...
    def push(self, samples: _Samples, /) -> list[_Packet]: ...
    def flush(self) -> list[_Packet]: ...
    def work(self) -> float: ...
    def adopted(self) -> int: ...
    def keep_reports(self) -> None: ...
    def take_reports(self) -> list[tuple[str, int, _Packet, _Samples]]: ...
    def frames_seen(self) -> int: ...
    def header_failures(self) -> int: ...
    def crc_failures(self) -> int: ...
    def retries_skipped(self) -> int: ...

fec_names: list[str]

class coding:
    def __init__(
        self, payload: scheme, fec: str, shaped_bits: float | None, /
    ) -> None: ...
    def bits_per_carrier(self) -> float: ...

class packet_rows:
    def __init__(self, payload: scheme, settings: coding, size: int, /) -> None: ...
    def symbols(self) -> int: ...
    def gain(self) -> float: ...
    def encode(self, bits: _Bytes, /) -> _Samples: ...
    def decode(
        self, y: _Samples, h: _Samples | None, noise_var: float, hard: bool, /
    ) -> _Bytes: ...

def ldpc_encode(bits: _Bytes, length: int, /) -> _Bytes: ...
def ldpc_decode(
    soft: NDArray[np.float32], systematic_bits: int, iterations: int, /
) -> tuple[_Bytes, NDArray[np.int32]]: ...

class mapper_bc(gr.block):
    def __init__(
        self,
        scheme: scheme,
        packed: bool = True,
        length_tag_key: str = "",
        endianness: Any = ...,
    ) -> None: ...

class demapper_cb(gr.block):
    def __init__(
        self,
        scheme: scheme,
        packed: bool = True,
        length_tag_key: str = "",
        endianness: Any = ...,
    ) -> None: ...

class soft_demapper_cf(gr.block):
    def __init__(
        self, scheme: scheme, noise_var: float, length_tag_key: str = ""
    ) -> None: ...
    def noise_var(self) -> float: ...
    def set_noise_var(self, noise_var: float) -> None: ...

class spatial_mapper_bc(gr.block):
    def __init__(
        self,
        scheme: spatial_scheme,
        packed: bool = True,
        length_tag_key: str = "",
        endianness: Any = ...,
    ) -> None: ...

class spatial_demapper_cb(gr.block):
    def __init__(
        self,
        scheme: spatial_scheme,
        rx_antennas: int = 1,
        packed: bool = True,
        length_tag_key: str = "",
        endianness: Any = ...,
    ) -> None: ...

class spatial_soft_demapper_cf(gr.block):
    def __init__(
        self,
        scheme: spatial_scheme,
        noise_var: float,
        rx_antennas: int = 1,
        length_tag_key: str = "",
    ) -> None: ...
    def noise_var(self) -> float: ...
    def set_noise_var(self, noise_var: float) -> None: ...

class equalizer(digital.ofdm_equalizer_base):
    def __init__(
        self,
        scheme: scheme,
        fft_len: int,
        occupied_carriers: Sequence[Sequence[int]],
        pilot_carriers: Sequence[Sequence[int]],
        pilot_symbols: Sequence[_Points],
        symbols_skipped: int = 1,
        soft: bool = False,
    ) -> None: ...

class packet_header(digital.packet_header_ofdm):
    def __init__(
        self,
        scheme: scheme,
        length_tag_key: str = "packet_len",
        frame_length_tag_key: str = "frame_len",
        number_tag_key: str = "packet_num",
        scramble: bool = True,
    ) -> None: ...

class transmitter(gr.sync_block):
    def __init__(
        self,
        frame_format: frame_format | adaptive_format,
        amplitude: float = 0.2,
        length_tag_key: str = "packet_len",
        pad_front: int = 0,
        pad_back: int = 0,
        pad_multiple: int = 1,
        rolloff: int = 0,
        max_queue_bytes: int = ...,
        rate: float = 0,
        peak: float | None = None,
        **settings: Any,
    ) -> None: ...
    def rate(self) -> int: ...
    def set_rate(self, rate: float) -> None: ...
    def packets(self) -> int: ...
    def dropped(self) -> int: ...

class receiver(gr.block):
    def __init__(
        self,
        frame_format: frame_format | adaptive_format,
        samp_rate: float = 0.0,
        also: adaptive_format | None = None,
        effort: float = 1.0,
        threads: int = 1,
        rx_antennas: int = 1,
        **settings: Any,
    ) -> None: ...
    def packets(self) -> int: ...
    def frames_seen(self) -> int: ...
    def header_failures(self) -> int: ...
    def crc_failures(self) -> int: ...
    def retries_skipped(self) -> int: ...

def tagged_transmitter(format: frame_format, settings: burst_settings, /) -> gr.block: ...
def tagged_receiver(
    format: frame_format,
    settings: receiver_settings,
    length_tag_key: str,
    number_tag_key: str,
    /,
) -> gr.block: ...

class burst_settings:
    amplitude: float
    rolloff: int
    peak: float | None
    rate: int
    length_tag_key: str
    pad_front: int
    pad_back: int
    pad_multiple: int
    pad_idle: int
    def __init__(self, **fields: Any) -> None: ...

class receiver_settings:
    also: adaptive_format | None
    effort: float
    threads: int
    rx_antennas: int
    def __init__(self, **fields: Any) -> None: ...

class burst_maker:
    def __init__(self, format: object, settings: burst_settings, /) -> None: ...
    def length(self, payload_bytes: int, /) -> int: ...
    def make(self, payload: bytes, number: int, /) -> _Samples: ...

class paced_transmitter:
    def packets(self) -> int: ...
    def rate(self) -> int: ...
    def set_rate(self, rate: int, /) -> None: ...

class stream_receiver:
    def __init__(self, format: object, settings: receiver_settings, /) -> None: ...
    def packets(self) -> int: ...
    def lost(self) -> int: ...

def packet_source(
    format: object,
    settings: burst_settings,
    pad_end: int,
    next: Callable[[], list[bytes]],
    /,
) -> paced_transmitter: ...
def stream_transmitter(
    format: object, settings: burst_settings, pad_end: int, packet_bytes: int, /
) -> paced_transmitter: ...

class packet_sink:
    def __init__(
        self,
        format: object,
        settings: receiver_settings,
        take: Callable[[list[bytes]], None],
        stopped: Callable[[int, int, int], None],
        /,
    ) -> None: ...
    def snr_db(self) -> float: ...

def close_python_calls() -> None: ...
