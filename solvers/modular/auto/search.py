"""Improves a plan a region at a time: a dive chooses the equipment among a few sites anew."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np

from solvers.core.allowance import Allowance
from solvers.core.array_types import Floats, Mask
from solvers.core.milp import Solution
from solvers.modular.arrays import Arrays
from solvers.modular.auto.nodes import ROOT, Node, Packed, unpacked
from solvers.modular.auto.workshop import Knowledge, Workshop

# Where only the coarse equipment is chosen, a region can be larger for the same work.
_REGION_SITES = {False: (4, 11), True: (5, 16)}
# The share of steps that must give up one module, and how far uphill a step may go, for one site.
_KICKED = 0.5
_DRIFT = 0.02
# Where links are rounded last, each keeps this many modules spare until then, or the rounding would not fit.
_SPARE = (0.15, 0.55)
_SPARE_COST = 0.003
_GUIDING_CUTS = 40
_STEPS_BEFORE_SETTLING = 12
# The share of steps that hand their region to the MILP solver, where rounding the fine equipment costs much.
_SOLVER_STEPS = 0.1
_LARGE_LOSS = 0.01
_SOLVER_WORK = 1.0


def improve(
    arrays: Arrays, knowledge: Knowledge, start: Packed | None, target: float, allowance: Allowance, seed: int
) -> Knowledge:
    """It starts from a dive within the node `start`, or else from the best plan. It stops at `target`."""
    cuts = knowledge.cuts[:_GUIDING_CUTS] if arrays.whole else ()
    walk = _Walk(Workshop(arrays, replace(knowledge, cuts=cuts), allowance, seed))
    if start or knowledge.plan is None:
        walk.step(unpacked(start or ROOT, walk.shop.root), math.inf)
        if knowledge.plan is None or not walk.shop.has_fine:
            walk.settle()
    while not walk.shop.spent and walk.shop.cost > target:
        walk.wander()
    return replace(walk.shop.learnt(), cuts=knowledge.cuts)


class _Walk:
    """Its point has whole coarse equipment. It may drift a little uphill."""

    def __init__(self, shop: Workshop) -> None:
        self.shop, self._random = shop, np.random.default_rng(shop.seed)
        self._point = shop.model.equipment.point(shop.plan) if shop.plan else None
        self._allowance = 1 + _SPARE_COST * shop.has_fine
        self._cost = shop.cost * self._allowance
        self._spare = self._random.uniform(*_SPARE) * shop.has_fine
        self._unsettled: Solution | None = None
        self._waited = 0

    def wander(self) -> None:
        shop, random = self.shop, self._random
        if self._point is None:
            self.step(shop.root, math.inf)
        elif shop.plan and shop.rounding_loss > _LARGE_LOSS and random.random() < _SOLVER_STEPS:
            self._hand_over(self._neighbourhood(shop.model.equipment.point(shop.plan), shop.brancher.integer))
        else:
            node = self._neighbourhood(self._point, shop.coarse)
            if (
                len(bought := np.flatnonzero(shop.coarse & (node.lower < self._point)))
                and random.random() < _KICKED
            ):
                column = random.choice(bought)
                node.upper[column] = self._point[column] - 1
            self.step(node, self._cost * (1 + _DRIFT * random.exponential() / shop.model.arrays.site_count))
        self._waited += 1
        if self._waited > _STEPS_BEFORE_SETTLING or not shop.has_fine or shop.share_spent > 0.6:
            self.settle()

    def step(self, node: Node, cutoff: float) -> None:
        shop, equipment = self.shop, self.shop.model.equipment
        if self._spare:
            built = (
                1.0
                if self._point is None
                else shop.model.arrays.links.capacities(self._point[equipment.links])
            )
            shop.model.keep_spare(self._spare * np.minimum(built, 1.0) * shop.model.arrays.links.usable)
        leaf = shop.dive(node, cutoff, self._random)
        shop.model.keep_spare(0.0)
        if leaf is None or leaf.values is None:
            self._spare *= 0.5 if cutoff == math.inf else 1.0
            return
        self._point, self._cost = np.round(leaf.values[: equipment.size], 4), leaf.objective
        if (
            leaf.objective
            < (self._unsettled.objective if self._unsettled else shop.cost * self._allowance) - 1e-6
        ):
            self._unsettled, self._waited = leaf, 0

    def settle(self) -> None:
        if self._unsettled:
            self.shop.settle(self._unsettled)
        self._unsettled = None

    def _hand_over(self, node: Node) -> None:
        relaxation = self.shop.brancher.evaluate(node)
        if relaxation.objective < self.shop.cost:
            self.shop.solve_within(node, relaxation, _SOLVER_WORK)

    def _neighbourhood(self, point: Floats, held: Mask) -> Node:
        """Outside a random region, the `held` columns stay as at the point."""
        arrays, equipment, root = self.shop.model.arrays, self.shop.model.equipment, self.shop.root
        inside = _region(arrays, int(self._random.integers(*_REGION_SITES[self.shop.has_fine])), self._random)
        on_links, on_fibres = (
            inside[g.tails] & inside[g.heads] for g in (arrays.links.graph, arrays.fibres.graph)
        )
        free = ~held
        free[equipment.links[on_links[arrays.links.edge_of]]] = True
        free[equipment.fibres[on_fibres[arrays.fibres.edge_of]]] = True
        free[equipment.lit[on_fibres[: len(equipment.lit)]]] = True
        free[equipment.steps[inside]] = True
        return Node(0.0, np.where(free, root.lower, point), np.where(free, root.upper, point))


def _region(arrays: Arrays, size: int, random: np.random.Generator) -> Mask:
    inside = np.zeros(arrays.site_count, dtype=bool)
    frontier = [int(random.integers(arrays.site_count))]
    while frontier and inside.sum() < size:
        site = frontier.pop(random.integers(len(frontier)))
        inside[site] = True
        reached = (other for _, other in arrays.fibres.graph.neighbours[site])
        frontier = [other for other in [*frontier, *reached] if not inside[other]]
    return inside
