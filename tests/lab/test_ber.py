# SPDX-License-Identifier: GPL-3.0-or-later
"""The lab against theory."""

import itertools
import math
import signal
import sys

import flow
import model
import numpy as np
import pandas
import pytest
import shell
from distributed import Client, LocalCluster, Worker
from gnuradio import ofdm_im
from gnuradio.ofdm_im import ber, scheme
from gnuradio.ofdm_im._lab import sweep
from gnuradio.ofdm_im._lab.simulation import statistics

SMALL = scheme(4, 2, "qpsk", 12)


def agrees(point, expected, name="ber"):
    """Within twice the 95% interval, which is tight."""
    value, low, high = (getattr(point, name + end) for end in ("", "_low", "_high"))
    return abs(value - expected) < high - low < 0.25 * expected


def rayleigh(snr):
    return (1 - math.sqrt(snr / (1 + snr))) / 2


@pytest.mark.parametrize(("name", "bits"), [("bpsk", 1), ("qpsk", 2)])
@pytest.mark.parametrize("channel", ["awgn", "rayleigh", "multipath"])
def test_plain_ofdm_has_the_closed_forms(name, bits, channel):
    for point in ber(
        scheme(48, 48, name), [3, 7], channel=channel, packet_bytes=24, errors=5000
    ):
        ebn0 = 10 ** (point.snr_db / 10) / bits
        assert point.ebn0_db == pytest.approx(10 * math.log10(ebn0))
        p = model.q(math.sqrt(2 * ebn0)) if channel == "awgn" else rayleigh(ebn0)
        assert agrees(point, p)
        assert (point.symbol_ber, point.index_ber) == (point.ber, None)
        if channel != "multipath" and (bits == 1 or channel == "awgn"):
            assert agrees(point, 1 - (1 - p) ** (48 * bits), "ser")
            assert agrees(point, 1 - (1 - p) ** 192, "per")


def test_a_noisy_channel_estimate_has_the_closed_form():
    (point,) = ber(scheme(48, 48), 10, channel="rayleigh", channel_error=1, errors=2000)
    assert agrees(point, (1 - 1 / 1.1) / 2)


@pytest.mark.parametrize(("channel", "snr_db"), [("awgn", 10), ("rayleigh", 35)])
def test_4_2_meets_the_union_bound_at_high_snr(channel, snr_db):
    labels = np.array(list(itertools.product((0, 1), repeat=4)))
    x, noise_var = model.classic(4, 2).map(labels), 10 ** (-snr_db / 10)
    angles = (np.arange(200) + 0.5) * np.pi / 400
    wrong = np.zeros(4)
    for a, b in itertools.permutations(range(16), 2):
        d = abs(x[a] - x[b]) ** 2 / (4 * noise_var)
        faded = np.prod(1 / (1 + d[:, None] / np.sin(angles) ** 2), axis=0).mean() / 2
        wrong += (
            (model.q(math.sqrt(2 * d.sum())) if channel == "awgn" else faded)
            * (labels[a] != labels[b])
            / 16
        )
    (point,) = ber(
        scheme(4, 2, subblocks=12),
        snr_db,
        channel=channel,
        errors=1000,
        max_bits=3e8,
        plain=False,
    )
    assert point.ber_low < wrong.mean() < 1.2 * point.ber_high
    assert (point.index_ber + point.symbol_ber) / 2 == pytest.approx(point.ber)
    assert (point.index_ber < point.symbol_ber / 20) == (channel == "rayleigh")


def test_the_snr_is_of_the_real_power():
    boosted, plain = ber([SMALL, scheme(4, 2, "qpsk", 12, boost=False)], 8, plain=False)
    assert boosted.bit_errors == pytest.approx(plain.bit_errors, abs=5)
    assert plain.scheme == "IM (4,2) QPSK #2"


def test_soft_decoding_gains_over_hard():
    options = dict(channel="rayleigh", fec="conv", plain=False)
    (soft,), (hard,) = (
        ber(SMALL, 6.5, max_bits=5e6, **options),
        ber(SMALL, 8, decoding="hard", **options),
    )
    assert soft.ber < 1e-4 < hard.ber_low
    assert soft.rate == 0.75


def test_it_stops_on_errors_or_on_bits():
    noisy, clean = ber(SMALL, [0, 40], errors=50, max_bits=1e6, plain=False)
    assert 50 <= noisy.packet_errors < 200
    assert 1e6 <= clean.bits < 2e6
    assert clean.ber == clean.ber_low == 0 < clean.ber_high


def test_a_curve_may_stop_above_its_first_point_with_no_errors():
    def levels(**options):
        points = ber(SMALL, [0, 30, 40, 5, 35], max_bits=1e5, **options)
        return [p.snr_db for p in points]

    assert levels() == [0, 30, 40, 5, 35] * 2
    assert levels(stop_early=True) == [0, 30, 5] * 2


def test_ebn0_is_the_snr_over_the_data_bits():
    options = dict(fec="CONV", decoding="Hard", max_bits=1)
    ours, plain = ber(SMALL, ebn0_db=4, **options)
    assert (ours.ebn0_db, plain.ebn0_db, plain.snr_db) == (4, 4, 4)
    assert ours.snr_db == pytest.approx(4 + 10 * math.log10(0.75))
    assert ber(SMALL, ours.snr_db, **options)[0].bit_errors == ours.bit_errors > 0


def test_the_intervals_cover_the_truth_though_errors_come_in_bursts():
    s = scheme(48)
    (truth,) = ber(s, 7.5, errors=20000, plain=False, seed=1000)
    points = [
        ber(s, 7.5, errors=30, plain=False, seed=seed, workers=1)[0]
        for seed in range(200)
    ]
    assert 178 <= sum(p.ber_low <= truth.ber <= p.ber_high for p in points) <= 198


@pytest.mark.parametrize(("count", "t"), [(3, 4.303), (10, 2.262), (31, 2.042)])
def test_students_t(count, t):
    samples = np.arange(count)
    assert statistics.half_width(samples) == pytest.approx(
        t * samples.std(ddof=1) / count**0.5, rel=0.01
    )


def test_results_depend_on_the_seed_alone():
    def simulate(**options):
        schemes = {"a": SMALL, "b": ofdm_im.dual_mode_scheme(4, subblocks=12)}
        return ber(schemes, [10, 20], channel="multipath", errors=200, **options)

    alone = simulate(workers=1)
    assert simulate() == simulate(workers=5) == alone != simulate(seed=1)
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address=None,
        worker_dashboard_address=None,
        scheduler_kwargs={"dashboard_address": "127.0.0.1:0"},
    ) as cluster:
        assert simulate(scheduler=cluster.scheduler_address) == alone
        with Client(cluster) as client:
            assert simulate(scheduler=client) == alone


WITHOUT_THE_MODULE = """
import asyncio, pathlib, sys
sys.modules["gnuradio"] = None
from distributed import Scheduler, Worker

async def serve():
    quiet = dict(host="127.0.0.1", dashboard=False, dashboard_address="127.0.0.1:0")
    async with Scheduler(port=0, **quiet) as scheduler:
        async with Worker(scheduler.address, name="bare", **quiet):
            pathlib.Path(sys.argv[1]).write_text(scheduler.address)
            await scheduler.finished()

asyncio.run(serve())
"""


def test_only_dasks_workers_need_the_module(tmp_path):
    told = tmp_path / "address"
    options = dict(channel=lambda random, shape: random.random(shape), plain=False)
    process = shell.start(sys.executable, "-c", WITHOUT_THE_MODULE, told)
    try:
        flow.wait_for(lambda: told.exists() and told.read_text())
        address = told.read_text()
        with pytest.raises(ValueError, match=r"worker cannot run the job: .*gnuradio"):
            ber(SMALL, 5, scheduler=address)

        async def start():
            return await Worker(
                address,
                nthreads=1,
                host="127.0.0.1",
                dashboard=False,
                dashboard_address="127.0.0.1:0",
            )

        with Client(address, set_as_default=False) as client:
            bare = list(client.nthreads())
            worker = client.sync(start)
            client.retire_workers(bare)
            assert ber(SMALL, 5, scheduler=client, **options) == ber(SMALL, 5, **options)
            client.sync(worker.close)
    finally:
        process.kill()
        process.communicate()


@pytest.mark.parametrize("how", [signal.SIGKILL, signal.SIGTERM])
def test_a_lost_scheduler_is_one_line_and_keeps_the_finished_points(
    tmp_path, monkeypatch, how
):
    told, output = tmp_path / "address", tmp_path / "a.json"
    with_it = WITHOUT_THE_MODULE.replace('sys.modules["gnuradio"] = None', "")
    processes = [shell.start(sys.executable, "-c", with_it, told)]
    try:
        flow.wait_for(lambda: told.exists() and told.read_text())
        address = told.read_text()
        line = f"ber --snr-db 0,60 --max-bits 1e15 --scheduler {address} --output"
        processes.append(shell.start(*shell.OFDM_IM, *line.split(), output))
        flow.wait_for(output.exists)
        point = sweep.Sweep._point

        def losing(self, label, level, *rest):
            if level == 60:
                processes[0].send_signal(how)
            return point(self, label, level, *rest)

        monkeypatch.setattr(sweep.Sweep, "_point", losing)
        with pytest.raises(ConnectionError, match="lost the Dask scheduler") as lost:
            ber(SMALL, [0, 60], max_bits=1e15, scheduler=address)
        _, err = processes[1].communicate(timeout=60)
    finally:
        for process in processes:
            process.kill()
            process.communicate()
    assert [p.snr_db for p in lost.value.points] == [0]
    assert err == f"ofdm-im: lost the Dask scheduler {address}\n"
    assert processes[1].returncode == 2


def test_ctrl_c_returns_the_finished_points(monkeypatch):
    tally = sweep.Sweep._tally

    def interrupted(self, trial, *rest):
        if trial.snr_db == 2:
            raise KeyboardInterrupt
        return tally(self, trial, *rest)

    monkeypatch.setattr(sweep.Sweep, "_tally", interrupted)
    with pytest.warns(UserWarning, match="after 2 points"):
        assert [p.snr_db for p in ber(SMALL, range(5))] == [0, 1]


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (dict(schemes=[]), "schemes"),
        (dict(schemes=[48]), "schemes"),
        (dict(snr_db=[]), "snr_db"),
        (dict(snr_db=None), "snr_db or ebn0_db"),
        (dict(ebn0_db=5), "not both"),
        (dict(plain="False"), "plain"),
        (dict(snr_db=math.nan), "snr_db"),
        (dict(channel="nakagami"), "awgn"),
        (dict(fec="ldpc"), "conv"),
        (dict(channel_error=-1), "channel_error"),
        (dict(errors=0), "errors"),
        (dict(seed=-1), "seed"),
        (dict(workers=0), "workers"),
        (dict(schemes=ofdm_im.multi_mode_scheme(9), fec="conv"), "8 or less"),
    ],
)
def test_bad_values_name_their_cause(options, cause):
    with pytest.raises(ValueError, match=cause):
        ber(**{"schemes": SMALL, "snr_db": 5, **options})


def test_points_carry_what_a_table_groups_by():
    def mine(y, channel, noise_var):
        return s.demap(y, channel)

    s, quick = ofdm_im.scheme(4, 1, subblocks=2), {"max_bits": 1, "channel": "rician"}
    points = ofdm_im.ber(s, 5, detector=mine, cfo_carriers=0.1, **quick)
    points += ofdm_im.ber(ofdm_im.spatial_scheme(4, 2), 5, rx_antennas=3, **quick)
    table = pandas.DataFrame(points)
    columns = ["n", "k", "channel", "detector", "fec", "rx_antennas", "cfo_carriers"]
    assert table[columns].to_numpy().tolist() == [
        [4, 1, "rician", "mine", "none", 1, 0.1],
        [8, 8, "rician", "ml", "none", 1, 0.1],
        [4, 2, "rician", "ml", "none", 3, 0],
    ]
    assert not [name for name in table if name.startswith("_")]
