"""Atomic counters and blocking locks for kernels. The locks are Python's own, which need no GIL."""

import ctypes
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from islands.compiled.arrays import Longs
from islands.compiled.kernel import inline_kernel
from islands.compiled.struct import Struct


def _address_of(name: str) -> int:
    return ctypes.cast(ctypes.pythonapi[name], ctypes.c_void_p).value or 0


_allocate = ctypes.PYFUNCTYPE(ctypes.c_void_p)(_address_of("PyThread_allocate_lock"))
_free = ctypes.PYFUNCTYPE(None, ctypes.c_void_p)(_address_of("PyThread_free_lock"))
_ACQUIRE, _RELEASE = _address_of("PyThread_acquire_lock"), _address_of("PyThread_release_lock")


class Signal(Struct):
    """Lets one thread sleep until another wakes it. Each `wake` must be followed by one `wait`."""

    lock: int
    # The functions' addresses differ from process to process, so cached kernels cannot hold them.
    acquire: int
    release: int

    def __del__(self, free: Any = _free) -> None:
        free(self.lock)


def new_signal() -> Signal:
    signal = Signal(lock=_allocate(), acquire=_ACQUIRE, release=_RELEASE)
    wait(signal)  # takes the new lock, so that the next wait blocks
    return signal


def _c_call(builder: Any, returns: Any, address: Any, *arguments: Any) -> None:
    prototype = ir.FunctionType(returns, [argument.type for argument in arguments])
    builder.call(builder.inttoptr(address, prototype.as_pointer()), arguments)


@intrinsic
def _acquire(_: Any, function: Any, lock: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        _c_call(builder, cgutils.int32_t, *arguments, cgutils.int32_t(1))
        return context.get_dummy_value()

    return types.none(types.int64, types.int64), generate


@intrinsic
def _release(_: Any, function: Any, lock: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        _c_call(builder, ir.VoidType(), *arguments)
        return context.get_dummy_value()

    return types.none(types.int64, types.int64), generate


@intrinsic
def _fetch_add(_: Any, counter: Any, amount: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
        return builder.atomic_rmw("add", data, arguments[1], "seq_cst")

    return types.int64(counter, types.int64), generate


@inline_kernel
def wait(signal: Signal) -> None:
    _acquire(signal.acquire, signal.lock)


@inline_kernel
def wake(signal: Signal) -> None:
    _release(signal.release, signal.lock)


@inline_kernel
def fetch_add(counter: Longs, amount: int) -> int:
    """Add to `counter[0]` atomically, and return what it held before."""
    return _fetch_add(counter, amount)
