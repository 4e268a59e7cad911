"""What runs on a cluster's workers. It needs only `ray[default]`, so it can say what else a node lacks."""

from __future__ import annotations

import importlib
import os
import pickle
import socket
from collections import OrderedDict
from collections.abc import Callable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from importlib import metadata
from pathlib import Path
from typing import Any

import ray
from filelock import FileLock, Timeout  # Ray itself depends on it

from solvers.core.kernel_cache import kernel_folder
from solvers.core.kernel_loading import compile_or_load
from solvers.core.runner import Outcome, perform

SOLVER_PACKAGES = ("highspy", "networkx", "numba", "numpy", "pyomo", "scipy")
_SHARED_VALUES_KEPT = 8

_shared_values: OrderedDict[str, Any] = OrderedDict()


@dataclass(frozen=True)
class Stored:
    """Stands for a value in the object store among a task's arguments."""

    digest: str


@dataclass(frozen=True)
class Call:
    """A task on its way. It stays pickled until the node is known to have what unpickling imports."""

    pickled: bytes  # of (function, args)
    stored: Mapping[str, Any]  # the object reference for each `Stored`
    warm_ups: tuple[str, ...] = ()


@dataclass(frozen=True)
class Greeting:
    """A worker's word that it starts the task now, or why it cannot."""

    node_id: str
    node: str
    lacks: tuple[str, ...] = ()


@cache
def package_versions() -> dict[str, str | None]:
    """None for a package that cannot be imported."""
    return {name: _version(name) for name in SOLVER_PACKAGES}


def _version(name: str) -> str | None:
    try:
        importlib.import_module(name)
        return metadata.version(name)
    except Exception:
        return None


def greet(wanted: Mapping[str, str]) -> Greeting:
    """Another version counts as missing: it could give another design for the same seed."""
    found = package_versions()
    lacks = tuple(
        f"{name}=={version}" + (f" (it has {found[name]})" if found[name] else "")
        for name, version in wanted.items()
        if found[name] != version
    )
    node_id = ray.get_runtime_context().get_node_id()
    return Greeting(node_id, f"{socket.gethostname()}/{node_id[:8]}", lacks)


def run_task(call: Call, wanted: Mapping[str, str]) -> Iterator[Greeting | Outcome[bytes]]:
    """A greeting once all is loaded, which starts the case's clock; then the outcome, its value pickled."""
    greeting = greet(wanted)
    if greeting.lacks:
        yield greeting
        return
    function, args = _load(call)
    yield greeting
    outcome = perform(function, args)
    yield replace(outcome, value=pickle.dumps(outcome.value), node=greeting.node)


def _load(call: Call) -> tuple[Callable[..., Any], tuple[Any, ...]]:
    _choose_kernel_folder()
    _warm_up(call.warm_ups)
    function, args = pickle.loads(call.pickled)
    return function, tuple(_fetch(call, arg) if isinstance(arg, Stored) else arg for arg in args)


def _fetch(call: Call, stored: Stored) -> Any:
    if stored.digest not in _shared_values:
        _shared_values[stored.digest] = pickle.loads(ray.get(call.stored[stored.digest]))
        if len(_shared_values) > _SHARED_VALUES_KEPT:
            _shared_values.popitem(last=False)
    _shared_values.move_to_end(stored.digest)
    return _shared_values[stored.digest]


def _session_folder() -> Path:
    context = ray.get_runtime_context()
    return Path(context.get_temp_dir(), context.get_session_name())


@cache
def _choose_kernel_folder() -> None:
    """A node with no cache folder still has Ray's own, which lasts as long as the cluster."""
    if kernel_folder() is None:
        os.environ["NUMBA_CACHE_DIR"] = str(_session_folder() / "overlay-kernels")


@cache
def _warm_up(names: tuple[str, ...]) -> None:
    """A node's workers share out the compiling. Each then loads what the others have compiled."""
    context = ray.get_runtime_context()
    prefix = _session_folder() / f"overlay-{context.get_job_id()}-{context.get_node_id()[:8]}"
    left = list(names)
    for waiting in (False, True):
        for name in list(left):
            done = Path(f"{prefix}-{name.replace(':', '.')}")
            with suppress(Timeout), FileLock(f"{done}.lock").acquire(blocking=waiting):
                if not done.exists():
                    compile_or_load([name])
                    done.touch()
                    left.remove(name)
    compile_or_load(left)
