"""Arrays to and from .npy files, of any size."""

import os
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._messages import Error

_PIECE = 1 << 20  # elements
_MAPPED = 256 << 20  # bytes


def as_array(name: str, value: object) -> NDArray[Any]:
    """Return an argument as an array of numbers, without a copy if it is one. Masked elements become NaN, which is missing."""
    try:
        array = np.asarray(value)
    except ValueError as error:
        raise Error(f"{name}: {error}") from None
    if array.ndim == 0:
        raise Error(f"{name} must be an array or a path, not {type(value).__name__}")
    if array.dtype.kind not in "biuf" or array.dtype.itemsize > 8:
        raise Error(f"{name}: its elements are {array.dtype}, and must be bool, integers or floats of up to 64 bits")
    if isinstance(value, np.ma.MaskedArray) and np.any(value.mask):
        return np.where(value.mask, np.nan, array.astype(np.result_type(array, np.float32)))
    return array


def save(path: Path, array: NDArray[Any]) -> None:
    """Write it in pieces, so that a view of a memmap is never whole in memory, and Ctrl-C is seen."""
    header = np.lib.format.header_data_from_array_1_0(array)
    stored = array.T if header["fortran_order"] else array
    with path.open("wb") as file:
        np.lib.format.write_array_header_1_0(file, header)
        for piece in np.nditer(stored, flags=["external_loop", "buffered", "zerosize_ok"], buffersize=_PIECE, order="C"):
            file.write(np.ascontiguousarray(piece).data)


def load(path: Path) -> NDArray[Any]:
    """Read a file that is about to be removed. A large one is mapped, and keeps its disk space for as long as the array lives."""
    mapped = path.stat().st_size > _MAPPED and os.name != "nt"  # Windows cannot remove a mapped file
    return np.asarray(np.load(path, mmap_mode="r+" if mapped else None))
