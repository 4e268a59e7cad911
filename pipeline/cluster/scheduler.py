"""Hands all cases' tasks to Ray: the longest first, a bounded number at a time, and none twice."""

from __future__ import annotations

import asyncio
import hashlib
import math
import threading
import time
from bisect import insort
from collections import OrderedDict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Self
from weakref import WeakValueDictionary

import ray

from pipeline.cluster.job import Job
from pipeline.cluster.nodes import Nodes
from solvers.core.runner import Outcome

_REFRESH_SECONDS = 1.0
_REMEMBERED_BYTES = 128 * 2**20
_BYTES_PER_JOB = 3000


@dataclass(frozen=True)
class Shared:
    """A value in the object store, which lasts as long as a case holds this."""

    digest: str
    reference: Any


class Scheduler:
    """Use it in a `with` block, once Ray is connected. Any thread may call it."""

    def __init__(self, warn: Callable[[str], None] = lambda message: None) -> None:
        self.nodes = Nodes(warn)
        self._lock = threading.Lock()
        self._queue: list[Job] = []
        self._in_flight: dict[Job, int] = {}  # with the memory that each was sent with
        self._unfinished: dict[str, Job] = {}
        self._remembered: OrderedDict[str, Job] = OrderedDict()
        self._remembered_bytes = 0
        self._shared: WeakValueDictionary[str, Shared] = WeakValueDictionary()
        self._closed = False
        self._loop = asyncio.new_event_loop()
        self._thread = threading.Thread(target=self._loop.run_forever, name="scheduler", daemon=True)

    def __enter__(self) -> Self:
        self._thread.start()
        asyncio.run_coroutine_threadsafe(self._follow_nodes(), self._loop)
        return self

    def __exit__(self, *exception: object) -> None:
        with self._lock:
            self._closed = True
        asyncio.run_coroutine_threadsafe(_cancel_all(), self._loop).result()
        # The loop is left open: Ray may still report to it on the tasks just cancelled.
        self._loop.call_soon_threadsafe(self._loop.stop)
        self._thread.join()

    @property
    def room(self) -> int:
        """How many more tasks may go to Ray.

        A few wait there beyond the cores, so that no core idles between tasks and an autoscaler sees demand.
        """
        return self.nodes.cores + max(2, self.nodes.cores // 4) - len(self._in_flight)

    def share(self, pickled: bytes) -> Shared:
        digest = hashlib.sha256(pickled).hexdigest()
        with self._lock:
            if (shared := self._shared.get(digest)) is None:
                shared = self._shared[digest] = Shared(digest, ray.put(pickled))
        return shared

    def submit(self, job: Job, watcher: threading.Event) -> Job:
        """The job to watch: this one, or an earlier one with the same key."""
        with self._lock:
            if job.key is not None and job.key in self._remembered:
                self._remembered.move_to_end(job.key)
                return self._remembered[job.key]
            if job.key in self._unfinished:
                self._unfinished[job.key].watchers.append(watcher)
                return self._unfinished[job.key]
            if job.key is not None:
                self._unfinished[job.key] = job
            job.watchers.append(watcher)
            insort(self._queue, job, key=lambda each: -(each.seconds or math.inf))
            self._dispatch()
        return job

    def withdraw(self, job: Job, watcher: threading.Event) -> None:
        """End the job, unless another case waits for it too."""
        with self._lock:
            if watcher not in job.watchers:
                return
            job.watchers.remove(watcher)
            if job.watchers:
                return
            self._release_key(job)
            if job in self._in_flight:
                self._loop.call_soon_threadsafe(job.give_up)
            else:
                self._queue.remove(job)
                job.over.set()

    def _dispatch(self) -> None:
        free_mb = self.nodes.memory_mb - sum(self._in_flight.values())
        for job in list(self._queue):
            if self.room <= 0 or self._closed:
                return
            # Large tasks wait here, not in Ray, where they would keep small ones from the idle cores.
            memory_mb = min(job.memory_mb, self.nodes.largest_memory_mb)
            if memory_mb <= free_mb or not self._in_flight:
                free_mb -= memory_mb
                self._queue.remove(job)
                self._in_flight[job] = memory_mb
                asyncio.run_coroutine_threadsafe(self._run(job), self._loop)

    async def _run(self, job: Job) -> None:
        try:
            outcome = await job.run(self.nodes)
        except Exception as fault:
            outcome = Outcome(error=f"Ray could not run {job.name}: {fault!r}")
        with self._lock:
            job.ended, job.outcome, job.call = time.monotonic(), outcome, None
            del self._in_flight[job]
            self._release_key(job)
            self._remember(job, outcome)
            self._dispatch()
            job.notify()
            job.watchers.clear()
        job.over.set()

    def _release_key(self, job: Job) -> None:
        if job.key is not None and self._unfinished.get(job.key) is job:
            del self._unfinished[job.key]

    def _remember(self, job: Job, outcome: Outcome[bytes]) -> None:
        if job.key is None or job.key in self._remembered or outcome.error or outcome.timed_out:
            return
        self._remembered[job.key] = job
        self._remembered_bytes += _size(job)
        while self._remembered_bytes > _REMEMBERED_BYTES:
            self._remembered_bytes -= _size(self._remembered.popitem(last=False)[1])

    async def _follow_nodes(self) -> None:
        while True:
            await asyncio.sleep(_REFRESH_SECONDS)
            try:
                dead = await asyncio.to_thread(self.nodes.refresh)
            except ray.exceptions.RayError:
                continue  # the head is busy or restarting; the last view stands
            with self._lock:
                for job in self._in_flight if dead else ():
                    job.send_again_if_on(dead)
                self._dispatch()


def _size(job: Job) -> int:
    return _BYTES_PER_JOB + len(job.outcome.value or b"") if job.outcome else 0


async def _cancel_all() -> None:
    others = asyncio.all_tasks() - {asyncio.current_task()}
    for task in others:
        task.cancel()
    await asyncio.gather(*others, return_exceptions=True)
