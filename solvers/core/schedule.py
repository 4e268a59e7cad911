"""Keeps every worker on the job that a method needs most, until its limit or its gap is reached."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from solvers.core.hub import Hub
from solvers.core.method import Options
from solvers.core.runner import Runner, Task, TaskFailed, Ticket

_NOT_WORTH_A_TASK = 0.1


class Job(ABC):
    """A chain of tasks. Amounts are seconds, or units of work under a work limit."""

    finished = False
    spent = 0.0

    @abstractmethod
    def next_task(self, left: float) -> tuple[Task[Any], float]:
        """A task that takes at most `left`, and how much it may take."""

    @abstractmethod
    def absorb(self, report: Any) -> float:
        """Take in a task's report; returns what the task spent."""


@dataclass
class _Running:
    job: Job
    ticket: Ticket[Any]
    start: float  # on the clock, or in the worker's count of work
    amount: float


class Schedule:
    """Under a work limit, reports are taken in the order of work counted, so timing decides nothing.

    `handover` is the seconds that a time limit keeps back for passing on the last design and verifying it.
    """

    def __init__(self, hub: Hub[Any], options: Options, runner: Runner, handover: float) -> None:
        self._hub, self._runner, self._counted = hub, runner, options.work_limit is not None
        self._end = options.work_limit or max(0.5 * options.time_limit, options.time_limit - handover)
        self._running: list[_Running] = []
        self._work_done = [0.0] * runner.workers  # by each worker that is free
        # A job whose task fails is finished. The others go on, so that a verified design is not lost.
        self.faults: list[str] = []

    def run(self, wanted: Callable[[], Sequence[Job]], done: Callable[[], bool] = lambda: False) -> None:
        """A free worker takes the first of the `wanted` jobs that is neither running nor finished."""
        try:
            while not (self._hub.should_stop or done()):
                self._start_tasks(wanted)
                if not (self._running and self._take_report()):
                    break
        finally:
            self._runner.cancel([each.ticket for each in self._running])

    def remarks(self) -> list[str]:
        """A sentence for each task that failed. With no design to show for the run, the first is raised."""
        if self.faults and self._hub.design is None:
            raise TaskFailed(self.faults[0])
        return [f"A task failed: {fault}" for fault in self.faults]

    def _start_tasks(self, wanted: Callable[[], Sequence[Job]]) -> None:
        while self._work_done:
            start = self._work_done[-1] if self._counted else self._runner.elapsed()
            busy = [each.job for each in self._running]
            job = next((job for job in wanted() if job not in busy and not job.finished), None)
            if job is None or self._end - start <= min(_NOT_WORTH_A_TASK, 0.01 * self._end):
                return
            task, amount = job.next_task(self._end - start)
            self._running.append(_Running(job, self._runner.submit(task), start, amount))
            self._work_done.pop()

    def _take_report(self) -> bool:
        """False if none came in time."""
        first = min(self._running, key=lambda each: each.start + each.amount)
        due = [first] if self._counted else self._running
        if not (finished := self._runner.wait([each.ticket for each in due], self._hub.deadline)):
            return False
        done = next(each for each in due if each.ticket is finished[0])
        self._running.remove(done)
        outcome = done.ticket.outcome
        assert outcome is not None
        if outcome.error:
            self.faults.append(outcome.error)
            done.job.finished = True
        spent = max(done.amount if outcome.value is None else done.job.absorb(outcome.value), 0.01)
        done.job.spent += spent
        # Workers that had nothing to do have waited until now.
        self._work_done = [done.start + spent] * (len(self._work_done) + 1)
        return True
