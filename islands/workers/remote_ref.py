"""Data that goes to Ray workers through Ray's store, where the workers of a node share one copy of it.

A `RemoteRef` in a reply stays in the store, and the driver gets a stub. In a task, a stub or a new
`RemoteRef` reaches each node once, and the task finds the value itself in its place.
"""

import ctypes
import io
import pickle
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import cloudpickle
import numpy as np

from islands.params.ray import SHARED_ARRAY_BYTES

Bundle = tuple[bytes, list[np.ndarray]]
"""A pickle, and its large arrays. Ray leaves those in its shared memory, so nobody may write to them."""


@dataclass(eq=False)
class RemoteRef:
    value: Any = None
    bundle: Any = None  # the handle of a bundled list in Ray's store
    index: int = 0  # in that list


def to_bundle(value: Any, shares_arrays: bool = True) -> Bundle:
    large: list[np.ndarray] = []

    def is_inline(buffer: pickle.PickleBuffer) -> bool:
        if not shares_arrays or buffer.raw().nbytes < SHARED_ARRAY_BYTES:
            return True
        large.append(np.frombuffer(buffer.raw(), np.uint8))
        return False

    return cloudpickle.dumps(value, protocol=5, buffer_callback=is_inline), large


def from_bundle(bundle: Bundle) -> Any:
    return pickle.loads(bundle[0], buffers=map(_marked_writable, bundle[1]))


def _marked_writable(array: np.ndarray) -> Any:
    """Kernels are compiled only for arrays that are marked writable, even those that they only read."""
    view: Any = (ctypes.c_char * len(array)).from_address(array.ctypes.data)
    view.owner = array  # keeps the store's memory mapped
    return view


def pack_task(task: Any, put: Callable[[Bundle], Any]) -> tuple[bytes, list[Any]]:
    """Pickle a task, and return it with the handles of the bundles that it needs."""
    slots: dict[Any, int] = {}

    def label(remote_ref: RemoteRef) -> tuple[int, int]:
        if remote_ref.bundle is None:
            remote_ref.bundle, remote_ref.value = put(to_bundle([remote_ref.value])), None
        return slots.setdefault(remote_ref.bundle, len(slots)), remote_ref.index

    return _dumps(task, label), list(slots)


def unpack_task(packed: bytes, bundles: Sequence[Bundle]) -> Any:
    opened = [from_bundle(bundle) for bundle in bundles]
    return _loads(packed, lambda label: opened[label[0]][label[1]])


def pack_reply(reply: Any) -> tuple[bytes, Bundle | None]:
    """Pickle a reply in two parts: one for the driver, and any bundle that stays in Ray's store."""
    values: list[Any] = []

    def label(remote_ref: RemoteRef) -> int:
        values.append(remote_ref.value)
        return len(values) - 1

    return _dumps(reply, label), to_bundle(values) if values else None


def unpack_reply(packed: bytes, bundle: Any) -> Any:
    return _loads(packed, lambda index: RemoteRef(bundle=bundle, index=index))


class _Pickler(cloudpickle.Pickler):
    label: Callable[[RemoteRef], Any]

    def persistent_id(self, value: Any) -> Any:
        return self.label(value) if type(value) is RemoteRef else None


class _Unpickler(pickle.Unpickler):
    find: Callable[[Any], Any]

    def persistent_load(self, label: Any) -> Any:
        return self.find(label)


def _dumps(value: Any, label: Callable[[RemoteRef], Any]) -> bytes:
    pickler = _Pickler(file := io.BytesIO())
    pickler.label = label
    pickler.dump(value)
    return file.getvalue()


def _loads(packed: bytes, find: Callable[[Any], Any]) -> Any:
    unpickler = _Unpickler(io.BytesIO(packed))
    unpickler.find = find
    return unpickler.load()
