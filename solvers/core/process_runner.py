"""Runs one case's tasks on this machine's cores, in processes that can be ended from outside.

The workers are plain subprocesses, not `multiprocessing` children: those would run a notebook's or a script's
main module again.
"""

from __future__ import annotations

import os
import pickle
import queue
import subprocess
import sys
import tempfile
import threading
import time
from collections import deque
from collections.abc import Callable, Collection, Iterable
from contextlib import suppress
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any, Self, TypeVar

from solvers.core.kernel_cache import kernel_folder
from solvers.core.result import Progress
from solvers.core.runner import Outcome, Runner, Task, Ticket

T = TypeVar("T")

_POLL_SECONDS = 0.05
IMPORT_ROOT = Path(__file__).parents[__name__.count(".")]  # the wheel has this module one level deeper
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1", "MKL_NUM_THREADS": "1"}


def worker_environment() -> dict[str, str]:
    """One thread for each worker on this machine, and one folder of kernels for them all."""
    with suppress(OSError):  # with no temporary folder either, each compiles for itself
        return _ONE_THREAD | {"NUMBA_CACHE_DIR": str(kernel_folder() or _scratch_kernels().name)}
    return _ONE_THREAD


@cache
def _scratch_kernels() -> tempfile.TemporaryDirectory[str]:
    """It lasts as long as this process, so that a worker that replaces another need not compile."""
    return tempfile.TemporaryDirectory(prefix="overlay-kernels-", ignore_cleanup_errors=True)


@dataclass(frozen=True)
class Shared:
    """A value pickled once; a worker keeps it after the first time that it is sent."""

    number: int
    pickled: bytes | None


class _Worker:
    def __init__(self, answers: queue.Queue[tuple[_Worker, Outcome[Any]]]) -> None:
        search_path = [str(IMPORT_ROOT), *filter(None, sys.path)]
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "solvers.core.process_worker", str(os.getpid())],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | worker_environment() | {"PYTHONPATH": os.pathsep.join(search_path)},
        )
        self._answers = answers
        self._known: set[int] = set()
        self.ticket: Ticket[Any] | None = None
        self.started = 0.0

    def start(self, ticket: Ticket[Any]) -> None:
        self.ticket, self.started = ticket, time.monotonic()
        request = pickle.dumps((ticket.task.function, [self._once(arg) for arg in ticket.task.args]))
        threading.Thread(target=self._exchange, args=(request,), daemon=True).start()

    def _once(self, argument: Any) -> Any:
        if isinstance(argument, Shared):
            if argument.number in self._known:
                return Shared(argument.number, None)
            self._known.add(argument.number)
        return argument

    def _exchange(self, request: bytes) -> None:
        assert self._process.stdin and self._process.stdout
        try:
            self._process.stdin.write(request)
            self._process.stdin.flush()
            outcome = pickle.load(self._process.stdout)
        except (OSError, EOFError, ValueError, pickle.UnpicklingError):
            self._process.kill()
            code = self._process.wait()
            outcome = Outcome(error=f"the solver's process died (exit code {code}); memory may have run out")
        self._answers.put((self, outcome))

    @property
    def alive(self) -> bool:
        return self._process.poll() is None

    @property
    def hangs(self) -> bool:
        patience = self.ticket.task.patience if self.ticket else None
        return patience is not None and time.monotonic() - self.started > patience

    def end(self) -> None:
        self._process.kill()
        self._process.wait()
        for pipe in (self._process.stdin, self._process.stdout):
            with suppress(OSError):
                assert pipe
                pipe.close()


class ProcessRunner(Runner):
    """Use it in a `with` block, which ends its processes."""

    def __init__(self, workers: int, on_progress: Callable[[Progress], None] | None = None) -> None:
        super().__init__(workers, on_progress)
        self._answers: queue.Queue[tuple[_Worker, Outcome[Any]]] = queue.Queue()
        self._pool: list[_Worker] = []
        self._queue: deque[Ticket[Any]] = deque()
        self._shared_count = 0

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *exception: object) -> None:
        for worker in list(self._pool):
            self._dismiss(worker)

    def shrink_to(self, workers: int) -> None:
        """End the processes beyond that many. None may have a task."""
        self.workers = workers
        for worker in self._pool[workers:]:
            self._dismiss(worker)

    def share(self, value: T) -> T:
        self._shared_count += 1
        return Shared(self._shared_count, pickle.dumps(value))  # type: ignore[return-value]

    def submit(self, task: Task[T]) -> Ticket[T]:
        ticket = Ticket(task)
        self._queue.append(ticket)
        self._dispatch()
        return ticket

    def wait(self, tickets: Collection[Ticket[Any]], until: float | None = None) -> list[Ticket[Any]]:
        self._collect(0.0)
        while tickets and not any(ticket.outcome for ticket in tickets):
            if self.interrupted or (until is not None and self.elapsed() >= until):
                break
            self._collect(_POLL_SECONDS)
        return [ticket for ticket in tickets if ticket.outcome]

    def cancel(self, tickets: Iterable[Ticket[Any]]) -> None:
        unfinished = {ticket for ticket in tickets if ticket.outcome is None}
        self._queue = deque(ticket for ticket in self._queue if ticket not in unfinished)
        for worker in [worker for worker in self._pool if worker.ticket in unfinished]:
            self._dismiss(worker)
        for ticket in unfinished:
            ticket.outcome = ticket.outcome or Outcome(timed_out=True)

    def _collect(self, seconds: float) -> None:
        with suppress(queue.Empty):
            worker, outcome = self._answers.get(timeout=seconds)
            if worker.ticket:
                worker.ticket.outcome, worker.ticket = outcome, None
                if not worker.alive:
                    self._dismiss(worker)
        if self._answers.empty():
            for worker in [worker for worker in self._pool if worker.hangs]:
                self._dismiss(worker)
        self._dispatch()

    def _dispatch(self) -> None:
        while self._queue:
            worker = next((worker for worker in self._pool if worker.ticket is None), None)
            if worker is None:
                if len(self._pool) >= self.workers:
                    return
                worker = _Worker(self._answers)
                self._pool.append(worker)
            worker.start(self._queue.popleft())

    def _dismiss(self, worker: _Worker) -> None:
        if worker.ticket:
            worker.ticket.outcome = Outcome(timed_out=True, seconds=time.monotonic() - worker.started)
            worker.ticket = None
        worker.end()
        self._pool.remove(worker)
