"""A method: a function of (instance, options, runner) that returns a result."""

from __future__ import annotations

import pkgutil
from dataclasses import dataclass
from typing import Any

from solvers.core.result import OPTIMALITY_GAP, Result
from solvers.core.runner import Runner


@dataclass(frozen=True)
class Options:
    """What every method takes. A method with more to set has a subclass, whose fields are its config keys."""

    # Seconds on the runner's clock, model building included.
    time_limit: float = 60.0
    # Counts work in place of seconds, so that a run repeats exactly; `time_limit` is then not applied.
    # One unit is roughly a second on each worker.
    work_limit: float | None = None
    gap: float = OPTIMALITY_GAP
    seed: int = 0


@dataclass(frozen=True)
class Method:
    """A line of a problem's method table. It names its parts, so that listing methods imports no solver."""

    function: str  # "package.module:name"
    options: str = "solvers.core.method:Options"
    # Whether a sweep may hand it a cheaper design from a neighbouring case; never for a paper's method.
    learns: bool = False
    # A function of no arguments that compiles or loads the method's kernels, to be run off the clock.
    warm_up: str = ""
    # The rules, out of `Instance.rules`, that it cannot honour.
    refuses: tuple[str, ...] = ()

    @property
    def options_type(self) -> type[Options]:
        return pkgutil.resolve_name(self.options)

    def run(self, instance: Any, options: Options, runner: Runner) -> Result[Any]:
        return pkgutil.resolve_name(self.function)(instance, options, runner)
