"""Calls from a kernel to code that is chosen at run time, so that the caller compiles only once."""

import ctypes
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, ClassVar

import numpy as np
from numba import types
from numba.core import cgutils
from numba.core.callconv import RETCODE_STOPIT
from numba.extending import intrinsic, models, overload_method, register_model

from islands.compiled.kernel import Kernel
from islands.compiled.struct import Struct

# Numba's own calling convention: status = f(&result, &exception, state).
_CALLBACK = ctypes.CFUNCTYPE(ctypes.c_int32, ctypes.POINTER(ctypes.c_int64), ctypes.c_void_p, ctypes.c_void_p)
_raised = threading.local()


class HookType(types.Type):
    def __init__(self) -> None:
        super().__init__("Hook")


class Hook:
    """A function bound to its state. `hook.call()` works in kernels and in Python."""

    _numba_type_: ClassVar[HookType] = HookType()

    def __init__(self, function: Callable[[Any], int], state: Struct | None = None) -> None:
        """`function` takes `state` and returns an int. It is a kernel, or plain Python."""
        self._function, self._state = function, state
        if isinstance(function, Kernel):
            code = function.address
            signature, state_type = function.signature, getattr(state, "_numba_type_", types.none)
            if signature.args != (state_type,) or signature.return_type != types.int64:
                raise TypeError(f"{function.__name__} must take a {type(state).__name__} and return an int")
        else:
            self._callback = _callback(function, state)
            # Not `ctypes.cast`, whose reference cycle would keep all that the function uses in memory.
            code = ctypes.c_void_p.from_buffer(self._callback).value or 0
        self._words = np.array([code, state.address if state else 0], np.int64)
        self.address: int = self._words.ctypes.data

    def call(self) -> int:
        return self._function(self._state)


def _callback(function: Callable[[Any], int], state: Struct | None) -> Any:
    def call(result: Any, _exception: Any, _state: Any) -> int:
        try:
            result[0] = function(state)
        except BaseException as error:
            _raised.error = error
            return RETCODE_STOPIT.constant
        return 0

    return _CALLBACK(call)


@contextmanager
def python_errors() -> Iterator[None]:
    """Re-raise a Python hook's own exception. Wrap any kernel call that may reach such a hook in this."""
    try:
        yield
    except StopIteration:
        error = vars(_raised).pop("error")
        raise error from error.__cause__


register_model(HookType)(models.OpaqueModel)


def _generate_call(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    words = builder.bitcast(arguments[0], cgutils.voidptr_t.as_pointer())
    code, state = (builder.load(builder.gep(words, [cgutils.intp_t(i)])) for i in (0, 1))
    convention = context.call_conv
    prototype = convention.get_function_type(types.int64, [types.voidptr])
    function = builder.bitcast(code, prototype.as_pointer())
    result = cgutils.alloca_once(builder, cgutils.intp_t)
    exception = cgutils.alloca_once(builder, prototype.args[1].pointee)
    code = builder.call(function, [result, exception, state])
    status = convention._get_return_status(builder, code, builder.load(exception))
    with cgutils.if_unlikely(builder, status.is_error):
        convention.return_status_propagate(builder, status)
    return builder.load(result)


@intrinsic
def _call(_: Any, hook: HookType) -> Any:
    return types.int64(hook), _generate_call


@overload_method(HookType, "call", inline="always")
def _call_method(hook):  # type: ignore[no-untyped-def]  # Numba matches it to the lambda
    return lambda hook: _call(hook)
