# SPDX-License-Identifier: GPL-3.0-or-later
"""OFDM with index modulation (OFDM-IM) for GNU Radio.

The names in ``__all__`` are the public interface. docs/reference.md describes them.
"""

# First, so that a missing extension is reported by its name.
from ._native import (
    demapper_cb,
    equalizer,
    mapper_bc,
    packet_header,
    receiver,
    soft_demapper_cf,
    spatial_demapper_cb,
    spatial_mapper_bc,
    spatial_soft_demapper_cf,
    transmitter,
)
from ._native import version as __version__

# isort: split
from . import _companion  # noqa: F401  # Companion blocks call it
from ._adaptive import adaptive_format
from ._blocks.drop_in import ofdm_rx, ofdm_tx
from ._blocks.file_blocks import file_rx, file_tx
from ._blocks.meter_blocks import meter_rx, meter_tx
from ._blocks.repair_blocks import repair_decoder, repair_encoder
from ._blocks.stream_blocks import stream_rx, stream_tx
from ._blocks.transceiver import transceiver
from ._frame import frame_format, packet
from ._index import rank, unrank
from ._lab.figures.plots import plot
from ._lab.simulation.peaks import papr
from ._lab.simulation.training import simulate
from ._lab.sweep import ber, ber_point
from ._scheme import dual_mode_scheme, multi_mode_scheme, scheme
from ._spatial import spatial_scheme
from ._support.signatures import show_plainly as _show_plainly

__all__ = [
    "__version__",
    "adaptive_format",
    "ber",
    "ber_point",
    "demapper_cb",
    "dual_mode_scheme",
    "equalizer",
    "file_rx",
    "file_tx",
    "frame_format",
    "mapper_bc",
    "meter_rx",
    "meter_tx",
    "multi_mode_scheme",
    "ofdm_rx",
    "ofdm_tx",
    "packet",
    "packet_header",
    "papr",
    "plot",
    "rank",
    "receiver",
    "repair_decoder",
    "repair_encoder",
    "scheme",
    "simulate",
    "soft_demapper_cf",
    "spatial_demapper_cb",
    "spatial_mapper_bc",
    "spatial_scheme",
    "spatial_soft_demapper_cf",
    "stream_rx",
    "stream_tx",
    "transceiver",
    "transmitter",
    "unrank",
]

for _name in __all__:
    _show_plainly(globals()[_name])
