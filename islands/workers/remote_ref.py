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
Packed = tuple[bytes, list[Bundle]]


@dataclass(eq=False)
class RemoteRef:
    value: Any = None
    bundle: Any = None  # its handle in Ray's store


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

    def label(remote_ref: RemoteRef) -> int:
        if remote_ref.bundle is None:
            remote_ref.bundle, remote_ref.value = put(to_bundle(remote_ref.value)), None
        return slots.setdefault(remote_ref.bundle, len(slots))

    return _dumps(task, label), list(slots)


def unpack_task(packed: bytes, bundles: Sequence[Bundle]) -> Any:
    return _loads(packed, [from_bundle(bundle) for bundle in bundles].__getitem__)


def pack_reply(reply: Any) -> Packed:
    """Pickle a reply for the driver. Each `RemoteRef` is a bundle apart, so a node fetches only its own."""
    bundles: list[Bundle] = []

    def label(remote_ref: RemoteRef) -> int:
        bundles.append(to_bundle(remote_ref.value))
        return len(bundles) - 1

    return _dumps(reply, label), bundles


def unpack_reply(packed: bytes, bundles: Sequence[Any]) -> Any:
    return _loads(packed, lambda index: RemoteRef(bundle=bundles[index]))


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
