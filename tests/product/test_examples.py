# SPDX-License-Identifier: GPL-3.0-or-later
"""The examples, compiled by the installed command and then run."""

import re
import shutil
import sys
from pathlib import Path

import air
import companion
import numpy as np
import pytest
import shell
import yaml
from gnuradio.ofdm_im import adaptive_format

EXAMPLES = sorted((shell.ROOT / "examples").glob("*.grc"))
pytestmark = pytest.mark.usefixtures("in_an_empty_folder")


@pytest.mark.parametrize("example", EXAMPLES, ids=lambda path: path.stem)
def test_every_example_compiles_and_says_what_it_is(compiled, example):
    assert "ofdm_im." in (compiled / f"{example.stem}.py").read_text()
    options = yaml.safe_load(example.read_text())["options"]["parameters"]
    assert all(options[field] for field in ("title", "description", "comment"))


def test_the_stock_examples_and_the_link_decode_each_other(compiled, rng):
    data = rng.bytes(5555)
    Path("sent").write_bytes(data)
    shell.run(sys.executable, compiled / "stock_tx.py", "--input-file=sent")
    y = air.channel(rng, np.fromfile("ofdm_im.cf32", np.complex64), 25, 0.3)
    assert b"".join(air.received(air.DEFAULT, y)) == data

    ours = np.pad(air.stream(air.DEFAULT, [data[:4091], data[4091:]], 500), (0, 2000))
    for samples in y, air.channel(rng, ours, 25, 0.3):
        samples.tofile("ofdm_im.cf32")
        shell.run(sys.executable, compiled / "stock_rx.py")
        assert Path("received.bin").read_bytes() == data


def test_soft_decoding_example(compiled):
    line = "Soft bits, decoded by gr-fec.\n"
    said = companion.run(compiled / "soft_decoding.py", "top.run()").stdout
    assert said.count(line) == 20
    assert not list(compiled.glob("*.txt"))


def test_own_selector_example():
    out = shell.run(sys.executable, shell.ROOT / "examples/own_selector.py").stdout
    assert out == "48 bits a symbol: Through a selector of my own.\n"


def test_learned_detector_example(tmp_path):
    example, picture = shell.ROOT / "examples/learned_detector.py", tmp_path / "a.png"
    result = shell.run(sys.executable, example, picture, "--symbols", "100000")
    at_10_db = {
        row[0]: float(row[3]) for row in map(str.split, result.stdout.splitlines())
    }
    assert at_10_db["ml"] < at_10_db["network"] < 0.7 * at_10_db["greedy"]
    assert picture.exists()
    assert not result.stderr


GAUGE_FOLLOWS = """
from gnuradio import blocks
wrong = blocks.probe_signal_f()
top.connect(top.count, wrong)
top.set_snr_db(0)
top.start()
until(lambda: wrong.level() > 5000 and top.ber_display.nitems_read(0))
top.set_snr_db(30)
until(lambda: wrong.level() == 0)
"""

# What each window must do, with its sliders moved as a user would.
STEPS = {
    "active_carriers": """
import numpy as np
from gnuradio import blocks
drawn = blocks.vector_sink_f()
top.connect(top.sent_rows, drawn)
top.start()
size = top.symbols * top.im.carriers
until(lambda: min(top.received_picture.nitems_read(0), len(drawn.data())) >= size)
on = np.reshape(drawn.data()[:size], (top.im.subblocks, top.im.n, top.symbols)) > 0
assert (on.sum(axis=1) == top.im.k).all(), "a column is a symbol"
""",
    "adaptive": """
import pmt
from gnuradio import blocks
kept = blocks.message_debug()
top.msg_connect(top.receiver, "pdus", kept, "store")
def last_rate():
    count = kept.num_messages()
    return count and pmt.to_python(pmt.car(kept.get_message(count - 1)))["rate"]
top.start()
top.set_snr_db(30)
for rate in 12, 1:
    top.set_rate(rate)
    until(lambda: last_rate() == rate)
until(lambda: top.received > 0)
""",
    "compare": """
import csv
window = top._meter_win
def cell(row, name):
    names = [window.table.horizontalHeaderItem(c).text() for c in range(10)]
    return window.table.item(row, names.index(name)).text()
window.save.click()
assert window.status.text().startswith("Not saved: no frame has been heard")
top.start()
for snr_db in 4, 14:
    top.set_snr_db(snr_db)
    until(lambda: cell(0, "SNR dB")[:-2] in (str(snr_db), str(snr_db - 1)))
    until(lambda: (cell(1, "BER") == "0") == (snr_db == 14))
assert cell(0, "goodput") == cell(1, "goodput") == "1.03 Mbit/s"
im, plain = (grid.colours[..., 0] < 170 for _, grid in window.pictures)
assert 0.4 < im.mean() < 0.55 and plain.mean() > 0.9
window.save.click()
rows = list(csv.DictReader(open("measured.csv")))
assert {4, 14} <= {round(float(row["snr_db"])) for row in rows} <= {4, 9, 14}
window.reset.click()
assert len(top.meter.points()) == 2
""",
    "file_loopback": """
import argparse, pathlib
top.set_snr_db(25)
top.start()
until(lambda: top.intact and top.received == 1)
got = pathlib.Path("received.bin").read_bytes()
assert got == pathlib.Path(argparse.__file__).read_bytes()
""",
    "stream_loopback": """
top.set_snr_db(25)
top.start()
until(lambda: top.received > 20)
assert top.lost == 0
top.set_snr_db(8)
until(lambda: top.lost > 0)
""",
    "loopback": """
top.start()
top.set_snr_db(25)
until(lambda: top.received > 20)
""",
    "mapper_demapper": GAUGE_FOLLOWS,
    "mimo": """
top.set_snr_db(30)
top.start()
until(lambda: top.received > 20)
top.set_snr_db(3)
until(lambda: top.bad_headers + top.bad_payloads > 5)
""",
    "moving": """
top.set_snr_db(15)
top.set_rate(4)
top.set_speed_kmh(200)
top.start()
until(lambda: top.received > 30)
assert top.bad_headers + top.bad_payloads < 0.3 * top.received
top.set_speed_kmh(2000)
until(lambda: top.bad_headers + top.bad_payloads > 20)
""",
    "two_way": """
top.start()
for snr_db, rates in (26, [12]), (4, [2, 3]):
    top.set_snr_db(snr_db)
    until(lambda: top.connected and top.rate in rates and top.history.rate in rates)
    goal = top.delivered + 10
    until(lambda: top.delivered > goal and top.plot.nitems_read(0))
""",
    "spatial": GAUGE_FOLLOWS,
}


@pytest.mark.parametrize("name", STEPS)
def test_each_window_opens_whole_and_moves_data(compiled, name):
    graph = yaml.safe_load((shell.ROOT / f"examples/{name}.grc").read_text())
    sliders = [b["name"] for b in graph["blocks"] if b["id"] == "variable_qtgui_range"]
    whole = f"""
for slider in {sliders}:
    getattr(top, "set_" + slider)(1)
assert top.top_widget.visibleRegion().boundingRect() == top.top_widget.rect()
"""
    steps = "top.show()" + STEPS[name] + whole
    result = companion.run(compiled / f"{name}.py", steps)
    assert "error" not in result.stdout + result.stderr


def through_the_tunnel(compiled, flags, then):
    """Runs the page's commands up to its ping, in new namespaces that hold nothing else.

    ``then`` may use $ping, which is that ping, and $tunnel, the flowgraph's process.
    """
    page = (shell.ROOT / "docs/two-way.md").read_text()
    commands, ping = re.search(
        r"```sh\n(for end.*?)sudo (ip netns exec.*?)\n```", page, re.S
    ).groups()
    script = f"""
mount -t tmpfs none /run
"$@" >/dev/null 2>&1 &
tunnel=$! ping="{ping}"
until ip link show ofdm1 && ip link show ofdm2; do kill -0 $! || exit; sleep 0.1; done
sudo() {{ "$@"; }}
{commands}
{then}
"""
    alone = [*shell.NO_NETWORK, "--mount", "--pid", "--kill-child"]
    tunnel = [sys.executable, compiled / "ip_tunnel.py", *flags]
    result = shell.run(*alone, "bash", "-c", script, "-", *tunnel, status=None)
    return result.stdout + result.stderr


@pytest.mark.parametrize(("snr_db", "answers"), [(20, 3), (-10, 0)])
def test_ping_through_the_ip_tunnel(compiled, snr_db, answers):
    # Without a deadline, it would wait for the last reply for only two round trips.
    then = "$ping -w 20" if answers else "$ping -W 1"
    said = through_the_tunnel(compiled, [f"--snr-db={snr_db}"], then)
    assert "packets transmitted" in said
    assert re.findall(r"bytes from .* icmp_seq=(\d+)", said)[:3] == list("123"[:answers])


def test_the_tunnel_takes_a_frames_time_even_after_a_pause(compiled):
    said = through_the_tunnel(compiled, ["--samp-rate=200k"], "sleep 1; $ping -W 20")
    there_and_back_ms = 2e3 * len(adaptive_format().modulate(bytes(1428), 12)) / 200e3
    assert float(re.search(r"mdev = ([\d.]+)", said)[1]) > 0.8 * there_and_back_ms


def test_the_tunnel_ends_in_order_under_traffic(compiled):
    then = """
$ping -W 20
ip netns exec end1 ping -i 0.002 192.0.2.2 >flood &
for _ in $(seq 300); do (($(grep -c 'bytes from' flood) >= 50)) && break; sleep 0.1; done
kill $tunnel; wait $tunnel; echo status $?
"""
    assert "status 0" in through_the_tunnel(compiled, [], then)
    assert Path("flood").read_text().count("bytes from") >= 50


@pytest.mark.parametrize(
    ("noise", "repair", "arrives"), [(0.02, 0, True), (0.065, 0, False), (0.065, 1, True)]
)
def test_the_first_flowgraph_of_the_docs(rng, noise, repair, arrives):
    Path("a picture.png").write_bytes(data := rng.bytes(137_467))
    graph = companion.Flowgraph()
    graph.connect(
        graph.add("ofdm_im_file_tx", path="a picture.png", repair=str(repair)),
        graph.add(
            "channels_channel_model", noise_voltage=str(noise), taps="[1]", seed="1"
        ),
        graph.add("ofdm_im_file_rx"),
    )
    said = companion.run(graph.generate(), "top.run()").stdout
    assert ("received.bin is intact" if arrives else "bytes are missing") in said
    assert [path.read_bytes() for path in Path().glob("received*")] == [data] * arrives


def test_the_pluto_pair_moves_a_file_and_shows_its_level_and_snr(
    compiled, rng, monkeypatch
):
    monkeypatch.setenv("STANDIN_AIR", str(Path("air").resolve()))
    Path("sent").write_bytes(data := rng.bytes(16_705))
    standin = f"""
import sys, gnuradio
sys.path.append({str(Path(__file__).parent)!r})
from standin import iio
gnuradio.iio = sys.modules["gnuradio.iio"] = iio
"""
    sender, reader = (
        Path(shutil.copy(compiled / f"pluto_{x}.py", Path.cwd())) for x in ("tx", "rx")
    )
    companion.run(sender, "top.run()", standin, input_file="sent")
    x = np.trim_zeros(np.fromfile("air", np.complex64), "b")
    assert [p.number for p in air.DEFAULT.demodulate(np.pad(x, 50))] == list(
        range(3 * 18)
    )

    # At an RMS level of 0.1, with noise 15 dB below.
    x *= 0.2 / np.sqrt(np.mean(abs(x) ** 2))
    np.tile(air.channel(rng, x, 15, 2) / 2, 20).tofile("air")
    steps = """
top.show()
top.start()
shown = lambda: [label.text() for label in top.findChildren(program.Qt.QLabel)]
until(lambda: {"intact", "-20 dBFS"} <= set(shown()) and 12 < top.snr_db < 17)
top.set_gain_db(41)
assert (top.radio.told["gain_mode"], top.radio.told["gain"]) == ("manual", 41)
"""
    companion.run(reader, steps, standin)
    assert Path("received.bin").read_bytes() == data


def test_the_usrp_pair_moves_a_file_over_two_channels(compiled, attach, rng):
    radio = attach("usrp", "channels=2")
    sent, got = rng.bytes(20_000), radio.folder / "received.bin"
    (radio.folder / "sent").write_bytes(sent)
    with radio.example(compiled / "usrp_mimo_tx.py", "--input-file=sent") as sender:
        said = sender.communicate(timeout=60)
    assert sender.returncode == 0, said
    assert (radio.told("channels"), radio.told("frequency")) == ([2], [2.45e9] * 2)
    assert radio.told("time"), "untimed channels do not start together"

    paths = np.array([[1, 0.6j], [-0.5, 0.9j]])
    heard = paths @ radio.samples().reshape(-1, 2).T
    heard += 0.01 * (rng.normal(size=heard.shape) + 1j * rng.normal(size=heard.shape))
    heard.T.astype(np.complex64).tofile(radio.air)
    said = radio.example_until(compiled / "usrp_mimo_rx.py", got)
    assert got.exists(), said
    assert got.read_bytes() == sent
    assert (radio.told("channels"), radio.told("frequency")) == ([2], [2.45e9] * 2)
    assert radio.told("start")
