"""The thin layer over Numba that every kernel is written in. Numba's private API stays in here."""

from islands.compiled.arrays import (
    Bytes,
    Cities,
    CityTable,
    Flags,
    Floats,
    FloatTable,
    Longs,
    LongTable,
    Singles,
    SingleTable,
)
from islands.compiled.hook import Hook, python_errors
from islands.compiled.kernel import inline_kernel, kernel
from islands.compiled.struct import Struct

__all__ = [
    "Bytes",
    "Cities",
    "CityTable",
    "Flags",
    "FloatTable",
    "Floats",
    "Hook",
    "LongTable",
    "Longs",
    "SingleTable",
    "Singles",
    "Struct",
    "inline_kernel",
    "kernel",
    "python_errors",
]
