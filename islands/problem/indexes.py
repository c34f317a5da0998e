"""The user's indexes, and the checks that every array of them passes before it is used.

A city has three names, which must not be mixed:

- Its id is what the user calls it, such as "Depot" or TSPLIB's node 1. `result.tour` lists ids.
- Its index is its place in the input, from 0. `result.order` lists indexes, and has the type `Indexes`.
- Its number is the search's own, and is of the type `Cities`. Only an `Encoding` converts to and from those.
"""

import reprlib
from typing import Any, NewType

import numpy as np

from islands.errors import InputError
from islands.problem.mapped import bands

Indexes = NewType("Indexes", np.ndarray)

_HINT = "ids are not indexes: pass result.order, not result.tour"


def checked_indexes(values: Any, size: int, what: str = "order") -> Indexes:
    """Return `values` as 32-bit indexes, or raise `InputError` unless each is from 0 to `size` - 1."""
    array = as_whole_numbers(values, what)
    if array.size and not (array.min() >= 0 and array.max() < size):
        outside = array[(array < 0) | (array >= size)].flat[0]
        raise InputError(f"{what}: {outside} is not an index from 0 to {size - 1}; {_HINT}")
    return Indexes(np.asarray(array, np.int32, order="C"))


def checked_order(values: Any, size: int, what: str = "order") -> Indexes:
    """Like `checked_indexes`, for a list that must hold every index once."""
    order = checked_indexes(values, size, what)
    if order.shape != (size,):
        found = f"a list of {len(order)}" if order.ndim == 1 else f"an array of shape {order.shape}"
        raise InputError(f"{what}: expected each index from 0 to {size - 1} once, not {found}; {_HINT}")
    if not is_permutation(order):
        raise InputError(f"{what}: the index {np.bincount(order).argmax()} is there more than once; {_HINT}")
    return order


def as_whole_numbers(values: Any, what: str = "order") -> np.ndarray:
    try:
        array = np.asarray(values)
        if array.dtype == object:  # as a column of pandas may be
            array = np.array(array.tolist())
    except (TypeError, ValueError):
        array = np.array(None)
    if not (array.dtype.kind in "iu" or (array.dtype.kind == "f" and (array == np.rint(array)).all())):
        raise InputError(f"{what}: expected whole numbers from 0, not {reprlib.repr(values)}; {_HINT}")
    return array


def is_permutation(numbers: np.ndarray) -> bool:
    """Whether an array of whole numbers lists each of 0 to its length - 1 once."""
    if numbers.ndim != 1 or (numbers.size and not (numbers.min() >= 0 and numbers.max() < len(numbers))):
        return False
    is_seen = np.zeros(len(numbers), np.bool_)
    for _, band in bands(numbers):
        is_seen[band.astype(np.intp)] = True
    return bool(is_seen.all())
