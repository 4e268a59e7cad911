"""What a task of `auto` starts from and hands back, and the tools that it works with."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from solvers.core.allowance import ITERATIONS_PER_WORK, Allowance
from solvers.core.array_types import Floats, Mask
from solvers.core.benders_master import Cut
from solvers.core.milp import Solution
from solvers.modular.arrays import Arrays
from solvers.modular.auto.branching import Brancher, Gains
from solvers.modular.auto.cutsets import Separator
from solvers.modular.auto.metrics import Metrics
from solvers.modular.auto.nodes import Node, Packed
from solvers.modular.plan import Plan
from solvers.modular.route_model import Column, RouteModel

# Equipment whose smallest step costs less than this share of the dearest kind's is fine, and made whole last.
_FINE = 0.1
_MOST_CUTS = 150
_ROUNDING_GAP = 2e-3
_ROUNDING_WORK = 3.5
_LAYING_WORK = 0.5


@dataclass(frozen=True, eq=False)
class Knowledge:
    """All of it holds for the instance as given, so whatever tasks learn can be pooled."""

    gains: Gains
    plan: Plan | None = None
    cuts: Sequence[Cut] = ()
    pools: Sequence[Metrics] = ()
    routes: Sequence[Column] = ()
    # The choices of coarse equipment that have been made into a plan already, or could not be.
    tried: frozenset[bytes] = frozenset()
    # The share by which the latest of those plans cost more than its relaxation.
    rounding_loss: float = 0.0
    # Of the task that hands it back: what it proved of the nodes that it closed, and whether it is done.
    bound: float = -math.inf
    finished: bool = False
    open_nodes: Sequence[Packed] = ()


class Workshop:
    def __init__(self, arrays: Arrays, knowledge: Knowledge, allowance: Allowance, seed: int) -> None:
        self.budget, self._allowance = allowance.budget(), allowance
        self.seed, self._knowledge = seed, knowledge
        self.model = RouteModel(arrays, knowledge.routes, knowledge.cuts)
        self.plan, self.rounding_loss = knowledge.plan, knowledge.rounding_loss
        self._tried, self._gains = set(knowledge.tried), knowledge.gains.copy()
        if self.plan:
            self.model.add_routes(self.model.columns_of(self.plan))
        self.brancher = Brancher(self.model, self._gains, self.budget)
        self.separator = Separator(self.model.equipment, seed, knowledge.pools)
        self.root = Node(0.0, self.model.lower.copy(), self.model.upper.copy())
        self.coarse = self._coarse()
        self.has_fine = bool((self.brancher.integer & ~self.coarse).any())

    def _coarse(self) -> Mask:
        equipment, costs = self.model.equipment, self.model.costs
        kinds = [each for each in (equipment.links, equipment.fibres, equipment.lit) if len(each)]
        steps = [np.quantile(costs[columns], 0.25) for columns in kinds]
        coarse = self.brancher.integer.copy()
        for columns, step in zip(kinds, steps, strict=True):
            coarse[columns] &= step >= _FINE * max(steps)
        return coarse

    @property
    def cost(self) -> float:
        return self.plan.cost if self.plan else math.inf

    @property
    def share_spent(self) -> float:
        if self._allowance.counted:
            return self.model.iterations / max(self._allowance.amount * ITERATIONS_PER_WORK, 1.0)
        return 1 - self.budget.seconds_left / max(self._allowance.amount, 1e-9)

    @property
    def spent(self) -> bool:
        return self.share_spent >= 1

    def keep(self, plan: Plan | None) -> None:
        if plan is not None and plan.cost < self.cost * (1 - 1e-9):
            self.plan = plan
            self.model.add_routes(self.model.columns_of(plan))

    def separate(self, relaxation: Solution, tries: int, most: int) -> bool:
        """Whether any cut was added."""
        assert relaxation.values is not None
        self.model.iterations += tries
        if cuts := self.separator.violated(relaxation.values, tries, most):
            self.model.add_cuts(cuts)
        return bool(cuts)

    def dive(self, start: Node, cutoff: float, random: np.random.Generator) -> Solution | None:
        """Make the coarse equipment whole, a column at a time. None if that cannot stay below the cutoff."""
        node = start
        for _ in range(1 if cutoff < math.inf else 4):
            solution = self.brancher.evaluate(node)
            while solution.values is not None and solution.objective < cutoff:
                if self.model.lacks_capacity(solution.values):
                    break
                if not (candidates := self.brancher.fractional(solution.values) & self.coarse).any():
                    return solution
                reached = solution.values
                node, solution = self.brancher.step_down(node, solution, candidates, cutoff, random)
                if self.budget.seconds_left <= 0 and cutoff == math.inf:
                    self.keep(self.model.rounded(reached))
            node = Node(0.0, node.lower, start.upper)  # a dead end: keep what was bought, and allow more
        return None

    def solve_within(self, node: Node, relaxation: Solution, work: float) -> bool:
        """Hand a node to the MILP solver, on its most promising routes. True if it had its time."""
        model = self.model
        if model.arrays.paired:
            model.add_triples(relaxation)
        columns = dict.fromkeys(
            [*model.promising(relaxation), *(model.columns_of(self.plan) if self.plan else ())]
        )
        model.restrict(node.lower, node.upper)
        share = Allowance(min(work, self.budget.seconds_left), self._allowance.counted).budget()
        self.keep(model.search(share, list(columns), _ROUNDING_GAP, self.seed, self.cost * (1 - 1e-6))[1])
        return self.budget.seconds_left > 0

    def settle(self, relaxation: Solution) -> None:
        """Make a plan from a point whose coarse equipment is whole."""
        assert relaxation.values is not None
        model, point = self.model, np.rint(relaxation.values[: self.model.equipment.size]) + 0.0
        if model.lacks_capacity(relaxation.values):
            return
        if self.plan is None or not self.has_fine:
            self.keep(model.rounded(relaxation.values))
        if self.cost <= relaxation.objective * (1 + 1e-6) and not self.has_fine:
            return
        if (key := point[self.coarse].tobytes()) not in self._tried:
            self._tried.add(key)
            lower, upper = (np.where(self.coarse, point, each) for each in (self.root.lower, self.root.upper))
            node = Node(0.0, lower, upper)
            if (fixed := self.brancher.evaluate(node)).objective < (before := self.cost):
                if self.has_fine:
                    self._round_in_stages(lower)
                close = self.has_fine and self.cost <= fixed.objective * (1 + _ROUNDING_GAP)
                if not close and not self.solve_within(node, fixed, _ROUNDING_WORK):
                    self._tried.remove(key)
                if self.cost < before:
                    self.rounding_loss = 1 - fixed.objective / self.cost

    @cached_property
    def _even_brancher(self) -> Brancher:
        return Brancher(self.model, self._gains, self.budget, even=True)

    def _round_in_stages(self, bought: Floats) -> None:
        """A dive makes all counts whole, buying more if it must. The MILP solver only lays the lightpaths.

        Asked for both at once on a dense plant, that solver often finds no whole point at all.
        """
        brancher, random = self._even_brancher, np.random.default_rng(self.seed)
        solution = brancher.evaluate(node := Node(0.0, bought, self.root.upper))
        while solution.values is not None and solution.objective < self.cost:
            if self.model.lacks_capacity(solution.values):
                return
            if not (fractional := brancher.fractional(solution.values)).any():
                point = np.rint(solution.values[: self.model.equipment.size])
                lower, upper = (np.where(brancher.integer, point, each) for each in (node.lower, node.upper))
                self.solve_within(Node(0.0, lower, upper), solution, _LAYING_WORK)
                return
            candidates = coarse if (coarse := fractional & self.coarse).any() else fractional
            node, solution = brancher.step_down(node, solution, candidates, self.cost, random)

    def learnt(self) -> Knowledge:
        """Routes and cuts that were not used are dropped, to keep the next task's model small."""
        routes, before = self.model.used_routes(), self._knowledge
        cuts = self.model.binding_cuts(_MOST_CUTS) if routes else before.cuts
        pools, tried = self.separator.pools, frozenset(self._tried)
        return Knowledge(
            self._gains, self.plan, cuts, pools, routes or before.routes, tried, self.rounding_loss
        )
