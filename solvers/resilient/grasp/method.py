"""Spreads the iterations over the workers and keeps the best design."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from solvers.core.hub import Hub
from solvers.core.method import Options
from solvers.core.result import Result
from solvers.core.runner import Runner, Task, Ticket
from solvers.resilient.design import Design
from solvers.resilient.diagnosis import diagnose
from solvers.resilient.grasp.task import Batch, Harvest, iterate
from solvers.resilient.instance import Instance
from solvers.resilient.verifier import verify

# The rest of the time limit is for handing over the last design and verifying it.
_PLANNED_SHARE = 0.95
_LONGEST_BATCH = 4.0  # seconds, or work: what Ctrl-C can lose


def solve(instance: Instance, options: Options, runner: Runner) -> Result[Design]:
    hub: Hub[Design] = Hub(partial(verify, instance), options, runner)
    if proof := diagnose(instance):
        return hub.infeasible(proof)
    if not any(demand.has_traffic and demand.a != demand.b for demand in instance.demands):
        hub.offer(Design(0.0, (), {}, {}))
        return hub.result("there is no traffic to carry")
    run = _in_time if options.work_limit is None else _in_work
    iterations = 0
    for harvest in run(runner.share(instance), options, hub, runner):
        iterations += harvest.iterations
        if harvest.design is not None:
            hub.offer(harvest.design)
    return hub.result(details={"iterations": iterations})


def _in_time(instance: Instance, options: Options, hub: Hub[Design], runner: Runner) -> Iterator[Harvest]:
    """A new batch for each worker that falls free. The first are short, for an early design."""
    running: list[Ticket[Harvest]] = []
    number = 0
    try:
        while True:
            left = _PLANNED_SHARE * options.time_limit - runner.elapsed()
            while left > 0 and len(running) < runner.workers and not hub.should_stop:
                length = min(_LONGEST_BATCH, 0.5 * (number // runner.workers))
                batch = Batch(options.seed, number, length, left, False, hub.cost)
                running.append(runner.submit(Task(iterate, (instance, batch), left)))
                number += 1
            if not (finished := running and runner.wait(running, hub.deadline)):
                return
            for ticket in finished:
                running.remove(ticket)
                yield (ticket.outcome and ticket.outcome.unwrap()) or Harvest()
    finally:
        runner.cancel(running)


def _in_work(instance: Instance, options: Options, hub: Hub[Design], runner: Runner) -> Iterator[Harvest]:
    """Rounds of one batch a worker, taken in order, so that timing decides nothing."""
    left, number = [options.work_limit or 0.0] * runner.workers, 0
    while max(left) > 0 and not hub.should_stop:
        batches = {
            worker: Batch(options.seed, number + worker, _LONGEST_BATCH, work, True, hub.cost)
            for worker, work in enumerate(left)
            if work > 0
        }
        number += runner.workers
        outcomes = runner.run_all([Task(iterate, (instance, batch)) for batch in batches.values()])
        for worker, outcome in zip(batches, outcomes, strict=True):
            harvest = outcome.unwrap() or Harvest(spent=left[worker])
            left[worker] -= harvest.spent
            yield harvest
