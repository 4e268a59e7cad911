"""The jobs of a run. Tasks report only when they end, so they start short and grow."""

from __future__ import annotations

import math
import time
from dataclasses import dataclass, replace
from typing import Any

from solvers.core.allowance import Allowance, Effort
from solvers.core.array_types import Floats
from solvers.core.benders_master import Cut
from solvers.core.hub import Hub
from solvers.core.method import Options
from solvers.core.runner import Task
from solvers.core.schedule import Job
from solvers.layered.arrays import Arrays
from solvers.layered.auto.bounds import bound_by_degrees, solve_exactly, solve_relaxation, solve_root
from solvers.layered.auto.reach import bound_by_reach
from solvers.layered.design import Design
from solvers.layered.model.answer import Answer
from solvers.layered.model.stretches import arc_forms

# In seconds, or units of work.
_FIRST_SEARCH, _LONGEST_SEARCH, _FIRST_BOUND, _FIRST_LINEAR = 1.5, 24.0, 4.0, 45.0
_AMPLE, _COMMODITIES_A_SECOND = 6.0, 100
# Of what is left. HiGHS must stop early enough for its solution to be read and handed back.
_SHARE = 0.9
# The search on the topology: the most sites for it, the turns in which each search gets at least one, and
# the length of the other's while it leads.
_MOST_SITES, _TURNS, _SHORT_SEARCH = 100, 4, 2.5
_FAR_ABOVE, _LEAST_LEAD = 1.03, 2e-3
_RARELY = 10  # searches, for one from a guide that does not pay
_LASTING_LAG = 0.8  # a model is given up if a try three times as long leaves this much of its lag


@dataclass
class Board:
    """What the jobs share."""

    shared_arrays: Arrays
    options: Options
    hub: Hub[Design]
    guide: Floats | None = None  # [resource], in wavelengths: what the latest relaxation would buy
    guide_is_new: bool = False
    guide_pays: bool = True  # whether the latest search from it gave the best design
    searches: int = 0
    topology_leads: bool = True  # whether that search, and not the one on demands, made the latest gain

    def allowance(self, left: float, most: float) -> Allowance:
        return Allowance(min(_SHARE * left, most), self.options.work_limit is not None)

    def take(self, answer: Answer) -> None:
        if answer.design is not None:
            self.hub.offer(answer.design)
        self.hub.raise_bound(answer.lower_bound)
        if answer.capacities is not None:
            self.guide, self.guide_is_new = answer.capacities, True


class BoundJob(Job):
    """Ever stronger models. One that is not solved in its time gets a longer try, unless it lags."""

    def __init__(self, board: Board, arrays: Arrays) -> None:
        self._board, self.failed_tries = board, 0
        # The function of each, and its own arguments.
        self._stages: list[tuple[Any, ...]] = [(solve_root,)]
        if arrays.commodities:
            self._stages += [(bound_by_reach,)] * bool(arrays.limits_lightpaths)
            self._stages += [(bound_by_degrees,)] * (arrays.instance.lightpath_cost > 0)
        self._stages += [(solve_relaxation,), *((solve_exactly, by_arc) for by_arc in arc_forms(arrays))]
        self._cuts: tuple[Cut, ...] = ()
        self._awaits_report = False
        self._lag = math.inf  # of this model's last try, behind the best bound

    def next_task(self, left: float) -> tuple[Task[Answer], float]:
        if self._awaits_report:  # the last try overran its time, and was ended
            self.failed_tries += 1
        self._awaits_report = True
        board, (function, *arguments) = self._board, self._stages[0]
        seed, gap = board.options.seed + self.failed_tries, board.options.gap
        linear = function not in (solve_relaxation, solve_exactly)
        first = _FIRST_LINEAR if linear else _FIRST_BOUND
        self._allowance = allowance = board.allowance(left, first * 3**self.failed_tries)
        if linear:
            arguments += [self._cuts, allowance, seed]
        else:
            # Only a cheaper design by more than the gap is of interest.
            arguments += [self._cuts, board.hub.cost * (1 - 0.99 * gap), allowance, min(gap, 1e-4) / 2, seed]
        return Task(function, (board.shared_arrays, *arguments), allowance.seconds, 1000), allowance.amount

    def absorb(self, report: Answer) -> float:
        self._awaits_report = False
        before, proved = self._board.hub.lower_bound or 0.0, report.lower_bound or 0.0
        lag = before - proved if proved else math.inf
        behind = 0 < _FAR_ABOVE * proved < before
        self._board.take(replace(report, capacities=None) if behind else report)  # a poor guide
        counts_lightpaths = self._stages[0][0] in (bound_by_reach, bound_by_degrees)
        if counts_lightpaths and proved > _FAR_ABOVE * before:
            # Branching on the weaker model would not catch up.
            self._stages = [stage for stage in self._stages if stage[0] is not solve_relaxation]
        self._cuts = report.cuts or self._cuts
        if report.solved or (behind and lag > _LASTING_LAG * self._lag):
            del self._stages[0]
            self.failed_tries, self._lag = 0, math.inf
        else:
            self.failed_tries, self._lag = self.failed_tries + 1, lag
        self.finished = report.too_large or not self._stages
        ended_early = report.solved or report.too_large
        return report.work if ended_early else self._allowance.amount


class SearchJob(Job):
    """From a new guide at once; after that from the best design, and from the guide while that pays.

    Where lightpaths are dear, most turns go to whichever of the two searches made the latest gain.
    """

    def __init__(self, board: Board, arrays: Arrays) -> None:
        self._board, self._has_choice = board, arrays.has_dear_lightpaths
        # That search knows only where a lightpath ends, and not which sites it passes.
        self._has_choice &= arrays.site_count <= _MOST_SITES and not arrays.instance.avoid_ends
        # Beyond this, one more search on demands gains more than a longer one.
        self._ample = max(_AMPLE, len(arrays.commodities) / _COMMODITIES_A_SECOND)

    def next_task(self, left: float) -> tuple[Task[Answer], float]:
        board, hub, number = self._board, self._board.hub, self._board.searches
        length = min(_FIRST_SEARCH * 1.5 ** min(number, 20), _LONGEST_SEARCH)
        turn = number % _TURNS != 0 if board.topology_leads else number % _TURNS == 2
        self._on_topology = self._has_choice and number >= 2 and turn and not board.guide_is_new
        if not self._on_topology:
            length = min(length, _SHORT_SEARCH if self._has_choice and board.topology_leads else self._ample)
        is_due = board.guide_is_new or number % (2 if board.guide_pays else _RARELY) == 0
        self._fresh = board.guide is not None and is_due and not self._on_topology
        self._allowance = board.allowance(left, length)
        good_enough = (hub.lower_bound or 0.0) / max(1 - board.options.gap, 1e-9)
        board.searches, board.guide_is_new = number + 1, False
        start, seed = board.guide if self._fresh else hub.design, (board.options.seed, number)
        arguments = board.shared_arrays, start, self._on_topology, good_enough, self._allowance, _SHARE * left
        # No patience is set: the first one may have to compile, and must not be ended for that.
        return Task(_search, (*arguments, seed)), self._allowance.amount

    def absorb(self, report: Answer) -> float:
        board, before = self._board, self._board.hub.cost
        board.take(report)
        if self._fresh and board.searches > _TURNS:
            board.guide_pays = board.hub.cost < before
        if board.hub.cost < before * (1 - _LEAST_LEAD) and board.searches > _TURNS:
            board.topology_leads = self._on_topology
        return self._allowance.amount


def _search(
    arrays: Arrays,
    start: Design | Floats,
    on_topology: bool,
    good_enough: float,
    allowance: Allowance,
    left: float,
    seed: tuple[int, int],
) -> Answer:
    """Compiling does not shorten the search, unless the run would end first."""
    # numba is slow to import.
    from solvers.layered.auto import warm_ups
    from solvers.layered.auto.search.task import search
    from solvers.layered.auto.topology.task import anneal

    called = time.monotonic()
    (warm_ups.topology if on_topology else warm_ups.search)()
    if not allowance.counted:
        allowance = replace(allowance, amount=min(allowance.amount, left - (time.monotonic() - called)))
    if on_topology and isinstance(start, Design):
        return Answer(anneal(arrays, start, good_enough, Effort(allowance), seed))
    return Answer(search(arrays, start, good_enough, allowance.budget(), seed))
