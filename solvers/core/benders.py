"""The Benders loop: solve a master, have its points checked, add the cuts that come back, and solve again.

HiGHS takes no cut during its search, so every round starts a new tree. The loop runs in the method's own
thread; the master is solved in a task, and `check` submits tasks of its own.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any, Generic

import numpy as np

from solvers.core.allowance import RunLimit
from solvers.core.array_types import Floats
from solvers.core.benders_master import Cut, Master, solve_master
from solvers.core.hub import Hub
from solvers.core.method import Options
from solvers.core.milp import Ending, Solution
from solvers.core.result import DesignT

# A master that cannot finish must leave time to check what it has found.
_MASTER_SHARE = 0.5
_SMALLEST_STEP = 1e-6


class Search(StrEnum):
    """How far each master is solved."""

    CLASSICAL = "classical"  # to optimality
    INCUMBENT = "incumbent"  # to its first point that would beat the best design
    EPSILON = "epsilon"  # to a pool of points that would beat it by epsilon; no bound until there are none


@dataclass(frozen=True)
class Style:
    search: Search = Search.CLASSICAL
    # How many of a master's incumbents are checked in a round.
    pool: int = 1
    epsilon: float = 0.01
    # At most this many rounds on the master's relaxation come first.
    relaxed_rounds: int = 0
    # Columns whose cost is no part of a design's, and the most that they add for some optimal design.
    artificial: tuple[int, ...] = ()
    surcharge: float = 0.0
    # False if the master restricts the instance, so that its bounds and its infeasibility prove nothing.
    proves: bool = True


@dataclass(frozen=True)
class Verdict(Generic[DesignT]):
    """What the subproblems say of a round's points. Cuts must hold for the instance as given."""

    cuts: Sequence[Cut] = ()
    # Each with its own point of the master, if known, from which later masters start.
    designs: Sequence[tuple[DesignT, Floats | None]] = ()
    halt: bool = False


# Takes the points, best first, and whether they are whole. It returns a cut or a design for each whole point.
Check = Callable[[list[Floats], bool], Verdict[Any]]


class Benders:
    """Designs and bounds go to the hub; cuts are appended to `master.rows`."""

    def __init__(
        self,
        master: Master,
        check: Check,
        hub: Hub[Any],
        limit: RunLimit,
        options: Options,
        style: Style,
    ) -> None:
        self._master, self._check, self._hub, self._limit = master, check, hub, limit
        self._options, self._style = options, style
        self.start: Floats | None = None
        self.rounds = self.cuts = 0

    def run(self) -> Ending:
        """OPTIMAL: nothing is left to search, within the gap or epsilon. INFEASIBLE: no design exists."""
        for _ in range(self._style.relaxed_rounds):
            if self._limit.spent or not self._relaxed_round():
                break
        while not self._limit.spent:
            if (ending := self._whole_round()) is not None:
                return ending
        return Ending.OPTIMAL if self._hub.gap_closed else Ending.STOPPED

    def _relaxed_round(self) -> bool:
        solution, points = self._solve(self._master, relax=True)
        self._prove(solution.bound - self._style.surcharge)
        if solution.ending is not Ending.OPTIMAL:
            return False
        return bool(self._apply(self._check(points, False)).cuts)

    def _whole_round(self) -> Ending | None:
        """None to go on."""
        search, cost_before, cutoff = self._style.search, self._hub.cost, self._cutoff()
        stop_after = {Search.CLASSICAL: None, Search.INCUMBENT: 1, Search.EPSILON: self._style.pool}[search]
        start = self.start if search is Search.CLASSICAL else None
        solution, points = self._solve(self._below(cutoff), start=start, stop_after=stop_after)
        if solution.ending is Ending.INFEASIBLE:
            self._prove(cutoff)
            if cutoff < math.inf:
                return Ending.OPTIMAL
            return Ending.INFEASIBLE if self._style.proves else Ending.STOPPED
        if search is not Search.EPSILON:
            self._prove(min(solution.bound - self._style.surcharge, cutoff))
        if not points or self._hub.should_stop:
            return None
        verdict = self._apply(self._check(points[: self._style.pool], True))
        if verdict.halt:
            return Ending.STOPPED
        if verdict.cuts or self._hub.cost < cost_before or self._limit.spent:
            return None
        if search is Search.CLASSICAL and solution.ending is Ending.OPTIMAL and verdict.designs:
            return Ending.OPTIMAL
        return Ending.STOPPED  # the next round would only repeat this one

    def _prove(self, bound: float) -> None:
        if self._style.proves:
            self._hub.raise_bound(bound)

    def _cutoff(self) -> float:
        if self._style.search is Search.CLASSICAL:
            return math.inf
        step = self._style.epsilon if self._style.search is Search.EPSILON else 0.99 * self._options.gap
        return self._hub.cost * (1 - max(step, _SMALLEST_STEP))

    def _below(self, cutoff: float) -> Master:
        if cutoff == math.inf:
            return self._master
        master, costs = self._master.copy(), np.array(self._master.costs)
        costs[list(self._style.artificial)] = 0.0
        master.add_row(np.arange(len(costs)), costs, upper=cutoff)
        return master

    def _solve(
        self, master: Master, start: Floats | None = None, relax: bool = False, stop_after: int | None = None
    ) -> tuple[Solution, list[Floats]]:
        allowance = self._limit.grant(_MASTER_SHARE)
        gap, seed = self._options.gap / 2, self._options.seed
        answer = self._limit.run(solve_master, master, allowance, gap, seed, start, relax, stop_after)
        solution, points = answer or (Solution(Ending.STOPPED), [])
        self._limit.charge(solution.iterations)
        self.rounds += 1
        return solution, points

    def _apply(self, verdict: Verdict[Any]) -> Verdict[Any]:
        self._master.rows.extend(verdict.cuts)
        self.cuts += len(verdict.cuts)
        for design, point in verdict.designs:
            if (self._hub.offer(design) or design is self._hub.design) and point is not None:
                self.start = point
        return verdict
