# SPDX-License-Identifier: GPL-3.0-or-later
"""The measure commands and the meter's examples, on stand-ins that hear each other."""

import json
import re
import signal

import companion
import flow
import numpy as np
import pytest
from gnuradio.ofdm_im import adaptive_format
from standin.radio import KINDS

#: At a transmit gain of 30 dB, the carrier SNR is 30 - 14 - loss + 100 + 0.9.
FAULTS = "loss=98,offset=3100,lag=0.15,dc=-41,image=-27"


def figure(said, pattern):
    return float(re.search(pattern.replace("#", r"([-+\d.]+)"), said)[1])


@pytest.mark.parametrize("kind", KINDS)
def test_the_loop_finds_gains_and_reports_the_radios_faults(attach, kind):
    radio = attach(kind, f"{FAULTS},fault=gaps,after=300000")
    said = radio.command("measure loop").stdout
    assert "attenuator of 30 dB" in said.splitlines()[0]
    assert len(said.splitlines()) == 8
    gains = radio.told("tx_gain")
    assert (gains[0], max(gains), gains) == (0, 30, sorted(gains))
    assert "transmit 30 dB (the limit: --max-tx-gain-db raises it)" in said
    receive_db = figure(said, "receive # dB")
    assert receive_db == radio.told("rx_gain")[-1]
    assert figure(said, "level # dBFS") == pytest.approx(receive_db - 82, abs=1)
    # The image is 27 dB down, and adds to the noise.
    assert figure(said, "SNR # dB") == pytest.approx(18.3, abs=0.7)
    assert figure(said, "offset # Hz") == pytest.approx(3100, abs=30)
    assert figure(said, "DC # dBFS") == pytest.approx(-41, abs=2)
    assert figure(said, "image # dB") == pytest.approx(-27, abs=1)
    assert figure(said, "round trip # ms") > 150
    assert figure(said, "# overflows") == 3
    rate = adaptive_format().rates[int(figure(said, "fastest rate #,"))]
    assert 4 <= rate.bits_per_carrier <= 5.5


def test_the_loop_stays_under_its_limit_when_nothing_is_heard(attach):
    radio = attach("soapy", "loss=200")
    said = radio.command("measure loop --max-tx-gain-db 12.5", status=1).stdout
    assert max(radio.told("tx_gain")) == 12
    assert "no frame was heard: check the cable" in said


def test_the_loop_measures_curves_between_two_radios(attach):
    """One is a HackRF, which sends only large buffers. The link is off their centre."""
    radio = attach("soapy", "loss=105,own_loss=0,like=hackrf,buffer=131072,queue=1e6")
    radio.flags[0] += ",label=hackrf"
    assert "cannot send and listen at once" in radio.command("measure loop", 2).stderr
    flags = "--rx-soapy driver=standin,serial=1 --tx-gain-db 30 --rx-gain-db 60"
    flags += " --samp-rate 2M --link-rate 1M --offset-hz -500k"
    radio.command(f"measure loop {flags} --levels-db -8,0 --rounds 30 --output a.json")
    assert set(radio.told("tx_gain")) == {30}
    points = json.loads((radio.folder / "a.json").read_text())["points"]
    assert [p["packets"] for p in points] == [30] * 4
    snrs_db = [p["snr_db"] for p in points]
    np.testing.assert_allclose(snrs_db, [6.9, 14.9] * 2, atol=0.5)
    assert points[0]["ber"] > points[2]["ber"] > 0


@pytest.mark.parametrize(
    ("flags", "cause"),
    [("--rx-gain-db 99", "it goes from 0 to 60 dB"), ("", "the cable came out")],
)
def test_a_radio_that_fails_in_the_loop_gets_one_line(attach, flags, cause):
    radio = attach("soapy", "loss=100,fault=throw,after=1500000")
    (said,) = radio.command(f"measure loop {flags}", 2).stderr.splitlines()
    assert cause in said


@pytest.mark.parametrize("kind", KINDS)
def test_measure_tx_and_rx_on_two_radios(attach, kind):
    """The receiver starts late, has overflows, and stops by itself."""
    radio = attach(kind, "loss=50,fault=gaps,after=200000")
    plan = "--n 4 --levels-db -6,0"
    with radio.start(*radio.words(f"measure tx {plan}")) as sender:
        try:
            while "until Ctrl-C" not in sender.stdout.readline():
                assert sender.poll() is None
            radio.flags[0] += ",serial=1"
            heard = radio.command(f"measure rx {plan} --rounds 80 --output a.json")
        finally:
            sender.send_signal(signal.SIGINT)
        assert sender.wait(20) == 130
    assert "3 overflows" in heard.stderr
    points = json.loads((radio.folder / "a.json").read_text())["points"]
    assert all(80 <= p["packets"] < 90 and p["bit_errors"] == 0 for p in points)
    assert sum(p["lost"] for p in points) >= 9


def test_the_usrp_examples_measure_each_other(attach, compiled):
    radio = attach("usrp", "loss=105")
    steps = """
top.start()
until(lambda: min(p.packets for p in top.meter.points()) > 20)
points = top.meter.points()
assert [round(p.snr_db - points[0].snr_db) for p in points] == [0, 3, 6, 9, 12, 15] * 2
assert points[0].ber > points[5].ber == 0
"""
    args = "type=soapy,driver=standin,serial=1"
    script = companion.script(compiled / "usrp_compare_rx.py", steps, args=args)
    with radio.example(compiled / "usrp_compare_tx.py") as sender:
        try:
            flow.wait_for(radio.air.with_suffix(".ether").exists)
            radio.python(f"import sys; sys.path.append({str(compiled)!r})\n{script}")
        finally:
            sender.kill()
