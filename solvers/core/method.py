"""A method: a function of (instance, options, runner) that returns a result."""

from __future__ import annotations

import pkgutil
import warnings
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any

from solvers.core.errors import Unsound
from solvers.core.result import OPTIMALITY_GAP, Result
from solvers.core.runner import Runner, TaskFailed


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
    # Functions of no arguments that compile or load the method's kernels, side by side and off the clock.
    warm_up: str | tuple[str, ...] = ()
    # The rules, out of `Instance.rules`, that it cannot honour.
    refuses: tuple[str, ...] = ()
    # By rule: the functions that take the place of `warm_up` under it.
    warm_up_under: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    # A function of the instance that soon returns a design, or None. It is shown while the kernels compile.
    first_design: str = ""

    def warm_ups(self, instance: Any = None) -> tuple[str, ...]:
        """Those for the instance, or all."""
        usual = (self.warm_up,) if isinstance(self.warm_up, str) else self.warm_up
        under = self.warm_up_under
        if instance is None:
            return (*usual, *(name for names in under.values() for name in names))
        return next((names for rule, names in under.items() if rule in instance.rules), usual)

    @property
    def options_type(self) -> type[Options]:
        return pkgutil.resolve_name(self.options)

    def run(self, instance: Any, options: Options, runner: Runner) -> Result[Any]:
        """The function counts in normal units, and the result is in the user's.

        A fault is raised only while there is no verified design. After that it just ends the search.
        """
        problem = type(instance).__module__.rpartition(".")[0]
        normal, runner.money = pkgutil.resolve_name(f"{problem}.units:normalised")(instance)
        runner.best = None
        try:
            result = pkgutil.resolve_name(self.function)(normal, options, runner).times(runner.money)
        except Exception as fault:
            if (kept := _verified_so_far(runner, fault)) is None:
                raise
            return kept
        if result.diagnosis and normal.demands != instance.demands:  # it must quote the user's traffic
            proof = pkgutil.resolve_name(f"{problem}.diagnosis:diagnose")(instance) or result.diagnosis
            return replace(result, diagnosis=proof, reason=proof.reason)
        return result


def _verified_so_far(runner: Runner, fault: Exception) -> Result[Any] | None:
    told = str(fault) if isinstance(fault, TaskFailed) else f"{type(fault).__name__}: {fault}"
    result = runner.best and runner.best(f"a fault ended the search ({told})")
    if not result or result.design is None:
        return None
    if isinstance(fault, Unsound):
        warnings.warn(f"Please report this fault: {fault}", RuntimeWarning, stacklevel=2)
    return result
