# SPDX-License-Identifier: GPL-3.0-or-later
"""ofdm-im tx and rx, with recordings as people have them."""

import json
import os
import re
import tarfile
import threading
from pathlib import Path

import numpy as np
import pytest
import shell
import sigmf
from gnuradio.ofdm_im._support.units import from_prefixed

ODD = "--subblocks 12 --constellation qpsk --interleave --cp-len 8 --fec conv"
DATATYPES = ["ci8", "cu8"] + [
    f"c{t}_{e}" for t in ("f32", "f64", "i32", "i16", "u32", "u16") for e in ("le", "be")
]


def received():
    return Path("got").read_bytes()


@pytest.mark.parametrize(
    ("name", "stored"),
    [
        ("a.cf32", "<f4"),
        ("a.cfile", "<f4"),
        ("A.FC32", "<f4"),
        ("a.sc16", "<i2"),
        ("a.Cs16", "<i2"),
        ("a.cs8", "i1"),
        ("a.cu8", "u1"),
    ],
)
def test_raw_files(cli, sent, name, stored):
    cli("tx sent reference.cf32")
    cli("tx sent", name)
    values = np.fromfile(name, stored) - (128.0 if stored == "u1" else 0)
    scale = {"<f4": 1, "<i2": 32767}.get(stored, 127)
    np.testing.assert_allclose(
        values, np.fromfile("reference.cf32", "<f4") * scale, atol=0.51 * (scale > 1)
    )
    cli("rx", name, "got")
    assert received() == sent


def test_format_flag_and_a_12_bit_level(cli, sent):
    cli("tx sent a.bin --format sc16 --full-scale 2047 --constellation 64qam")
    assert 500 < abs(np.fromfile("a.bin", "<i2")).max() <= 2047
    assert "--format" in cli("rx a.bin got", status=2).err
    cli("rx a.bin --format SC16 got --constellation 64qam")
    assert received() == sent


@pytest.mark.parametrize("datatype", DATATYPES)
def test_every_sigmf_datatype_agrees_with_the_library(cli, sent, datatype):
    cli(f"tx sent reference.cf32 {ODD}")
    cli(f"tx sent a.sigmf-meta --format {datatype} {ODD}")
    recording = sigmf.fromfile("a.sigmf-meta")  # it checks the hash
    recording.validate()
    np.testing.assert_allclose(
        recording.read_samples(), np.fromfile("reference.cf32", np.complex64), atol=0.015
    )
    for name in "a.sigmf-meta", "a.sigmf-data", "a":
        cli("rx", name, "got")
        assert received() == sent
        Path("got").unlink()


def test_sigmf_needs_no_library_and_is_what_the_library_writes(cli, sent):
    without = [*shell.OFDM_IM[:2], "import sys; sys.modules['sigmf'] = None; "]
    without[2] += shell.OFDM_IM[2]
    shell.run(*without, "tx", "sent", "a.sigmf-meta", "--freq-hz=915M", "--rate=4")
    shell.run(*without, "rx", "a.sigmf-meta", "got")
    assert received() == sent
    ours = json.loads(Path("a.sigmf-meta").read_text())
    sigmf.validate.validate(ours)
    theirs = json.loads(sigmf.fromfile("a").dumps())
    theirs["global"]["core:version"] = ours["global"]["core:version"]
    assert ours == theirs


@pytest.mark.parametrize("name", ["a.sigmf", "a.b.sigmf.gz", "a.sigmf.xz", "a.sigmf.zip"])
def test_archives_go_both_ways_with_the_library(cli, sent, name):
    cli(f"tx sent {name} {ODD} --freq-hz 915e6 --samp-rate 2e6")
    theirs = sigmf.fromarchive(name)
    assert (theirs.sample_rate, theirs.get_capture_info(0)["core:frequency"]) == (
        2e6,
        915e6,
    )
    cli("rx", name, "got")
    assert received() == sent

    cli(f"tx sent pair.sigmf-data {ODD}")
    sigmf.fromfile("pair").archive(f"their-{name}")
    cli("rx", f"their-{name}", "again")
    assert Path("again").read_bytes() == sent


@pytest.mark.parametrize(
    "flags",
    [
        "--n 4 --subblocks 12 --table rows",
        "--family multi --subblocks 6 --order 4 --partition qam",
        "--family dual --fft-len 256",
    ],
)
def test_the_metadata_has_every_setting(cli, sent, flags):
    Path("rows").write_text("0 1\n1 2\n2 3\n0 3\n")
    cli(f"tx sent a.sigmf {flags}")
    Path("rows").unlink()
    cli("rx a.sigmf got")
    assert received() == sent
    cli("rx a.sigmf other --cp-len 0", status=1)  # a flag overrides it


@pytest.mark.parametrize("flags", ["--no-scramble", "--iq", "--n 4 --spread hadamard"])
def test_a_new_setting_is_stored_and_marked_for_release_1(cli, sent, flags):
    cli(f"tx sent a.sigmf-meta {flags}")
    assert (
        json.loads(Path("a.sigmf-meta").read_text())["global"]["ofdm_im:air_format"] == 2
    )
    cli("rx a got")
    assert received() == sent
    cli("rx a.sigmf-data other --scramble --k 1", status=1)


def test_rolloff_lowers_the_skirts(cli, sent):
    def skirts(flags):
        cli(f"tx sent a.cf32 {flags}")
        cli("rx a.cf32 got")
        power = abs(np.fft.fft(np.fromfile("a.cf32", np.complex64))) ** 2
        return power[abs(np.fft.fftfreq(len(power))) > 0.48].sum() / power.sum()

    assert skirts("--rolloff 8") < 0.5 * skirts("")


def edit_metadata(change, encode=str.encode):
    document = json.loads(Path("a.sigmf-meta").read_text())
    change(document)
    Path("a.sigmf-meta").write_bytes(
        encode(json.dumps(document, indent=2, ensure_ascii=False))
    )


def untidy(document):
    info = dict(reversed(document.pop("global").items()))
    info["ofdm_im:settings"].update(from_the_future=1, fft_len=64.0)
    document.pop("annotations")
    document.update(
        {"lab:notes": "x", "global": {"core:author": "Jürgen", "x:y": [1], **info}}
    )


@pytest.mark.parametrize(
    "encode",
    [
        lambda text: text.encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: text.encode("utf-16-le"),
        lambda text: text.encode("cp1252"),
    ],
)
@pytest.mark.parametrize("packed", [False, True])
def test_metadata_as_people_save_it(cli, sent, encode, packed):
    cli(f"tx sent a.sigmf-meta {ODD}")
    edit_metadata(untidy, encode)
    with tarfile.open("a.sigmf", "w") as tar:
        tar.add("a.sigmf-data")
        tar.add("sent", "._a.sigmf-meta")
        tar.add("a.sigmf-meta")
    cli("rx", "a.sigmf" if packed else "a.sigmf-meta", "got")
    assert received() == sent


def test_a_dataset_with_another_name_and_headers(cli, sent):
    cli("tx sent a.sigmf-meta")
    data = Path("a.sigmf-data").read_bytes()
    Path("a.sigmf-data").unlink()
    Path("capture.dat").write_bytes(b"abc" + data[:8000] + b"12345" + data[8000:] + b"z")

    def change(document):
        document["global"].update(
            {"core:dataset": "capture.dat", "core:trailing_bytes": 1}
        )
        document["captures"] = [
            {"core:sample_start": at, "core:header_bytes": n}
            for at, n in [(0, 3), (1000, 5)]
        ]

    edit_metadata(change)
    assert not cli("rx a.sigmf-meta got").err
    assert received() == sent


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"core:datatype": "rf32_le", "core:num_channels": 4}, "4 channels"),
        ({"core:datatype": 7}, "unknown"),
        ({"core:num_channels": 0}, "0 channels"),
        ({"core:num_channels": 5}, "5 channels"),
        ({"ofdm_im:air_format": 4}, "newer"),
        ({"ofdm_im:link_rate": "fast"}, "must be a positive number"),
        ({"ofdm_im:settings": {"pilot_symbols": [[1, 1, 1, -1]]}}, "pairs of I and Q"),
        ({"ofdm_im:settings": []}, "must be an object"),
        ({"ofdm_im:settings": {"n": "many"}}, "n = 'many'"),
        ({"ofdm_im:settings": {"boost": "no"}}, "true or false"),
        ({"ofdm_im:settings": {"selector": "/etc/passwd"}}, "is not a name"),
        ({"core:dataset": "../../elsewhere"}, "ofdm-im: elsewhere: No such file"),
    ],
)
def test_bad_metadata_names_the_cause(cli, sent, fields, cause):
    cli("tx sent a.sigmf-meta")
    edit_metadata(lambda document: document["global"].update(fields))
    (message,) = cli("rx a.sigmf-meta got", status=2).err.splitlines()
    assert cause in message


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("a.sigmf-meta", b'{"global": {,', "not valid JSON"),
        ("a.sigmf-meta", b"[]", '"global"'),
        ("a.sigmf-meta", b'{"global": {}}', "core:datatype is missing"),
        ("a.sigmf-meta", b"[" * 100_000, "nested too deeply"),
        ("a.sigmf-data", b"", "a.sigmf-meta: No such file"),
        ("a.sigmf", b"not a tar file", "not a whole SigMF archive"),
        ("a.sigmf.zip", b"not a zip file", "not a whole SigMF archive"),
    ],
    ids=range(7),
)
def test_a_broken_recording_names_the_cause(cli, name, content, cause):
    Path(name).write_bytes(content)
    (message,) = cli("rx", name, "got", status=2).err.splitlines()
    assert cause in message


@pytest.mark.parametrize(
    ("name", "data"), [("a.sc16", "a.sc16"), ("a.sigmf-meta", "a.sigmf-data")]
)
def test_a_trailing_part_of_a_sample_is_ignored_with_a_warning(cli, sent, name, data):
    cli("tx sent", name)
    with Path(data).open("ab") as file:
        file.write(b"abc")
    assert "warning" in cli("rx", name, "got").err
    assert received() == sent


def test_pipes_are_written_and_read_not_replaced(cli, sent):
    os.mkfifo("pipe")
    taken = []
    reader = threading.Thread(target=lambda: taken.append(Path("pipe").read_bytes()))
    reader.start()
    assert not cli("tx sent pipe --format cs8").out
    reader.join()
    threading.Thread(target=Path("pipe").write_bytes, args=taken, daemon=True).start()
    cli("rx pipe got --format cs8")
    assert received() == sent


@pytest.mark.parametrize(
    ("size", "flags", "rate"),
    [
        (0, "a.cs8", 1e6),
        (300, "a.cs8 --repair 2 --rolloff 4", 1e6),
        (1940, "a.cf32 --rate 5 --pad-multiple 512", 1e6),
        (5000, "a.sc16 --repeat 3 --repair 0.5 --samp-rate 2.4M --link-rate 1M", 2.4e6),
        (1000, "a.wav --audio --packet-bytes 200", 48e3),
    ],
)
def test_tx_says_first_how_large_the_recording_will_be(cli, rng, size, flags, rate):
    Path("sent").write_bytes(rng.bytes(size))
    said = cli(f"tx sent {flags}").out
    found = re.match(r"the recording will be (.*)B: (\S+) (m?)s at ", said)
    path = Path(flags.split()[0])
    written = path.stat().st_size - 44 * (path.suffix == ".wav")
    assert from_prefixed(found[1]) == float(f"{written:.3g}")
    width = {".cs8": 2, ".cf32": 8, ".sc16": 4, ".wav": 2}[path.suffix]
    seconds = float(found[2]) / (1000 if found[3] else 1)
    assert seconds == pytest.approx(written / width / rate, rel=5e-3)


@pytest.mark.parametrize(
    ("line", "largest"),
    [("a.cs8 --peak 0.003", 0), ("a.sc16 --full-scale 3", 2), ("a.cs8 --peak 0.1", None)],
)
def test_a_level_that_rounding_spoils_gets_a_warning(cli, sent, line, largest):
    said = cli(f"tx sent {line}").err
    assert (
        f"the largest sample is {largest} " in said if largest is not None else not said
    )
