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
    """A unit of work is roughly a second."""

    amount: float
    counted: bool = False
    # What may be spent beyond, to finish something that would else be lost.
    overtime: float = 0.0

    @property
    def seconds(self) -> float | None:
        return None if self.counted else self.amount + self.overtime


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
        return Budget(work=share * self.left) if self.allowance.counted else Budget(share * self.left)


@dataclass(frozen=True)
class Grant:
    """What one task may spend. The task turns it into a running `Budget`, first thing."""

    seconds: float | None = None
    work: float | None = None

    def budget(self) -> Budget:
        return Budget(self.seconds, self.work)


class RunLimit:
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

    def grant(self, share: float = 1.0, most: float = math.inf) -> Grant:
        amount = min(self.left * share, most)
        return Grant(seconds=amount) if self._work_left is None else Grant(work=amount)

    def charge(self, iterations: int = 0, work: float = 0.0) -> None:
        """Count a finished task against the work limit: its simplex iterations, or else its work."""
        if self._work_left is not None:
            self._work_left -= max(_LEAST_CHARGE, work, iterations / ITERATIONS_PER_WORK)

    def run(self, function: Callable[..., T], *args: Any, memory_mb: int = Task.memory_mb) -> T | None:
        """The value of one task, or None if the run ends first. A `Grant` among `args` is its time."""
        seconds = next((arg.seconds for arg in args if isinstance(arg, Grant)), None)
        task = Task(function, args, seconds, memory_mb)
        return self._runner.run_all([task], self._hub.deadline)[0].unwrap()
