"""`method=auto`: one worker raises the bound while the others search for designs, until the gap closes."""

from __future__ import annotations

from functools import partial

from solvers.core.allowance import RunLimit
from solvers.core.hub import Hub
from solvers.core.method import Options
from solvers.core.result import Result
from solvers.core.runner import Runner
from solvers.core.schedule import Job, Schedule
from solvers.layered.arrays import Arrays
from solvers.layered.auto.jobs import Board, BoundJob, SearchJob
from solvers.layered.auto.opening import opening
from solvers.layered.design import Design
from solvers.layered.diagnosis import diagnose
from solvers.layered.instance import Instance
from solvers.layered.model.answer import Answer
from solvers.layered.verifier import verify

# Up to so many sites, the exact model has a turn before the search, whose kernels may need compiling.
_TINY = 5


def solve(instance: Instance, options: Options, runner: Runner) -> Result[Design]:
    hub: Hub[Design] = Hub(partial(verify, instance), options, runner)
    arrays = Arrays(instance)
    if proof := diagnose(arrays):
        return hub.infeasible(proof)
    board = Board(runner.share(arrays), options, hub)
    board.take(RunLimit(hub, options, runner).run(opening, board.shared_arrays) or Answer())
    bound, searches = BoundJob(board, arrays), [SearchJob(board, arrays) for _ in range(runner.workers)]

    def wanted() -> list[Job]:
        if arrays.site_count <= _TINY and not (bound.finished or bound.failed_tries):
            return [bound]
        lone_search_is_due = runner.workers == 1 and searches[0].spent < bound.spent
        return [*searches, bound] if lone_search_is_due else [bound, *searches]

    schedule = Schedule(hub, options, runner, handover=0.0)
    schedule.run(wanted, lambda: hub.design is None)
    return hub.result(details={"remarks": schedule.remarks()})
