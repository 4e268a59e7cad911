"""Keeps every worker on the job that needs it most."""

from __future__ import annotations

from dataclasses import replace
from functools import partial

from solvers.core.hub import Hub
from solvers.core.method import Options
from solvers.core.result import Result
from solvers.core.runner import Runner, Task
from solvers.core.schedule import Job, Schedule
from solvers.resilient.auto import tasks
from solvers.resilient.auto.igp_jobs import IgpJobs
from solvers.resilient.auto.jobs import Board, BoundJob, ExactJob, SearchJob
from solvers.resilient.auto.options import AutoOptions
from solvers.resilient.auto.parts import parts
from solvers.resilient.complete import model_size
from solvers.resilient.complete.task import without_traffic
from solvers.resilient.design import Design
from solvers.resilient.diagnosis import diagnose
from solvers.resilient.igp.job import seconds_to_verify
from solvers.resilient.instance import Instance
from solvers.resilient.routing.costs import cost_of
from solvers.resilient.verifier import verify

# Variables of the complete model: up to the first it soon gives a proof, up to the second it may.
_SMALL_MODEL, _LARGEST_MODEL = 5_000, 25_000
# Seconds for each demand in each scenario, and the most of the limit that tidying may take.
_QUICK_TIDYING, _TIDYING_SHARE = 4e-6, 0.05
_FAST_FALL = 0.02


def solve(instance: Instance, options: Options, runner: Runner) -> Result[Design]:
    hub: Hub[Design] = Hub(partial(verify, instance), options, runner)
    if proof := diagnose(instance):
        return hub.infeasible(proof)
    if not (with_traffic := parts(instance)):
        hub.offer(without_traffic(instance))
        hub.raise_bound(0.0)
        return hub.result("there is no traffic to carry")
    board = Board(instance, options, hub, 0.5 if runner.workers == 1 else 1.0)
    if isinstance(options, AutoOptions) and options.start is not None:
        board.start = _priced_and_checked(instance, options.start)
        if board.start[1]:
            hub.offer(board.start[0])
    tunnels = len(instance.scenarios) * len(instance.demands)
    tidying = _time_to_tidy(instance, options.work_limit or options.time_limit)
    handover = 0.1 + (seconds_to_verify(instance) if instance.routing == "igp" else 1.2e-6 * tunnels)
    schedule = Schedule(
        hub, options, runner, handover + max(0.02 * options.time_limit, tidying and tidying + handover)
    )
    jobs = (IgpJobs if instance.routing == "igp" else _Jobs)(board, runner, with_traffic)
    schedule.run(jobs.by_need, lambda: bool(board.proof_of_no_design))
    if board.proof_of_no_design:
        return hub.infeasible(board.proof_of_no_design)
    remarks = schedule.remarks()
    if hub.design is not None and instance.routing != "igp" and not runner.interrupted:
        remarks += _tidy(board, runner, min(2 * tidying, hub.seconds_left - 2 * handover))
    return hub.result(details={"remarks": remarks + _still_improving(hub)})


def _priced_and_checked(instance: Instance, design: Design) -> tuple[Design, bool]:
    priced = replace(design, cost=cost_of(instance, design.links))
    return priced, not verify(instance, priced)


def _still_improving(hub: Hub[Design]) -> list[str]:
    """A remark, if the time ran out while the cost was falling fast."""
    if hub.deadline is None or hub.design is None or hub.gap_closed:
        return []
    before = [each.cost for each in hub.result().course if each.cost and each.seconds < 0.75 * hub.deadline]
    if not before or (fall := 1 - hub.cost / before[-1]) < _FAST_FALL:
        return []
    return [
        f"The cost still fell by {fall:.1%} in the last quarter of the run. "
        "For a cheaper design raise time_limit, or go on from this one with start=."
    ]


def _time_to_tidy(instance: Instance, limit: float) -> float:
    """Zero if even the quick pass would take too much from the search."""
    tunnels = len(instance.scenarios) * len(instance.demands)
    if instance.routing == "igp" or _QUICK_TIDYING * tunnels > _TIDYING_SHARE * limit:
        return 0.0
    return min(_TIDYING_SHARE * limit, 0.1 + 10 * _QUICK_TIDYING * tunnels)


def _tidy(board: Board, runner: Runner, amount: float) -> list[str]:
    """Returns a remark if the tunnels stay as the search left them."""
    if amount > 0:
        allowance = board.allowance(0.8 * amount, 0.2 * amount)
        task = Task(
            tasks.tidy, (board.instance, board.hub.design, allowance), allowance.seconds, board.memory_mb
        )
        if tidied := runner.run_all([task], board.hub.deadline)[0].unwrap():
            board.hub.offer(tidied, on_a_tie=True)
            return []
    return ["There was no time to shorten the tunnels. They fit, but some take detours: raise time_limit."]


class _Jobs:
    def __init__(self, board: Board, runner: Runner, with_traffic: list[Instance]) -> None:
        shared, self._size = runner.share(board.instance), model_size(board.instance)
        self._searches = [
            SearchJob(board, shared, number, runner.workers) for number in range(runner.workers)
        ]
        self._provers = [BoundJob(board, runner.share(part)) for part in with_traffic]
        self._exact = ExactJob(board)

    def by_need(self) -> list[Job]:
        """The first search and the proofs come first; further searches take the workers that are left."""
        first, *others = self._searches
        proofs: list[Job] = [job for job in self._provers if not job.finished]
        proving = sum(job.spent for job in self._provers)
        exact_is_due = (self._size <= _SMALL_MODEL and proving > 0.5) or (
            self._size <= _LARGEST_MODEL and not proofs
        )
        if exact_is_due and first.spent > 0.3:
            proofs.insert(0, self._exact)
        proofs.sort(key=lambda job: job.spent)
        return [first, *proofs, *others] if others or first.spent <= proving else [*proofs, first]
