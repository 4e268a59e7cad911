"""Keeps every worker on the job that needs it most."""

from __future__ import annotations

from dataclasses import dataclass
from functools import partial
from typing import Any

from solvers.core.hub import Hub
from solvers.core.method import Options
from solvers.core.result import Result
from solvers.core.runner import Runner, TaskFailed, Ticket
from solvers.resilient.auto.jobs import Board, BoundJob, ExactJob, Job, SearchJob
from solvers.resilient.auto.parts import parts
from solvers.resilient.complete import model_size
from solvers.resilient.design import Design
from solvers.resilient.diagnosis import diagnose
from solvers.resilient.instance import Instance
from solvers.resilient.verifier import verify

# Variables of the complete model: up to the first it soon gives a proof, up to the second it may.
_SMALL_MODEL, _LARGEST_MODEL = 5_000, 25_000
_NOT_WORTH_A_TASK = 0.1


def solve(instance: Instance, options: Options, runner: Runner) -> Result[Design]:
    hub: Hub[Design] = Hub(partial(verify, instance), options, runner)
    if proof := diagnose(instance):
        return hub.infeasible(proof)
    if not (with_traffic := parts(instance)):
        hub.offer(Design(0.0, (), {}, {}))
        hub.raise_bound(0.0)
        return hub.result("there is no traffic to carry")
    board = Board(instance, options, hub)
    _Schedule(board, runner, with_traffic).run()
    if board.proof_of_no_design:
        return hub.infeasible(board.proof_of_no_design)
    if board.faults and hub.design is None:
        raise TaskFailed(board.faults[0])
    return hub.result(details={"remarks": [f"A task failed: {fault}" for fault in board.faults]})


@dataclass
class _Running:
    job: Job
    ticket: Ticket[Any]
    start: float  # on the clock, or in the worker's count of work
    amount: float


class _Schedule:
    """Under a work limit, reports are taken in the order of work counted, so timing decides nothing."""

    def __init__(self, board: Board, runner: Runner, with_traffic: list[Instance]) -> None:
        self._board, self._runner, options = board, runner, board.options
        shared, self._size = runner.share(board.instance), model_size(board.instance)
        self._searches = [SearchJob(board, shared, number) for number in range(runner.workers)]
        self._provers = [BoundJob(board, runner.share(part)) for part in with_traffic]
        self._exact = ExactJob(board)
        self._spent = dict.fromkeys([*self._searches, *self._provers, self._exact], 0.0)
        self._running: list[_Running] = []
        self._counted = options.work_limit is not None
        self._work_done = [0.0] * runner.workers  # by each worker that is free
        # The rest of a time limit is for handing over the last design and verifying it.
        handover = (
            0.02 * options.time_limit
            + 0.1
            + 4e-7 * len(board.instance.scenarios) * len(board.instance.demands) * 3
        )
        self._end = options.work_limit or max(0.5 * options.time_limit, options.time_limit - handover)

    def run(self) -> None:
        board = self._board
        try:
            while not (board.hub.should_stop or board.proof_of_no_design):
                self._start_tasks()
                if not (self._running and self._take_report()):
                    break
        finally:
            self._runner.cancel([each.ticket for each in self._running])

    def _start_tasks(self) -> None:
        while self._work_done:
            start = self._work_done.pop()
            start = start if self._counted else self._runner.elapsed()
            if self._end - start > min(_NOT_WORTH_A_TASK, 0.01 * self._end):
                if (job := self._neediest()) is None:
                    continue
                # A lone worker must come back to the search.
                share = 0.5 if self._runner.workers == 1 and job not in self._searches else 1.0
                task, amount = job.next_task(share * (self._end - start))
                self._running.append(_Running(job, self._runner.submit(task), start, amount))

    def _neediest(self) -> Job | None:
        """The first search and the proofs come first; further searches take the workers that are left."""
        busy = [each.job for each in self._running]
        proofs: list[Job] = [job for job in self._provers if not job.finished]
        proving = sum(self._spent[job] for job in self._provers)
        exact_is_due = (self._size <= _SMALL_MODEL and proving > 0.5) or (
            self._size <= _LARGEST_MODEL and not proofs
        )
        if exact_is_due and not self._exact.finished and (self._spent[self._searches[0]] > 0.3):
            proofs.insert(0, self._exact)
        first, *others = self._searches
        proofs = sorted((job for job in proofs if job not in busy), key=self._spent.__getitem__)
        search_first = self._runner.workers > 1 or self._spent[first] <= proving
        wanted = [first, *proofs] if search_first else [*proofs, first]
        return next((job for job in [*wanted, *others] if job not in busy and not job.finished), None)

    def _take_report(self) -> bool:
        """False if none came in time."""
        due = (
            [min(self._running, key=lambda each: each.start + each.amount)]
            if self._counted
            else self._running
        )
        finished = self._runner.wait([each.ticket for each in due], self._board.hub.deadline)
        if not finished:
            return False
        done = next(each for each in due if each.ticket is finished[0])
        self._running.remove(done)
        assert done.ticket.outcome is not None
        report = done.ticket.outcome.value
        if done.ticket.outcome.error:
            # The other jobs go on, so that a verified design is not lost with this one.
            self._board.faults.append(done.ticket.outcome.error)
            done.job.finished = True
        spent = max(done.amount if report is None else done.job.absorb(report), 0.01)
        self._spent[done.job] += spent
        self._work_done.append(done.start + spent)
        return True
