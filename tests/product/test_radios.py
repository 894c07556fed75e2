# SPDX-License-Identifier: GPL-3.0-or-later
"""The radio paths, against stand-in devices only. No real driver is ever loaded."""

import signal
import sys
from pathlib import Path

import air
import flow
import numpy as np
import pytest
import shell

STANDIN = Path(__file__).parent / "standin"
COMMAND = Path(sys.executable).with_name("ofdm-im")


@pytest.fixture(scope="session")
def soapy_only_standin(tmp_path_factory):
    """SoapySDR finds the system's drivers under its root, so that is an empty folder."""
    plugins = tmp_path_factory.mktemp("plugins")
    source = STANDIN / "soapy_driver.cc"
    shell.run(
        "g++",
        "-std=c++17",
        "-shared",
        "-fPIC",
        "-Wall",
        "-Wextra",
        "-Werror",
        source,
        "-lSoapySDR",
        "-o",
        plugins / "standin.so",
    )
    return {
        "SOAPY_SDR_PLUGIN_PATH": plugins,
        "SOAPY_SDR_ROOT": tmp_path_factory.mktemp("root"),
    }


class Radio:
    def __init__(self, kind, folder, env):
        self.air, self.env = folder / "air", {**env, "STANDIN_AIR": folder / "air"}
        self.python = [sys.executable, STANDIN / "with_uhd.py"]
        self.flags = [
            "--uhd=" if kind == "usrp" else "--soapy=driver=standin",
            "--freq-hz=915e6",
            "--gain-db=10",
        ]
        self.kind, self.example_flags = kind, ["--driver=standin"] * (kind == "soapy")

    def command(self, *arguments, status=0):
        return shell.run(
            *self.python, COMMAND, *arguments, *self.flags, env=self.env, status=status
        )

    def example(self, script, until):
        process = shell.start(*self.python, script, *self.example_flags, env=self.env)
        try:
            flow.wait_for(lambda: process.poll() is not None or until())
        finally:
            process.kill()
        assert until(), process.communicate()

    def bursts(self):
        log = Path(f"{self.air}.bursts")
        return list(map(int, log.read_text().split())) if log.exists() else []


@pytest.fixture(params=["usrp", "soapy"])
def radio(request, tmp_path, monkeypatch, soapy_only_standin):
    monkeypatch.chdir(tmp_path)
    return Radio(request.param, tmp_path, soapy_only_standin)


def test_a_file_from_radio_to_radio(radio, rng):
    data = rng.bytes(100_000)
    Path("sent").write_bytes(data)
    radio.command("tx", "sent", "--pad-multiple=512")
    x = np.fromfile(radio.air, np.complex64)
    assert [p.position % 512 for p in air.DEFAULT.demodulate(x)] == [64] * 104
    if radio.kind == "usrp":
        assert (len(radio.bursts()), sum(radio.bursts())) == (104, len(x))

    (air.channel(rng, x, 25, 2.3, air.MULTIPATH) / 50 + 0.002).tofile(radio.air)
    radio.command("rx", "got")
    assert Path("got").read_bytes() == data

    x[:500_000].tofile(radio.air)
    assert "missing" in radio.command("rx", "half", "--duration-s=1", status=1).stderr
    assert Path("half.partial").exists()


@pytest.mark.parametrize("command", ["tx", "rx"])
def test_a_missing_radio_is_one_line(radio, command):
    Path("file").write_bytes(b"old")
    radio.air.touch()
    (message,) = [
        line
        for line in radio.command(
            command, "file", "--samp-rate=1.23e6", status=2
        ).stderr.splitlines()
        if "ofdm-im" in line
    ]
    assert "runs at 1200000" in message
    radio.env["STANDIN_AIR"] = None
    (message,) = radio.command(command, "file", status=2).stderr.splitlines()
    assert "no stand-in is attached" in message
    assert Path("file").read_bytes() == b"old"


def test_ctrl_c_ends_tx_and_rx_keeps_what_came(radio):
    Path("sent").write_bytes(bytes(50_000_000))
    radio.air.touch()
    for command, at_work in (
        (["tx", "sent"], lambda: radio.air.stat().st_size > 1 << 20),
        (["rx", "got"], lambda: any(Path().glob(".*.tmp"))),
    ):
        process = shell.start(
            *radio.python, COMMAND, *command, *radio.flags, env=radio.env
        )
        try:
            flow.wait_for(at_work)
            process.send_signal(signal.SIGINT)
            assert process.communicate(timeout=10)[1].endswith("ofdm-im: interrupted\n")
        finally:
            process.kill()
    assert [path.name for path in Path().glob("*got*")] == ["got.partial"]


def test_the_examples_talk_to_each_other(radio, compiled):
    line, got = b"Hello, OFDM-IM!\n", Path("received.bin")
    radio.air.touch()
    radio.example(
        compiled / f"{radio.kind}_tx.py",
        lambda: len(air.DEFAULT.demodulate(np.fromfile(radio.air, np.complex64))) > 3,
    )
    radio.example(
        compiled / f"{radio.kind}_rx.py",
        lambda: got.exists() and got.read_bytes().startswith(3 * line),
    )


def test_rx_time_from_gr_soapy(tmp_path, soapy_only_standin):
    np.pad(air.DEFAULT.modulate(b"timed"), (100_000, 0)).tofile(tmp_path / "air")
    script = """
import air, flow
from gnuradio import gr, ofdm_im, soapy
top, inbox, receiver = gr.top_block(), flow.Inbox(), ofdm_im.receiver(air.DEFAULT)
top.connect(soapy.source("driver=standin", "fc32", 1, "", "", [""], [""]), receiver)
top.msg_connect(receiver, "pdus", inbox, "pdus")
top.start()
flow.wait_for(lambda: inbox.payloads)
top.stop()
top.wait()
print("%d %.6f" % inbox.metadata[0]["rx_time"])
"""
    env = {**soapy_only_standin, "STANDIN_AIR": tmp_path / "air"}
    assert (
        shell.run(sys.executable, "-c", script, env=env, cwd=shell.ROOT / "tests").stdout
        == "5 0.350000\n"
    )
