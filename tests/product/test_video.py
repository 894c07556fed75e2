# SPDX-License-Identifier: GPL-3.0-or-later
"""The video examples with real ffmpeg, in a network namespace that has only loopback."""

import re
import sys

import companion
import shell

#: Drops every 50th packet on average, and says what the decoder did.
LOSSY = """
import random, signal, pmt
from gnuradio import gr
class Lossy(gr.basic_block):
    def __init__(self):
        super().__init__("lossy", None, None)
        self.message_port_register_in(pmt.intern("in"))
        self.message_port_register_out(pmt.intern("out"))
        self.set_msg_handler(pmt.intern("in"), self.take)
    def take(self, message, chance=random.Random(1)):
        if chance.random() >= 0.02:
            self.message_port_pub(pmt.intern("out"), message)
lossy = Lossy()
top.msg_disconnect(top.receiver, "pdus", top.decoder, "in")
top.msg_connect(top.receiver, "pdus", lossy, "in")
top.msg_connect(lossy, "out", top.decoder, "in")
top.start()
until(lambda: os.path.exists("played"))
print("mended", top.decoder.mended(), "lost", top.decoder.lost())
"""


def play(folder, links, seconds, env=None):
    """Sends a clip by the manual's line. Returns what the links printed, and whether
    every frame of the clip arrived intact."""
    page = (shell.ROOT / "docs/video.md").read_text()
    sending = re.search(r"^ffmpeg -re .*", page, re.M)[0]
    script = f"""
ip link set lo up
ffmpeg() {{ command ffmpeg -nostdin -loglevel error "$@"; }}
ffmpeg -f lavfi -i testsrc2=d={seconds}:s=320x240:r=30,noise=alls=30:allf=t -q:v 2 \\
    -c:v mpeg4 clip.mp4
{links}
until ss -Hlun | grep -q :5000; do sleep 0.1; done; sleep 1
ffmpeg -probesize 32k -i 'udp://127.0.0.1:5001?timeout=4000000' -f framemd5 got.md5 &
player=$!
until ss -Hlun | grep -q :5001; do sleep 0.1; done
{sending}
{sending.replace(" -re", "").split("'")[0]} sent.ts
wait $player || true
ffmpeg -i sent.ts -f framemd5 sent.md5
touch played; sleep 1
"""
    spaces = [*shell.NO_NETWORK, "--pid", "--kill-child"]
    said = shell.run(*spaces, "bash", "-ec", script, env=env, cwd=folder).stdout
    got, sent = (
        re.findall(r"(\w{32})$", (folder / name).read_text(), re.M)
        for name in ("got.md5", "sent.md5")
    )
    assert (folder / "sent.ts").stat().st_size > 0.9 * 2e6 / 8 * seconds
    assert len(sent) == 30 * seconds
    return said, got == sent


def test_every_frame_is_intact_with_2_per_cent_of_the_packets_lost(compiled, tmp_path):
    script = companion.script(compiled / "video_loopback.py", LOSSY)
    (tmp_path / "link.py").write_text(script)
    links = f"PYTHONPATH={compiled} {sys.executable} link.py &"
    said, is_intact = play(tmp_path, links, 10)
    mended, lost = map(int, re.search(r"mended (\d+) lost (\d+)", said).groups())
    assert (mended > 20, lost, is_intact) == (True, 0, True)


def test_the_pair_for_radios(attach, compiled):
    radio = attach("usrp", "loss=100")
    links = "".join(
        f"{sys.executable} {compiled}/usrp_video_{way}.py "
        f"--args type=soapy,driver=standin,serial={serial} &\n"
        + f"until grep -qs {way}_gain air*.log; do sleep 0.1; done\n"
        for serial, way in enumerate(["rx", "tx"])
    )
    assert play(radio.folder, links, 2, radio.env)[1]
