# SPDX-License-Identifier: GPL-3.0-or-later
"""The two-way link in real time: the kernel's TCP and ping, and the processor's time.

TCP runs between two new network namespaces, which hold nothing but a TUN interface each.
"""

import asyncio
import json
import os
import re
import subprocess
import sys
import time

import pmt
from common import report
from gnuradio import analog, blocks, gr, ofdm_im, pdu
from gnuradio.ofdm_im._bridge.hosts import tun
from two_stations import World
from two_way import MODEM, RealAir

SECONDS = 20
SETUP = """
mount -t tmpfs none /run
for end in 0 1; do
    ip netns add end$end
    ip link set ofdm$end netns end$end
    ip -n end$end address add 192.0.2.1$end/24 dev ofdm$end
    ip -n end$end link set ofdm$end up
done
ip netns exec end1 iperf3 --server --one-off >/dev/null &
sleep 1
(sleep 3; ip netns exec end0 ping -q -i 0.2 -w {seconds} 192.0.2.11 >&2) &
ip netns exec end0 iperf3 --client 192.0.2.11 --json --omit 3 --time {seconds} -C cubic
wait
"""


async def transfer(loss: float, half_duplex: bool) -> tuple[float, float, float]:
    """TCP's bit/s, and the mean and the longest ping beside it in ms."""
    world = World(MODEM, RealAir(lambda _: 15, loss=loss), half_duplex=half_duplex)
    start = time.monotonic()
    async with (
        tun("ofdm0", lambda datagram: world.post(0, datagram)) as first,
        tun("ofdm1", lambda datagram: world.post(1, datagram)) as second,
    ):
        script, pipe = SETUP.format(seconds=SECONDS), subprocess.PIPE
        command = "unshare", "--mount", "bash", "-ec", script
        with subprocess.Popen(command, stdout=pipe, stderr=pipe, text=True) as clients:
            said = asyncio.ensure_future(asyncio.to_thread(clients.communicate))
            while not said.done():
                world.run(time.monotonic() - start)
                for end, write in zip(world.ends, (first, second), strict=True):
                    while end.got:
                        write(end.got.pop(0)[1])
                await asyncio.sleep(0.001)
    result, pinged = said.result()
    mean_ms, most_ms = re.findall(r"= [\d.]+/([\d.]+)/([\d.]+)/", pinged)[0]
    speed = json.loads(result)["end"]["sum_received"]["bits_per_second"]
    return speed, float(mean_ms), float(most_ms)


def tcp() -> None:
    print("The kernel's TCP at 15 dB, and ping beside it")
    for half_duplex, most_ms in (False, 150), (True, 400):
        mode = "Half duplex" if half_duplex else "Full duplex"
        clean, mean_ms, worst_ms = asyncio.run(transfer(0, half_duplex))
        for name, ms in ("mean", mean_ms), ("longest", worst_ms):
            report(f"{mode}: {name} ping", f"{ms:.0f} ms", f"{most_ms} ms", ms < most_ms)
        lossy, _, _ = asyncio.run(transfer(0.1, half_duplex))
        name = f"{mode}: {clean / 1e6:.2f} Mbit/s, with 10% lost"
        report(name, f"{lossy / clean:.0%}", "75%", lossy >= 0.75 * clean)


def processor() -> None:
    """Two ends in one flowgraph at 4 MS/s. The channel's time counts as theirs."""
    ladder, top = ofdm_im.adaptive_format(moving_pilots=True), gr.top_block()
    ends = [ofdm_im.transceiver(ladder, 4e6) for _ in range(2)]
    datagram = pmt.cons(pmt.PMT_NIL, pmt.make_u8vector(1500, 7))
    for end, other in zip(ends, ends[::-1], strict=True):
        adder, hiss = (
            blocks.add_cc(),
            analog.fastnoise_source_c(analog.GR_GAUSSIAN, 0.012),
        )
        top.connect(end, adder, other)
        top.connect(hiss, (adder, 1))
        for period_ms in 1, 10:
            top.msg_connect(
                blocks.message_strobe(datagram, period_ms), "strobe", end, "send"
            )
        top.msg_connect(end, "received", pdu.pdu_remove(pmt.PMT_T), "pdus")
    top.start()
    time.sleep(2)
    before = time.process_time(), min(end.delivered() for end in ends)
    time.sleep(5)
    after = time.process_time(), min(end.delivered() for end in ends)
    top.stop()
    top.wait()
    cores, speed = (after[0] - before[0]) / 10, 12e-3 * (after[1] - before[1]) / 5
    name = f"One end, at {speed:.1f} Mbit/s each way"
    report(name, f"{cores:.2f} of a core", "1", speed >= 10 and cores <= 1)


def main() -> None:
    alone = ["unshare", "--net"] + ["--map-root-user"] * bool(os.geteuid())
    subprocess.run([*alone, sys.executable, __file__], check=True)
    processor()


if __name__ == "__main__":
    tcp()
