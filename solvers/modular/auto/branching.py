"""One step of branch and price on the equipment. Branching leaves the routes' pricing as it is."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from solvers.core.array_types import Floats, Mask
from solvers.core.milp import Budget, Ending, Solution
from solvers.modular.auto.nodes import Node
from solvers.modular.route_model import RouteModel

_WHOLE = 1e-6
# A column's gains are measured by trying both branches, until it has been branched on this often.
_RELIABLE = 4
_MOST_TRIALS = 12
_LARGEST_GAIN = 0.02
# A dive tries rounding up first only above this fraction: below it, smaller modules or detours are cheaper.
_ROUND_UP = 0.7
_LUCK = 0.3
# Rises of the cost in a dive, as shares of the price of the modules at stake.
_SMALL_RISE = 0.05
_HOPELESS_RISE = 1.5


@dataclass(frozen=True, eq=False)
class Gains:
    """By direction and column: how much branching has raised the bound for each unit moved, and how often."""

    total: Floats
    count: Floats

    @staticmethod
    def unknown(size: int) -> Gains:
        return Gains(np.zeros((2, size)), np.zeros((2, size)))

    def copy(self) -> Gains:
        return Gains(self.total.copy(), self.count.copy())

    def note(self, origin: tuple[int, int, float], before: float, after: float) -> float:
        up, column, distance = origin
        gain = min(max(after - before, 0.0), _LARGEST_GAIN * before)
        self.total[up, column] += gain / max(distance, 0.05)
        self.count[up, column] += 1
        return gain


class Brancher:
    def __init__(self, model: RouteModel, gains: Gains, budget: Budget, even: bool = False) -> None:
        """With `even` it skips the odd counts that need three disjoint paths, and so proves nothing."""
        self._model, self._gains, self._budget = model, gains, budget
        arrays, equipment = model.arrays, model.equipment
        self.integer = np.array(equipment.master.integer)
        # Half of an odd count cannot outlast a cut where there are only two disjoint paths.
        self._step = np.ones(equipment.size)
        if arrays.paired:
            apart = np.array([arrays.lightpaths_apart(bundle) for bundle in arrays.bundle_of.tolist()])
            self._step[equipment.links] = np.where(apart <= (3 if even else 2), 2, 1)

    def evaluate(self, node: Node) -> Solution:
        self._model.restrict(node.lower, node.upper)
        solution = self._model.relax(self._budget)
        if node.origin and solution.ending is not Ending.STOPPED:
            self._gains.note(node.origin, node.bound, solution.objective)
        return solution

    def fractional(self, values: Floats) -> Mask:
        steps = values[: len(self._step)] / self._step
        return self.integer & (np.abs(steps - np.rint(steps)) > _WHOLE)

    def children(self, node: Node, solution: Solution, candidates: Mask, cutoff: float) -> list[Node]:
        """Both branches on the most telling of the candidates, the more promising first."""
        assert solution.values is not None
        node, columns = self._narrowed(node, solution, cutoff), np.flatnonzero(candidates)
        values, step, count = solution.values[columns], self._step[columns], self._gains.count[:, columns]
        distances = np.array([values % step, step - values % step])
        known = self._gains.total[:, columns] / np.maximum(count, 1)
        gains = np.where(count > 0, known, self._model.costs[columns] / 4) * distances
        floor = 1e-6 * solution.objective + 1e-12
        order = np.argsort(-(gains + floor).prod(axis=0), kind="stable")
        for place in order[count[:, order].min(axis=0) < _RELIABLE][:_MOST_TRIALS]:
            gains[:, place] = [
                self._trial(child) for child in self._split(node, columns[place], values[place])
            ]
        best = (gains + floor).prod(axis=0).argmax()
        both = self._split(node, columns[best], values[best])
        return both if gains[0, best] < gains[1, best] else both[::-1]

    def step_down(
        self, node: Node, solution: Solution, candidates: Mask, cutoff: float, random: np.random.Generator
    ) -> tuple[Node, Solution]:
        """The cheaper branch on a candidate that is dear and nearly decided."""
        assert solution.values is not None
        node, columns = self._narrowed(node, solution, cutoff), np.flatnonzero(candidates)
        values, step = solution.values[columns], self._step[columns]
        above = values % step / step
        nearness = np.abs(above - _ROUND_UP) / np.where(above < _ROUND_UP, _ROUND_UP, 1 - _ROUND_UP)
        best = (
            (self._model.costs[columns] * step + 1e-9) * (nearness + _LUCK * random.random(len(columns)))
        ).argmax()
        down, up = self._split(node, columns[best], values[best])
        price = self._model.costs[columns[best]] * step[best]
        first, second = (down, up) if above[best] < _ROUND_UP else (up, down)
        tried = self._glance(
            first, min(cutoff, solution.objective + _HOPELESS_RISE * price) if first is down else cutoff
        )
        # What costs a small part of the modules at stake needs no second look.
        if tried.objective - solution.objective <= _SMALL_RISE * price:
            return first, tried
        other = self._glance(second, min(cutoff, tried.objective))
        return (first, tried) if tried.objective <= other.objective else (second, other)

    def _glance(self, node: Node, give_up: float) -> Solution:
        self._model.restrict(node.lower, node.upper)
        return self._model.relax(self._budget, give_up=give_up)

    def _split(self, node: Node, column: int, value: float) -> list[Node]:
        step, lower, upper = self._step[column], node.lower.copy(), node.upper.copy()
        upper[column] = np.floor(value / step) * step
        lower[column] = upper[column] + step
        return [
            Node(node.bound, node.lower, upper, (0, column, value - upper[column])),
            Node(node.bound, lower, node.upper, (1, column, lower[column] - value)),
        ]

    def _trial(self, child: Node) -> float:
        """Without pricing, so it is only an estimate."""
        assert child.origin
        self._model.restrict(child.lower, child.upper)
        return self._gains.note(
            child.origin,
            child.bound,
            self._model.relax(self._budget, 0, child.bound * (1 + _LARGEST_GAIN)).objective,
        )

    def _narrowed(self, node: Node, solution: Solution, cutoff: float) -> Node:
        """A column can leave its bound only as far as its reduced cost keeps the design below the cutoff."""
        assert solution.duals is not None
        margins = self._model.equipment_margins(solution.duals)
        telling = self.integer & (np.abs(margins) > 1e-6 * (1 + self._model.costs)) & (cutoff < np.inf)
        lower, upper = node.lower.copy(), node.upper.copy()
        room = np.zeros(len(margins))
        room[telling] = np.floor((cutoff - solution.objective) / np.abs(margins[telling]) + 1e-4)
        rising, falling = telling & (margins > 0), telling & (margins < 0) & (node.upper < np.inf)
        upper[rising] = np.minimum(upper, node.lower + room)[rising]
        lower[falling] = np.maximum(lower, node.upper - room)[falling]
        return Node(max(node.bound, solution.objective), lower, upper)
