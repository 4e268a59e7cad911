"""The types of arrays. Where one is declared, a comment gives its axes, as [link, scenario], and its unit."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any, Protocol, TypeVar, cast, get_type_hints, overload

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Singles = NDArray[np.float32]
Ints = NDArray[np.integer[Any]]
Mask = NDArray[np.bool_]

R = TypeVar("R")


class Records(Protocol[R]):
    """A structured array. A kernel reads `items[3].field`, and Python code `items["field"]`."""

    @overload
    def __getitem__(self, index: int, /) -> R: ...
    @overload
    def __getitem__(self, index: slice, /) -> Records[R]: ...
    @overload
    def __getitem__(self, field: str, /) -> NDArray[Any]: ...
    def __setitem__(self, index: int | str, value: R | NDArray[Any] | float, /) -> None: ...
    def __iter__(self) -> Iterator[R]: ...
    def __len__(self) -> int: ...


def records(count: int, fields: type[R]) -> Records[R]:
    """Zeroed records with the annotated fields of a class."""
    return cast(Records[R], np.zeros(count, np.dtype(list(get_type_hints(fields).items()), align=True)))


def record(fields: type[R]) -> R:
    """One record: numbers that a kernel can change in place."""
    return cast(R, np.asarray(records(1, fields)).view(np.recarray)[0])
