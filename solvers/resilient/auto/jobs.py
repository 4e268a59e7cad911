"""The three kinds of job in a run. Each is a chain of tasks, which meet at the board."""

from __future__ import annotations

import math
from dataclasses import dataclass, field, replace

from solvers.core.allowance import Allowance
from solvers.core.hub import Hub
from solvers.core.method import Options
from solvers.core.result import OPTIMALITY_GAP
from solvers.core.runner import Task
from solvers.core.schedule import Job
from solvers.resilient.auto import tasks
from solvers.resilient.auto.elite import Elite, Member
from solvers.resilient.auto.orders import BoundOrder, BoundReport, SearchOrder, SearchReport
from solvers.resilient.complete import ExactAnswer, exact_task
from solvers.resilient.design import Design
from solvers.resilient.instance import Instance

_STAGES_PER_CYCLE, _FEW_ROUTERS = 10, 30
_PHASE_FOR_A_GOOD_START = 0.45  # more heat would undo it
# The run's last part refines the best design: this share of it, up to so many of the shortest cycles.
_REFINING_SHARE, _REFINING_CYCLES, _REFINING_TASKS = 0.4, 8, 8
_WIDE_GAP = 0.85  # the bound as a share of the cost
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
    elite: Elite = field(default_factory=Elite)
    provers: list[BoundJob] = field(default_factory=list)
    proof_of_no_design: str = ""
    refinable: bool = False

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
    """Annealing cycles of growing length, so an easy case ends early and a hard one gets a long cycle.

    A cycle starts from the best design, from a rounded relaxation, or from two of the elite joined.
    """

    def __init__(self, board: Board, shared: Instance, number: int, workers: int = 1) -> None:
        self._board, self._shared, self._number, self._has_partners = board, shared, number, workers > 2
        self._checkpoint: bytes | None = None
        self._best: Member | None = None  # of this cycle
        self._stages, self._cycles, self._phase, self._first_phase = 0, 0, 1.0, 0.0
        # A cycle shorter than this would end before the search has got anywhere.
        self._length = self._least_length = max(0.4, len(board.instance.routers) ** 2.5 / 1500)
        # There the best of several cycles beats one long cycle.
        self._is_small = len(board.instance.routers) <= _FEW_ROUTERS

    def next_task(self, left: float) -> tuple[Task[SearchReport], float]:
        board, self._stages = self._board, self._stages + 1
        seed = (board.options.seed, self._number, self._stages)
        order = SearchOrder(Allowance(), seed, to_beat=board.elite.cost, checkpoint=self._checkpoint)
        if not board.elite.members:
            allowance = board.allowance(min(left, _LONGEST_STAGE, _SHORTEST_STAGE * 2**self._stages))
            return self._task(
                replace(order, allowance=allowance, start=None if self._checkpoint else board.start)
            )
        whole = board.options.work_limit or board.options.time_limit
        refining = board.refinable * min(_REFINING_SHARE * whole, _REFINING_CYCLES * self._least_length)
        if self._phase >= 1.0 and refining and left < refining + min(0.5 * self._least_length, 0.1 * whole):
            return self._refine(order, left, refining)
        left, left_of_run = max(left - refining, min(left, _SHORTEST_STAGE)), left
        if self._phase >= 1.0:
            order = self._begin_cycle(order, left)
        rest = min(left, (1 - self._phase) / (1 - self._first_phase) * self._length)
        amount = min(max(self._length / _STAGES_PER_CYCLE, _SHORTEST_STAGE), _LONGEST_STAGE)
        amount, begin = rest if rest < 1.5 * amount else amount, self._phase
        self._phase = 1.0 if amount == rest else begin + (1 - begin) * amount / rest
        allowance = board.allowance(amount, min(left_of_run - amount, 3 * amount))
        return self._task(replace(order, allowance=allowance, begin=begin, end=self._phase))

    def _refine(self, order: SearchOrder, left: float, refining: float) -> tuple[Task[SearchReport], float]:
        """The tasks are short, so that the searches soon take over each other's gains."""
        amount = min(max(refining / _REFINING_TASKS, _SHORTEST_STAGE), _LONGEST_STAGE)
        allowance, self._best = self._board.allowance(left if left < 1.5 * amount else amount), None
        return self._task(
            replace(order, allowance=allowance, refine=True, adopt=self._board.elite.members[0].plan)
        )

    def _begin_cycle(self, order: SearchOrder, left: float) -> SearchOrder:
        board, elite, self._best = self._board, self._board.elite.members, None
        if self._cycles:
            self._length = min(2 * self._length, max(self._length, left / (8 if self._is_small else 4)))
        self._cycles += 1
        turn, order = self._cycles + self._number, replace(order, adopt=elite[0].plan)
        # With a wide gap the run will not end early, and a large network gains more from long cycles.
        wide = 0 < (board.hub.lower_bound or 0.0) < _WIDE_GAP * board.hub.cost
        short_of_time = (1.6 if self._is_small else 3) * self._length > left or (
            wide and 5 * self._least_length > left
        )
        joins = self._cycles > 1 and len(elite) > 1 and (turn % 3 == 0 or (wide and self._has_partners))
        if joins:
            order = replace(order, mate=elite[1 + turn % (len(elite) - 1)].plan)
        elif turn % 2 == 0 and all(job.state for job in board.provers):
            order = replace(order, hints=tuple(job.state or b"" for job in board.provers))
        # With partners, what is left is halved, so that there is time to join their designs.
        if short_of_time:
            self._length = left / 2 if self._has_partners and left > self._least_length else left
        is_good = joins or (self._cycles == 1 and board.start is not None and board.start[1])
        self._phase = self._first_phase = _PHASE_FOR_A_GOOD_START if is_good else 0.0
        return order

    def _task(self, order: SearchOrder) -> tuple[Task[SearchReport], float]:
        task = Task(tasks.search, (self._shared, order), order.allowance.seconds, self._board.memory_mb)
        return task, order.allowance.amount

    def absorb(self, report: SearchReport) -> float:
        self._checkpoint, elite = report.checkpoint, self._board.elite
        self._board.refinable = report.refinable
        if report.design is not None:
            self._board.hub.offer(report.design)
        self._best = min(filter(None, [self._best, report.best]), key=lambda each: each.cost, default=None)
        if self._best is not None and (self._phase >= 1.0 or self._best.cost < elite.cost):
            elite.offer(self._best)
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
