"""Runs cases side by side on the cluster, each method in a thread of its own."""

from __future__ import annotations

import pkgutil
import queue
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import replace
from functools import partial
from typing import Any

from pipeline.cases import Case
from pipeline.cluster.runner import RayRunner
from pipeline.cluster.scheduler import Scheduler
from pipeline.sweep.agenda import Agenda
from pipeline.sweep.store import Provenance, Store
from pipeline.sweep.watcher import Watcher
from solvers.core.method import Options
from solvers.core.result import Progress, Result, Status
from solvers.core.runner import TaskFailed

_USUAL_WORKERS = 2
_MOST_RUNS_OF_A_CASE = 3
_LOOK_SECONDS = 0.02
_WATCH_SECONDS = 1.0
# How long the running cases get to hand in their best designs after Ctrl-C.
_WIND_DOWN_SECONDS = 30.0


def default_workers(options: Options, cores: int, cases: int) -> int:
    """Under a work limit the result depends on the workers, so they must not depend on the cluster."""
    if options.work_limit is not None or cores == 0:
        return _USUAL_WORKERS
    return max(min(_USUAL_WORKERS, cores), cores // cases)


def patience(options: Options) -> float:
    """Seconds of its own clock after which a case, or a task that states no length, is taken to hang."""
    if options.work_limit is None:
        return 3 * options.time_limit + 120
    return 100 * options.work_limit + 3600


def _cheapest(results: list[Result[Any]]) -> Result[Any] | None:
    designed = [result for result in results if result.design is not None]
    return min(designed, key=lambda result: result.cost or 0.0, default=None)


class _RunningCase:
    def __init__(self, case: Case, new_runner: Callable[[], RayRunner]) -> None:
        self.case, self._new_runner = case, new_runner
        self.runner = new_runner()
        # Whoever takes this stores the case: its own thread, or the watch on a method that hangs.
        self.storing = threading.Lock()
        self._earlier_runs: list[Result[Any]] = []

    def solve(self) -> Result[Any]:
        """A case that spent its time waiting for a dead node starts again: the result would be poorer."""
        for _ in range(_MOST_RUNS_OF_A_CASE):
            result = self._solve_once()
            timed = self.case.options.work_limit is None
            if result.status is Status.OPTIMAL or not (timed and self.runner.lost_time()):
                return _cheapest([result, *self._earlier_runs]) or result
            self._earlier_runs.append(result)
            self.runner = self._new_runner()
        return self.given_up(f"a node died under each of {_MOST_RUNS_OF_A_CASE} runs")

    def given_up(self, reason: str) -> Result[Any]:
        """An error, unless a design has been verified. Any thread may call it."""
        so_far = [self.runner.best(reason)] if self.runner.best else []
        if best := _cheapest([*so_far, *self._earlier_runs]):
            return replace(best, reason=reason)
        return Result(Status.ERROR, reason=reason, seconds=self.runner.elapsed())

    def _solve_once(self) -> Result[Any]:
        case, runner = self.case, self.runner
        try:
            result = case.method.run(case.instance(), case.options, runner)
        except Exception as fault:
            reason = str(fault) if isinstance(fault, TaskFailed) else f"{type(fault).__name__}: {fault}"
            return Result(Status.ERROR, reason=reason, seconds=runner.elapsed())
        finally:
            runner.close()
        if not runner.hung:
            return result
        status = Status.ERROR if result.status is Status.NO_DESIGN else result.status
        return replace(result, status=status, reason=f"{runner.hung[0]}; {result.reason}")


class Solving:
    """Starts a case whenever the cluster has room for its first task, in the order given."""

    def __init__(
        self, scheduler: Scheduler, store: Store, watcher: Watcher, stored: Callable[[Case], None]
    ) -> None:
        self._scheduler, self._store, self._watcher, self._stored = scheduler, store, watcher, stored
        self._running: set[_RunningCase] = set()
        self._ended: queue.Queue[tuple[_RunningCase, BaseException | None]] = queue.Queue()
        self._fault: BaseException | None = None
        self._watched = time.monotonic()

    def run(self, agenda: Agenda, stop: threading.Event) -> None:
        """Store all cases or, once `stop` is set, those that are running. A full disk is raised."""
        waiting = agenda.ready
        try:
            while (waiting or self._running) and not (stop.is_set() or self._fault):
                while waiting and self._has_room():
                    self._start(waiting.popleft(), agenda.width)
                for ended in [*self._collect(), *self._watch()]:
                    for case in agenda.ended(ended):
                        self._announce(case)
        except KeyboardInterrupt:
            self._wind_down(0.0)
            raise
        finally:
            self._wind_down(_WIND_DOWN_SECONDS)
        if self._fault:
            raise self._fault

    def _wind_down(self, seconds: float) -> None:
        """Afterwards no thread begins to write: the folder may be another driver's by then."""
        deadline = time.monotonic() + seconds
        try:
            for running in self._running:
                running.runner.interrupt()
            while self._running and time.monotonic() < deadline:
                self._collect()
        finally:
            unanswered = [each for each in self._running if each.storing.acquire(blocking=False)]
            self._running.clear()
        for running in unanswered:
            if (result := running.given_up("interrupted")).design is not None:
                with suppress(OSError):  # a full disk may be why the sweep ends
                    self._save(running.case, running.runner, result)

    def _has_room(self) -> bool:
        about_to_submit = sum(not running.runner.waiting for running in self._running)
        crowded = len(self._running) >= 4 * self._scheduler.nodes.cores + 8
        return self._scheduler.room > about_to_submit and not crowded

    def _start(self, case: Case, count: int) -> None:
        with suppress(Exception):  # imported here, off the case's clock; a failure returns in its thread
            pkgutil.resolve_name(case.method.function)
        workers = case.workers or default_workers(case.options, self._scheduler.nodes.cores, count)
        report = partial(self._watcher.progress, case)
        new_runner = partial(
            RayRunner,
            self._scheduler,
            workers,
            report,
            case.method.warm_ups(case.instance()),
            patience(case.options),
        )
        report(Progress(0.0, None, None))
        running = _RunningCase(case, new_runner)
        self._running.add(running)
        threading.Thread(target=lambda: self._finish(running, running.solve), daemon=True).start()

    def _finish(self, running: _RunningCase, solve: Callable[[], Result[Any]]) -> None:
        try:
            result = solve()
            if running.storing.acquire(blocking=False):
                self._save(running.case, running.runner, result)
                self._ended.put((running, None))
        except BaseException as fault:
            self._ended.put((running, fault))

    def _save(self, case: Case, runner: RayRunner, result: Result[Any]) -> None:
        cut_short = runner.interrupted and result.status not in (Status.OPTIMAL, Status.INFEASIBLE)
        if cut_short and result.design is None and result.status is not Status.ERROR:
            self._watcher.case_ended(case, None)
            return
        if result.status in (Status.ERROR, Status.NO_DESIGN) and (kept := self._store.earlier_design(case)):
            cut_short = result.status is Status.ERROR  # so it is tried again
            result = replace(kept, reason=f"kept the design of an interrupted run: {result.reason}")
        origin = Provenance(time.time(), runner.workers, runner.core_seconds, cut_short, result.cost)
        try:
            self._store.save(case, result, origin)
        except OSError:
            raise
        except Exception as fault:
            failure: Result[Any] = Result(Status.ERROR, reason=f"the result could not be stored: {fault!r}")
            self._store.save(case, failure, replace(origin, own_cost=None))
        self._announce(case)

    def _announce(self, case: Case) -> None:
        self._stored(case)
        self._watcher.case_ended(case, self._store.rows[case.folder])

    def _collect(self) -> list[Case]:
        with suppress(queue.Empty):
            running, fault = self._ended.get(timeout=_LOOK_SECONDS)
            self._running.discard(running)
            self._fault = self._fault or fault
            return [] if fault else [running.case]
        return []

    def _watch(self) -> Iterator[Case]:
        """Give up on a method that overruns by far. Its thread cannot be ended, but it gets no more cores."""
        if time.monotonic() < self._watched + _WATCH_SECONDS:
            return
        self._watched = time.monotonic()
        for running in list(self._running):
            seconds = running.runner.elapsed()
            if seconds > patience(running.case.options) and running.storing.acquire(blocking=False):
                reason = f"the method hung, and was given up after {seconds:.0f} s"
                self._save(running.case, running.runner, running.given_up(reason))
                running.runner.interrupt()
                running.runner.close()
                self._running.discard(running)
                yield running.case
