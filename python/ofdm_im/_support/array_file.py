# SPDX-License-Identifier: GPL-3.0-or-later
"""Reads the one array in a NumPy or MATLAB file."""

from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

# Of .npy, of .npz, and of .mat from version 5 on.
_MARKS = (b"\x93NUMPY", b"PK\x03\x04", b"MATLAB 5.0", b"MATLAB 7.3")


def holds_array(head: bytes) -> bool:
    """By a file's first bytes."""
    return head.startswith(_MARKS)


def read_array(file: BinaryIO, path: Path) -> NDArray[Any]:
    """Single numbers that are saved beside the array, such as n and k, do not count."""
    head = file.read(16)
    file.seek(0)
    if not holds_array(head) or path.suffix.lower() in (".xlsx", ".ods"):
        raise ValueError(f"{path} is not a .npy, .npz or .mat file")
    if head.startswith(b"MATLAB 7.3"):
        raise ValueError(f"{path} is in MATLAB's format 7.3: save it with -v7")
    try:
        found = _variables(file, head)
    except ImportError:
        raise ValueError(f"{path} needs SciPy (Debian: python3-scipy)") from None
    except Exception as error:  # these readers raise many kinds
        raise ValueError(f"cannot read {path}: {error}") from None
    arrays = {
        name: value
        for name, value in found.items()
        if isinstance(value, np.ndarray)
        and value.dtype.kind in "biufc"
        and (value.size > 1 or len(found) == 1)
    }
    if len(arrays) != 1:
        listed = f" ({', '.join(arrays)})" if arrays else ""
        raise ValueError(f"{path} has {len(arrays)} arrays of numbers{listed}: save one")
    return next(iter(arrays.values()))


def _variables(file: BinaryIO, head: bytes) -> dict[str, Any]:
    if head.startswith(b"MATLAB"):
        from scipy.io import loadmat

        return {name: v for name, v in loadmat(file).items() if not name.startswith("__")}
    loaded = np.load(file, allow_pickle=False)
    return {"": loaded} if isinstance(loaded, np.ndarray) else dict(loaded)
