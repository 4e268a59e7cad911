"""One task's life on the cluster: sent, started, watched from outside, and sent again if its worker dies."""

from __future__ import annotations

import asyncio
import math
import threading
import time
from collections.abc import Collection
from dataclasses import dataclass, field
from functools import lru_cache
from typing import Any

import ray
from ray.exceptions import OutOfMemoryError, RayError, RayTaskError

from pipeline.cluster.nodes import MEGABYTE, NODE_LABEL, Nodes
from pipeline.cluster.worker import Call, Greeting, run_task
from solvers.core.runner import Outcome

MOST_ATTEMPTS = 3
_MEMORY_STEP_MB = 128
# A new worker takes about this long to start, so an unwanted task gets as long to end by itself.
_GRACE_SECONDS = 2.0
# Ray's own retries are off: a case's clock must know of each one.
_run_task = ray.remote(num_cpus=1, max_retries=0)(run_task)


@dataclass(eq=False)
class Job:
    """Cases that share the task each have an event in `watchers`, set when it starts or ends."""

    call: Call | None
    name: str
    seconds: float | None
    patience: float
    memory_mb: int
    key: str | None = None
    watchers: list[threading.Event] = field(default_factory=list)
    # Of the present attempt, on the driver's monotonic clock.
    started: float | None = None
    ended: float = 0.0
    outcome: Outcome[bytes] | None = None
    hung: bool = False
    node_id: str = ""
    # The longest that an attempt seemed to run before its death was known.
    lost_seconds: float = 0.0
    over: threading.Event = field(default_factory=threading.Event)
    _unwanted: bool = False
    _timer: asyncio.Timeout | None = None

    async def run(self, nodes: Nodes) -> Outcome[bytes]:
        deaths = 0
        while not self._unwanted:
            try:
                if outcome := await self._attempt(nodes):
                    return outcome
            except RayTaskError as fault:
                return Outcome(error=f"a worker could not load or return {self.name}: {fault.cause!r}")
            except (RayError, _NodeDied) as fault:
                deaths += 1
                if isinstance(fault, OutOfMemoryError):
                    self.memory_mb *= 2
                if deaths == MOST_ATTEMPTS:
                    return Outcome(error=_obituary(self.name, fault))
                if self.started is not None:
                    self.lost_seconds = max(self.lost_seconds, time.monotonic() - self.started)
            self.started = None
        return Outcome(timed_out=True)

    def give_up(self) -> None:
        """No case wants it any more. Call this in the event loop."""
        self._unwanted = True
        if self._timer and not self._timer.expired():
            grace = 0.0 if self.started is None else _GRACE_SECONDS
            self._timer.reschedule(asyncio.get_running_loop().time() + grace)

    def send_again_if_on(self, dead: Collection[str]) -> None:
        """Ray waits minutes for a task on a node that it has declared dead. Call this in the event loop.

        A task that has not started may be on any node.
        """
        if self._timer and not self._timer.expired() and (self.started is None or self.node_id in dead):
            self._timer.reschedule(asyncio.get_running_loop().time())

    def notify(self) -> None:
        for watcher in list(self.watchers):
            watcher.set()

    async def _attempt(self, nodes: Nodes) -> Outcome[bytes] | None:
        """None if the task did not start."""
        # A task that no node could hold gets the largest one to itself, rather than waiting for ever.
        memory_mb = min(_rounded(self.memory_mb), nodes.largest_memory_mb or self.memory_mb)
        remote = _declared(self.name, memory_mb, len(nodes) > 1, nodes.shunned)
        stream = remote.remote(self.call, nodes.packages)
        greeting: Greeting | None = None
        try:
            async with asyncio.timeout(None) as self._timer:
                greeting = await _next(stream)
                if greeting.lacks:
                    nodes.shun(greeting)
                    return None
                self.node_id = greeting.node_id
                self._start(self._timer)
                return await _next(stream)
        except TimeoutError:
            ray.cancel(stream, force=True)
        except asyncio.CancelledError:
            ray.cancel(stream, force=True)
            raise
        finally:
            self._timer = None
        if greeting is None or self.started is None:
            return None
        seconds = time.monotonic() - self.started
        if await nodes.has_died(greeting.node_id):
            raise _NodeDied
        self.hung = seconds >= self.patience
        return Outcome(timed_out=True, seconds=seconds, node=greeting.node)

    def _start(self, timer: asyncio.Timeout) -> None:
        self.started = time.monotonic()
        if not self._unwanted:
            timer.reschedule(asyncio.get_running_loop().time() + self.patience)
        self.notify()


def _rounded(memory_mb: int) -> int:
    """Ray hands a worker straight on to the next task only if both declare the same."""
    return math.ceil(memory_mb / _MEMORY_STEP_MB) * _MEMORY_STEP_MB


@lru_cache(maxsize=256)
def _declared(name: str, memory_mb: int, spread: bool, shunned: frozenset[str]) -> Any:
    """Unless told to spread them, Ray queues short tasks on a busy node while another idles."""
    return _run_task.options(
        name=name,
        memory=memory_mb * MEGABYTE,
        scheduling_strategy="SPREAD" if spread else "DEFAULT",
        label_selector={NODE_LABEL: f"!in({','.join(sorted(shunned))})"} if shunned else None,
    )


class _NodeDied(Exception):
    pass


async def _next(stream: Any) -> Any:
    return await (await anext(stream))


def _obituary(name: str, fault: Exception) -> str:
    if isinstance(fault, OutOfMemoryError):
        return f"{name} ran out of memory in each of {MOST_ATTEMPTS} attempts"
    return (
        f"the worker running {name} died in each of {MOST_ATTEMPTS} attempts ({type(fault).__name__}): "
        "the solver crashed, memory ran out, or the node was lost"
    )
