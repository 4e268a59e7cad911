"""How kernels are compiled and cached, and the small tools that they all use."""

from __future__ import annotations

import hashlib
import sys
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from filelock import FileLock
from numba.core import caching
from numpy.typing import NDArray

from solvers.core import struct_lowering
from solvers.core.array_types import Records, records
from solvers.core.kernel_cache import kernel_folder

Function = TypeVar("Function", bound=Callable[..., Any])
Random = NDArray[np.uint64]  # [1]: the state of `uniform`
# numba compiles a function again for each constant and each width of integer that it is called with.
whole: Callable[[Any], int] = np.int64  # type: ignore[assignment]
flag: Callable[[bool], bool] = np.bool_  # type: ignore[assignment]
_OURS = __name__.removesuffix("core.compiled")
_FOLDER = kernel_folder()


@cache
def _digest(module_name: str) -> str:
    """Of a module's source, and of every module of ours from which it has imported a name."""
    module = sys.modules[module_name]
    origins = {str(getattr(value, "__module__", "")) for value in vars(module).values()}
    imported = sorted(name for name in origins if name.startswith(_OURS) and name != module_name)
    source = b"".join(Path(str(each.__file__)).read_bytes() for each in (module, struct_lowering))
    return hashlib.sha256(source + "".join([module_name, *map(_digest, imported)]).encode()).hexdigest()[:10]


class _Locator(caching._CacheLocator):
    """Files a kernel under its source's digest. numba alone would keep old copies of what a kernel calls."""

    def __init__(self, module_name: str) -> None:
        self._digest = _digest(module_name)

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> _Locator | None:
        return cls(function.__module__) if function.__module__.startswith(_OURS) else None

    def get_cache_path(self) -> str:
        return f"{_FOLDER}/kernels-{numba.__version__}"

    def get_source_stamp(self) -> str:
        return self._digest

    def get_disambiguator(self) -> str:
        return self._digest


caching.CacheImpl._locator_classes.insert(0, _Locator)  # type: ignore[arg-type]


def _compile(function: Function, **options: Any) -> Function:
    # Reordering sums lets loops use vector instructions; infinities keep their meaning.
    compiler = numba.njit(cache=bool(_FOLDER), error_model="numpy", fastmath={"reassoc", "nsz"}, **options)
    compiled = compiler(function)
    if _FOLDER and not numba.config.DISABLE_JIT:  # type: ignore[attr-defined]
        compiled._cache.save_overload = _one_at_a_time(compiled._cache.save_overload)
    return cast(Function, compiled)


def _one_at_a_time(save: Callable[..., None]) -> Callable[..., None]:
    """Two processes that save one kernel for different types would give both copies the same file."""

    def locked(*arguments: Any) -> None:
        with FileLock(f"{_FOLDER}/kernels.lock"):
            save(*arguments)

    return locked


def kernel(function: Function) -> Function:
    """A compiled function that allocates nothing, and so need not count references to its many arrays."""
    return _compile(function, _nrt=False, no_cfunc_wrapper=True)


def inner(function: Function) -> Function:
    """A kernel that only other kernels call, which compiles faster."""
    return _compile(function, _nrt=False, no_cfunc_wrapper=True, no_cpython_wrapper=True)


def inlined(function: Function) -> Function:
    """An inner kernel so small that passing its arguments would cost more than running it."""
    return _compile(function, _nrt=False, no_cfunc_wrapper=True, no_cpython_wrapper=True, forceinline=True)


def merged(function: Function) -> Function:
    """A part of one large kernel. Compiled by itself too, it would have all that it calls optimised again."""
    return _compile(function, _nrt=False, inline="always")


def new_random(*seed: int) -> Random:
    return np.random.SeedSequence([part % 2**63 for part in seed]).generate_state(1, np.uint64) | np.uint64(1)


def new_generator(*seed: int) -> np.random.Generator:
    """For code that is not compiled."""
    return np.random.default_rng([part % 2**63 for part in seed])


@inlined
def uniform(random: Random) -> float:
    """In [0, 1), by xorshift64*."""
    state = random[0]
    state ^= state >> np.uint64(12)
    state ^= state << np.uint64(25)
    state ^= state >> np.uint64(27)
    random[0] = state
    return np.int64((state * np.uint64(2685821657736338717)) >> np.uint64(11)) * 2.0**-53


@inlined
def below(random: Random, count: int) -> int:
    return int(uniform(random) * count)


class HeapEntry:
    key: float
    item: int


Heap = Records[HeapEntry]


def new_heap(size: int) -> Heap:
    return records(size + 2, HeapEntry)


@inlined
def push(heap: Heap, size: int, key: float, item: int) -> int:
    """Returns the heap's new size."""
    hole = size
    while hole > 0:
        parent = (hole - 1) >> 1
        if heap[parent].key <= key:
            break
        heap[hole].key, heap[hole].item = heap[parent].key, heap[parent].item
        hole = parent
    heap[hole].key, heap[hole].item = key, item
    return size + 1


@inlined
def pop(heap: Heap, size: int) -> int:
    """Remove `heap[0]`, which has the least key. Returns the heap's new size."""
    size -= 1
    key, item = heap[size].key, heap[size].item
    hole, child = 0, 1
    while child < size:
        child += heap[child + 1].key < heap[child].key
        if heap[child].key >= key:
            break
        heap[hole].key, heap[hole].item = heap[child].key, heap[child].item
        hole, child = child, 2 * child + 1
    heap[hole].key, heap[hole].item = key, item
    return size
