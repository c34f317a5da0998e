"""The array types that kernels take, and how an annotation becomes a Numba type."""

import typing
from typing import Annotated, Any

import numpy as np
from numba import types
from numpy.typing import NDArray

# All are C-contiguous and writable. `Cities` is used for any array of 32-bit integers.
Cities = Annotated[NDArray[Any], types.int32[::1]]
CityTable = Annotated[NDArray[Any], types.int32[:, ::1]]
Longs = Annotated[NDArray[Any], types.int64[::1]]
LongTable = Annotated[NDArray[Any], types.int64[:, ::1]]
Floats = Annotated[NDArray[Any], types.float64[::1]]
FloatTable = Annotated[NDArray[Any], types.float64[:, ::1]]
Singles = Annotated[NDArray[Any], types.float32[::1]]
SingleTable = Annotated[NDArray[Any], types.float32[:, ::1]]
Bytes = Annotated[NDArray[Any], types.uint8[::1]]
Flags = Annotated[NDArray[np.bool_], types.boolean[::1]]

_SCALARS = {int: types.int64, float: types.float64, bool: types.boolean, type(None): types.none}


def numba_type(annotation: Any) -> types.Type:
    origin, arguments = typing.get_origin(annotation), typing.get_args(annotation)
    if origin is Annotated:
        return arguments[1]
    if origin is tuple:
        return types.Tuple([numba_type(item) for item in arguments])
    if origin is list:
        return types.CPointer(numba_type(arguments[0]))
    return _SCALARS.get(annotation) or annotation._numba_type_
