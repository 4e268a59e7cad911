"""One case's share of the cluster.

The case is timed as if it had `workers` cores to itself. Each of these is a lane, whose time passes only
while its task really runs. The case's clock is that of the slowest lane, and an outcome is handed over when
the clock reaches it. So a method sees the same course of events on a crowded cluster as on an empty one, and
no core is ever reserved for a case that cannot use it.
"""

from __future__ import annotations

import math
import pickle
import threading
import time
from collections import deque
from collections.abc import Callable, Collection, Iterable
from dataclasses import dataclass, replace
from typing import Any, TypeVar

from ray import cloudpickle

from pipeline.cluster.job import Job
from pipeline.cluster.scheduler import Scheduler, Shared
from pipeline.cluster.worker import Call, Stored
from solvers.core.result import Progress
from solvers.core.runner import Outcome, Runner, Task, Ticket

T = TypeVar("T")

_SHORTEST_NAP, _LONGEST_NAP = 0.005, 0.5
_SLACK_SECONDS = 2.0


@dataclass(frozen=True)
class _Lane:
    job: Job
    start: float  # on the case's clock
    opened: float  # on the driver's
    borrowed: bool  # the job is another case's

    @property
    def end(self) -> float:
        """When the task ended, on the case's clock; infinite until it has."""
        if self.job.outcome is None:
            return math.inf
        return self.start + self.job.outcome.seconds

    def time(self, now: float) -> float:
        started = self.job.started
        if self.job.outcome is not None:
            return self.end + now - max(self.job.ended, self.opened)
        return self.start if started is None else self.start + now - started


class RayRunner(Runner):
    """`patience` is the seconds after which a task that states no length is taken to hang."""

    def __init__(
        self,
        scheduler: Scheduler,
        workers: int,
        on_progress: Callable[[Progress], None] | None = None,
        warm_ups: tuple[str, ...] = (),
        patience: float = 3600.0,
    ) -> None:
        super().__init__(workers, on_progress)
        self._scheduler, self._warm_ups, self._patience = scheduler, warm_ups, patience
        self._lock = threading.RLock()
        self._news = threading.Event()
        self._queue: deque[tuple[Ticket[Any], Job]] = deque()
        self._lanes: dict[Ticket[Any], _Lane] = {}
        self._given_up: list[Job] = []
        self._late = False
        self._clock, self._ticked = 0.0, time.monotonic()
        self.waiting = False
        self.core_seconds = 0.0
        self.hung: list[str] = []

    def elapsed(self) -> float:
        with self._lock:
            now = time.monotonic()
            lanes = [lane.time(now) for lane in self._lanes.values()]
            self._clock = max(self._clock, min([self._clock + now - self._ticked, *lanes]))
            self._ticked = now
            return self._clock

    def interrupt(self) -> None:
        self.interrupted = True
        self._news.set()

    def share(self, value: T) -> T:
        return self._scheduler.share(cloudpickle.dumps(value))  # type: ignore[return-value]

    def submit(self, task: Task[T]) -> Ticket[T]:
        ticket, job = Ticket(task), self._job(task)
        with self._lock:
            self.elapsed()
            self._queue.append((ticket, job))
            self._fill_lanes()
        return ticket

    def wait(self, tickets: Collection[Ticket[Any]], until: float | None = None) -> list[Ticket[Any]]:
        limit = math.inf if until is None else until
        try:
            while True:
                self._news.clear()
                with self._lock:
                    self._advance(tickets, limit)
                    finished = [ticket for ticket in tickets if ticket.outcome]
                    if finished or not tickets or self.interrupted or self._clock >= limit:
                        return finished
                    nap = min([limit, *(lane.end for lane in self._lanes.values())]) - self._clock
                self.waiting = True
                self._news.wait(min(max(nap, _SHORTEST_NAP), _LONGEST_NAP))
        finally:
            self.waiting = False

    def cancel(self, tickets: Iterable[Ticket[Any]]) -> None:
        with self._lock:
            self.elapsed()
            unfinished = {ticket for ticket in tickets if ticket.outcome is None}
            self._queue = deque(entry for entry in self._queue if entry[0] not in unfinished)
            for ticket in unfinished:
                if ticket not in self._lanes:
                    ticket.outcome = Outcome(timed_out=True)
                elif self._lanes[ticket].job.outcome:
                    self._hand_over(ticket)
                else:
                    self._give_up(ticket)
            self._fill_lanes()

    def close(self) -> None:
        """End whatever the method left running."""
        with self._lock:
            self.cancel([*self._lanes, *(ticket for ticket, _ in self._queue)])

    def lost_time(self) -> bool:
        """Whether the clock ran on for a task whose node had died. It may wait for Ray's verdict."""
        for job in self._given_up:
            while not (self.interrupted or job.over.wait(_LONGEST_NAP)):
                pass
        late = self._late or any(job.lost_seconds for job in self._given_up)
        return late and not self.interrupted

    def _job(self, task: Task[Any]) -> Job:
        stored = {arg.digest: arg.reference for arg in task.args if isinstance(arg, Shared)}
        args = tuple(Stored(arg.digest) if isinstance(arg, Shared) else arg for arg in task.args)
        call = Call(cloudpickle.dumps((task.function, args)), stored, self._warm_ups)
        name = getattr(task.function, "__name__", "task")
        key = None if task.key is None else f"{task.function.__module__}.{name}:{task.key}"
        return Job(call, name, task.seconds, task.patience or self._patience, task.memory_mb, key)

    def _fill_lanes(self) -> None:
        while self._queue and len(self._lanes) < self.workers:
            ticket, own = self._queue.popleft()
            job = self._scheduler.submit(own, self._news)
            self._lanes[ticket] = _Lane(job, self._clock, time.monotonic(), borrowed=job is not own)

    def _advance(self, awaited: Collection[Ticket[Any]], limit: float) -> None:
        """Hand over outcomes in the order of the case's clock, which moves on only until one is awaited."""
        self.elapsed()
        satisfied = not awaited or any(ticket.outcome for ticket in awaited)
        while self._lanes:
            first = min(self._lanes, key=lambda ticket: self._lanes[ticket].end)
            end, now = self._lanes[first].end, time.monotonic()
            if not satisfied:
                running = [lane.time(now) for lane in self._lanes.values() if lane.job.outcome is None]
                reached = min([end, limit, *running])
                self._clock = max(self._clock, reached if reached < math.inf else 0.0)
            if end == math.inf or (end > self._clock and not self.interrupted):
                return
            self._hand_over(first)
            self._fill_lanes()
            satisfied = satisfied or first in awaited

    def _hand_over(self, ticket: Ticket[Any]) -> None:
        lane = self._lanes.pop(ticket)
        outcome = lane.job.outcome
        assert outcome
        self.core_seconds += 0.0 if lane.borrowed else outcome.seconds
        if not (lane.borrowed or outcome.error) and lane.job.lost_seconds > outcome.seconds + _SLACK_SECONDS:
            self._late = True
        if lane.job.hung:
            self.hung.append(f"{lane.job.name} hung and was ended after {outcome.seconds:.0f} s")
            if ticket.task.seconds is None:  # a method that sets no time expects no time-out
                outcome = Outcome(error=self.hung[-1], seconds=outcome.seconds, node=outcome.node)
        ticket.outcome = replace(outcome, value=outcome.value and pickle.loads(outcome.value))

    def _give_up(self, ticket: Ticket[Any]) -> None:
        lane = self._lanes.pop(ticket)
        seconds = lane.time(time.monotonic()) - lane.start
        self._scheduler.withdraw(lane.job, self._news)
        self.core_seconds += 0.0 if lane.borrowed else seconds
        if seconds > 0 and lane.job.node_id != self._scheduler.nodes.own:
            self._given_up.append(lane.job)
        ticket.outcome = Outcome(timed_out=True, seconds=seconds)
