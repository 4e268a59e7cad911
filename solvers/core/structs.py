"""Named arrays that kernels pass to each other by one pointer. It imports no numba.

numba passes a named tuple by value, seven words for each array. With dozens of arrays that made every call
slow, and most of the code that it compiled was copying.
"""

from __future__ import annotations

import dataclasses
from collections.abc import Iterator
from functools import cached_property
from typing import Any, Self, dataclass_transform

import numpy as np


@dataclass_transform()
class Struct:
    """A frozen dataclass of contiguous arrays, records, other structs, whole numbers and flags."""

    def __init_subclass__(cls) -> None:
        dataclasses.dataclass(frozen=True, eq=False)(cls)

    def fields(self) -> dict[str, Any]:
        return {name: getattr(self, name) for name in self.__annotations__}

    def _replace(self, **changes: Any) -> Self:
        return type(self)(**self.fields() | changes)

    def __iter__(self) -> Iterator[Any]:
        return iter(self.fields().values())

    def __reduce__(self) -> tuple[type, tuple[Any, ...]]:
        return type(self), tuple(self)  # without the addresses, which a copy does not share

    @cached_property
    def _numba_type_(self) -> Any:
        from solvers.core.struct_lowering import struct_type

        return struct_type(self)

    @cached_property
    def _words(self) -> np.ndarray:
        """What a kernel reads: for each field its address or value, and for an array then its shape."""
        return np.array([word for value in self for word in _words_of(value)], dtype=np.int64)

    @cached_property
    def _address(self) -> int:
        return self._words.ctypes.data


def _words_of(value: Any) -> tuple[int, ...]:
    if isinstance(value, np.ndarray):
        if not value.flags.c_contiguous:
            raise ValueError("a struct's arrays must be contiguous")
        return value.ctypes.data, *value.shape
    if isinstance(value, np.void):
        return (np.frombuffer(value.data, dtype=np.uint8).ctypes.data,)
    return (value._address if isinstance(value, Struct) else int(value),)
