# SPDX-License-Identifier: GPL-3.0-or-later
"""Sound cards: a real signal from speaker to microphone, and I and Q out of step."""

import io
import json
import re
import subprocess
import wave
from pathlib import Path

import air
import numpy as np
import pytest
import room
import shell
import sigmf
from gnuradio import ofdm_im
from gnuradio.ofdm_im._link.band import Band
from scipy import signal
from scipy.io import wavfile

LADDER = ofdm_im.adaptive_format()


@pytest.fixture
def sent(tmp_path, rng):
    """Three packets: sound is slow."""
    data = rng.bytes(2500)
    (tmp_path / "sent").write_bytes(data)
    return data


@pytest.fixture
def sound(cli, sent):
    assert not cli("tx sent sound.wav --audio").err
    return wavfile.read("sound.wav")[1] / 32767


def save(name, rate, values):
    wavfile.write(name, rate, np.rint(values * 32767).astype(np.int16))


def listed(cli, line):
    printed = cli(f"inspect --json {line}")
    frames = json.loads(printed.out)["frames"]
    return [(f["number"], f["result"]) for f in frames], printed.err


def intact(count):
    return [(number, "intact") for number in range(count)]


def test_what_tx_writes_is_plain_wav_with_the_link_in_its_place(sound, sent):
    with wave.open("sound.wav") as file:
        assert file.getparams()[:4] == (1, 2, 48_000, len(sound))
    assert 0.3 < abs(sound).max() < 0.9
    assert not sound[:23_000].any()
    hz, power = signal.welch(sound, 48_000, nperseg=4096)
    assert power[(hz > 1300) & (hz < 6200)].sum() > 0.995 * power.sum()
    x = sound * np.exp(-2j * np.pi * 3750 / 48_000 * np.arange(len(sound)))
    f = ofdm_im.adaptive_format(fft_len=1024, cp_len=256)
    packets = f.demodulate(signal.resample_poly(x, 1, 8))
    assert b"".join(p.payload[30:] for p in packets) == sent
    assert [p.rate for p in packets] == [2] * 3


@pytest.mark.parametrize(
    ("rate", "ppm", "rt60_s", "direct_db"),
    [(44_100, 150, 0.4, 0), (16_000, -150, 0.8, -3)],
)
def test_from_speaker_to_microphone(cli, sent, sound, rng, rate, ppm, rt60_s, direct_db):
    save("heard.wav", rate, room.heard(rng, sound, 48_000, rate, ppm, rt60_s, direct_db))
    assert not cli("rx heard.wav got --audio").err
    assert Path("got").read_bytes() == sent
    assert listed(cli, "heard.wav --audio") == (intact(3), "")


def test_the_room_is_one_that_the_radios_frames_cannot_bear(cli, sent, rng):
    flags = "--audio --fft-len 64 --rate 2"
    cli(f"tx sent a.wav {flags}")
    y = room.heard(rng, wavfile.read("a.wav")[1], 48_000, 16_000, -150, 0.8, -3)
    save("heard.wav", 16_000, y)
    assert "received 0 packets" in cli(f"rx heard.wav got {flags}", status=1).out


@pytest.mark.parametrize("channels", [1, 2])
def test_a_file_of_sound_is_read_without_the_flag(cli, sent, sound, channels):
    save("a.wav", 48_000, np.c_[sound, np.roll(sound, 3)][:, :channels])
    assert "it is sound: reading again with --audio\n" in cli("rx a.wav got").err
    assert Path("got").read_bytes() == sent


def test_sound_through_a_pipe(cli, sent, sound):
    tx = [*shell.OFDM_IM, "tx", "sent", "-", "--audio"]
    data = subprocess.run(tx, capture_output=True, timeout=60, check=True).stdout
    with wave.open(io.BytesIO(data)) as file:
        piped = np.frombuffer(file.readframes(1 << 24), "<i2") / 32767
    np.testing.assert_allclose(piped, sound, atol=5e-3)  # the rotator's rounding varies
    rx = [*shell.OFDM_IM, "rx", "-", "-", "--audio"]
    done = subprocess.run(rx, input=data, capture_output=True, timeout=60, check=True)
    assert done.stdout == sent


def converted(*options):
    """The bytes that ffmpeg writes to a pipe, where it cannot go back to a header."""
    command = ["ffmpeg", "-v", "error", "-i", "sound.wav", *options, "-"]
    return subprocess.run(command, capture_output=True, timeout=60, check=True).stdout


@pytest.mark.parametrize(
    ("options", "cut"),
    [("flac", 0), ("flac", 20), ("ogg", 0), ("ogg", 20), ("mp3 -b:a 128k", 0), ("au", 0)],
)
def test_other_sound_that_states_no_length_or_is_cut(cli, sent, sound, options, cut):
    Path("memo").write_bytes(converted("-f", *options.split())[: -cut or None])
    cli("rx memo got --audio")
    assert Path("got").read_bytes() == sent


@pytest.mark.parametrize("options", ["ipod -movflags empty_moov", "adts", "webm"])
def test_the_conversion_that_is_named_works(cli, sent, sound, options):
    Path("my memo").write_bytes(converted("-b:a", "128k", "-f", *options.split()))
    Path("sound.wav").unlink()
    (said,) = cli("rx --audio", "my memo", "got", status=2).err.splitlines()
    shell.run("sh", "-c", said.partition("PCM WAV: ")[2])
    cli("rx sound.wav got --audio")
    assert Path("got").read_bytes() == sent


@pytest.mark.parametrize(("side", "flags"), [("left", ""), ("right", "--audio")])
def test_the_side_with_the_link_is_found(cli, sent, sound, rng, side, flags):
    pair = np.c_[sound / 4, rng.normal(0, 0.2, len(sound)).clip(-1, 1)]
    save("a.wav", 48_000, pair if side == "left" else pair[:, ::-1])
    assert f"the link is on the {side}: " in cli(f"rx a.wav got {flags}").err
    assert Path("got").read_bytes() == sent
    assert listed(cli, f"a.wav --audio --side {side}") == (intact(3), "")


@pytest.mark.parametrize(
    ("flags", "gate_s", "first"),
    [("", 0.8, 0), ("--lead-s 3", 2.8, 0), ("--lead-s 0", 0.25, 1)],
)
def test_the_lead_in_opens_a_gate(cli, sent, flags, gate_s, first):
    cli(f"tx sent a.wav --audio {flags}")
    x = wavfile.read("a.wav")[1] / 32767
    x[: np.argmax(abs(x) > 0.02) + round(gate_s * 48_000)] = 0
    save("a.wav", 48_000, x)
    assert listed(cli, "a.wav --audio")[0] == intact(3)[first:]


@pytest.mark.parametrize("ppm", [1000, -1000, 2100])
def test_a_wrong_sound_clock_is_named(cli, sent, sound, rng, ppm):
    save("a.wav", 16_000, room.heard(rng, sound, 48_000, 16_000, ppm))
    assert f"clocks are {abs(ppm):,} ppm apart" in cli("rx a.wav got --audio").err
    assert Path("got").read_bytes() == sent
    with Path("a.wav").open("rb") as file:
        said = shell.run(*shell.OFDM_IM, "inspect", "-", "--audio", stdin=file).stderr
    flags = re.search("decode with (.*), since the two ends' sound clocks", said)[1]
    assert listed(cli, f"a.wav --audio {flags}") == (intact(3), "")


def test_an_echo_is_told_from_noise_and_its_remedy_works(cli, sent, rng):
    def heard(flags, status, **place):
        cli(f"tx sent a.wav --audio {flags}")
        sound = wavfile.read("a.wav")[1]
        save("a.wav", 16_000, room.heard(rng, sound, 48_000, 16_000, 20, **place))
        return cli(f"rx a.wav got --audio {flags}", status=status).err

    assert "echo" not in heard("", 1, snr_db=-2)
    hall = {"rt60_s": 1.3, "direct_db": -10}
    heard(re.search("an echo .* both ends (.*)", heard("", 1, **hall))[1], 0, **hall)


def test_mu_law_wav(cli, sent, sound):
    """G.711's curve, with its bits inverted, and not its segments: near enough."""
    levels = np.rint(127 * np.log1p(255 * abs(sound)) / np.log(256)).astype(np.uint8)
    wavfile.write("a.wav", 48_000, ~(levels | (sound < 0).astype(np.uint8) << 7))
    data = Path("a.wav").read_bytes()
    Path("a.wav").write_bytes(data[:20] + b"\x07\x00" + data[22:])
    assert not cli("rx a.wav got --audio").err
    assert Path("got").read_bytes() == sent


@pytest.mark.parametrize("channels", [1, 2])
def test_wild_values_get_advice(cli, rng, channels):
    values = rng.choice([np.nan, np.inf, -3e38, 3e38, 0, 1e-42], (20_000, channels))
    wavfile.write("a.wav", 8000, values.astype(np.float32))
    said = cli("rx a.wav got", status=1).err
    assert "the likely cause" in said
    assert "warning" not in said


def test_sound_in_sigmf_and_raw(cli, sent, sound):
    cli("tx sent a.sigmf-meta --audio")
    theirs = sigmf.fromfile("a")
    theirs.validate()
    np.testing.assert_allclose(theirs.read_samples(), sound, atol=5e-3)
    assert not cli("rx a got").err
    flags = "--audio --format rf32_le --samp-rate 8k --link-rate 2400 --fec conv"
    cli(f"tx sent a.raw {flags}")
    assert not cli(f"rx a.raw again {flags}").err
    assert Path("got").read_bytes() == Path("again").read_bytes() == sent


@pytest.fixture
def frames(rng):
    x = [np.pad(LADDER.modulate(rng.bytes(200), 8, n), 300) for n in range(10)]
    return air.channel(rng, np.concatenate(x), 25)


@pytest.mark.parametrize("mirrored", [False, True])
def test_mono_from_elsewhere_is_a_real_signal(cli, frames, mirrored):
    x = signal.resample_poly(frames.conj() if mirrored else frames, 4, 1)
    save("a.wav", 8000, (x * np.exp(0.4j * np.pi * np.arange(len(x)))).real)
    found, said = listed(cli, "a.wav --link-rate 2000 --offset-hz 1600")
    assert found == intact(10)
    assert ("again with --swap-iq" in said) == bool(said) == mirrored
    flags = re.search("decode with (.*)", cli("inspect a.wav").err)[1]
    assert listed(cli, f"a.wav {flags}") == (intact(10), "")


@pytest.mark.parametrize(
    ("lag", "swapped", "said"),
    [
        (1, False, "Q is a sample late: reading again with --q-lag 1"),
        (-1, False, "Q is a sample early: reading again with --q-lag -1"),
        (
            1,
            True,
            "swapped, and Q is a sample late: reading again with --swap-iq --q-lag 1",
        ),
    ],
)
def test_a_q_that_is_out_of_step_is_mended(cli, frames, lag, swapped, said):
    left, right = (frames.imag, frames.real) if swapped else (frames.real, frames.imag)
    save("a.wav", 48_000, np.c_[left, np.roll(right, lag)])
    found, warning = listed(cli, "a.wav")
    assert found == intact(10)
    assert warning.endswith(f"{said}\n")
    assert listed(cli, f"a.wav {said.partition('with ')[2]}") == (intact(10), "")


def test_a_late_q_is_found_though_robust_frames_pass(cli, sent, rng):
    cli("tx sent a.cf32 --rate 0")
    robust = np.fromfile("a.cf32", np.complex64)[: LADDER.frame_samples(1000) + 80]
    cli("tx sent a.cf32 --rate 8 --packet-bytes 200")
    x = np.r_[robust, np.fromfile("a.cf32", np.complex64)]
    air.channel(rng, x.real + 1j * np.roll(x.imag, 1), 30).tofile("a.cf32")
    assert "Q is a sample late" in cli("rx a.cf32 got").err
    assert Path("got").read_bytes() == sent


def test_a_late_q_in_a_pipe_is_named(cli, frames):
    save("a.wav", 48_000, np.c_[frames.real, np.roll(frames.imag, 1)])
    with Path("a.wav").open("rb") as file:
        said = shell.run(*shell.OFDM_IM, "inspect", "-", stdin=file).stderr
    assert "packets decode with --q-lag 1\n" in said


@pytest.mark.parametrize("lag", [-3, 1])
def test_the_lag_is_undone_however_the_stream_is_cut(frames, lag):
    x = frames[300:400]
    pieces = np.split(x, [1, 1, 3, 50])
    found = np.concatenate(list(Band(1, 1, q_lag=lag).to_link(pieces)))
    early, late = (max(0, lag), max(0, -lag)), (max(0, -lag), max(0, lag))
    assert (found == np.pad(x.real, early) + 1j * np.pad(x.imag, late)).all()


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("a.wav", "give --audio"),
        ("a.cf32 --audio", "name a .wav file"),
        ("a.raw --format ri16", "give --audio too"),
        ("a.wav --audio --format ri16_be", "WAV cannot hold ri16_be"),
        ("a.wav --audio --samp-rate 22050.5", "WAV cannot state 22050.5"),
        ("a.cf32 --lead-s 1", "--lead-s is for sound"),
        ("a.wav --audio --offset-hz 0", "must be from 2.4375k to 21.5625k"),
        ("a.wav --audio --link-rate 48k", "--link-rate must be at most 29538"),
    ],
)
def test_sound_that_cannot_be_written_gets_one_line(cli, sent, flags, cause):
    (message,) = cli(f"tx sent {flags}", status=2).err.splitlines()
    assert cause in message
    assert [path.name for path in Path().iterdir()] == ["sent"]
