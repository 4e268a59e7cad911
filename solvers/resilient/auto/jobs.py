"""The three kinds of job in a run. Each is a chain of tasks, which meet at the board."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

from solvers.core.allowance import Allowance
from solvers.core.hub import Hub
from solvers.core.method import Options
from solvers.core.result import OPTIMALITY_GAP
from solvers.core.runner import Task
from solvers.core.schedule import Job
from solvers.resilient.auto import tasks
from solvers.resilient.auto.orders import BoundOrder, BoundReport, SearchOrder, SearchReport
from solvers.resilient.complete import ExactAnswer, exact_task
from solvers.resilient.design import Design
from solvers.resilient.instance import Instance

_STAGES_PER_CYCLE = 10
_WIDE_GAP = 0.8  # the bound as a share of the cost
# In seconds or work. The longest stage is what Ctrl-C can lose.
_SHORTEST_STAGE, _LONGEST_STAGE = 0.4, 8.0


@dataclass
class Board:
    """What the jobs share."""

    instance: Instance
    options: Options
    hub: Hub[Design]
    # Of what is left, for one task on a proof. A lone worker must come back to the search.
    proof_share: float = 1.0
    start: tuple[Design, bool] | None = None  # the user's design, and whether it is valid
    best_plan: bytes | None = None
    plan_cost: float = math.inf
    provers: list[BoundJob] = field(default_factory=list)
    proof_of_no_design: str = ""

    def allowance(self, amount: float, overtime: float = 0.0) -> Allowance:
        return Allowance(amount, self.options.work_limit is not None, overtime)

    @property
    def memory_mb(self) -> int:
        return (
            400
            + len(self.instance.scenarios)
            * (len(self.instance.demands) + len(self.instance.candidates))
            // 4000
        )


class SearchJob(Job):
    """Annealing cycles of growing length, so an easy case ends early and a hard one gets a long cycle."""

    def __init__(self, board: Board, shared: Instance, number: int) -> None:
        self._board, self._shared, self._number = board, shared, number
        self._checkpoint: bytes | None = None
        self._stages, self._cycles, self._phase = 0, 0, 1.0
        # A cycle shorter than this would end before the search has got anywhere.
        self._length = self._least_length = max(0.4, len(board.instance.routers) ** 2.5 / 1500)

    def next_task(self, left: float) -> tuple[Task[SearchReport], float]:
        board, adopt = self._board, None
        hints: tuple[bytes, ...] = ()
        self._stages += 1
        seed = (board.options.seed, self._number, self._stages)
        if board.best_plan is None:
            amount = min(left, _LONGEST_STAGE, _SHORTEST_STAGE * 2**self._stages)
            start = None if self._checkpoint else board.start
            return self._task(
                SearchOrder(board.allowance(amount), seed, checkpoint=self._checkpoint, start=start)
            )
        if self._phase >= 1.0:
            self._cycles, self._phase, adopt = self._cycles + 1, 0.0, board.best_plan
            # With a wide gap the run will not end early, and a large network gains more from one long cycle.
            wide = 0 < (board.hub.lower_bound or 0.0) < _WIDE_GAP * board.hub.cost
            if 3 * self._length > left or (wide and 5 * self._least_length > left):
                self._length = left
            if (self._cycles + self._number) % 2 == 0 and all(job.state for job in board.provers):
                hints = tuple(job.state or b"" for job in board.provers)
        rest = min(left, (1 - self._phase) * self._length)
        amount = min(max(self._length / _STAGES_PER_CYCLE, _SHORTEST_STAGE), _LONGEST_STAGE)
        amount = rest if rest < 1.5 * amount else amount
        begin, self._phase = (
            self._phase,
            1.0 if amount == rest else self._phase + (1 - self._phase) * amount / rest,
        )
        if self._phase >= 1.0:
            self._length = min(2 * self._length, max(self._length, left / 4))
        order = SearchOrder(
            board.allowance(amount, min(left - amount, 3 * amount)),
            seed,
            begin,
            self._phase,
            board.plan_cost,
            self._checkpoint,
            adopt,
            hints,
        )
        return self._task(order)

    def _task(self, order: SearchOrder) -> tuple[Task[SearchReport], float]:
        task = Task(tasks.search, (self._shared, order), order.allowance.seconds, self._board.memory_mb)
        return task, order.allowance.amount

    def absorb(self, report: SearchReport) -> float:
        self._checkpoint = report.checkpoint
        if report.design is not None and report.design.cost < self._board.plan_cost:
            self._board.hub.offer(report.design)
            self._board.best_plan, self._board.plan_cost = report.plan, report.design.cost
        return report.spent


class BoundJob(Job):
    """The bound on one part of the instance, in ever longer tasks, since a branching cannot be resumed."""

    def __init__(self, board: Board, shared_part: Instance) -> None:
        self._board, self._part = board, shared_part
        self._length, self._tasks = max(1.0, len(board.instance.routers) / 15), 0
        self.state: bytes | None = None
        self.value = 0.0
        board.provers.append(self)

    def next_task(self, left: float) -> tuple[Task[BoundReport], float]:
        board = self._board
        left *= board.proof_share
        amount = left if 2 * self._length > left else self._length
        self._length, self._tasks = 3 * self._length, self._tasks + 1
        others = sum(job.value for job in board.provers if job is not self)
        # A user who asks for the optimum gets a bound that meets the cost, not one just within the tolerance.
        ceiling = board.hub.cost * (1 - max(1e-9, 0.5 * (board.options.gap - OPTIMALITY_GAP))) - others
        order = BoundOrder(board.allowance(amount), board.options.seed + self._tasks, ceiling, self.state)
        return Task(tasks.bound, (self._part, order), order.allowance.seconds, board.memory_mb), amount

    def absorb(self, report: BoundReport) -> float:
        self.state, self.value, self.finished = report.state, report.value, report.finished
        if math.isinf(report.value):
            self._board.proof_of_no_design = (
                "No choice of links leaves every cut enough capacity in every failure. "
                "Add fibres, candidates or a larger technology."
            )
        self._board.hub.raise_bound(sum(job.value for job in self._board.provers))
        return report.spent


class ExactJob(Job):
    """The complete model, for an instance that is small enough."""

    def __init__(self, board: Board) -> None:
        self._board, self._amount = board, 0.0

    def next_task(self, left: float) -> tuple[Task[ExactAnswer], float]:
        board, left = self._board, left * self._board.proof_share
        self._amount, self.finished = left, True
        work = None if board.options.work_limit is None else left
        gap = 0.5 * board.options.gap
        return exact_task(board.instance, board.hub.design, 0.95 * left, work, board.options.seed, gap), left

    def absorb(self, report: ExactAnswer) -> float:
        if report.infeasible:
            self._board.proof_of_no_design = "The complete model has no solution."
        if report.design is not None:
            self._board.hub.offer(report.design, on_a_tie=True)  # it keeps the most
        self._board.hub.raise_bound(report.lower_bound)
        return self._amount
