# SPDX-License-Identifier: GPL-3.0-or-later
"""The repair packets that release 2 sends. Never change v2/repair.json.

liblcrq, another implementation of RFC 6330, gives the same symbols for a block.
"""

import contextlib
import hashlib
import json
from pathlib import Path

import pytest
from gnuradio.ofdm_im._files.chunks import sending
from gnuradio.ofdm_im._files.reassembly import Reassembly

FROZEN = json.loads((Path(__file__).parent / "v2/repair.json").read_text())


def content(size):
    return hashlib.shake_128(b"repair").digest(size)


def digest_of_packets(folder, size, packet_bytes, share):
    (folder / "sent").write_bytes(content(size))
    with sending(folder / "sent", packet_bytes, 1, share) as packets:
        return hashlib.sha256(b"".join(packets)).hexdigest()[:32]


@pytest.mark.parametrize("case", FROZEN["sent"], ids=lambda case: case["size"])
def test_what_is_sent(tmp_path, case):
    arguments = case["size"], case["packet_bytes"], case["share"]
    assert digest_of_packets(tmp_path, *arguments) == case["sha256"]


def test_stored_repair_packets_alone_give_the_file(tmp_path):
    with contextlib.closing(Reassembly(tmp_path / "got")) as file:
        for packet in FROZEN["received"]["packets"]:
            assert packet.startswith(b"F\2".hex())
            file.add(bytes.fromhex(packet))
    assert (tmp_path / "got").read_bytes() == content(FROZEN["received"]["size"])
