"""Proofs that traffic cannot fit. The volumes that they count in are valid for any zQ table.

Give each link a toll. A demand pays at least its volume times its shortest distance, and the links can take
in no more than their usable capacities times their tolls. What the takings cannot cover is lost. A cut is the
case of a toll of 1 on the links across it. Such proofs hold even for split traffic; packing
the demands across a cut into its links shows what whole tunnels lose beyond that.
"""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from solvers.core.array_types import Floats, Mask
from solvers.core.graphs_cuts import crossing, distinct_sides
from solvers.core.milp import Budget, Program
from solvers.resilient.routing.built import BuiltNetwork
from solvers.resilient.routing.obstacles import spread
from solvers.resilient.routing.single import SingleScenario

_ROUNDING = 1e-9
_MOST_ROUNDS, _MOST_CUTS = 200, 4
_MOST_PACKING_VARIABLES = 4000


@dataclass(frozen=True)
class Shortfall:
    """No routing loses less than `lost`. `side` masks the routers on one side, if the links are a cut."""

    lost: float
    need: float  # as a share of what the links can carry
    links: tuple[int, ...]
    side: Mask | None = None


class Prover:
    """For the demands that are due in `single`, each of which must have a path."""

    def __init__(self, built: BuiltNetwork, single: SingleScenario) -> None:
        self._graph, self._single, self._up, due = built.indexed.routers, single, single.up, single.due
        self._volumes, self._usable = built.arrays.traffic.volume[due], single.graph.usable * single.up
        self._traffic, self._ends = built.traffic[due], tuple(built.arrays.traffic.ends[due].T)
        self._between = np.zeros((self._graph.node_count,) * 2)
        np.add.at(self._between, self._ends, self._volumes)

    def by_congestion(self) -> Shortfall | None:
        """Try the tolls that negotiation left on the links, and the cuts that they hint at."""
        tolls, found = self._single.tolls, map(self._of_cut, self._tight_sides())
        return strongest(*found, self._of_tolls(tolls, self._spread(tolls)[0]))

    def by_packing(self, budget: Budget) -> Shortfall | None:
        """Pack whole demands into the links across each of the tightest cuts."""
        return strongest(*(self._of_packing(side, budget) for side in self._tight_sides()))

    def _tight_sides(self) -> Mask:
        dearest = np.argsort(-self._single.tolls, kind="stable")[:_MOST_CUTS].tolist()
        return distinct_sides(np.array([self._single.tight_cut(link) for link in dearest]))

    def by_relaxation(self, budget: Budget) -> tuple[Shortfall | None, Floats]:
        """Minimise the highest use of any link, with traffic split at will. Also returns the best tolls.

        A column sends all the traffic of one source along one tree of shortest paths.
        """
        links, sources = len(self._usable), np.flatnonzero(self._between.any(axis=1))
        scale = 1 / np.maximum(self._usable, _ROUNDING * max(self._volumes.sum(), 1e-9))
        program = Program(presolve="off", simplex_strategy=4)
        program.add_rows([((), ())] * links, upper=0.0)
        program.add_rows([((), ())] * len(sources), 1.0, 1.0)
        program.add_columns([1.0], entries=[(np.arange(links), -1.0)])
        tolls = best = scale / scale.sum()
        shortfall, most_need = None, 0.0
        for _ in range(_MOST_ROUNDS):
            distances, flows = self._spread(tolls)
            if (need := float(flows.sum(axis=0) @ tolls / max(self._usable @ tolls, 1e-300))) > most_need:
                most_need, best = need, tolls / max(self._usable @ tolls, 1e-300)
                shortfall = strongest(shortfall, self._of_tolls(tolls, distances))
            trees = [(np.flatnonzero(flows[source]), flows[source] * scale) for source in sources]
            entries = [([*used, links + row], [*use[used], 1.0]) for row, (used, use) in enumerate(trees)]
            program.add_columns(np.zeros(len(sources)), entries=entries)
            solution = program.solve(budget)
            if solution.duals is None or solution.objective <= max(1.0, most_need * (1 + 1e-4)):
                break
            if shortfall and solution.objective - most_need < 0.2 * (most_need - 1):
                break
            # Halfway to the best tolls so far: the duals alone swing wildly.
            tolls = (np.maximum(-solution.duals[:links], 0.0) * scale + best) / 2
        return shortfall, best

    def _spread(self, tolls: Floats) -> tuple[Floats, Floats]:
        distances, flows = np.empty_like(self._between), np.zeros((len(self._between), len(tolls)))
        spread(self._single.graph, np.where(self._up, tolls, math.inf), self._between, distances, flows)
        return distances[self._ends], flows

    def _of_cut(self, side: Mask) -> Shortfall | None:
        across = side[self._ends[0]] != side[self._ends[1]]
        return self._of_tolls(crossing(self._graph, side).astype(float), 1.0 * across, side)

    def _of_packing(self, side: Mask, budget: Budget) -> Shortfall | None:
        links = np.flatnonzero(crossing(self._graph, side) & (self._usable > 0))
        across = (side[self._ends[0]] != side[self._ends[1]]) & (self._volumes > 0)
        volumes, traffic, usable = self._volumes[across], self._traffic[across], self._usable[links]
        if not 0 < len(volumes) * len(links) <= _MOST_PACKING_VARIABLES:
            return None
        program = Program()
        left_out = program.add_columns(traffic / traffic.min())
        on = program.add_columns(np.zeros(len(volumes) * len(links)), 0, 1, True).reshape(len(volumes), -1)
        program.add_rows([([out, *row], 1.0) for out, row in zip(left_out, on, strict=True)], lower=1.0)
        program.add_rows([(on[:, n], volumes / room) for n, room in enumerate(usable)], upper=1 + _ROUNDING)
        # In units of the smallest demand, so that any loss is at least 1.
        least = program.solve(budget, gap=0.02).bound
        if least < 0.5:
            return None
        lost = max(1.0, least * (1 - 1e-6)) * traffic.min()
        return Shortfall(lost, volumes.sum() / usable.sum(), tuple(links), side)

    def _of_tolls(self, tolls: Floats, distances: Floats, side: Mask | None = None) -> Shortfall | None:
        prices, takings = self._volumes * distances, float(self._usable @ tolls)
        if prices.sum() <= takings * (1 + _ROUNDING):
            return None
        # At best, the demands that pay most for their traffic are the ones left out.
        order = np.argsort(-prices / self._traffic)[: np.count_nonzero(prices)]
        relief, traffic = np.cumsum([0, *prices[order]]), np.cumsum([0, *self._traffic[order]])
        lost = max(float(np.interp(prices.sum() - takings, relief, traffic)), self._traffic[order].min())
        shares = np.where(self._up, tolls, 0.0)
        named = [link for link in np.argsort(-shares, kind="stable") if shares[link] > 0.25 * shares.max()]
        return Shortfall(lost, prices.sum() / takings if takings else math.inf, tuple(named), side)


def strongest(*shortfalls: Shortfall | None) -> Shortfall | None:
    """The one that proves the largest loss; of equals the first."""
    found = [each for each in shortfalls if each]
    most = max((each.lost for each in found), default=0.0)
    return next((each for each in found if each.lost >= most * (1 - _ROUNDING)), None)
