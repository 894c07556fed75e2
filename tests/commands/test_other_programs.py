# SPDX-License-Identifier: GPL-3.0-or-later
"""Recordings that other programs wrote, and standard input and output."""

import json
import struct
import subprocess
import tarfile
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
    assert (
        Path("a.wav").read_bytes().startswith(container.encode().replace(b"WAV", b"RIFF"))
    )
    np.testing.assert_allclose(samples_of("a.wav"), x, atol=error, rtol=0)
    check(cli, sent, "a.wav")


def write_wav(name, x, channels=2):
    with wave.open(name, "wb") as file:
        file.setparams((channels, 2, 2_000_000, 0, "NONE", ""))
        file.writeframes((x.view(np.float32) * 32767).astype("<i2").tobytes())
    return Path(name).read_bytes()


def test_wav_under_any_name_with_other_chunks_or_cut_short(cli, sent, x):
    data = write_wav("a.wav", np.pad(x, (0, 5000)))
    auxi = b"auxi" + struct.pack("<I", 164) + bytes(164)  # as SDR# and HDSDR write it
    Path("SDRSharp_IQ.dat").write_bytes(data[:36] + auxi + data[36:-1001])
    check(cli, sent, "SDRSharp_IQ.dat")
    check(cli, sent, "SDRSharp_IQ.dat", "--format cf32")


def test_a_wav_that_cannot_be_used_says_why(cli, x):
    write_wav("mono.wav", x, 1)
    assert "1 channels" in cli("rx mono.wav got", status=2).err
    data = write_wav("a.wav", np.tile(x, 4))
    Path("a.wav").write_bytes(data[:30])
    printed = cli("rx a.wav got", status=2)
    assert not printed.out
    assert "damaged or unfinished header" in printed.err
    Path("a.wav").write_bytes(data[:40] + struct.pack("<I", 4000) + data[44:])
    assert "ends it after 1000 of" in cli("rx a.wav got", status=1).err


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
        ("ofdm_im", "2.0.0", False, 2),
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
