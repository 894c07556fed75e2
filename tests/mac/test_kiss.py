# SPDX-License-Identifier: GPL-3.0-or-later
"""KISS as its paper has it (Chepponis and Karn, 1987), in pieces of any size."""

from gnuradio.ofdm_im._bridge import kiss
from hypothesis import given, settings
from hypothesis import strategies as st

TRICKY = st.lists(st.sampled_from(b"\xc0\xdb\xdc\xdd\0a"), max_size=20).map(bytes)


def test_escapes_and_commands():
    assert kiss.encode(b"\xc0a\xdb") == bytes.fromhex("c0 00 dbdc 61 dbdd c0")
    stream = bytes.fromhex("c0 c0 01 1e c0 10 dbdd dc c0 ff c0")
    assert kiss.Decoder(100).add(stream) == [b"\xdb\xdc"]


@settings(derandomize=True)
@given(st.lists(TRICKY, max_size=5), st.integers(1, 30))
def test_any_cut_gives_the_same_frames(frames, step):
    stream, decoder = b"".join(map(kiss.encode, frames)), kiss.Decoder(20)
    pieces = (stream[at : at + step] for at in range(0, len(stream), step))
    assert [frame for piece in pieces for frame in decoder.add(piece)] == frames


def test_a_frame_that_never_ends_takes_no_more_memory_and_stays_too_long():
    decoder = kiss.Decoder(100)
    assert decoder.add(b"\xc0\0") == decoder.add(b"\xdb\xdc" * 10_000) == []
    too_long, good = decoder.add(kiss.encode(b"next"))
    assert (100 < len(too_long) < 210, good) == (True, b"next")
