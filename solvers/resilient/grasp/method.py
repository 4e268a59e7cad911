"""Spreads the iterations over the workers and keeps the best design."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from itertools import count

from solvers.core.allowance import Allowance
from solvers.core.hub import Hub
from solvers.core.method import Options
from solvers.core.result import Result
from solvers.core.runner import Runner, Task
from solvers.core.schedule import Job, Schedule
from solvers.resilient.design import Design
from solvers.resilient.diagnosis import diagnose
from solvers.resilient.grasp.task import Batch, BatchReport, iterate
from solvers.resilient.instance import Instance
from solvers.resilient.verifier import verify

_LONGEST_BATCH = 4.0  # seconds, or work: what Ctrl-C can lose


def solve(instance: Instance, options: Options, runner: Runner) -> Result[Design]:
    hub: Hub[Design] = Hub(partial(verify, instance), options, runner)
    if proof := diagnose(instance):
        return hub.infeasible(proof)
    if not any(demand.has_traffic and demand.a != demand.b for demand in instance.demands):
        hub.offer(Design(0.0, (), {}, {}))
        return hub.result("there is no traffic to carry")
    schedule, shared = Schedule(hub, options, runner, 0.05 * options.time_limit), runner.share(instance)
    jobs = [_Batches(shared, options, hub, count(worker, runner.workers)) for worker in range(runner.workers)]
    schedule.run(lambda: jobs)
    return hub.result(
        details={"iterations": sum(job.iterations for job in jobs), "remarks": schedule.remarks()}
    )


class _Batches(Job):
    """One worker's. Against the clock the first are short, for an early design."""

    def __init__(self, shared: Instance, options: Options, hub: Hub[Design], numbers: Iterator[int]) -> None:
        self._shared, self._options, self._hub, self._numbers = shared, options, hub, numbers
        self.iterations = 0

    def next_task(self, left: float) -> tuple[Task[BatchReport], float]:
        counted = self._options.work_limit is not None
        length = min(left, _LONGEST_BATCH, _LONGEST_BATCH if counted else self.spent)
        allowance = Allowance(length, counted, left - length)
        batch = Batch(self._options.seed, next(self._numbers), allowance, self._hub.cost)
        return Task(iterate, (self._shared, batch), allowance.seconds), length

    def absorb(self, report: BatchReport) -> float:
        self.iterations += report.iterations
        if report.design is not None:
            self._hub.offer(report.design)
        return report.spent
