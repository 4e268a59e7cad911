"""Tasks that get a process's kernels ready. They take names, so that whoever sends them imports no numba."""

from __future__ import annotations

import pkgutil
from collections.abc import Sequence
from typing import Any

_OURS = __name__.removesuffix("core.kernel_loading")


class _NotInTheCache(Exception):
    pass


def call(name: str, *arguments: Any) -> Any:
    return pkgutil.resolve_name(name)(*arguments)


def compile_or_load(warm_ups: Sequence[str]) -> None:
    for name in warm_ups:
        call(name)


def load(warm_ups: Sequence[str]) -> bool:
    """False at once if a kernel would have to be compiled."""
    from numba.core import event

    class Refusal(event.Listener):
        def on_start(self, compiling: Any) -> None:
            if compiling.data["dispatcher"].py_func.__module__.startswith(_OURS):
                raise _NotInTheCache

        def on_end(self, compiling: Any) -> None:
            pass

    try:
        with event.install_listener("numba:compile", Refusal()):
            compile_or_load(warm_ups)
    except _NotInTheCache:
        return False
    return True
