"""The jobs of a run under `routing=igp`."""

from __future__ import annotations

from solvers.core.runner import Runner
from solvers.core.schedule import Job
from solvers.resilient.auto.jobs import Board, BoundJob
from solvers.resilient.igp.job import IgpJob
from solvers.resilient.instance import Instance

# Of one worker's time. The bounds let traffic split freely, so they stay well below costs on shortest paths.
_PROOF_SHARE = 0.25


class IgpJobs:
    def __init__(self, board: Board, runner: Runner, with_traffic: list[Instance]) -> None:
        shared, board.proof_share = runner.share(board.instance), _PROOF_SHARE
        links = board.start[0].links if board.start else ()
        self._searches = [IgpJob(board, shared, number, links) for number in range(runner.workers)]
        self._provers = [BoundJob(board, runner.share(part)) for part in with_traffic]

    def by_need(self) -> list[Job]:
        """Each worker has a search of its own, and the last one gives way to the bounds for their share."""
        *others, last = self._searches
        proofs = sorted(self._provers, key=lambda job: job.spent)
        searched = self._searches[0].spent
        due = sum(job.spent for job in proofs) < _PROOF_SHARE * searched or (others and not searched)
        return [*others, *(proofs if due else []), last]
