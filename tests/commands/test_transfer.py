# SPDX-License-Identifier: GPL-3.0-or-later
"""What rx does with loss and forgery, and how tx and rx fail."""

import contextlib
import hashlib
import resource
import signal
import time
from pathlib import Path

import flow
import numpy as np
import pytest
import shell
from air import DEFAULT, stream
from gnuradio.ofdm_im._files.chunks import Chunk
from gnuradio.ofdm_im._files.reassembly import Reassembly
from hypothesis import given
from hypothesis import strategies as st


def chunks_of(data, step=1000):
    digest = hashlib.sha256(data).digest()[:16]
    return [
        Chunk(digest, len(data), at, data[at : at + step]).to_bytes()
        for at in range(0, len(data), step)
    ]


def files():
    return sorted(path.name for path in Path().iterdir())


@pytest.mark.parametrize("size", [0, 1, 969, 970, 971, 100_000])
def test_any_size(cli, rng, size):
    data = rng.bytes(size)
    Path("sent").write_bytes(data)
    cli("tx sent a.cs8")
    assert f"intact: {size} bytes" in cli("rx a.cs8 got").out
    assert Path("got").read_bytes() == data
    assert files() == ["a.cs8", "got", "sent"]


def test_loss_is_named_and_the_rest_is_kept_apart(cli, sent):
    chunks = chunks_of(sent)
    stream(DEFAULT, [chunks[0], chunks[2], chunks[3]]).tofile("a.cf32")
    Path("got").write_bytes(b"older")
    for kept in "got.partial", "got.partial.2":
        message = cli("rx a.cf32 got", status=1).err
        assert "2000 of 5000 bytes are missing: 1000-1999, 4000-4999" in message
        assert kept in message
        assert Path(kept).read_bytes() == sent[:1000] + bytes(1000) + sent[2000:4000]
    assert Path("got").read_bytes() == b"older"


def test_a_repeat_fills_in_what_was_lost(cli, sent):
    cli("tx sent a.cf32 --repeat 2")
    samples = np.fromfile("a.cf32", np.complex64)
    samples[:15000] = samples[-15000:] = 0
    samples.tofile("a.cf32")
    cli("rx a.cf32 got")
    assert Path("got").read_bytes() == sent


def test_forged_and_foreign_packets_do_not_hide_the_file(cli, sent):
    forged = [
        Chunk(bytes([n]) * 16, size, size - 1, b"x").to_bytes()
        for n, size in enumerate([2**47, 2**40, *[10**9] * 9])
    ]
    real = chunks_of(sent)
    stream(
        DEFAULT, [b"../../etc/passwd", *forged, *real[:2], *forged, *reversed(real[2:])]
    ).tofile("a.cf32")
    cli("rx a.cf32 got")
    assert Path("got").read_bytes() == sent
    assert files() == ["a.cf32", "got", "sent"]


def test_a_wrong_file_is_never_called_good(cli, sent):
    chunks = chunks_of(sent)
    chunks[1] = chunks[1][:-1] + bytes([chunks[1][-1] ^ 1])
    stream(DEFAULT, [*chunks, chunks[0]]).tofile("a.cf32")
    assert "checksum" in cli("rx a.cf32 got", status=1).err
    assert files() == ["a.cf32", "got.partial", "sent"]

    stream(DEFAULT, chunks + chunks_of(sent)).tofile("a.cf32")
    cli("rx a.cf32 got")


@pytest.mark.parametrize(
    ("payloads", "cause"),
    [
        ([], "no part of a file"),
        ([b"hello"], "1 packets held something else"),
    ],
)
def test_nothing_usable(cli, payloads, cause):
    (stream(DEFAULT, payloads) if payloads else np.zeros(0)).tofile("a.cf32")
    assert cause in cli("rx a.cf32 got", status=1).err
    assert files() == ["a.cf32"]


DATA = bytes(range(200))
PIECES = st.builds(
    lambda at, size: Chunk(
        hashlib.sha256(DATA).digest()[:16], 200, at, DATA[at : at + size]
    ).to_bytes(),
    st.integers(0, 199) | st.just(0),
    st.integers(1, 200),
)
MUTATED = st.builds(
    lambda p, at, byte: p[:at] + bytes([byte]) + p[at + 1 :],
    PIECES,
    st.integers(0, 40),
    st.integers(0, 255),
)


@given(
    st.lists(PIECES, max_size=12),
    st.lists(MUTATED | st.binary(max_size=40), max_size=12),
    st.randoms(),
)
def test_fuzzed_reassembly(tmp_path_factory, good, bad, order):
    target, payloads = tmp_path_factory.mktemp("fuzz") / "got", good + bad
    order.shuffle(payloads)
    with contextlib.closing(Reassembly(target)) as file:
        for payload in payloads:
            file.add(payload)
        assert sum(path.stat().st_blocks for path in target.parent.iterdir()) < 1000
    assert list(target.parent.iterdir()) == [target] * file.intact
    assert not file.intact or target.read_bytes() == DATA
    if not bad:
        covered = {
            c.offset + j for c in map(Chunk.parse, good) for j in range(len(c.data))
        }
        assert file.intact == (len(covered) == 200)


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("tx sent absent/a.cf32", "no folder absent"),
        ("tx absent a.cf32", "absent: No such file"),
        ("tx sent /dev/full --format cf32", "/dev/full: No space left"),
        ("tx sent a.wav", "--format"),
        ("tx sent a.cs8 --full-scale 2047", "at most 127"),
        ("tx sent a.cf32 --amplitude 3", "amplitude = 3"),
        ("tx sent sent --format cf32", "both the file and"),
        ("tx sent", "give a RECORDING"),
        ("rx a.cf32 absent/got", "no folder absent"),
        ("rx a.cf32 .", "is a folder"),
        ("rx a.cf32 a.cf32", "both the file and"),
        ("rx absent.cf32 got", "absent.cf32: No such file"),
    ],
)
def test_a_failure_is_one_line_and_spoils_nothing(cli, sent, line, cause):
    Path("a.cf32").write_bytes(b"12345678")
    (message,) = cli(line, status=2).err.splitlines()
    assert cause in message
    assert files() == ["a.cf32", "sent"]
    assert (Path("a.cf32").read_bytes(), Path("sent").read_bytes()) == (b"12345678", sent)


@pytest.mark.parametrize(
    "line",
    [
        "tx sent old.cf32",
        "tx sent old.sigmf-meta",
        "tx sent old.sigmf",
        "rx a.cf32 old.cf32",
    ],
)
def test_a_full_disk_leaves_the_old_output(cli, rng, line):
    Path("sent").write_bytes(rng.bytes(50_000))
    cli("tx sent a.cf32")
    old = ["old.cf32", "old.sigmf", "old.sigmf-data", "old.sigmf-meta"]
    for name in old:
        Path(name).write_bytes(b"old")
    result = shell.run(
        *shell.OFDM_IM,
        *line.split(),
        status=2,
        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (20_000, 20_000)),
    )
    (message,) = result.stderr.splitlines()
    assert message.startswith("ofdm-im: old.")
    assert files() == ["a.cf32", *old, "sent"]
    assert {Path(name).read_bytes() for name in old} == {b"old"}


@pytest.mark.parametrize(
    "line",
    [
        "tx big old.cf32 --repeat 1000 --format cs8",
        "rx /dev/zero old.cf32 --format cf32",
        "loopback big --packet-bytes 31",
        "loopback big --packet-bytes 31 --stock-blocks",
        "ber --snr-db 60 --max-bits 1e15",
        "bench --selectors combinadic --sizes 65536",
    ],
)
def test_ctrl_c_ends_every_command(cli, line):
    Path("big").write_bytes(bytes(5_000_000))
    Path("old.cf32").write_bytes(b"old")
    process = shell.start(*shell.OFDM_IM, *line.split())
    try:
        # The command is at work once it has a handler for SIGTERM.
        def at_work():
            status = Path(f"/proc/{process.pid}/status").read_text()
            return (
                int(status.split("SigCgt:")[1].split()[0], 16) >> signal.SIGTERM - 1 & 1
            )

        flow.wait_for(at_work)
        time.sleep(0.5)
        process.send_signal(signal.SIGINT)
        assert process.communicate(timeout=10)[1].endswith("ofdm-im: interrupted\n")
    finally:
        process.kill()
    assert process.returncode == 130
    assert files() == ["big", "old.cf32"]
    assert Path("old.cf32").read_bytes() == b"old"
