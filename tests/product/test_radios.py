# SPDX-License-Identifier: GPL-3.0-or-later
"""The radio paths: real gr-soapy, gr-uhd and libuhd, on the stand-in device."""

import functools
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import air
import flow
import numpy as np
import pytest
import shell
from gnuradio.ofdm_im._cli import main
from shell import NO_NETWORK
from standin.radio import COMMAND, KINDS
from terminal import Terminal

LIME, HACKRF = "queue=4194304", f"buffer=131072,queue={19 * 131072}"


def put_file_on_air(radio):
    assert main(["tx", str(radio.folder / "sent"), str(radio.air), "--format=cf32"]) == 0


def test_a_file_from_radio_to_radio(radio, rng, data):
    done = radio.command("tx sent --pad-multiple=512 --samp-rate=4M --gain-db=10.5")
    assert done.stdout.startswith(
        "the radio is at 915 MHz and 4 MS/s, gain 10 dB, antenna TX/RX\n"
    )
    assert not done.stderr
    x, packets = radio.samples(), radio.packets()
    assert [p.position % 512 for p in packets] == [64] * 104
    if radio.kind == "usrp":
        starts = np.cumsum([0, *radio.told("burst")[:103]])
        assert [p.position - 64 for p in packets] == list(starts)
    assert radio.told("closed")

    y = air.channel(rng, x[:1_100_000], 25, 2.3, air.MULTIPATH)
    (y / 50 + 0.002).tofile(radio.air)
    assert not radio.command("rx got --samp-rate=4M").stderr
    assert (radio.folder / "got").read_bytes() == data
    assert radio.told("agc") == [0]


@pytest.mark.slow
@pytest.mark.parametrize("kind", KINDS)
def test_a_link_off_the_centre_of_a_faster_radio(attach, data, kind):
    radio = attach(kind)
    (radio.folder / "sent").write_bytes(data[:10_000])
    flags = "--samp-rate=2.4M --link-rate=1M --offset-hz -600k"
    radio.command(f"tx sent {flags}")
    assert not radio.told("burst")
    power = abs(np.fft.fft(radio.samples()[: 1 << 17])) ** 2
    hz = np.fft.fftfreq(1 << 17, 1 / 2.4e6)
    assert power[abs(hz + 600e3) < 430e3].sum() > 0.98 * power.sum()
    radio.command(f"rx got {flags}")
    assert (radio.folder / "got").read_bytes() == data[:10_000]


def test_hackrfs_own_filter_loses_the_link_and_ours_does_not(attach, rng, data):
    radio = attach("soapy", "like=hackrf")
    (radio.folder / "sent").write_bytes(data[:20_000])
    put_file_on_air(radio)
    air.channel(rng, radio.samples(), 40).tofile(radio.air)
    line = "rx got --samp-rate=6M --duration-s=0.05"
    radio.command(f"{line} --bandwidth-hz=0", status=1)
    assert radio.told("filter") == [3.5e6]
    done = radio.command(line)
    assert "filter 6 MHz\n" in done.stdout
    assert not done.stderr
    assert (radio.folder / "got").read_bytes() == data[:20_000]


def tuning_by(radio, line):
    """Runs a command that moves next to nothing."""
    (radio.folder / "sent").write_bytes(b"x")
    put_file_on_air(radio)
    name, _, flags = line.partition(" ")
    return radio.command(f"{name} {'sent' if name == 'tx' else 'got'} {flags}")


WIDE = "--samp-rate=8M --link-rate=1M --offset-hz=1.5M"
FILTERS = [
    ("soapy", "like=hackrf", f"tx {WIDE}", 5e6),
    ("usrp", "like=bladerf,filter=2e5", "rx --samp-rate=2M", 2e6),
    ("soapy", "like=pluto,filter=2e5", "rx --samp-rate=2.5M", 3e6),
    ("soapy", "like=sdrplay", "rx", 1.536e6),
    ("soapy", "like=hackrf", "rx --bandwidth-hz=3M", 3.5e6),
    ("soapy", "like=pluto,filter=18e6", "tx --samp-rate=2M", 2e6),
    ("soapy", "like=pluto,filter=2e5", "rx --samp-rate=20M", 20e6),
    ("soapy", "like=bladerf,filter=28e6", "rx --samp-rate=2.5M", 2.5e6),
    ("soapy", "like=rtlsdr", "rx --samp-rate=2.4M", 2.4e6),
    ("usrp", "like=bladerf,filter=56e6", "tx --samp-rate=2M", 56e6),
    ("usrp", "like=bladerf,filter=56e6", "rx --bandwidth-hz=4M", 4e6),
]


@pytest.mark.parametrize(
    ("kind", "settings", "line", "filter_hz"),
    [
        pytest.param(*case, marks=[pytest.mark.slow] * (i >= 2))
        for i, case in enumerate(FILTERS)
    ],
)
def test_the_filter_covers_the_link(attach, kind, settings, line, filter_hz):
    radio = attach(kind, settings)
    done = tuning_by(radio, line)
    assert radio.told("filter") == [filter_hz]
    assert f"filter {filter_hz / 1e6:g} MHz\n" in done.stdout
    assert not done.stderr


def test_a_limesdrs_unset_filter_is_no_filter(attach):
    done = tuning_by(
        attach("soapy", "like=lime"), "rx --soapy=driver=lime --bandwidth-hz=0"
    )
    assert "filter" not in done.stdout + done.stderr


def test_a_usrps_late_packets_are_counted(attach):
    radio = attach("usrp", "fault=overdue,after=100000,channels=2")
    said = radio.command("tx sent --samp-rate=2M --tx-antennas=2").stderr
    (message,) = said.splitlines()
    assert "dropped 3 late packets" in message


def test_sdrplay_gets_louder_with_the_gain_and_its_narrow_filter_is_warned_of(attach):
    radio = attach("soapy", "like=sdrplay")
    done = tuning_by(radio, "rx --gain-db=45 --samp-rate=2M")
    assert "gain 45 dB" in done.stdout
    assert (radio.told("IFGR"), radio.told("RFGR")) == ([23], [0])
    assert "1.536 MHz cuts into the link, which needs 1.625 MHz" in done.stderr


def test_an_rtl_sdr_reaches_hf_in_direct_sampling(attach):
    radio = attach("soapy", "like=rtlsdr")
    said = radio.command("rx got --freq-hz=7.1M", status=2).stderr
    assert "For HF, add direct_samp=2 to --soapy" in said
    radio.flags[0] += ",direct_samp=2"
    assert not tuning_by(radio, "rx --freq-hz=7.1M").stderr
    assert radio.told("frequency") == [7.1e6]
    assert not radio.told("bandwidth")


def test_the_live_line_shows_a_radio_that_clips(attach, rng):
    radio = attach("soapy", "like=hackrf,fault=gaps,after=100000")
    put_file_on_air(radio)
    loud = 20 * air.channel(rng, radio.samples(), 20).view(np.float32)
    np.clip(loud, -1, 127 / 128).tofile(radio.air)
    command = *NO_NETWORK, COMMAND, "rx", "got", *radio.flags, "--duration-s=0.6"
    with Terminal(*command, env=radio.env, cwd=radio.folder) as terminal:
        left = terminal.finish()
    assert terminal.drawn()
    assert all(line.endswith("failed: lower the gain") for line in terminal.drawn())
    assert all(line.startswith("ofdm-im: ") for line in left)
    assert left[-1].endswith("clipped: lower the gain")


def test_rx_ends_after_its_duration_and_warns_of_no_gain(attach):
    radio = attach("soapy")
    put_file_on_air(radio)
    radio.flags.pop()
    said = radio.command("rx got --samp-rate=4M --duration-s=0.1", status=1).stderr
    assert "no --gain-db" in said
    assert "are missing" in said
    assert (radio.folder / "got.partial").exists()
    assert radio.told("agc") == [1]


@pytest.mark.parametrize(
    ("kind", "settings", "rate"),
    [
        ("soapy", LIME, "2M"),
        pytest.param("soapy", HACKRF, "2M", marks=pytest.mark.slow),
        pytest.param("soapy", LIME, "200k", marks=pytest.mark.slow),
        pytest.param("soapy", f"{HACKRF},delay=2", "2M", marks=pytest.mark.slow),
        pytest.param("usrp", LIME, "1M", marks=pytest.mark.slow),
    ],
)
def test_the_end_of_the_file_gets_out_of_a_long_queue(attach, kind, settings, rate):
    radio = attach(kind, settings)
    assert not radio.command(f"tx sent --samp-rate={rate}").stderr
    assert len(radio.packets()) == 104


REFUSALS = [
    ("", "tx sent --freq-hz=433.9", "from 24 MHz to 3 GHz. For megahertz, write 433.9M"),
    ("", "rx sent --gain-db=61", "from 0 to 60 dB"),
    ("", "tx sent --samp-rate=1.23e6", "runs at 1200000"),
    ("fault=deaf", "tx sent", "tuned to 100 MHz, not 915 MHz"),
    ("lowest=0", "tx sent --freq-hz=433.9", "write 433.9M"),
    ("", "rx sent --freq-hz=5.8G", "to 3 GHz"),
    (None, "tx sent", "no stand-in is attached"),
    (None, "rx sent", "no stand-in is attached"),
    ("like=hackrf", "tx sent --bandwidth-hz=5", "go from 1.75 MHz to 28 MHz"),
]


@pytest.mark.parametrize(
    ("kind", "settings", "line", "cause"),
    [
        pytest.param(kind, *case, marks=[pytest.mark.slow] * (j != i and j != 6 + i))
        for i, kind in enumerate(KINDS)
        for j, case in enumerate(REFUSALS)
        # libuhd's bridge to SoapySDR makes up the difference in a pretended mixer.
        if (kind, case[0]) != ("usrp", "fault=deaf")
    ],
)
def test_a_refusal_is_one_line_and_sends_nothing(
    attach, data, kind, settings, line, cause
):
    radio = attach(kind, settings)
    if settings is None:
        radio.env["STANDIN_AIR"] = None
    (message,) = radio.command(line, status=2).stderr.splitlines()
    assert cause in message
    assert not len(radio.samples())
    assert (radio.folder / "sent").read_bytes() == data


CAUSES = {
    "setup": "the stream is busy",
    "throw": "the cable came out",
    "abort": "its driver crashed",
    "hang": "it stopped",
    "stall": "it stopped",
    "error": "",
}
QUICK_FAULTS = [
    ("soapy", "tx", "setup"),
    ("usrp", "tx", "throw"),
    ("soapy", "rx", "stall"),
]
ALL_FAULTS = [(k, c, fault) for k in KINDS for c in ("tx", "rx") for fault in CAUSES]


@pytest.mark.parametrize(
    "cases", [QUICK_FAULTS, pytest.param(ALL_FAULTS, marks=pytest.mark.slow)], ids=len
)
def test_a_fault_ends_the_command_with_one_line(attach, data, cases):
    """The cases mostly wait, so they run side by side."""

    def check(radio, command, fault):
        got = radio.folder / "got.partial"
        started = time.monotonic()
        done = radio.command("tx sent" if command == "tx" else "rx got", status=2)
        assert time.monotonic() - started < 60  # a hang lasts 100 s
        *kept, message = done.stderr.splitlines()
        assert "' failed: " in message
        assert CAUSES[fault] in message
        assert "sent" not in done.stdout
        assert len(kept) == got.exists() == (command == "rx" and fault != "setup")
        if kept:  # a crash loses the samples on their way
            count = 1 if fault == "abort" else 30
            assert got.read_bytes()[: 970 * count] == data[: 970 * count]

    jobs = [(attach(k, f"fault={f},after=300000"), c, f) for k, c, f in cases]
    for radio, command, _ in jobs:
        if command == "rx":
            put_file_on_air(radio)
    with ThreadPoolExecutor(6) as pool:
        list(pool.map(lambda job: check(*job), jobs))


@pytest.mark.parametrize(
    ("kind", "command", "fault"),
    [
        pytest.param("usrp", "tx", "late", marks=pytest.mark.slow),
        ("soapy", "rx", "gaps,like=hackrf"),
        pytest.param("soapy", "rx", "gaps,like=bladerf", marks=pytest.mark.slow),
        pytest.param("usrp", "rx", "gaps,like=hackrf", marks=pytest.mark.slow),
        pytest.param("soapy", "rx", "gaps", marks=pytest.mark.slow),
        pytest.param("soapy", "tx", "gaps", marks=pytest.mark.slow),
        pytest.param("usrp", "rx", "gaps", marks=pytest.mark.slow),
    ],
)
def test_overflows_and_underflows_are_counted(attach, kind, command, fault):
    radio = attach(kind, f"fault={fault},after=100000")
    if command == "rx":
        put_file_on_air(radio)
    (message,) = radio.command(f"{command} sent --samp-rate=2M").stderr.splitlines()
    assert f"reported 3 {'under' if command == 'tx' else 'over'}flows" in message


@pytest.mark.parametrize(
    ("kind", "sign"),
    [
        ("usrp", signal.SIGINT),
        pytest.param("soapy", signal.SIGTERM, marks=pytest.mark.slow),
    ],
)
def test_a_signal_stops_the_radio_and_rx_keeps_what_came(attach, kind, sign):
    radio = attach(kind)
    (radio.folder / "sent").write_bytes(bytes(5_000_000))
    for command, at_work in (
        (["tx", "sent"], lambda _: radio.air.stat().st_size > 1 << 20),
        (["rx", "got"], lambda pid: shell.has_draft(pid, radio.folder)),
    ):
        process = radio.start(COMMAND, *command, *radio.flags)
        try:
            flow.wait_for(functools.partial(at_work, process.pid))
            process.send_signal(sign)
            assert process.communicate(timeout=20)[1].endswith("ofdm-im: interrupted\n")
        finally:
            process.kill()
        assert radio.told("closed")
    assert [path.name for path in radio.folder.glob("*got*")] == ["got.partial"]


@pytest.mark.slow
def test_ctrl_c_after_nothing_came_gets_advice(attach):
    radio = attach("soapy")
    line = "tx sent air --format=cf32 --fec=conv"
    shell.run(*shell.OFDM_IM, *line.split(), cwd=radio.folder)
    process = radio.start(COMMAND, "rx", "got", *radio.flags)
    try:
        assert process.stdout.readline().startswith("the radio is at")
        flow.wait_for(lambda: radio.told("heard"))
        process.send_signal(signal.SIGINT)
        assert "packets decode with --fec conv" in process.communicate(timeout=60)[1]
    finally:
        process.kill()


@pytest.mark.slow
def test_an_error_that_passes_is_a_warning(radio):
    radio.env["STANDIN"] = "fault=glitch,after=100000"
    put_file_on_air(radio)
    assert "and went on" in radio.command("rx got").stderr


def test_the_examples_move_a_file(radio, compiled, data):
    """The sender ends by itself, with the whole file out of a long queue."""
    data, got = data[:20_000], radio.folder / "received.bin"
    (radio.folder / "sent").write_bytes(data)
    radio.env["STANDIN"] = LIME if radio.kind == "soapy" else ""
    with radio.example(compiled / f"{radio.kind}_tx.py", "--input-file=sent") as sender:
        said = sender.communicate(timeout=60)
    assert sender.returncode == 0, said
    assert [p.number for p in radio.packets()] == list(range(3 * 21))
    assert 0 not in radio.told("bandwidth")
    said = radio.example_until(compiled / f"{radio.kind}_rx.py", got)
    assert got.exists(), said
    assert got.read_bytes() == data
    assert 0 not in radio.told("bandwidth")
    assert radio.told("AMP") == [30], "half of the stand-in's range"


@pytest.mark.parametrize("name", ["soapy_tx.py", "soapy_rx.py"])
def test_the_examples_leave_a_limesdrs_i_path_on(attach, compiled, name):
    radio = attach("soapy", "like=lime")
    log = Path(f"{radio.air}.log")
    with radio.start(sys.executable, compiled / name, "--driver=lime") as process:
        flow.wait_for(lambda: log.exists() and "channels" in log.read_text())
        process.kill()
    assert radio.told("balance") == [1]


UHD = """uhd.usrp_{}("type=soapy,driver=standin", uhd.stream_args("fc32", channels=[0])"""
SOURCES = {
    "usrp": UHD.format("source") + ")",
    "soapy": 'soapy.source("driver=standin", "fc32", 1, "", "", [""], [""])',
}


def test_rx_time_is_the_radios(radio):
    np.pad(air.DEFAULT.modulate(b"timed"), (100_000, 0)).tofile(radio.air)
    script = f"""
import air, flow
from gnuradio import gr, ofdm_im, soapy, uhd
top, inbox, receiver = gr.top_block(), flow.Inbox(), ofdm_im.receiver(air.DEFAULT)
top.connect({SOURCES[radio.kind]}, receiver)
top.msg_connect(receiver, "pdus", inbox, "pdus")
top.start()
flow.wait_for(lambda: inbox.payloads)
top.stop()
top.wait()
print("%d %.6f" % inbox.metadata[0]["rx_time"])
"""
    assert radio.python(script).stdout.endswith("5 0.350000\n")


def test_gr_uhd_gets_each_time_and_a_stale_one_is_warned_of(attach):
    radio = attach("usrp")
    script = f"""
import air, flow, pmt
from gnuradio import gr, ofdm_im, uhd
top, transmitter = gr.top_block(), ofdm_im.transmitter(air.DEFAULT)
top.connect(transmitter, {UHD.format("sink")}, "packet_len"))
for time in None, 7.5, 9.25, None:
    fields = {{"tx_time": pmt.from_double(time)}} if time else {{}}
    flow.post(transmitter, flow.pdu(b"hello", **fields))
flow.post_done(transmitter)
top.run()
"""
    said = radio.python(script)
    length = air.DEFAULT.frame_samples(5)
    assert radio.told("burst") == [length] * 4
    assert radio.told("time") == pytest.approx([7.5, 9.25, 9.25 + length / 1e6], abs=1e-7)
    assert (said.stdout + said.stderr).count("stale time") == 1
