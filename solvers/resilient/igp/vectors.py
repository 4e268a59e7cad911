"""Vectors of WIDTH numbers for kernels, which the processor adds or compares in one or a few instructions.

numba's own loops keep such a vector in memory, and are several times slower at this length. LLVM turns these
operations into whatever vector instructions the machine has. The second operand may be a plain number.
A set of columns is an integer, with bit i for column i.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, register_model

from solvers.core.array_types import Floats

WIDTH = 32
_ALIGNMENT = 64


class _Vector(types.Type):
    def __init__(self, dtype: types.Float) -> None:
        self.dtype = dtype
        super().__init__(f"vector({dtype})")


@register_model(_Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: _Vector) -> None:
        super().__init__(manager, vector, ir.VectorType(manager.lookup(vector.dtype).get_value_type(), WIDTH))


def new_vectors(count: int, dtype: type) -> Floats:
    """[count, column] of zeros, with each row starting on a cache line."""
    size = count * WIDTH * np.dtype(dtype).itemsize
    memory = np.zeros(size + _ALIGNMENT, np.uint8)
    start = -memory.ctypes.data % _ALIGNMENT
    return memory[start : start + size].view(dtype).reshape(count, WIDTH)


def _instruction(typing: Callable[..., Any]) -> Callable[..., Any]:
    """`typing` gets the types of a call, after one argument more, and returns its signature and its code."""
    return intrinsic(typing)


def _address(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    table, row = signature.args[:2]
    first = context.make_array(table)(context, builder, args[0]).data
    vectors = builder.bitcast(first, context.get_value_type(_Vector(table.dtype)).as_pointer())
    return builder.gep(vectors, [context.cast(builder, args[1], row, types.int64)])


def _as_vector(context: Any, builder: Any, value: Any, given: Any, vector: _Vector) -> Any:
    if isinstance(given, _Vector):
        return value
    empty = context.get_value_type(vector)(ir.Undefined)
    first = builder.insert_element(
        empty, context.cast(builder, value, given, vector.dtype), ir.IntType(32)(0)
    )
    return builder.shuffle_vector(first, empty, ir.VectorType(ir.IntType(32), WIDTH)(None))


@_instruction
def read(_: Any, table: Any, row: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_address(context, builder, signature, args), align=4)

    return _Vector(table.dtype)(table, row), emit


@_instruction
def write(_: Any, table: Any, row: Any, value: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        vector = _as_vector(context, builder, args[2], value, _Vector(table.dtype))
        builder.store(vector, _address(context, builder, signature, args), align=4)

    return types.void(table, row, value), emit


@_instruction
def filled(_: Any, table: Any, number: Any) -> Any:
    """The number in every column, with the precision of `table`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _as_vector(context, builder, args[1], number, signature.return_type)

    return _Vector(table.dtype)(table, number), emit


def _by_column(instruction: Callable[[Any, Any, Any], Any], result: Any = None) -> Any:
    def operation(_: Any, left: Any, right: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return instruction(builder, args[0], _as_vector(context, builder, args[1], right, left))

        return (result or left)(left, right), emit

    return _instruction(operation)


def _columns_where(comparison: str) -> Any:
    def compare(builder: Any, left: Any, right: Any) -> Any:
        bits = builder.bitcast(builder.fcmp_ordered(comparison, left, right), ir.IntType(WIDTH))
        return builder.zext(bits, ir.IntType(64))

    return _by_column(compare, types.int64)


plus = _by_column(lambda builder, a, b: builder.fadd(a, b))
times = _by_column(lambda builder, a, b: builder.fmul(a, b))
over = _by_column(lambda builder, a, b: builder.fdiv(a, b))
least = _by_column(lambda builder, a, b: builder.select(builder.fcmp_ordered("<", a, b), a, b))
greatest = _by_column(lambda builder, a, b: builder.select(builder.fcmp_ordered(">", a, b), a, b))
equal, unequal, less = _columns_where("=="), _columns_where("!="), _columns_where("<")


@_instruction
def pick(_: Any, columns: Any, inside: Any, outside: Any) -> Any:
    """`inside` in the given columns, and `outside` in the others."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        bits = builder.trunc(context.cast(builder, args[0], columns, types.int64), ir.IntType(WIDTH))
        chosen = builder.bitcast(bits, ir.VectorType(ir.IntType(1), WIDTH))
        return builder.select(chosen, args[1], _as_vector(context, builder, args[2], outside, inside))

    return inside(columns, inside, outside), emit


@_instruction
def total(_: Any, vector: Any) -> Any:
    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        number = args[0].type.element
        name = f"llvm.vector.reduce.fadd.v{WIDTH}f{vector.dtype.bitwidth}"
        add_up = cgutils.get_or_insert_function(
            builder.module, ir.FunctionType(number, [number, args[0].type]), name
        )
        return builder.call(add_up, [number(-0.0), args[0]], fastmath=("reassoc",))

    return vector.dtype(vector), emit
