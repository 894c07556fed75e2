# SPDX-License-Identifier: GPL-3.0-or-later
"""Decodes text files as editors and spreadsheets save them."""

import codecs
import json
from typing import BinaryIO

MAX_BYTES = 64 << 20


def read_bytes(file: BinaryIO, name: object) -> bytes:
    data = file.read(MAX_BYTES + 1)
    if len(data) > MAX_BYTES:
        raise ValueError(f"{name} is larger than the limit of {MAX_BYTES >> 20} MiB")
    return data


def read_text(file: BinaryIO, name: object) -> str:
    """UTF-8, -16 or -32, with or without a mark. Anything else is read as Latin-1.

    Only labels are more than ASCII in our files, so a wrong code page changes no number.
    """
    data = read_bytes(file, name)
    try:
        text = codecs.decode(data, json.detect_encoding(data))
    except UnicodeDecodeError:
        text = data.decode("latin-1")
    return text.lstrip("\ufeff").rstrip("\x1a\0")
