"""Records that are passed to kernels as a single pointer.

Numba passes a named tuple of arrays as seven words an array, and its own `structref` needs
reference counting. A `Struct` costs one word a call, and its numbers can be changed in place.
"""

import ctypes
import typing
from collections.abc import Callable
from typing import Any, ClassVar, dataclass_transform

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.core.imputils import lower_getattr_generic, lower_setattr_generic
from numba.core.typing.templates import AttributeTemplate, infer_getattr
from numba.extending import NativeValue, models, register_model, unbox
from numba.np.numpy_support import as_dtype

from islands.compiled.arrays import numba_type

_WORD = 8
_PADDING = 8  # words at each end, which is a cache line, to avoid false sharing between threads


class StructType(types.Type):
    def __init__(self, name: str, fields: dict[str, tuple[int, types.Type]]) -> None:
        self.fields = fields
        super().__init__(name)


def _number_property(offset: int, kind: types.Type) -> property:
    is_float = kind == types.float64
    convert: Callable[[Any], Any] = {types.float64: float, types.boolean: bool}.get(kind, int)

    def read(self: "Struct") -> Any:
        return convert((self._words.view(np.float64) if is_float else self._words)[offset])

    def write(self: "Struct", value: Any) -> None:
        (self._words.view(np.float64) if is_float else self._words)[offset] = value

    return property(read, write)


def _address(array: np.ndarray) -> int:
    """Where an array's data are. `array.ctypes.data` is slower, but works for any array."""
    if array.size and array.flags.writeable:
        # Under Python 3.11, NumPy's types do not say that an array is a buffer.
        return ctypes.addressof(ctypes.c_char.from_buffer(array))  # type: ignore[arg-type, unused-ignore]
    return array.ctypes.data


def _reference_property(name: str, offset: int, kind: types.Type) -> property:
    layout = (as_dtype(kind.dtype), kind.ndim, True) if isinstance(kind, types.Array) else None
    is_list = isinstance(kind, types.CPointer)

    def read(self: "Struct") -> Any:
        return self._held[name][0]

    def write(self: "Struct", value: Any) -> None:
        owner = value
        if layout:
            if (value.dtype, value.ndim, value.flags.c_contiguous) != layout:
                raise TypeError(f"{type(self).__name__}.{name} must be {kind}")
            words = value.size, value.itemsize, _address(value), *value.shape, *value.strides
            self._words[offset + 2 : offset + 2 + len(words)] = words
        elif is_list:
            value = tuple(value)
            owner = np.array([item.address for item in value], np.int64)
            self._words[offset] = _address(owner)
        else:
            self._words[offset] = value.address
        self._held[name] = value, owner

    return property(read, write)


@dataclass_transform(kw_only_default=True, eq_default=False)
class Struct:
    """The base class of records that Python and kernels share.

    Annotate fields as for a dataclass: numbers, arrays, structs, `list[SomeStruct]` or `Hook`.

    Kernels may assign to numbers and write into arrays. Only Python may rebind the other fields,
    and never while a kernel runs. A list reads as a tuple in Python and has no `len` in a kernel.
    """

    _numba_type_: ClassVar[StructType]
    _blank: ClassVar["Struct"]  # has the defaults, and each new struct starts as a copy of it
    _required: ClassVar[frozenset[str]]
    _words: np.ndarray
    _held: dict[str, tuple[Any, Any]]  # each reference's value, and the array that its words point into

    def __init_subclass__(cls) -> None:
        fields, offset, defaults = {}, 0, {}
        for name, annotation in typing.get_type_hints(cls, include_extras=True).items():
            if name.startswith("_"):
                continue
            kind = numba_type(annotation)
            fields[name] = offset, kind
            if name in vars(cls):
                defaults[name] = vars(cls)[name]
            if isinstance(kind, types.Number | types.Boolean):
                setattr(cls, name, _number_property(offset, kind))
            else:
                setattr(cls, name, _reference_property(name, offset, kind))
            offset += 5 + 2 * kind.ndim if isinstance(kind, types.Array) else 1
        cls._numba_type_ = StructType(f"{cls.__module__}.{cls.__qualname__}", fields)
        cls._blank = blank = object.__new__(cls)
        blank._words, blank._held = np.zeros(offset + 2 * _PADDING, np.int64)[_PADDING:-_PADDING], {}
        for name, value in defaults.items():
            setattr(blank, name, value)
        cls._required = frozenset(fields.keys() - defaults.keys())

    def __init__(self, **values: Any) -> None:
        fields, given = self._numba_type_.fields.keys(), values.keys()
        if not self._required <= given <= fields:
            mismatch = sorted((self._required - given) | (given - fields))
            raise TypeError(f"{type(self).__name__}: missing or unknown fields {mismatch}")
        self._words = np.array(self._blank._words.base)[_PADDING:-_PADDING]
        self._held = self._blank._held.copy()
        self.address: int = _address(self._words)
        for name, value in values.items():
            setattr(self, name, value)

    def __getstate__(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self._numba_type_.fields}

    def __setstate__(self, state: dict[str, Any]) -> None:
        Struct.__init__(self, **state)


register_model(StructType)(models.OpaqueModel)


@infer_getattr
class _FieldTypes(AttributeTemplate):
    key = StructType

    def generic_resolve(self, struct: StructType, name: str) -> types.Type | None:
        return struct.fields[name][1] if name in struct.fields else None


def _field_pointer(context: Any, builder: Any, struct: StructType, value: Any, name: str) -> Any:
    offset, kind = struct.fields[name]
    pointer = builder.gep(value, [cgutils.intp_t(offset * _WORD)], inbounds=True)
    return builder.bitcast(pointer, context.get_data_type(kind).as_pointer())


@lower_getattr_generic(StructType)
def _read_field(context: Any, builder: Any, struct: StructType, value: Any, name: str) -> Any:
    kind = struct.fields[name][1]
    loaded = builder.load(_field_pointer(context, builder, struct, value, name))
    if not isinstance(kind, types.Number | types.Boolean):
        # Kernels cannot rebind it, so LLVM may keep it in a register across stores.
        loaded.set_metadata("invariant.load", builder.module.add_metadata([]))
    return context.data_model_manager[kind].from_data(builder, loaded)


@lower_setattr_generic(StructType)
def _write_field(context: Any, builder: Any, signature: Any, arguments: Any, name: str) -> None:
    struct, given = signature.args
    kind = struct.fields[name][1]
    if not isinstance(kind, types.Number | types.Boolean):
        raise TypeError(f"a kernel cannot rebind {struct}.{name}")
    value = context.cast(builder, arguments[1], given, kind)
    context.pack_value(builder, kind, value, _field_pointer(context, builder, struct, arguments[0], name))


@unbox(StructType)
def _unbox(_: StructType, struct: Any, c: Any) -> NativeValue:
    address = c.pyapi.object_getattr_string(struct, "address")
    pointer = c.pyapi.long_as_voidptr(address)
    c.pyapi.decref(address)
    return NativeValue(c.builder.bitcast(pointer, ir.IntType(8).as_pointer()))
