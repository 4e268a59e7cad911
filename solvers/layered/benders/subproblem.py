"""Routes the traffic within the capacities of one point of the master."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from solvers.core.array_types import Floats
from solvers.core.benders_master import Cut
from solvers.core.milp import Budget, Ending, Solution
from solvers.layered.assembly import assemble
from solvers.layered.benders.decomposition import Decomposition
from solvers.layered.design import Design

_VIOLATION = 1e-7


class OutOfTime(Exception):
    """The program was not solved, so its duals prove nothing."""


class Subproblem:
    """One program, which can always be met: each capacity has an excess of its own, and all share another.

    Its last row holds the mean number of fibres passed to the master's estimate, and has the same excesses.
    """

    def __init__(self, parts: Decomposition, point: Floats, budget: Budget, seed: int) -> None:
        self._parts, self._point, self._budget = parts, point, budget
        self.iterations = 0
        traffic, stretches = parts.traffic, parts.stretches
        hops = np.array([len(stretch.fibres) for stretch in stretches]) @ traffic.loads[: len(stretches)]
        self._program = program = parts.flows.program(seed)
        self._rows = np.concatenate(
            [
                program.add_rows(traffic.loads, upper=parts.capacities @ point - traffic.offsets),
                program.add_rows(
                    [(hops.nonzero()[0], hops[hops != 0] / parts.arrays.traffic.sum())],
                    upper=point[parts.routing_cost],
                ),
            ]
        )
        entries = [((row,), -1.0) for row in self._rows]
        self._excess = program.add_columns(np.zeros(len(entries) + 1), entries=[*entries, (self._rows, -1.0)])

    def classical_cut(self) -> Cut | None:
        """From the least sum of excesses, whose prices are a ray of the dual. None if the traffic fits."""
        return self._cut(self._solve(1.0, 0.0, math.inf))

    def optimality_cut(self) -> Cut | None:
        """For a point that fits: None if the master's estimate of the routing cost is high enough."""
        return self._cut(self._solve(math.inf, 1.0, math.inf))

    def most_violated_cut(self, routing_cost: bool) -> Cut | None:
        """The alternative polyhedron (5.4.2): the least excess that, given to every row, makes all fit."""
        return self._cut(self._solve(math.inf, math.inf if routing_cost else 0.0, 1.0))

    def repaired(self) -> Design:
        """Routes with the cheapest excesses, and buys what they need (5.4.3)."""
        parts, arrays = self._parts, self._parts.arrays
        dark = parts.purchases.installed(self._point)[: len(arrays.fibres)] == 0
        prices = np.where(dark, arrays.lighting_costs, arrays.rates[: len(arrays.fibres)])
        of_stretches = [
            prices[list(stretch.fibres)].sum() + arrays.instance.lightpath_cost * stretch.starts
            for stretch in parts.stretches
        ]
        costs = np.concatenate([of_stretches, arrays.rates[len(arrays.fibres) :]])
        solution = self._solve(costs / (costs.max() or 1.0), 0.0, math.inf)
        assert solution.values is not None
        return assemble(arrays, parts.traffic.routing(solution.values))

    def _solve(self, of_capacities: ArrayLike, of_estimate: float, of_shared: float) -> Solution:
        """With these prices of the excesses; an infinite one forbids."""
        prices = np.append(np.broadcast_to(of_capacities, len(self._rows) - 1), [of_estimate, of_shared])
        allowed = np.isfinite(prices)
        self._program.set_costs(self._excess, np.where(allowed, prices, 0.0))
        self._program.set_column_bounds(self._excess, 0.0, np.where(allowed, math.inf, 0.0))
        solution = self._program.solve(self._budget)
        self.iterations += solution.iterations
        if solution.ending is not Ending.OPTIMAL:
            raise OutOfTime
        return solution

    def _cut(self, solution: Solution) -> Cut | None:
        """The optimum is convex in the point and must come down to 0, so its tangent must too."""
        if solution.objective <= _VIOLATION:
            return None
        assert solution.duals is not None
        prices = np.maximum(-solution.duals[self._rows], 0.0)
        coefficients = prices[:-1] @ self._parts.capacities
        coefficients[self._parts.routing_cost] = prices[-1]
        lower = (solution.objective + coefficients @ self._point) * (1 - 1e-9)
        # One whole unit that meets the cut by itself needs no larger coefficient.
        coefficients = np.where(self._parts.master.integer, np.minimum(coefficients, lower), coefficients)
        columns = np.flatnonzero(coefficients > 1e-9 * lower)
        return Cut.of(columns, coefficients[columns] / lower, 1.0)
