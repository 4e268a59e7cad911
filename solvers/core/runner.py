"""How a method runs its work in parallel, without knowing on what.

A method's own function only coordinates, and may run in a thread beside many others. Whatever takes more than
a moment, and every call of the MILP solver, goes into a task.
"""

from __future__ import annotations

import socket
import time
import traceback
from abc import ABC, abstractmethod
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from solvers.core.result import Progress, Result

T = TypeVar("T")


@dataclass(frozen=True)
class Task(Generic[T]):
    """A call of a module-level function on one core. It has no side effects, so it may be run again."""

    function: Callable[..., T]
    args: tuple[Any, ...]
    # How long the function has been told to take, from its own start. The runner ends it soon afterwards.
    seconds: float | None = None
    memory_mb: int = 300
    # Tasks with equal keys give equally good answers, so a sweep may run just one of them.
    key: str | None = None

    @property
    def patience(self) -> float | None:
        """Seconds after which the runner takes the task to hang. A worker's start-up is allowed for."""
        return None if self.seconds is None else self.seconds * 1.1 + 10.0


@dataclass(frozen=True)
class Outcome(Generic[T]):
    """How a task ended: with a value, past its time (`timed_out`), or by a fault (`error`)."""

    value: T | None = None
    error: str = ""
    timed_out: bool = False
    seconds: float = 0.0
    node: str = ""

    def unwrap(self) -> T | None:
        """The value, or None after a time-out. A fault is raised."""
        if self.error:
            raise TaskFailed(self.error)
        return self.value


class TaskFailed(RuntimeError):
    """A task raised, crashed or ran out of memory."""


@dataclass(eq=False)
class Ticket(Generic[T]):
    """A submitted task; the runner fills in `outcome`."""

    task: Task[T]
    outcome: Outcome[T] | None = None


def perform(function: Callable[..., T], args: tuple[Any, ...]) -> Outcome[T]:
    """Call a task's function here and now."""
    start, node = time.monotonic(), socket.gethostname()
    try:
        value = function(*args)
    except Exception as fault:
        where = traceback.extract_tb(fault.__traceback__)[-1]
        error = f"{type(fault).__name__}: {fault} (in {where.name}, line {where.lineno})"
        return Outcome(error=error, seconds=time.monotonic() - start, node=node)
    return Outcome(value, seconds=time.monotonic() - start, node=node)


class Runner(ABC):
    """One case's access to cores. At most `workers` of its tasks run at once, in the order of submission."""

    def __init__(self, workers: int, on_progress: Callable[[Progress], None] | None = None) -> None:
        self.workers = workers
        # Set from outside, on Ctrl-C: the method then returns the best that it has.
        self.interrupted = False
        # What the method's unit of money is in the user's.
        self.money = 1.0
        # Set by the run's hub: the result so far, in the user's money, given the reason for stopping.
        self.best: Callable[[str], Result[Any]] | None = None
        self._on_progress = on_progress
        self._start = time.monotonic()

    def elapsed(self) -> float:
        """The case's clock. It stands still while other cases hold the cores."""
        return time.monotonic() - self._start

    def report(self, progress: Progress) -> None:
        if self._on_progress:
            self._on_progress(progress.times(self.money))

    def share(self, value: T) -> T:
        """A stand-in for a large value that many tasks need. Use it only as a direct argument of a task."""
        return value

    @abstractmethod
    def submit(self, task: Task[T]) -> Ticket[T]:
        """Queue a task."""

    @abstractmethod
    def wait(self, tickets: Collection[Ticket[Any]], until: float | None = None) -> list[Ticket[Any]]:
        """The finished tickets, once there is one. Empty if the clock reaches `until`, or on interruption."""

    @abstractmethod
    def cancel(self, tickets: Iterable[Ticket[Any]]) -> None:
        """End those that are unfinished; their outcome is `timed_out`."""

    def run_all(self, tasks: Iterable[Task[T]], until: float | None = None) -> list[Outcome[T]]:
        """The outcomes in order. Tasks unfinished at `until`, or on interruption, are `timed_out`."""
        tickets = [self.submit(task) for task in tasks]
        pending = set(tickets)
        while pending and (finished := self.wait(pending, until)):
            pending.difference_update(finished)
        self.cancel(pending)
        return [ticket.outcome or Outcome(timed_out=True) for ticket in tickets]


class SerialRunner(Runner):
    """Runs tasks in this process, one at a time. It cannot end a task that overruns."""

    def __init__(self, on_progress: Callable[[Progress], None] | None = None) -> None:
        super().__init__(1, on_progress)
        self._queue: list[Ticket[Any]] = []

    def submit(self, task: Task[T]) -> Ticket[T]:
        self._queue.append(Ticket(task))
        return self._queue[-1]

    def wait(self, tickets: Collection[Ticket[Any]], until: float | None = None) -> list[Ticket[Any]]:
        while not (finished := [ticket for ticket in tickets if ticket.outcome]) and self._queue:
            if self.interrupted or (until is not None and self.elapsed() >= until):
                break
            ticket = self._queue.pop(0)
            ticket.outcome = perform(ticket.task.function, ticket.task.args)
        return finished

    def cancel(self, tickets: Iterable[Ticket[Any]]) -> None:
        for ticket in tickets:
            if ticket.outcome is None:
                self._queue.remove(ticket)
                ticket.outcome = Outcome(timed_out=True)
