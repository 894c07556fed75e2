# SPDX-License-Identifier: GPL-3.0-or-later
"""Runs the meter's blocks on samples."""

import tempfile

import numpy as np
from gnuradio import blocks, gr, ofdm_im
from model import gaussian

BPSK = ofdm_im.frame_format(ofdm_im.scheme(48, 48))
IM = ofdm_im.frame_format(ofdm_im.scheme(4, 2, subblocks=12))
PAIR = ofdm_im.adaptive_format([IM, BPSK])


def sent(f, rounds, **settings):
    with tempfile.NamedTemporaryFile() as file:
        top, sink = gr.top_block(), blocks.file_sink(8, file.name)
        top.connect(ofdm_im.meter_tx(f, rounds=rounds, **settings), sink)
        top.run()
        sink.close()
        return np.fromfile(file.name, np.complex64)


def noisy(rng, x, snr_db):
    """At that carrier SNR, for the default amplitude on 52 of 64 carriers."""
    return x + gaussian(rng, np.shape(x), 0.04 * 64 / 52 / 10 ** (snr_db / 10))


def heard(f, samples, most=None, **settings):
    """The meter, after it has had the samples of each antenna."""
    rows = np.atleast_2d(samples).astype(np.complex64)
    top, meter = gr.top_block(), ofdm_im.meter_rx(f, rx_antennas=len(rows), **settings)
    with tempfile.TemporaryDirectory() as folder:
        for port, row in enumerate(rows):
            row.tofile(f"{folder}/{port}")
            top.connect(blocks.file_source(8, f"{folder}/{port}"), (meter, port))
        top.run(*([most] if most else []))
    return meter


def counts(meter):
    return [(p.packets, p.lost, p.bit_errors) for p in meter.points()]
