# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings that other programs wrote, and standard input and output."""

import contextlib
import json
import os
import re
import struct
import subprocess
import sys
import tarfile
import threading
import wave
from pathlib import Path

import flow
import numpy as np
import pmt
import pytest
import shell
import sigmf
from gnuradio import blocks, gr
from gnuradio.ofdm_im._recordings.reader import read_recording
from hypothesis import given
from hypothesis import strategies as st


@pytest.fixture
def x(cli, sent):
    """The file "sent" at half of the recording's rate, 2 MS/s."""
    cli("tx sent x.cf32 --samp-rate 2M --link-rate 1M")
    return np.fromfile("x.cf32", np.complex64)


def samples_of(name, sample_format=None):
    with read_recording(Path(name), sample_format) as recording:
        return np.concatenate(list(recording.pieces()))


def check(cli, sent, name, flags=""):
    """The file comes only if the recording's own rate is known."""
    assert not cli(f"rx {name} got --link-rate 1M {flags}").err
    assert Path("got").read_bytes() == sent


def run(*chain):
    top = gr.top_block()
    top.connect(*chain)
    top.run()
    chain[-1].close()


@pytest.mark.parametrize(
    ("container", "values", "error"),
    [
        ("WAV", "PCM_U8", 2e-2),
        ("WAV", "PCM_16", 1e-4),
        ("WAV", "PCM_24", 1e-6),
        ("WAV", "PCM_32", 1e-6),
        ("WAV", "FLOAT", 0),
        ("RF64", "PCM_16", 1e-4),
        ("RF64", "FLOAT", 0),
        ("WAV", "DOUBLE", 0),
    ],
)
def test_wav_from_gnu_radio(cli, sent, x, container, values, error):
    kinds = (getattr(blocks, f"FORMAT_{name}") for name in (container, values))
    top, split = gr.top_block(), blocks.complex_to_float()
    sink = blocks.wavfile_sink("a.wav", 2, 2_000_000, *kinds)
    top.connect(blocks.file_source(8, "x.cf32"), split, sink)
    top.connect((split, 1), (sink, 1))
    top.run()
    sink.close()
    magic = {"WAV": b"RIFF", "RF64": b"RF64"}[container]
    assert Path("a.wav").read_bytes().startswith(magic)
    np.testing.assert_allclose(samples_of("a.wav"), x, atol=error, rtol=0)
    check(cli, sent, "a.wav")


def write_wav(name, x, channels=2):
    with wave.open(name, "wb") as file:
        file.setparams((channels, 2, 2_000_000, 0, "NONE", ""))
        file.writeframes((x.view(np.float32) * 32767).astype("<i2").tobytes())
    return Path(name).read_bytes()


def chunk(name, body, order="<"):
    return name + struct.pack(f"{order}I", len(body)) + body + bytes(len(body) % 2)


def test_wav_under_any_name_with_other_chunks_or_cut_short(cli, sent, x):
    data = write_wav("a.wav", np.pad(x, (0, 5000)))
    auxi = chunk(b"auxi", bytes(164))  # as SDR# and HDSDR write it
    Path("SDRSharp_IQ.dat").write_bytes(data[:36] + auxi + data[36:-1000])
    check(cli, sent, "SDRSharp_IQ.dat")
    check(cli, sent, "SDRSharp_IQ.dat", "--format cf32")


def as_kiwi(data):
    """A chunk with the time before each 2,048 bytes."""
    parts = (data[at : at + 2048] for at in range(44, len(data), 2048))
    chunks = (chunk(b"kiwi", bytes(10)) + chunk(b"data", part) for part in parts)
    return chunk(b"RIFF", data[8:36] + b"".join(chunks))


def with_sizes(data, size):
    field = struct.pack("<I", size)
    return data[:4] + field + data[8:40] + field + data[44:]


def as_rf64(data, size):
    ds64 = chunk(b"ds64", struct.pack("<QQQI", 0, size, 0, 0))
    unsized = with_sizes(data, 2**32 - 1)
    return b"RF64" + unsized[4:12] + ds64 + unsized[12:]


def as_big_endian(data):
    fmt = struct.pack(">HHIIHH", *struct.unpack("<HHIIHH", data[20:36]))
    values = np.frombuffer(data[44:], "<i2").astype(">i2").tobytes()
    body = b"WAVE" + chunk(b"fmt ", fmt, ">") + chunk(b"data", values, ">")
    return chunk(b"RIFX", body, ">")


def as_extensible(data):
    pcm = bytes.fromhex("0100000000001000800000aa00389b71")
    fmt = b"\xfe\xff" + data[22:36] + struct.pack("<HHI", 22, 16, 3) + pcm
    return chunk(b"RIFF", b"WAVE" + chunk(b"fmt ", fmt) + data[36:])


TAGS = chunk(b"LIST", b"INFO" + chunk(b"ISFT", b"a recorder")) + chunk(b"id3 ", b"odd")
WAVS = {
    "kiwi": (as_kiwi, False),
    "tags at both ends": (lambda data: data[:36] + TAGS + data[36:] + TAGS, False),
    "big-endian": (as_big_endian, False),
    "extensible": (as_extensible, False),
    "from a pipe": (lambda data: with_sizes(data, 2**32 - 1), False),
    "rf64 with tags": (lambda data: as_rf64(data, len(data) - 44) + TAGS, False),
    "rf64 killed": (lambda data: as_rf64(data, 0), False),
    "killed": (lambda data: with_sizes(data, 0), True),
    "killed after an update": (lambda data: with_sizes(data, 4000), True),
}


@pytest.mark.parametrize(("change", "warns"), WAVS.values(), ids=list(WAVS))
def test_every_sample_of_a_wav_comes_and_nothing_else(cli, sent, x, change, warns):
    data = write_wav("plain.wav", x)
    Path("a.wav").write_bytes(change(data))
    with pytest.warns(match="killed") if warns else contextlib.nullcontext():
        found = samples_of("a.wav").view(np.float32)
    assert (np.rint(found * 32767) == np.frombuffer(data[44:], "<i2")).all()
    assert bool(cli("rx a.wav got --link-rate 1M").err) == warns
    assert Path("got").read_bytes() == sent


def test_a_wav_in_a_pipe_needs_no_flags(cli, sent, x):
    def pipe(data, status):
        os.mkfifo("pipe")
        threading.Thread(
            target=Path("pipe").write_bytes, args=[data], daemon=True
        ).start()
        said = cli("rx pipe got --link-rate 1M", status=status).err
        Path("pipe").unlink()
        return said

    assert not pipe(with_sizes(write_wav("a.wav", x), 0x7FFFF000), 0)
    assert Path("got").read_bytes() == sent
    assert "give --format" in pipe(bytes(100), 2)


def test_a_wav_that_cannot_be_used_says_why(cli, x):
    write_wav("a.wav", x[:6000], 3)
    assert "3 channels" in cli("rx a.wav got", status=2).err
    data = write_wav("a.wav", x)
    for damaged in data[:30], data[:12] + data[36:], data[:32] + bytes(2) + data[34:]:
        Path("a.wav").write_bytes(damaged)
        printed = cli("rx a.wav got", status=2)
        assert not printed.out
        assert "damaged or unfinished header" in printed.err
    Path("a.wav").write_bytes(data[:20] + b"\x34\x12" + data[22:])
    assert "cannot be decoded" in cli("rx a.wav got", status=2).err


@pytest.mark.filterwarnings("ignore")
@given(st.lists(st.tuples(st.integers(12, 130), st.integers(0, 255)), max_size=4))
def test_a_damaged_wav_is_read_or_refused(tmp_path_factory, changes):
    path = tmp_path_factory.getbasetemp() / "damaged.wav"
    data = bytearray(as_kiwi(write_wav(str(path), np.ones(2000, np.complex64) / 3)))
    for at, byte in changes:
        data[at] = byte
    path.write_bytes(data)
    with contextlib.suppress(ValueError), read_recording(path, None) as recording:
        assert sum(map(len, recording.pieces())) <= 2 * len(data)


@pytest.mark.parametrize("flags", [[], ["--ncd"], ["--archive"]])
def test_i_and_q_as_two_real_channels_from_sigmf_convert(cli, sent, x, flags):
    write_wav("a.wav", x)
    shell.run(sys.executable, "-m", "sigmf.convert", "a.wav", "b", *flags)
    (made,) = (str(p) for p in Path().glob("b.sigmf*") if p.suffix != ".sigmf-data")
    assert (samples_of(made) == samples_of("a.wav")).all()
    check(cli, sent, made)


@pytest.mark.parametrize(
    ("name", "rate"),
    [
        ("g001_433.92M_250k.cu8", 250e3),
        ("g012_868.3M_1024k.cs16", 1024e3),
        ("door-915MHz-2.4Msps.cf32", 2.4e6),
        ("48000sps.cs8", 48e3),
        ("first_100k.cu8", 1e6),
        ("433.92M_10kg.cu8", 1e6),
        ("0sps.cu8", 1e6),
    ],
)
def test_the_rate_in_rtl_433s_names(cli, name, rate):
    Path(name).touch()
    assert json.loads(cli("inspect --json", name).out)["samp_rate"] == rate


def test_tx_warns_of_a_name_with_another_rate(cli, sent):
    name = "g001_433.92M_2000k.cu8"
    assert "states another rate" in cli("tx sent", name).err
    assert not cli("tx sent --samp-rate 2M --link-rate 1M", name).err
    check(cli, sent, name)


def test_gqrx(cli, sent, x):
    x.tofile(name := "gqrx_20260101_120000_433920000_2000000_fc.raw")
    check(cli, sent, name)
    x.tofile("other.raw")
    assert "--format" in cli("rx other.raw got", status=2).err


def write_with_meta(name, x, detached, kind=blocks.GR_FILE_FLOAT, is_complex=True):
    """In runs of 7001 samples, and with a tag that makes the later headers longer."""
    items = x if kind == blocks.GR_FILE_FLOAT else (x.view("f4") * 9000).astype("i2")
    items.tofile("items")
    size = items.nbytes // len(x)
    extras = pmt.to_pmt({"site": "roof"})
    sink = blocks.file_meta_sink(
        size, name, 2e6, 1, kind, is_complex, 7001, extras, detached
    )
    if size == 8:
        run(flow.source(x, [flow.tag(30_000, "note", "a long remark")]), sink)
    else:
        run(blocks.file_source(size, "items"), sink)


@pytest.mark.parametrize("detached", [False, True])
def test_file_meta_sink(cli, sent, x, detached):
    write_with_meta("a.dat", x, detached)
    assert (samples_of("a.dat") == x).all()
    for name in ["a.dat", "a.dat.hdr"][: 1 + detached]:
        check(cli, sent, name)
    write_with_meta("b.cf32", x, detached, blocks.GR_FILE_SHORT)
    check(cli, sent, "b.cf32")
    write_with_meta("c.dat", x, detached, is_complex=False)
    assert "give --format" in cli("rx c.dat got", status=2).err
    check(cli, sent, "c.dat", "--format cf32")


def test_samp_rate_wins_over_a_wrong_header(cli, sent, x):
    run(flow.source(x), blocks.file_meta_sink(8, "a.dat", 32_000))
    said = cli("rx a.dat got --samp-rate 2M --link-rate 1M").err
    assert "states 32 kS/s, but --samp-rate wins with 2 MS/s" in said
    assert Path("got").read_bytes() == sent


def test_file_meta_sink_killed_or_damaged(cli, sent, x):
    blocks.file_meta_sink(8, "a.dat", 2e6).close()
    header = Path("a.dat").read_bytes()
    Path("a.dat").write_bytes(header + header + x.tobytes())
    assert (samples_of("a.dat") == x).all()

    write_with_meta("b.dat", x, False)
    data = Path("b.dat").read_bytes()
    Path("b.dat").write_bytes(data[:200_000] + data[200_008:])
    said = cli("rx b.dat got --link-rate 1M", status=2).err
    assert "damaged File Meta Sink header" in said
    assert Path("got.partial").read_bytes()[:970] == sent[:970]


def test_no_wrong_bit_in_a_file_meta_header_does_harm(x):
    """Each of them, in a process whose memory and time are capped."""
    write_with_meta("a.dat", x[:8000], False)
    script = """
import resource, warnings
from pathlib import Path
from gnuradio.ofdm_im._recordings.reader import read_recording
warnings.simplefilter("ignore")
good, refused, path = Path("a.dat").read_bytes(), 0, Path("b.dat")
before = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
resource.setrlimit(resource.RLIMIT_AS, (4 << 30, 4 << 30))
for start in 0, good.rindex(good[:12]):
    for bit in range(8 * start, 8 * (start + 149)):
        data = bytearray(good)
        data[bit // 8] ^= 1 << bit % 8
        path.write_bytes(data)
        try:
            with read_recording(path, None) as recording:
                assert sum(map(len, recording.pieces())) <= len(good)
        except ValueError:
            refused += 1
print(refused, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss - before >> 10)
"""
    refused, grown_mb = map(int, shell.run(sys.executable, "-c", script).stdout.split())
    assert 500 < refused < 2000
    assert grown_mb < 50


def write_sigmf(name, x, fields, captures=()):
    x.tofile(f"{name}.sigmf-data")
    info = {"core:datatype": "cf32_le", "core:version": "1.2.0", **fields}
    document = {"global": info, "captures": list(captures), "annotations": []}
    Path(f"{name}.sigmf-meta").write_text(json.dumps(document))


@pytest.mark.parametrize(
    ("name", "version", "optional", "status"),
    [
        ("scrambled", "1.0.0", False, 2),
        ("scrambled", "1.0.0", True, 0),
        ("ofdm_im", "1.7.0", False, 0),
        ("ofdm_im", "2.0.0", False, 0),
        ("ofdm_im", "4.0.0", False, 2),
    ],
)
def test_an_extension_that_is_not_optional(cli, x, name, version, optional, status):
    extension = {"name": name, "version": version, "optional": optional}
    write_sigmf("a", x, {"core:sample_rate": 2e6, "core:extensions": [extension]})
    said = cli("rx a got --link-rate 1M", status=status).err
    assert (f"needs the SigMF extension '{name}'" in said) == bool(status)


@pytest.mark.parametrize(("offset", "first"), [(500, 500), (500, 0), (10**9, 0)])
def test_sample_starts_with_an_offset(cli, x, offset, first):
    starts = [{"core:sample_start": first + n, "core:header_bytes": 3} for n in (0, 1000)]
    write_sigmf("a", x, {"core:offset": offset}, starts)
    Path("a.sigmf-data").write_bytes(
        b"abc" + x[:1000].tobytes() + b"abc" + x[1000:].tobytes()
    )
    assert (samples_of("a") == x).all()


def test_a_collection_is_named(cli, x):
    for name in "left", "right":
        write_sigmf(name, x, {})
    sigmf.SigMFCollection(["left.sigmf-meta", "right.sigmf-meta"]).tofile("both")
    (said,) = cli("rx both.sigmf-collection got", status=2).err.splitlines()
    assert "collection, so name one of its recordings: ['left', 'right']" in said
    with tarfile.open("all.sigmf", "w") as tar:
        for path in Path().glob("*.sigmf-*"):
            tar.add(path)
    assert "a SigMF collection of 2" in cli("rx all.sigmf got", status=2).err


@pytest.mark.parametrize(
    ("field", "value", "cause"),
    [(2, 1, "it has a password"), (4, 9, "compression"), (0, 99, "version")],
)
def test_a_zip_that_python_cannot_unpack(cli, sent, field, value, cause):
    cli("tx sent a.sigmf.zip")
    data = bytearray(Path("a.sigmf.zip").read_bytes())
    for mark, at in (b"PK\3\4", 4), (b"PK\1\2", 6):
        for entry in re.finditer(mark, bytes(data)):
            data[entry.start() + at + field] = value
    Path("a.sigmf.zip").write_bytes(data)
    (said,) = cli("rx a.sigmf.zip got", status=2).err.splitlines()
    assert cause in said


def test_a_dash_is_standard_input_and_output(cli, sent):
    def command(line, given):
        words = [*shell.OFDM_IM, *line.split()]
        return subprocess.run(
            words, input=given, capture_output=True, timeout=60, check=True
        )

    cli("tx sent a.cs8")
    tx = command("tx - - --format cs8", sent)
    assert tx.stdout == Path("a.cs8").read_bytes()
    assert tx.stderr == b"sent 5000 bytes in 6 packets\n"
    rx = command("rx - - --format cs8", tx.stdout)
    assert rx.stdout == sent
    assert b"is intact" in rx.stderr
    assert not Path("-").exists()
    assert "give --format" in cli("tx sent -", status=2).err


def test_rx_leaves_an_endless_input_once_the_file_is_whole(cli, sent):
    cli("tx sent a.cu8 --samp-rate 2.4M --link-rate 1M")
    with subprocess.Popen(["cat", "a.cu8", "/dev/zero"], stdout=subprocess.PIPE) as radio:
        line = "rx - got --format cu8 --samp-rate 2.4M --link-rate 1M"
        shell.run(*shell.OFDM_IM, *line.split(), stdin=radio.stdout)
    assert Path("got").read_bytes() == sent
