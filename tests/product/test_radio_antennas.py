# SPDX-License-Identifier: GPL-3.0-or-later
"""tx and rx on two channels of the stand-in device."""

import numpy as np
import pytest
from gnuradio.ofdm_im._cli import main

GAINS = np.array([[1, 0.6j], [0.5, -0.9j]])


def sent_to_a_file(radio, flags):
    path = radio.folder / "expected.cf32"
    assert main(["tx", str(radio.folder / "sent"), str(path), *flags.split()]) == 0
    return np.fromfile(path, np.complex64)


def put_on_air(radio, rng, y):
    noise = rng.normal(scale=0.004, size=(*y.shape, 2)) @ [1, 1j]
    (y + noise).astype(np.complex64).tofile(radio.air)


def check_both_are_tuned(radio):
    assert radio.told("channels") == [2]
    assert radio.told("frequency") == [915e6] * 2
    assert radio.told("AMP") == [10] * 2


def test_two_streams_from_radio_to_radio(radio, rng, data):
    radio.flags[0] += ",channels=2"
    done = radio.command("tx sent --tx-antennas=2 --samp-rate=2M")
    assert ", on 2 channels\n" in done.stdout
    assert not done.stderr
    check_both_are_tuned(radio)
    expected = sent_to_a_file(radio, "--tx-antennas=2")
    x = radio.samples()[: len(expected)]
    np.testing.assert_array_equal(x, expected)
    if radio.kind == "usrp":
        assert radio.told("time")[0] > 0

    put_on_air(radio, rng, x.reshape(-1, 2) @ GAINS)
    assert not radio.command(
        "rx got --tx-antennas=2 --rx-antennas=2 --samp-rate=2M"
    ).stderr
    assert (radio.folder / "got").read_bytes() == data
    check_both_are_tuned(radio)
    assert radio.told("agc") == [0, 0]
    if radio.kind == "usrp":
        assert radio.told("start")[0] > 0


@pytest.mark.slow
def test_only_the_second_antenna_hears_a_link_off_the_centre(radio, rng, data):
    radio.flags[0] += ",channels=2"
    (radio.folder / "sent").write_bytes(data[:10_000])
    flags = "--samp-rate=2.4M --link-rate=1M --offset-hz=-600k"
    put_on_air(radio, rng, np.outer(sent_to_a_file(radio, flags), [0, 1]))
    radio.command(f"rx got --rx-antennas=2 {flags}")
    assert (radio.folder / "got").read_bytes() == data[:10_000]


@pytest.mark.parametrize("line", ["tx sent --tx-antennas=2", "rx got --rx-antennas=2"])
def test_a_radio_with_one_channel_is_refused(radio, line):
    (message,) = radio.command(line, status=2).stderr.splitlines()
    assert "it has fewer than 2 channels" in message
    assert not len(radio.samples())


def test_the_second_channels_tuning_is_checked(attach):
    radio = attach("soapy", "channels=2,fault=deaf")
    said = radio.command("rx got --rx-antennas=2", status=2).stderr
    assert "tuned to 100 MHz, not 915 MHz" in said
