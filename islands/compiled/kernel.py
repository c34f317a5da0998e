"""`@kernel`: a function compiled once, on first use, for exactly the types it is annotated with.

Kernels release the GIL and cannot allocate, so scratch arrays come from the caller. An index
held in a variable must not be negative. `NUMBA_BOUNDSCHECK=1` checks every index.

A kernel gets machine code only if Python or a hook calls it. Other kernels take in its unoptimised code, so
that each line is optimised once, and not again at every level of calls.
"""

import functools
import time
import typing
from collections.abc import Callable
from typing import Any, ClassVar, TypeVar, cast

import llvmlite.binding as llvm
from numba import types
from numba.core import codegen, compiler, ir
from numba.core.compiler_lock import global_compiler_lock
from numba.core.compiler_machinery import FunctionPass, register_pass
from numba.core.registry import CPUDispatcher
from numba.core.typed_passes import NoPythonSupportedFeatureValidation
from numba.core.typing.templates import make_concrete_template

from islands.compiled.arrays import numba_type
from islands.compiled.cache import KernelCache

Function = TypeVar("Function", bound=Callable[..., Any])


def _unsigned(index: types.Type) -> types.Type:
    if isinstance(index, types.BaseTuple):
        return types.Tuple([_unsigned(part) for part in index])
    return types.uintp if isinstance(index, types.Integer) else index


@register_pass(mutates_CFG=False, analysis_only=False)
class _UnsignedIndexes(FunctionPass):
    """Drop the test for a negative index from every array access."""

    _name = "islands_unsigned_indexes"

    def __init__(self) -> None:
        super().__init__()

    def run_pass(self, state: Any) -> bool:
        for node, call in list(state.calltypes.items()):
            indexes = isinstance(node, ir.SetItem) or (isinstance(node, ir.Expr) and node.op == "getitem")
            if indexes and isinstance(call.args[0], types.Array):
                del state.calltypes[node]
                state.calltypes[node] = call.return_type(
                    call.args[0], _unsigned(call.args[1]), *call.args[2:]
                )
        return True


class _Program(codegen.JITCodeLibrary):
    """A kernel with all that it calls."""

    def _optimize_functions(self, ll_module: Any) -> None:
        ll_module.data_layout = self._codegen._data_layout

    def _optimize_final_module(self) -> None:
        for function in self._final_module.functions:
            if function.linkage == llvm.Linkage.linkonce_odr:
                function.linkage = llvm.Linkage.internal
        passes, builder = self._codegen._module_pass_manager()
        passes.run(self._final_module, builder)


class _Part(_Program):
    """The same, to be linked into a caller."""

    def _optimize_final_module(self) -> None:
        pass

    def _finalize_final_module(self) -> None:
        self._finalized = True


class _Pipeline(compiler.CompilerBase):
    def define_pipelines(self) -> list[Any]:
        kind = _Part if self.state.flags.no_compile else _Program
        self.state.library = kind(self.state.targetctx.codegen(), self.state.func_id.func_qualname)
        self.state.library.enable_object_caching()
        passes = compiler.DefaultPassBuilder.define_nopython_pipeline(self.state)
        passes.add_pass_after(_UnsignedIndexes, NoPythonSupportedFeatureValidation)
        passes.finalize()
        return [passes]


class Kernel(CPUDispatcher):
    seconds_preparing: ClassVar[float] = 0.0  # for all kernels, in this process

    @functools.cached_property
    def signature(self) -> Any:
        hints = typing.get_type_hints(self.py_func, include_extras=True)
        result = numba_type(hints.pop("return"))
        return result(*map(numba_type, hints.values()))

    def prepare(self) -> Any:
        """Compile the kernel, or load it from the cache."""
        with global_compiler_lock:
            if self._can_compile:
                began = working_clock()
                if self.py_func.__module__.startswith("islands."):
                    self._cache = KernelCache(self.py_func)
                self.compile(self.signature)
                self.disable_compile()
                Kernel.seconds_preparing += working_clock() - began
            return self.overloads[self.signature.args]

    @functools.cached_property
    def address(self) -> int:
        compiled = self.prepare()
        return compiled.library.get_pointer_to_function(compiled.fndesc.llvm_func_name)

    def _compile_for_args(self, *_: Any, **__: Any) -> Any:
        self.prepare()
        return self  # called again, now with the arguments checked against the one signature

    @functools.cached_property
    def _numba_type_(self) -> types.Function:
        """What other kernels call."""
        flags, signature = compiler.Flags(), self.signature
        self.targetdescr.options.parse_as_flags(flags, self.targetoptions)
        flags.no_compile = flags.no_cpython_wrapper = True
        with global_compiler_lock:
            contexts = self.typingctx, self.targetctx
            part = compiler.compile_extra(
                *contexts, self.py_func, signature.args, signature.return_type, flags, {}, None, _Pipeline
            )
        self.targetctx.insert_user_function(self, part.fndesc, [part.library])
        return types.Function(make_concrete_template(self.__name__, self, [signature]))


def working_clock() -> float:
    """Read a clock that stands still while kernels are loaded, as that time is not spent again."""
    return time.monotonic() - Kernel.seconds_preparing


def _compile(function: Function, **options: bool) -> Function:
    options |= {"nopython": True, "nogil": True, "_nrt": False, "no_cfunc_wrapper": True}
    compiled = Kernel(function, targetoptions={**options, "error_model": "numpy"}, pipeline_class=_Pipeline)
    return cast(Function, compiled)


def kernel(function: Function) -> Function:
    return _compile(function)


def inline_kernel(function: Function) -> Function:
    """Make a kernel that is always inlined into the kernels that call it."""
    return _compile(function, forceinline=True)
