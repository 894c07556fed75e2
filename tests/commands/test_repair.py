# SPDX-License-Identifier: GPL-3.0-or-later
"""Repair packets: tx --repair, and what rx makes of them."""

import contextlib
import hashlib
import platform
import shlex
import site
import sys
from pathlib import Path

import air
import numpy as np
import pytest
from gnuradio.ofdm_im._files import repair
from gnuradio.ofdm_im._files.chunks import Chunk, sending
from gnuradio.ofdm_im._files.reassembly import Reassembly
from hypothesis import given, settings
from hypothesis import strategies as st


def packets_of(folder, data, packet_bytes, share):
    (folder / "sent").write_bytes(data)
    with sending(folder / "sent", packet_bytes, 1, share) as sender:
        packets = list(sender)
        assert len(packets) == len(sender)
    return packets


def needed(folder, packets):
    """How many of the packets make the file, or None."""
    with contextlib.closing(Reassembly(folder / "got")) as file:
        for count, payload in enumerate(packets, 1):
            file.add(payload)
            if file.intact:
                assert (folder / "got").read_bytes() == (folder / "sent").read_bytes()
                return count
        file.keep_partial()
    return None


@pytest.fixture
def small_blocks(monkeypatch):
    monkeypatch.setattr(repair, "_BLOCK_SYMBOLS", 100)


def test_a_megabyte_at_ten_percent_loss_needs_no_repeat(cli, rng):
    Path("sent").write_bytes(data := rng.bytes(1_000_000))
    assert "1289 packets" in cli("tx sent a.cs8 --repair 0.25 --constellation 16qam").out
    x = np.fromfile("a.cs8", "i2")
    for start in rng.integers(0, len(x), 140):
        x[start : start + 200] = 0
    x.tofile("a.cs8")
    count = int(cli("rx a.cs8 got --constellation 16qam").out.split()[1])
    assert count < 0.91 * 1289
    assert Path("got").read_bytes() == data


@pytest.mark.parametrize(
    ("size", "packet_bytes"),
    [(1, 1000), (969, 1000), (971, 1000), (300, 31), (5001, 93), (200_000, 4091)],
)
def test_any_packets_a_little_over_the_size_give_the_file(
    tmp_path, rng, size, packet_bytes
):
    packets = packets_of(tmp_path, rng.bytes(size), packet_bytes, 3)
    pieces = -(-size // (packet_bytes - 30))
    assert packets[:pieces] == packets_of(
        tmp_path, (tmp_path / "sent").read_bytes(), packet_bytes, 0
    )
    assert max(map(len, packets)) <= packet_bytes
    shuffled = [packets[i] for i in rng.permutation(len(packets))]
    for order in shuffled, packets[pieces:], packets[::-1]:
        assert pieces <= needed(tmp_path, order) <= pieces + 2


def test_blocks_share_a_run_of_losses(tmp_path, rng, small_blocks):
    packets = packets_of(tmp_path, rng.bytes(70 * 1003 - 5), 100, 0.25)
    assert len(packets) == 1003 + 11 * 23
    assert needed(tmp_path, packets[:400] + packets[620:]) <= 1003 + 2 * 11


def test_blocks_that_have_enough_are_kept(tmp_path, rng, small_blocks):
    packets = packets_of(tmp_path, data := rng.bytes(70 * 200), 100, 0.1)
    lost = {*range(0, 60, 2), 1, 3, 5}
    assert needed(tmp_path, [p for i, p in enumerate(packets) if i not in lost]) is None
    wanted = np.frombuffer(data, np.uint8).reshape(200, 70).copy()
    wanted[:60:2] = 0
    assert (tmp_path / "got.partial").read_bytes() == wanted.tobytes()


def test_a_forged_symbol_gives_no_wrong_file_and_a_repeat_mends_it(tmp_path, sent):
    packets = packets_of(tmp_path, sent, 1000, 1)
    forged = packets[6][:-1] + bytes([packets[6][-1] ^ 1])
    assert needed(tmp_path, [*packets[1:6], forged]) is None
    assert needed(tmp_path, [*packets[1:6], forged, *packets[2:]])


DATA = bytes(range(200))
SYMBOLS = st.builds(
    lambda size, number, data: Chunk(
        hashlib.sha256(DATA).digest()[:16], size, number, data, True
    ).to_bytes(),
    st.sampled_from([0, 200, 200, 200, 10**9]),
    st.integers(0, 30) | st.integers(0, 2**48 - 1),
    st.sampled_from([0, 1, 7, 67, 100, 200, 201]).map(bytes),
)


@settings(max_examples=15)
@given(st.lists(SYMBOLS, max_size=30))
def test_fuzzed_symbols_are_harmless(tmp_path_factory, payloads):
    folder = tmp_path_factory.mktemp("fuzz")
    pieces = packets_of(folder, DATA, 97, 0)
    assert needed(folder, [pieces[0], *payloads, *pieces, *pieces])


def test_without_the_library(cli, sent, tmp_path, monkeypatch):
    packets = packets_of(tmp_path, sent, 1000, 1)
    monkeypatch.setitem(sys.modules, "raptorq", None)
    assert "package raptorq" in cli("tx sent a.cf32 --repair 1", status=2).err
    air.stream(air.DEFAULT, packets[1:]).tofile("a.cf32")
    assert "package raptorq" in cli("rx a.cf32 got", status=1).err
    air.stream(air.DEFAULT, packets[::-1]).tofile("a.cf32")
    cli("rx a.cf32 got")


def test_version_1_of_the_library_is_refused(cli, sent, tmp_path, monkeypatch):
    air.stream(air.DEFAULT, packets_of(tmp_path, sent, 1000, 1)[1:]).tofile("a.cf32")
    (record := tmp_path / "old/raptorq-1.7.0.dist-info").mkdir(parents=True)
    (record / "METADATA").write_text("Name: raptorq\nVersion: 1.7.0\n")
    monkeypatch.syspath_prepend(record.parent)
    assert "raptorq 2, not 1.7.0" in cli("tx sent b.cf32 --repair 1", status=2).err
    said = cli("rx a.cf32 got", status=1).err
    assert "raptorq 2, not 1.7.0" in said
    assert "likely cause" not in said


@pytest.mark.parametrize(
    ("machine", "python", "tools"),
    [
        ("x86_64", "venv", ""),
        ("x86_64", "system", "sudo apt install python3-pip"),
        ("aarch64", "system", "sudo apt install cargo python3-pip"),
        ("x86_64", "conda", ""),
        ("aarch64", "conda", "conda install -c conda-forge rust"),
    ],
)
def test_the_error_says_how_to_get_the_library(
    cli, sent, tmp_path, monkeypatch, machine, python, tools
):
    """``./run platform package12`` and ``conda`` run the command."""
    monkeypatch.setitem(sys.modules, "raptorq", None)
    monkeypatch.setattr(platform, "machine", lambda: machine)
    monkeypatch.setattr(sys, "base_prefix", str(tmp_path))
    monkeypatch.setattr(sys, "prefix", "/venv" if python == "venv" else str(tmp_path))
    if python == "conda":
        (tmp_path / "conda-meta").mkdir()
    monkeypatch.setattr(repair, "which", lambda name: f"/usr/bin/{name}")
    said = cli("tx sent a.cf32 --repair 1", status=2).err
    first, _, pip = said.split("To get it: ")[1].rpartition(" && ")
    assert first == tools
    folder = ["--upgrade", "--target", site.getusersitepackages()] * (python == "system")
    wanted = [sys.executable, "-m", "pip", "install", "raptorq>=2,<3", *folder]
    assert shlex.split(pip) == wanted


def test_loopback_and_limits(cli, sent):
    cli("loopback sent --snr-db 8.5 --packet-bytes 200", status=1)
    cli("loopback sent --snr-db 8.5 --packet-bytes 200 --repair 2")
    for share in "25", "-1", "nan":
        assert "from 0 to 4" in cli(f"tx sent a.cf32 --repair {share}", status=2).err
    Path("empty").touch()
    cli("loopback empty --repair 1")
