# SPDX-License-Identifier: GPL-3.0-or-later
"""file_tx and file_rx, with each other and with the commands."""

import os
import sys
from pathlib import Path

import air
import flow
import numpy as np
import pytest
import shell
from air import DEFAULT
from gnuradio import blocks, channels, gr, ofdm_im
from gnuradio.ofdm_im import file_rx, file_tx
from gnuradio.ofdm_im._cli import main
from gnuradio.ofdm_im._loopback.flowgraph import running

LADDER = ofdm_im.adaptive_format()
FORMATS = pytest.mark.parametrize(
    ("f", "rate"), [(DEFAULT, 0), (LADDER, 8)], ids=["frame", "adaptive"]
)


@pytest.fixture(autouse=True)
def data(rng, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("sent").write_bytes(rng.bytes(20_467))
    return Path("sent").read_bytes()


@pytest.fixture
def log(capfd):
    gr.logging().set_default_level(gr.log_levels.info)
    yield lambda: "".join(capfd.readouterr())
    gr.logging().set_default_level(gr.log_levels.warn)


def run(*chain):
    top = gr.top_block()
    top.connect(*chain)
    top.run()
    return chain[-1]


def bursts_of(sender):
    sink = flow.run(sender)
    cuts = [at for at, _ in flow.tags_of(sink, flow.TAG)][1:]
    return np.split(np.array(sink.data(), np.complex64), cuts)


def hear(f, bursts):
    return run(flow.source(np.concatenate(bursts)), file_rx(f, "got"))


@FORMATS
@pytest.mark.parametrize("size", [0, 1, 970, 137_467])
def test_three_blocks_move_a_file_and_end(rng, f, rate, size):
    data = rng.bytes(size)
    Path("sent").write_bytes(data)
    sender = file_tx(f, "sent", rate=rate)
    assert sender.progress() == 0
    channel = channels.channel_model(0.01, 0.003, noise_seed=1)
    receiver = run(sender, channel, file_rx(f, "got"))
    assert Path("got").read_bytes() == data
    assert (sender.progress(), receiver.progress(), receiver.intact()) == (1, 1, True)
    assert sender.packets() == max(1, -(-size // 970))
    assert sorted(map(str, Path().iterdir())) == ["got", "sent"]


def test_blocks_that_python_has_let_go_of_still_work(data):
    top = gr.top_block()
    top.connect(file_tx(DEFAULT, "sent"), file_rx(DEFAULT, "got"))
    top.run()
    assert Path("got").read_bytes() == data


@FORMATS
def test_the_samples_are_the_commands_and_each_reads_the_other(data, f, rate):
    flags = "--repair=0.25 --repeat=2 --packet-bytes=500 --rolloff=4".split()  # noqa: SIM905
    assert main(["tx", "sent", "a.cf32", *flags, *["--rate=8"] * (f is LADDER)]) == 0
    sender = file_tx(f, "sent", 500, 0.25, 2, rate, pad_front=64, pad_back=16, rolloff=4)
    run(sender, blocks.file_sink(8, "b.cf32")).close()
    assert Path("a.cf32").read_bytes() == Path("b.cf32").read_bytes()
    assert main(["rx", "b.cf32", "by_command"]) == 0
    run(blocks.file_source(8, "a.cf32"), file_rx(f, "by_block"))
    assert Path("by_command").read_bytes() == Path("by_block").read_bytes() == data


@pytest.mark.parametrize("help", [{"repair": 0.5}, {"repeat": 2}], ids=str)
def test_lost_packets_are_made_up_for(data, help):
    bursts = bursts_of(file_tx(DEFAULT, "sent", **help))
    assert hear(DEFAULT, [x for n, x in enumerate(bursts) if n % 5 != 1]).intact()
    assert Path("got").read_bytes() == data


def test_a_hole_leaves_the_old_file_and_is_logged(log):
    Path("got").write_bytes(b"old")
    bursts = bursts_of(file_tx(DEFAULT, "sent"))
    bursts[3][400:480] = 0
    receiver = hear(DEFAULT, bursts)
    assert (receiver.intact(), receiver.progress()) == (False, 1 - 970 / 20_467)
    assert Path("got").read_bytes() == b"old"
    assert sorted(map(str, Path().iterdir())) == ["got", "sent"]
    said = log()
    assert "sent sent: 20467 bytes in 22 packets" in said
    assert "% of 20467 bytes" in said
    assert "got is not written: 970 of 20467 bytes are missing: 2910-3879" in said
    assert "1 CRC failures" in said


def test_another_format_is_logged_with_the_counts(log):
    hear(
        ofdm_im.frame_format(ofdm_im.scheme(48, 48)), bursts_of(file_tx(DEFAULT, "sent"))
    )
    assert "no part of a file was received (22 frames seen" in log()


def test_a_second_file_does_not_replace_the_first(data, log):
    Path("other").write_bytes(b"other")
    hear(
        DEFAULT,
        [x for name in ("sent", "other") for x in bursts_of(file_tx(DEFAULT, name))],
    )
    assert Path("got").read_bytes() == data
    said = log()
    assert said.count("got is intact: 20467 bytes") == said.count("another file") == 1


def test_the_file_is_written_while_the_flowgraph_runs_and_through_unlock(data):
    top, receiver = gr.top_block(), file_rx(DEFAULT, "got")
    sender = file_tx(DEFAULT, "sent", repeat=1000)
    top.connect(sender, blocks.throttle(8, 1e6), receiver)
    with running(top):
        flow.wait_for(lambda: receiver.progress() > 0)
        top.lock()
        before = receiver.progress()
        top.unlock()
        assert receiver.progress() >= before
        flow.wait_for(receiver.intact)
        assert Path("got").read_bytes() == data
    assert sender.progress() < 0.5


def test_the_reader_sets_the_pace_and_the_rate_can_change():
    sender = file_tx(LADDER, "sent", repeat=10**6, rate=3)
    sender.set_rate(12.0)
    samples = flow.run(sender, blocks.head(8, 20_000)).data()
    assert {p.rate for p in LADDER.demodulate(samples)} == {sender.rate()} == {12}
    assert sender.packets() < 200


def test_zeros_follow_the_last_burst():
    *frames, tail = bursts_of(file_tx(DEFAULT, "sent", pad_multiple=512, pad_end=100_000))
    assert (len(frames), len(tail), tail.any()) == (22, 196 * 512, False)


def test_a_file_that_changes_is_logged_and_never_arrives(data, log):
    sender = file_tx(DEFAULT, "sent")
    Path("sent").write_bytes(data[::-1])
    assert not run(sender, file_rx(DEFAULT, "got")).intact()
    assert "cannot send sent: the file changed" in log()


def test_a_write_that_fails_is_logged_and_the_flowgraph_ends(log):
    run(file_tx(DEFAULT, "sent"), file_rx(DEFAULT, "/dev/full"))
    assert log().count("cannot write /dev/full: [Errno 28] No space left") == 1


SCRIPT = """
import time
from gnuradio import blocks, gr, ofdm_im

def main():
    top, f = gr.top_block(), ofdm_im.frame_format(ofdm_im.scheme(48, 24))
    receiver = ofdm_im.file_rx(f, "got")
    top.connect(ofdm_im.file_tx(f, "large", 100), receiver)
    top.start()
    while not receiver.progress():
        time.sleep(0.001)
    {stop}
    return top

{keep}main()
"""


@pytest.mark.parametrize("keep", ["", "top = "], ids=["dropped", "kept"])
@pytest.mark.parametrize("stop", ["", "top.stop()"], ids=["running", "stopped"])
def test_a_script_need_not_wait(keep, stop):
    Path("large").write_bytes(bytes(50_000_000))
    result = shell.run(sys.executable, "-c", SCRIPT.format(stop=stop, keep=keep))
    assert (result.stdout + result.stderr).count("got is not written") == 1
    assert sorted(map(str, Path().iterdir())) == ["large", "sent"]


@pytest.mark.parametrize(("snr_db", "intact"), [(6, False), (20, True)])
def test_the_snr_is_the_last_frames_passed_or_not(rng, snr_db, intact):
    assert np.isnan(file_rx(DEFAULT, "got").snr_db())
    bursts = bursts_of(file_tx(DEFAULT, "sent"))
    receiver = hear(DEFAULT, [air.channel(rng, x, snr_db) for x in bursts])
    assert receiver.intact() == intact
    assert receiver.snr_db() == pytest.approx(snr_db, abs=1.5)


@pytest.mark.parametrize("name", ["~notes.txt", "./~notes.txt", "./~", "~/notes.txt"])
def test_a_tilde_is_a_home_only_as_in_a_shell(name, monkeypatch):
    Path("home").mkdir()
    monkeypatch.setenv("HOME", str(Path("home").resolve()))
    Path(name.replace("~/", "home/")).write_bytes(bytes(2000))
    assert len(DEFAULT.demodulate(flow.run(file_tx(DEFAULT, name)).data())) == 3


def test_names_stay_text(data, log):
    name = os.fsdecode(b"caf\xe9 {} %s")
    run(file_tx(DEFAULT, "sent"), file_rx(DEFAULT, Path(name)))
    assert Path(name).read_bytes() == data
    assert "{} %s is intact" in log()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: file_tx(DEFAULT, "absent"), "No such file.*absent"),
        (lambda: file_tx(DEFAULT, "."), "Is a directory"),
        (lambda: file_tx(DEFAULT, ""), "name of a file"),
        (lambda: file_tx(DEFAULT.scheme, "sent"), "is a scheme"),
        (lambda: file_tx(DEFAULT, "sent", 30), "packet_bytes = 30"),
        (lambda: file_tx(DEFAULT, "sent", repair=25), "repair = 25"),
        (lambda: file_tx(DEFAULT, "sent", repair="0.25"), "repair = .*must be a number"),
        (lambda: file_tx(DEFAULT, "sent", amplitude="x"), "amplitude = .*be a number"),
        (lambda: file_tx(DEFAULT, "sent", repeat=0), "repeat = 0"),
        (lambda: file_tx(DEFAULT, "sent", rate=4), "adaptive_format"),
        (lambda: file_tx(LADDER, "sent", rate=14), "rate = 14"),
        (lambda: file_tx(DEFAULT, "sent", pad_end=-1), "pad_end = -1"),
        (lambda: file_rx(DEFAULT, "absent/got"), "no folder absent"),
        (lambda: file_rx(DEFAULT, "."), "is a folder"),
        (lambda: file_rx("got", DEFAULT), "name of a file"),
    ],
)
def test_bad_values_name_their_cause(call, cause):
    with pytest.raises((ValueError, OSError), match=cause):
        call()
