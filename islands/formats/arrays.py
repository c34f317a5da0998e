"""A tour as a `.npy` or a Parquet file: the places in the input, counted from 0, as in `result.order`."""

import io
import tempfile
from collections.abc import Iterator
from functools import partial

import numpy as np

from islands.formats.source import BLOCK
from islands.problem.mapped import bands

COLUMN = "row"


def npy_blocks(order: np.ndarray) -> Iterator[bytes]:
    header = {"descr": "<i4", "fortran_order": False, "shape": order.shape}
    np.lib.format.write_array_header_1_0(head := io.BytesIO(), header)
    yield head.getvalue()
    yield from (band.astype("<i4").tobytes() for _, band in bands(order))


def parquet_blocks(order: np.ndarray) -> Iterator[bytes]:
    import pyarrow
    from pyarrow import parquet

    with tempfile.TemporaryFile() as file:
        parquet.write_table(pyarrow.table({COLUMN: order}), file, use_dictionary=False)
        file.seek(0)
        yield from iter(partial(file.read, BLOCK), b"")
