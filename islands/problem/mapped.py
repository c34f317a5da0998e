"""Reads an array that may be mapped from a file, without ever having much of it in memory."""

import mmap
from collections.abc import Iterator
from typing import IO, Any

import numpy as np

ROWS_AT_A_TIME = 1 << 18  # whose temporary arrays stay in the cache
_ROWS_IN_MEMORY = 1 << 23  # of a mapped array, while rows are picked from all over it


def mapped(file: IO[bytes], width: int) -> np.ndarray:
    """Return a file of 64-bit floats as rows that cannot be changed. The file may then be closed."""
    return np.frombuffer(mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ), "<f8").reshape(-1, width)


def bands(array: np.ndarray, rows: int = ROWS_AT_A_TIME) -> Iterator[tuple[int, np.ndarray]]:
    """Yield each band of rows, with the number of its first."""
    for first in range(0, len(array), rows):
        yield first, array[first : first + rows]
        if (pages := _map_of(array)) is not None and hasattr(mmap, "MADV_DONTNEED"):
            pages.madvise(mmap.MADV_DONTNEED)


def take(array: np.ndarray, indexes: np.ndarray) -> np.ndarray:
    """Return `array[indexes]`."""
    if _map_of(array) is None:
        return array[indexes]
    rows, flat = np.empty((indexes.size, array.shape[1])), indexes.ravel()
    band_of = (flat // _ROWS_IN_MEMORY).astype(np.uint8)
    for first, band in bands(array, _ROWS_IN_MEMORY):
        places = np.flatnonzero(band_of == first // _ROWS_IN_MEMORY)
        rows[places] = band[flat[places] - first]
    return rows.reshape(*indexes.shape, array.shape[1])


def are_equal(a: np.ndarray, b: np.ndarray) -> bool:
    pairs = zip(bands(a), bands(b), strict=True)
    return a.shape == b.shape and all(np.array_equal(one, other) for (_, one), (_, other) in pairs)


def _map_of(array: Any) -> mmap.mmap | None:
    """Return the map behind an array from `mapped`."""
    while isinstance(array, np.ndarray):
        array = array.base
    is_own = isinstance(array, memoryview) and array.readonly and isinstance(array.obj, mmap.mmap)
    return array.obj if is_own else None
