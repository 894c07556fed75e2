# SPDX-License-Identifier: GPL-3.0-or-later
"""Memory over long runs. "-m slow" runs them at full size."""

import filecmp
import os
import sys
from pathlib import Path

import air
import flow
import model
import numpy as np
import pytest
import shell
from gnuradio import blocks, gr, ofdm_im


def resident_mb():
    return (
        int(Path("/proc/self/statm").read_text().split()[1])
        * os.sysconf("SC_PAGESIZE")
        / 1e6
    )


@pytest.mark.parametrize(
    "packets",
    [50_000, pytest.param(1_000_000, marks=[pytest.mark.slow, pytest.mark.timeout(900)])],
)
def test_soak(rng, tmp_path, packets):
    """A stream of 1000 clean packets, over and over, into the receiver block."""
    sent, parts = [rng.bytes(int(size)) for size in rng.integers(1, 120, 1000)], []
    for number, payload in enumerate(sent):
        gap = np.zeros(rng.choice([0, 0, 1, 50, 2000]))
        burst = model.gaussian(rng, rng.choice([0, 0, 0, 300]), 10 ** rng.uniform(-3, 3))
        frame = air.channel(
            rng, air.DEFAULT.modulate(payload, number), 25, rng.uniform(-4, 4)
        )
        parts += [
            burst,
            gap,
            frame * 10 ** rng.uniform(-1.5, 1.5),
        ]
    np.concatenate(parts).astype(np.complex64).tofile(tmp_path / "air")

    wrong, sizes = [], []

    def check(metadata, payload):
        if payload != sent[sink.count % 1000]:
            wrong.append(sink.count)
        if sink.count % (packets // 10) == 0:
            sizes.append(resident_mb())

    # The test's sink is slower than the receiver, so the source waits for it.
    class Paced(gr.sync_block):
        def __init__(self):
            super().__init__("paced", [np.complex64], [np.complex64])

        def work(self, inputs, outputs):
            flow.wait_for(lambda: receiver.packets() - sink.count < 500)
            outputs[0][:] = inputs[0]
            return len(outputs[0])

    top, receiver, sink, paced = (
        gr.top_block(),
        ofdm_im.receiver(air.DEFAULT),
        flow.PduSink(check),
        Paced(),
    )
    total = sum(map(len, parts)) * (packets // 1000)
    top.connect(
        blocks.file_source(8, str(tmp_path / "air"), True),
        blocks.head(8, total),
        paced,
        receiver,
    )
    top.msg_connect(receiver, "pdus", sink, "pdus")
    top.run()
    sink.drain()
    assert (sink.count, wrong[:3]) == (packets, [])
    assert max(sizes[2:]) - sizes[2] < 5
    print(f"resident MB at each tenth: {np.round(sizes, 1)}")


def test_memory_is_level_over_all_sizes_of_packet(rng):
    """Each size has a plan of its own at each rate."""
    ladder, sizes = ofdm_im.adaptive_format(), []
    for first in range(1, 9):
        for rate in 4, 8, 12:
            for some in np.arange(first, 2001, 8).reshape(-1, 5):
                sent = [rng.bytes(size) for size in some]
                x = np.concatenate([ladder.modulate(payload, rate) for payload in sent])
                assert [p.payload for p in ladder.demodulate(x)] == sent
        sizes.append(resident_mb())
    assert sizes[-1] - sizes[1] < 5


def peak_mb(*arguments):
    report = (
        "import atexit; atexit.register(lambda: print(open('/proc/self/status').read()));"
    )
    status = shell.run(
        sys.executable, "-c", report + shell.OFDM_IM[2], *arguments, timeout=800
    ).stdout
    return int(status.split("VmHWM:")[1].split()[0]) / 1000


@pytest.mark.parametrize(
    "mb", [10, pytest.param(100, marks=[pytest.mark.slow, pytest.mark.timeout(1800)])]
)
def test_memory_does_not_grow_with_the_file(rng, tmp_path, mb):
    sent, recording, got = (tmp_path / name for name in ("sent", "a.sigmf", "got"))
    peaks = []
    for size in mb * 100_000, mb * 1_000_000:
        sent.write_bytes(rng.bytes(size))
        tx = peak_mb("tx", sent, recording, "--format=cs8", "--constellation=16qam")
        peaks.append([tx, peak_mb("rx", recording, got)])
        assert filecmp.cmp(sent, got, shallow=False)
    recording.unlink()
    assert np.diff(peaks, axis=0).max() < 4
    print(f"peak MB of tx and rx, for {mb // 10} and {mb} MB: {peaks}")


@pytest.mark.slow
@pytest.mark.timeout(1800)
def test_memory_is_level_with_repair_and_resampling(rng, tmp_path):
    sent, recording, got = (tmp_path / name for name in ("sent", "a.cs8", "got"))
    flags = "--constellation=64qam", "--k=48", "--samp-rate=1.2M", "--link-rate=1M"
    peaks = []
    for size in 7_900_000, 23_700_000:  # 2 and 6 full blocks
        sent.write_bytes(rng.bytes(size))
        tx = peak_mb("tx", sent, recording, "--repair=0.25", *flags)
        with recording.open("r+b") as file:
            for at in rng.integers(0, recording.stat().st_size, size // 10_000):
                file.seek(at)
                file.write(bytes(400))
        peaks.append([tx, peak_mb("rx", recording, got, *flags)])
        assert filecmp.cmp(sent, got, shallow=False)
    recording.unlink()
    print(f"peak MB of tx and rx, for 8 and 24 MB: {peaks}")
    assert np.diff(peaks, axis=0).max() < 8
