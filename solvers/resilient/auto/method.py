"""Keeps every worker on the job that needs it most."""

from __future__ import annotations

from functools import partial

from solvers.core.hub import Hub
from solvers.core.method import Options
from solvers.core.result import Result
from solvers.core.runner import Runner
from solvers.core.schedule import Job, Schedule
from solvers.resilient.auto.jobs import Board, BoundJob, ExactJob, SearchJob
from solvers.resilient.auto.parts import parts
from solvers.resilient.complete import model_size
from solvers.resilient.design import Design
from solvers.resilient.diagnosis import diagnose
from solvers.resilient.instance import Instance
from solvers.resilient.verifier import verify

# Variables of the complete model: up to the first it soon gives a proof, up to the second it may.
_SMALL_MODEL, _LARGEST_MODEL = 5_000, 25_000


def solve(instance: Instance, options: Options, runner: Runner) -> Result[Design]:
    hub: Hub[Design] = Hub(partial(verify, instance), options, runner)
    if proof := diagnose(instance):
        return hub.infeasible(proof)
    if not (with_traffic := parts(instance)):
        hub.offer(Design(0.0, (), {}, {}))
        hub.raise_bound(0.0)
        return hub.result("there is no traffic to carry")
    board = Board(instance, options, hub, 0.5 if runner.workers == 1 else 1.0)
    tunnels = len(instance.scenarios) * len(instance.demands)
    schedule = Schedule(hub, options, runner, handover=0.02 * options.time_limit + 0.1 + 1.2e-6 * tunnels)
    schedule.run(_Jobs(board, runner, with_traffic).by_need, lambda: bool(board.proof_of_no_design))
    if board.proof_of_no_design:
        return hub.infeasible(board.proof_of_no_design)
    return hub.result(details={"remarks": schedule.remarks()})


class _Jobs:
    def __init__(self, board: Board, runner: Runner, with_traffic: list[Instance]) -> None:
        shared, self._size = runner.share(board.instance), model_size(board.instance)
        self._searches = [SearchJob(board, shared, number) for number in range(runner.workers)]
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
