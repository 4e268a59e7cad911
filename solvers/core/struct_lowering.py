"""Teaches numba to read a `Struct`, through its extension API."""

from __future__ import annotations

import hashlib
from typing import Any

import numba
from llvmlite import ir
from numba import types
from numba.core.typing.templates import AttributeTemplate
from numba.extending import NativeValue, infer_getattr, lower_getattr_generic, models, register_model, unbox

from solvers.core.structs import Struct

_WORD = ir.IntType(64)


class StructType(types.Type):
    """`layout` gives each field's first word and its type."""

    def __init__(self, name: str, layout: dict[str, tuple[int, Any]]) -> None:
        self.layout = layout
        super().__init__(f"{name}_{hashlib.sha256(repr(layout).encode()).hexdigest()[:10]}")


def struct_type(struct: Struct) -> StructType:
    layout, word = {}, 0
    for name, value in struct.fields().items():
        kind = numba.typeof(value)
        if isinstance(kind, types.Float):
            raise TypeError(f"{name} is a float, which belongs in a record")
        layout[name] = word, kind
        word += 1 + getattr(kind, "ndim", 0)
    return StructType(type(struct).__name__, layout)


@register_model(StructType)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: StructType) -> None:
        super().__init__(manager, kind, _WORD.as_pointer())


@infer_getattr
class _Fields(AttributeTemplate):
    key = StructType

    def generic_resolve(self, struct: StructType, name: str) -> Any:  # type: ignore[override]
        return struct.layout[name][1] if name in struct.layout else None


@unbox(StructType)
def _unbox(kind: StructType, struct: Any, unboxing: Any) -> Any:
    python = unboxing.pyapi
    address = python.object_getattr_string(struct, "_address")
    with unboxing.builder.if_then(unboxing.builder.icmp_unsigned("==", address, address.type(None))):
        unboxing.builder.ret(address)  # the exception is set
    pointer = unboxing.builder.bitcast(python.long_as_voidptr(address), _WORD.as_pointer())
    python.decref(address)
    return NativeValue(pointer)


@lower_getattr_generic(StructType)
def _read_field(context: Any, builder: Any, struct: StructType, pointer: Any, name: str) -> Any:
    first, kind = struct.layout[name]

    def word(number: int, of_type: Any = _WORD) -> Any:
        value = builder.load(
            builder.bitcast(builder.gep(pointer, [_WORD(first + number)]), of_type.as_pointer())
        )
        # No kernel writes to these words, so a loop need read them only once.
        value.set_metadata("invariant.load", builder.module.add_metadata([]))
        return value

    if isinstance(kind, types.Boolean | types.Integer):
        return context.cast(builder, word(0), types.int64, kind)
    if not isinstance(kind, types.Array):
        return word(0, context.get_value_type(kind))
    item = context.get_data_type(kind.dtype)
    shape, strides = [word(1 + axis) for axis in range(kind.ndim)], [_WORD(context.get_abi_sizeof(item))]
    for length in shape[:0:-1]:
        strides.insert(0, builder.mul(strides[0], length))
    array = context.make_array(kind)(context, builder)
    data = word(0, item.as_pointer())
    context.populate_array(array, data=data, shape=shape, strides=strides, itemsize=strides[-1], meminfo=None)
    return array._getvalue()
