# SPDX-License-Identifier: GPL-3.0-or-later
"""A transmitting block's "Sends to": the length tag and the zeros that each radio needs.

The generated program has the plain values, so it does not depend on this table.
"""

from collections.abc import Iterator
from typing import Any

from .editor import check, current_block, is_ours

_PLUTO_BUFFER = 32768
#: Of the radios that can send and listen at once. A HackRF's would delay every answer.
_DUPLEX_SOAPY_BUFFER = 8192


def _bursts(tag: str, around: int, end: int, idle: int) -> dict[str, str | int]:
    return {
        "length_tag_key": tag,
        "pad_front": around,
        "pad_back": around,
        "pad_multiple": 1,
        "pad_end": end,
        "pad_idle": idle,
    }


#: Every sink drops its queue when the flowgraph ends, so pad_end is longer than that.
#: pad_idle fills the buffer that a sink sends at once. See docs/radios-in-companion.md.
_SETTINGS = {
    "other": {},
    "usrp": _bursts("packet_len", 200, 500_000, 0),
    "soapy": _bursts("", 200, 5_000_000, 1 << 17),
    "pluto": _bursts("", 200, 1 << 20, _PLUTO_BUFFER),
    "audio": _bursts("", 0, 24_000, 8192),
}
#: How the IDs of their Companion blocks begin.
_BLOCKS = {
    "usrp": ("uhd_usrp_sink",),
    "soapy": ("soapy_",),
    "pluto": ("iio_pluto_sink", "iio_fmcomms2_sink"),
    "audio": ("audio_sink",),
}


def setting(field: Any) -> str | int | None:
    """What takes the place of a field's own value, if anything."""
    sends_to = field.parent_block.params.get("sends_to")
    is_two_way = field.parent_block.key == "ofdm_im_transceiver"
    if is_two_way and field.key == "pad_idle" and sends_to.get_value() == "soapy":
        return _DUPLEX_SOAPY_BUFFER
    return _SETTINGS[sends_to.get_value()].get(field.key) if sends_to else None


def fields(*arguments: Any) -> str:
    """As Python, those that a template is given, with commas between."""
    settings = ((a, setting(a._param)) for a in arguments)
    return ", ".join(str(a) if value is None else repr(value) for a, value in settings)


def show_sink_warning() -> str:
    """The ``hide`` of the warning that the block feeds a radio which it does not name."""
    if not (block := current_block()):
        return "all"
    sends_to, fed = block.params["sends_to"].get_value(), dict(_sinks_behind(block))
    padded_by_hand = sends_to == "other" and any(
        block.params[key].value != block.params[key].default
        for key in ("pad_back", "pad_multiple", "pad_end", "pad_idle")
        if key in block.params
    )
    return "none" if fed and sends_to not in fed and not padded_by_hand else "all"


def sink_agrees() -> bool:
    """For an assert: the radio's sink has no setting that fails with these bursts."""
    if not (block := current_block()):
        return True
    sends_to = block.params["sends_to"].get_value()
    return all(
        check(f"In {sink.name}, {advice}", False)
        for kind, sink in _sinks_behind(block)
        if kind == sends_to
        for advice in _conflicts(kind, sink)
    )


def _conflicts(kind: str, sink: Any) -> Iterator[str]:
    values = {key: field.get_evaluated() for key, field in sink.params.items()}
    for key in "len_tag_name", "length_tag_name", "len_tag_key":
        wanted = _SETTINGS[kind]["length_tag_key"]
        if values.get(key) and values[key] != wanted:
            yield f"set {sink.params[key].name} to {wanted or 'nothing'}"
    if kind == "pluto" and (values.get("buffer_size") or 0) > _PLUTO_BUFFER:
        yield f"lower the buffer size to {_PLUTO_BUFFER}, or a lone packet stays in it"
    if kind == "pluto" and values.get("cyclic"):
        yield "turn Cyclic off, or it repeats its first buffer for ever"


def _sinks_behind(block: Any) -> Iterator[tuple[str, Any]]:
    """The radios that its samples reach, also through other blocks, with their kinds."""
    links = block.parent_flowgraph.get_enabled_connections()
    seen, waiting = {block}, [block]
    while waiting:
        source = waiting.pop()
        for link in links:
            sink = link.sink_block
            is_stream = link.source_port.domain == "stream"
            if link.source_block is source and is_stream and sink not in seen:
                seen.add(sink)
                # What a receiver gives out is no longer this block's signal.
                waiting += [sink] * (not is_ours(sink))
                yield from (
                    (kind, sink)
                    for kind, ids in _BLOCKS.items()
                    if sink.key.startswith(ids)
                )
