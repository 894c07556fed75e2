# SPDX-License-Identifier: GPL-3.0-or-later
"""Error rates on the air, in two blocks."""

import os
from collections.abc import Hashable, Iterable
from pathlib import Path
from typing import Any

from gnuradio import gr

from .. import _native
from .._lab.files.results import check_output
from .._lab.point import ber_point
from .._meter.meter import Meter
from .._meter.plan import Plan
from .._support.values import integer, real
from .wrappers import Format, Receiver, file_name, stop_calls_at_exit


class meter_tx(gr.hier_block2):
    """Sends frames that `meter_rx` can predict, as fast as its samples are taken.

    A round is one frame for each rate of the format at each level. All rates have the
    same power on their data carriers.

    Args:
        levels_db: In dB over ``amplitude``, such as ``range(-20, 1, 2)``.
        rounds: It ends after so many, and ``pad_end`` zeros. None never ends.
        amplitude: The other arguments are those of `file_tx`.
    """

    def __init__(
        self,
        format: Format,
        packet_bytes: int = 200,
        levels_db: Iterable[float] = (0,),
        rounds: int | None = None,
        amplitude: float = 0.2,
        length_tag_key: str = "packet_len",
        pad_front: int = 0,
        pad_back: int = 0,
        rolloff: int = 0,
        pad_end: int = 0,
        **settings: Any,
    ) -> None:
        bursts = _native.burst_settings(
            amplitude=amplitude,
            rolloff=rolloff,
            length_tag_key=length_tag_key,
            pad_front=pad_front,
            pad_back=pad_back,
            **settings,
        )
        sender = Plan(format, packet_bytes, levels_db).sender(bursts, rounds)
        block = _native.meter_source(sender, integer("pad_end", pad_end))
        super().__init__(
            "ofdm_im_meter_tx", gr.io_signature(0, 0, 0), block.output_signature()
        )
        self._block = block
        self.connect(block, self)

    def packets(self) -> int:
        """How many have been sent."""
        return self._block.packets()


class meter_rx(Receiver):
    """Counts the errors in the frames of a `meter_tx`, and the frames that never came.

    It reads each frame once, whatever its CRC says, and logs what puts the results in
    doubt. The counters, the port "frames" and the output of carriers are those of
    `receiver`.

    Args:
        format: This, ``packet_bytes`` and ``levels_db`` must be the transmitter's.
        path: A .csv or .json file, which it writes when the flowgraph stops.
        samp_rate: For the display's goodput in bit/s. 0 is not known.
        rx_antennas: The other arguments are those of `receiver`.
    """

    def __init__(
        self,
        format: Format,
        packet_bytes: int = 200,
        levels_db: Iterable[float] = (0,),
        path: str | os.PathLike[str] | None = None,
        samp_rate: float = 0,
        rx_antennas: int = 1,
        effort: float = 1,
        threads: int = 1,
        **settings: Any,
    ) -> None:
        receiving = _native.receiver_settings(
            effort=effort, threads=threads, rx_antennas=rx_antennas, **settings
        )
        if receiving.also:
            raise ValueError(
                "the meter has no argument 'also': list all schemes in its format"
            )
        meter = Meter(Plan(format, packet_bytes, levels_db), receiving.rx_antennas)
        review = _Review(meter, None if path is None else file_name(path))
        samp_rate = real("samp_rate", samp_rate)
        block = _native.meter_sink(meter.native, receiving, samp_rate, review)
        super().__init__("ofdm_im_meter_rx", block)
        stop_calls_at_exit()
        self._meter, self._samp_rate = meter, samp_rate

    def points(self) -> list[ber_point]:
        """One for each rate and level, since the start or the last `reset`."""
        return self._meter.points()

    def reset(self) -> None:
        """Forgets all points."""
        self._meter.reset()

    def set_swept(self, value: Hashable) -> None:
        """Call it when you change a setting, such as a gain. Each value has its own
        points, so that `points` gives a curve."""
        self._meter.set_swept(value)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a result file, .csv or .json, for `plot`."""
        self._meter.save(file_name(path))

    def qwidget(self, path: str | os.PathLike[str] = "measured.csv") -> Any:
        """A new PyQt5 display, with a button that saves to ``path``."""
        from .meter_display import Display  # Qt takes long to load, and may be missing

        return Display(self._meter, file_name(path), self._samp_rate)


class _Review:
    """What the compiled block calls now and then, and when it stops."""

    def __init__(self, meter: Meter, path: Path | None) -> None:
        check_output(path)
        self._meter, self._path = meter, path
        self._log = gr.logger("ofdm_im_meter_rx")
        self._said: set[str] = set()

    def __call__(self, stops: bool) -> None:
        for name, doubt in self._meter.doubts().items():
            if name not in self._said:
                self._said.add(name)
                self._log.warn(doubt)
        if stops and self._path:
            try:
                self._log.info(f"{self._path} has {self._meter.save(self._path)} points")
            except (ValueError, OSError) as error:
                self._log.error(str(error))
