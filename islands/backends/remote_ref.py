"""Data that goes from one Ray worker to others without passing through the driver.

A `RemoteRef` in a reply stays in Ray's store, and the driver gets a stub. In a task, a stub or a new
`RemoteRef` reaches each node once, and the task finds the value itself in its place.
"""

import io
import pickle
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

import cloudpickle


@dataclass(eq=False)
class RemoteRef:
    value: Any = None
    bundle: Any = None  # the handle of a pickled list in Ray's store
    index: int = 0  # in that list


def pack_task(task: Any, put: Callable[[bytes], Any]) -> tuple[bytes, list[Any]]:
    """Pickle a task, and return it with the handles of the bundles that it needs."""
    slots: dict[Any, int] = {}

    def label(remote_ref: RemoteRef) -> tuple[int, int]:
        if remote_ref.bundle is None:
            remote_ref.bundle, remote_ref.value = put(cloudpickle.dumps([remote_ref.value])), None
        return slots.setdefault(remote_ref.bundle, len(slots)), remote_ref.index

    return _dumps(task, label), list(slots)


def unpack_task(packed: bytes, bundles: Sequence[bytes]) -> Any:
    opened = [pickle.loads(bundle) for bundle in bundles]
    return _loads(packed, lambda label: opened[label[0]][label[1]])


def pack_reply(reply: Any) -> tuple[bytes, bytes]:
    """Pickle a reply in two parts: one for the driver, and the bundle that stays in Ray's store."""
    values: list[Any] = []

    def label(remote_ref: RemoteRef) -> int:
        values.append(remote_ref.value)
        return len(values) - 1

    return _dumps(reply, label), cloudpickle.dumps(values)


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
