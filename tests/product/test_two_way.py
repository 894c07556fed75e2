# SPDX-License-Identifier: GPL-3.0-or-later
"""ofdm-im link between two processes, with real clients.

Each test runs in new namespaces that hold only the loopback interface and what it makes.
"""

import re
import shlex
import sys

import pytest
import shell
import sound_server
from standin.radio import COMMAND, KINDS
from terminal import Terminal

HELPERS = """
mount -t tmpfs none /run
ip link set lo up
sudo() { "$@"; }
await() {
    for _ in $(seq 600); do "$@" && return; sleep 0.1; done
    tail ./*.log; return 1
}
connected() { await grep -q connected a.log; await grep -q connected b.log; }
"""
TUNS = """
connected
for end in 1 2; do
    ip netns add end$end
    ip link set ofdm$end netns end$end
    ip -n end$end address add 192.0.2.$end/24 dev ofdm$end
    ip -n end$end link set ofdm$end up
done
"""
ECHO = """
import socket, sys
near, far = (socket.socket(type=socket.SOCK_DGRAM) for _ in "ab")
far.bind(("127.0.0.1", 7002))
for end in near, far:
    end.settimeout(40)
for size in map(int, sys.argv[1:]):
    near.sendto((bytes(range(256)) * 40)[:size], ("127.0.0.1", 7000))
    data, sender = far.recvfrom(1 << 16)
    far.sendto(data[::-1], sender)
    assert len(data) == size and near.recv(1 << 16) == data[::-1]
print("echoed")
"""
UDP = "--udp 7000", "--udp 7001 --udp-to 7002"


def alone(script, folder, env):
    (folder / "echo.py").write_text(ECHO)
    spaces = [*shell.NO_NETWORK, "--mount", "--pid", "--kill-child"]
    script = f'python() {{ {sys.executable} "$@"; }}\n{HELPERS}{script}'
    return shell.run(*spaces, "bash", "-ec", script, env=env, cwd=folder).stdout


def station(radio, name, flags):
    """A line that starts one in the background."""
    device = f"{radio.flags[0]},serial={'ab'.index(name)}"
    line = f"link {device} --freq-hz 915M --tx-gain-db 30 --rx-gain-db 40 {flags}"
    return f"{shlex.quote(str(COMMAND))} {line} >{name}.log 2>&1 &\n"


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("half_duplex", [False, True], ids=["two frequencies", "one"])
def test_ping_and_iperf3(attach, kind, half_duplex):
    radio = attach(kind, "loss=90,offset=2000,lag=0.005")
    (radio.folder / "a.key").write_bytes(b"\xef\xbb\xbfa secret of enough bytes\r\n")
    (radio.folder / "b.key").write_text("a secret of enough bytes")
    ours, theirs = (
        ("", "")
        if half_duplex
        else ("--rx-freq-hz 920M", "--rx-freq-hz 915M --freq-hz 920M")
    )
    # A busy machine can stall a turn for over a second, which is the default limit.
    link = "--max-delay-s inf --tun"
    script = "ip tuntap add ofdm1 mode tun user 0\n"  # as the manual has it
    script += station(radio, "a", f"{link} ofdm1 --key-file a.key {ours}")
    script += station(radio, "b", f"{link} ofdm2 --key-file b.key {theirs}") + TUNS
    script += """
# Without a deadline, it would wait for the last reply for only two round trips.
ip netns exec end1 ping -c 5 -i 0.2 -w 30 -s 8000 192.0.2.2
ip netns exec end2 iperf3 --server --one-off --forceflush >iperf3.out &
await grep -q listening iperf3.out
ip netns exec end1 iperf3 --client 192.0.2.2 --reverse --bytes 512K --length 8K
"""
    said = alone(script, radio.folder, radio.env)
    assert re.findall(r"8008 bytes .* icmp_seq=(\d+)", said)[:5] == list("12345"), said
    # iperf3 may send more than was asked for before its end arrives.
    assert int(re.search(r"(\d+) KBytes .* receiver", said)[1]) >= 512
    log = (radio.folder / "a.log").read_text()
    assert f"in {'half' if half_duplex else 'full'} duplex" in log
    assert "warning" not in log


def test_udp_off_centre_and_after_a_restart(attach):
    radio = attach("soapy", "loss=90")
    band = "--samp-rate 2M --link-rate 250k --offset-hz {}k --rx-offset-hz {}k"
    other = station(radio, "b", f"{UDP[1]} {band.format(-500, 500)}")
    script = station(radio, "a", f"{UDP[0]} {band.format(500, -500)}") + other
    script += f"""
connected; python echo.py 0 1 9000; ss -Hlun
{station(radio, "a", UDP[0]).split(">")[0]} 2>&1 || true
kill $!; wait $! || echo status $?; rm b.log
{other}
connected; python echo.py 500
"""
    said = alone(script, radio.folder, radio.env)
    assert said.count("echoed") == 2
    assert "status 130" in said
    assert "--udp 127.0.0.1:7000: Address already in use" in said
    assert sorted(re.findall(r"(\S+):700\d ", said)) == ["127.0.0.1"] * 2


def test_direwolfs_kissutil(attach):
    radio = attach("soapy", "loss=90")
    script = station(radio, "a", "--kiss 8001") + station(radio, "b", "--kiss 8002")
    script += """
connected
has_clients() { (($(ss -Ht state established '( dport >= 8001 and dport <= 8002 )' |
    wc -l) == $1)); }
for client in one two; do
    sleep 100 | stdbuf -oL kissutil -h 127.0.0.1 -p 8002 >$client.out &
done
(
    await has_clients 3; sleep 0.5
    echo 'd 30'; echo 'N0CALL>APRS,WIDE1-1:hello <0xc0><0xdb> there'; sleep 100
) | kissutil -h 127.0.0.1 -p 8001 >/dev/null &
await grep -aq there one.out; await grep -aq there two.out
"""
    alone(script, radio.folder, radio.env)
    for name in "one.out", "two.out":
        (line,) = (radio.folder / name).read_bytes().splitlines()
        assert line == b"[0] N0CALL>APRS,WIDE1-1:hello \xc0\xdb there"


@pytest.mark.parametrize(
    "names", [("room", "room"), ("left", "right")], ids=["one", "two"]
)
def test_the_sound_card(tmp_path, names):
    """Both are in one room and take turns, or each has a cable to the other."""
    script = ""
    for side, name in enumerate("ab"):
        cards = f"--audio-device pulse:{names[side]}"
        cards += f" --rx-audio-device pulse:{names[1 - side]}.monitor"
        flags = f"--audio {cards} --fft-len 64 --link-rate 12k {UDP[side]}"
        script += f"{shlex.quote(str(COMMAND))} link {flags} >{name}.log 2>&1 &\n"
    with sound_server.rooms(*dict.fromkeys(names)) as env:
        assert "echoed" in alone(f"{script}connected; python echo.py 1000", tmp_path, env)


def test_the_live_line_and_the_warning_without_a_key(attach):
    radio = attach("soapy", "loss=90")
    gains = "--tx-gain-db 30 --rx-gain-db 40"
    # On one frequency their first calls may collide, which lowers the first SNRs.
    theirs = f"link --tun b {gains} --freq-hz 920M --rx-freq-hz 915M"
    ours = f"link --tun a {gains} --rx-freq-hz 920M"
    with radio.start(*radio.words(theirs)) as other:
        radio.flags[0] += ",serial=1"
        command = *shell.NO_NETWORK, *radio.words(ours)
        try:
            with Terminal(*command, env=radio.env) as terminal:
                while not any(line.startswith("out") for line in terminal.drawn()):
                    assert terminal.read(1)
                terminal.process.terminate()
                lines = terminal.finish()
        finally:
            other.terminate()
    assert "no --key-file" in lines[0]
    assert lines[1:] == ["connected", "ofdm-im: interrupted"]
    shown = r"out 0 b/s, rate \d+, 2\d dB \| in 0 b/s, 2\d dB \| 0 retries, 0 dropped"
    assert re.match(shown, terminal.drawn()[-1])


@pytest.mark.parametrize(
    ("settings", "flags", "cause"),
    [
        ("loss=90", "--tun a --soapy driver=standin,label=hackrf", "add a second radio"),
        (
            "channels=0",
            "--tun a",
            "it cannot send. To do both, give the radio that sends",
        ),
        ("loss=90,fault=throw,after=500000", "--tun a", "the cable came out"),
        ("loss=90", "--tun sixteen_letters_", "a name has 1 to 15 bytes"),
        ("loss=90", "--tun lo", "cannot open the TUN interface lo"),
        ("loss=90", "--udp a..b:7000", "--udp a..b:7000: no such address"),
        ("loss=90", "--kiss a..b:7000", "--kiss a..b:7000: no such address"),
        ("loss=90", "--udp 70000", "must end in a port"),
        ("loss=90", "--udp 7000 --udp-to 7000", "every datagram would be sent back"),
        ("loss=90", "--udp 7000 --kiss 7001", "not allowed with"),
        ("loss=90", "", "one of the arguments --tun --udp --kiss is required"),
        ("loss=90", "--tun a --key-file /dev/null", "must have 1 to 4096 bytes"),
        ("loss=90", "--tun a --key-file /dev/zero", "must have 1 to 4096 bytes"),
        ("loss=90", "--tun a --key-file none", "none: No such file"),
        ("loss=90", "--tun a --audio", "--audio is for sound"),
    ],
)
def test_a_mistake_gets_one_line(attach, settings, flags, cause):
    radio = attach("soapy", settings)
    line = f"link --tx-gain-db 9 --rx-gain-db 9 --key-file sent.key {flags}"
    (radio.folder / "sent.key").write_text("a secret of enough bytes")
    (said,) = radio.command(line, 2).stderr.splitlines()
    assert cause in said


def test_the_usrp_example_talks_to_the_command(attach, compiled):
    radio = attach("usrp", "loss=100")
    flags = f"{UDP[1]} --freq-hz 2.46G --rx-freq-hz 2.45G --samp-rate 2M --tx-gain-db 42"
    script = f"""
python -u {compiled}/usrp_station.py --args type=soapy,driver=standin >a.log 2>&1 &
{station(radio, "b", flags)}
connected; python echo.py 1 9000
"""
    assert "echoed" in alone(script, radio.folder, radio.env)
