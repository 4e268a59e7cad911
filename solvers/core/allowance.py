"""Shares a run's time limit, or its work limit, among the tasks of a method that works in rounds."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, TypeVar

from solvers.core.hub import Hub
from solvers.core.method import Options
from solvers.core.milp import Budget
from solvers.core.runner import Runner, Task

T = TypeVar("T")

ITERATIONS_PER_WORK = 10_000
_LEAST_CHARGE = 0.02


@dataclass(frozen=True)
class Allowance:
    """What one task may spend: seconds or, if `counted`, units of work, each roughly a second."""

    amount: float = math.inf
    counted: bool = False
    # What may be spent beyond, to finish something that would else be lost.
    overtime: float = 0.0

    @property
    def seconds(self) -> float | None:
        return None if self.counted else self.amount + self.overtime

    def budget(self) -> Budget:
        """All of it, running from now. A task makes it first thing."""
        return Budget(work=self.amount) if self.counted else Budget(self.amount)


class Effort:
    """An allowance that is being spent, from now."""

    def __init__(self, allowance: Allowance) -> None:
        self.allowance, self._start, self._work = allowance, time.monotonic(), 0.0

    def count(self, work: float) -> None:
        self._work += work

    @property
    def spent(self) -> float:
        return self._work if self.allowance.counted else time.monotonic() - self._start

    @property
    def left(self) -> float:
        return max(0.0, self.allowance.amount - self.spent)

    @property
    def exhausted(self) -> bool:
        return self.spent >= self.allowance.amount + self.allowance.overtime

    def budget(self, share: float = 1.0) -> Budget:
        """For one call of the MILP solver."""
        return Allowance(share * self.left, self.allowance.counted).budget()


class RunLimit:
    """For a method that runs one step after another; `schedule.py` is for jobs side by side."""

    def __init__(self, hub: Hub[Any], options: Options, runner: Runner) -> None:
        self._hub, self._runner, self._work_left = hub, runner, options.work_limit

    @property
    def left(self) -> float:
        """Seconds, or units of work."""
        return self._hub.seconds_left if self._work_left is None else max(0.0, self._work_left)

    @property
    def spent(self) -> bool:
        """Whether the method must stop, for whichever reason."""
        return self._hub.should_stop or self.left <= 0

    def grant(self, share: float = 1.0, most: float = math.inf) -> Allowance:
        return Allowance(min(self.left * share, most), self._work_left is not None)

    def charge(self, iterations: int = 0, work: float = 0.0) -> None:
        """Count a finished task against the work limit: its simplex iterations, or else its work."""
        if self._work_left is not None:
            self._work_left -= max(_LEAST_CHARGE, work, iterations / ITERATIONS_PER_WORK)

    def run(self, function: Callable[..., T], *args: Any, memory_mb: int = Task.memory_mb) -> T | None:
        """The value of one task, or None if the run ends first. An `Allowance` among `args` is its time."""
        seconds = next((arg.seconds for arg in args if isinstance(arg, Allowance)), None)
        task = Task(function, args, seconds, memory_mb)
        return self._runner.run_all([task], self._hub.deadline)[0].unwrap()
