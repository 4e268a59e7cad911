"""The search as a job of `auto`: a chain of short tasks."""

from __future__ import annotations

from typing import Protocol

from solvers.core.allowance import Allowance, Effort
from solvers.core.hub import Hub
from solvers.core.method import Options
from solvers.core.runner import Task
from solvers.core.schedule import Job
from solvers.resilient.design import Design, Link
from solvers.resilient.igp.orders import IgpOrder, IgpReport
from solvers.resilient.instance import Instance

# In seconds or work. The longest stage is what Ctrl-C can lose.
_SHORTEST_STAGE, _LONGEST_STAGE = 0.4, 8.0
_STAGES_PER_CYCLE = 8
# Of the time. A long cycle has good designs only near its end, so a brief one comes first.
_BRIEF_CYCLE = 0.05


class Board(Protocol):
    instance: Instance
    options: Options
    hub: Hub[Design]


class IgpJob(Job):
    """First any design, and then annealing cycles: a long one, or several on a small network."""

    def __init__(self, board: Board, shared: Instance, number: int, links: tuple[Link, ...] = ()) -> None:
        """It starts from `links`, those of an earlier design for any routing, if they look cheapest."""
        self._board, self._shared, self._number, self._links = board, shared, number, links
        self._checkpoint: bytes | None = None
        self._stages, self._phase, self._cycle = 0, 1.0, 0.0
        self._next_offer = 0.0  # in what the job has spent
        # Beyond this, starting again gains more than cooling more slowly.
        self._ample = max(0.05, len(board.instance.routers) ** 4 / 5000)

    def next_task(self, left: float) -> tuple[Task[IgpReport], float]:
        board, begin = self._board, 0.0
        self._stages += 1
        if self._stages == 1 and board.hub.design is None:
            amount = self._cycle = min(left, self._ample, _LONGEST_STAGE)
            end = 0.0
        else:
            if self._phase >= 1.0:
                cycles = max(1, round(left / self._ample))
                brief = cycles == 1 and self._stages <= 2 and _BRIEF_CYCLE * left > _SHORTEST_STAGE
                self._phase, self._cycle = 0.0, _BRIEF_CYCLE * left if brief else left / cycles
                self._ample *= 1.2
            begin, rest = self._phase, min(left, (1 - self._phase) * self._cycle)
            amount = min(max(self._cycle / _STAGES_PER_CYCLE, _SHORTEST_STAGE), _LONGEST_STAGE)
            amount = rest if rest < 1.5 * amount else amount
            end = self._phase = 1.0 if amount == rest else begin + (1 - begin) * amount / rest
        allowance = Allowance(amount, board.options.work_limit is not None)
        seed, to_beat = (board.options.seed, self._number, self._stages), board.hub.cost
        # Workers wait while a design is verified, so on a large network not every stage hands one in.
        if end < 1.0 and board.hub.design and self.spent + amount < self._next_offer:
            to_beat = 0.0
        order = IgpOrder(allowance, seed, begin, end, self._cycle, to_beat, self._checkpoint, self._links)
        return Task(search, (self._shared, order), allowance.seconds, _memory_mb(board.instance)), amount

    def absorb(self, report: IgpReport) -> float:
        self._checkpoint = report.checkpoint
        if report.design is not None:
            self._board.hub.offer(report.design)
            self._next_offer = self.spent + report.spent + 15 * seconds_to_verify(self._board.instance)
        return report.spent


def seconds_to_verify(instance: Instance) -> float:
    return len(instance.scenarios) * (5e-4 + 1.1e-7 * len(instance.routers) ** 2)


def _memory_mb(instance: Instance) -> int:
    """Each scenario has a need for each link, and which demands are due."""
    routers = len(instance.routers)
    return (
        400 + (len(instance.scenarios) * (50 * routers + len(instance.demands)) + 150 * routers**2) // 10**6
    )


def search(instance: Instance, order: IgpOrder) -> IgpReport:
    effort = Effort(order.allowance)
    from solvers.resilient.igp import stage  # late, so that loading numba counts against the allowance

    return stage.run_stage(instance, order, effort)


def warm_up() -> None:
    """Compile or load every kernel."""
    from solvers.resilient.igp import stage

    stage.warm_up()
