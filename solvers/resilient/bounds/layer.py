"""Cuts of one layer, sites or routers, at a relaxation's present point."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from solvers.core.array_types import Floats, Ints, Mask
from solvers.core.compiled import new_generator, new_random
from solvers.core.graphs_cuts import across, distinct_sides
from solvers.resilient.routing.arrays import Arrays
from solvers.resilient.routing.cuts import connect, grow_cut, new_cut_graph, set_traffic
from solvers.resilient.routing.volumes import volume_between

_MOST_SIDES = 4000


@dataclass(frozen=True)
class Edges:
    ends: Ints  # [edge, 2]: nodes
    capacity: Floats  # by edge: usable, in Mbit/s
    down: csr_array  # [edge, scenario]: one where the scenario takes the edge down


def fibre_failures(arrays: Arrays) -> csr_array:
    """[fibre, scenario]: one where the scenario cuts the fibre. Fibre f alone is scenario f + 1."""
    table, fibres = arrays.scenarios, len(arrays.plant.km)
    start, failing = table.start[: fibres + 1], table.failing[: table.start[fibres]]
    return csr_array((np.ones(len(failing)), failing, start), shape=(fibres, len(table.due_row)))


class Layer:
    """A side is a row of booleans, by node."""

    def __init__(self, arrays: Arrays, node_of_router: Ints, node_count: int, seed: int) -> None:
        self._traffic = traffic = arrays.traffic
        self._scenarios, self.excuses = arrays.scenarios, arrays.scenarios.due_row > 0
        self._ends = node_of_router[traffic.ends]
        self.between = volume_between(node_count, self._ends, traffic.volume)
        self._random, self._generator = new_random(seed), new_generator(seed)

    def due(self, scenario: int) -> Floats:
        """By demand: its volume, or zero if the scenario excuses it."""
        return self._traffic.volume * self._scenarios.due[self._scenarios.due_row[scenario]]

    def between_in(self, scenario: int) -> Floats:
        """[node, node]: the volume that is due."""
        return volume_between(len(self.between), self._ends, self.due(scenario))

    def needs(self, sides: Mask) -> Floats:
        """[side, scenario]: the volume that must cross."""
        needs = np.repeat(across(self.between, sides)[:, None], len(self.excuses), axis=1)
        for scenario in np.flatnonzero(self.excuses).tolist():
            needs[:, scenario] = across(self.between_in(scenario), sides)
        return needs

    def tight_sides(self, edges: Edges, known: Mask, most: int) -> Mask:
        """Of the `known` sides and of new ones, those with the least capacity to spare in some scenario."""
        sides = distinct_sides(np.concatenate([known, self._grown_sides(edges)]))
        crossing = (sides[:, edges.ends[:, 0]] != sides[:, edges.ends[:, 1]]) * edges.capacity
        needs = self.needs(sides)
        spare = np.where(
            needs > 0, crossing.sum(axis=1)[:, None] - crossing @ edges.down - needs, np.inf
        ).min(axis=1)
        order = np.argsort(spare, kind="stable")
        order = order[np.isfinite(spare[order])]
        # Rounding can also make a cut with more to spare violated, so those get a turn.
        others = self._generator.permutation(order[most // 2 : 4 * most])[: most // 2]
        return sides[np.concatenate([order[: most // 2], others])]

    def _grown_sides(self, edges: Edges) -> Mask:
        nodes, count = len(self.between), len(edges.ends)
        down = csr_array(edges.down.multiply(~self.excuses))
        down.eliminate_zeros()
        cuts = new_cut_graph(nodes, down.shape[1], count, down.nnz)
        set_traffic(cuts, self._ends, self._traffic.volume, self._scenarios.due[0])
        # Without some capacity on every edge, a set could not grow across the idle ones.
        cuts.ends[:], cuts.capacity[:] = edges.ends, edges.capacity + 1e-6 * self.between.max(initial=0.0)
        cuts.failure_start[:], cuts.failures[:] = down.indptr, down.indices
        connect(cuts, count)
        found = []
        for seed in np.tile(np.arange(nodes), 3 if nodes < 60 else 1).tolist():
            scenario = int(self._generator.integers(down.shape[1])) if self._generator.random() < 0.3 else 0
            size = max(1, int(nodes * 0.6 * min(1.0, 0.2 + 2 * self._generator.random())))
            grow_cut(cuts, seed, scenario, size, self._random)
            rank = np.full(nodes, nodes)
            rank[cuts.order[:size][::-1]] = np.arange(size)[::-1]
            counts = np.arange(1, size + 1)
            if size * nodes > _MOST_SIDES:
                counts = np.unique(
                    np.geomspace(1, size, 1 + _MOST_SIDES // nodes) + self._generator.random()
                ).astype(int)
            found += [cuts.inside[None] > 0, rank < counts[:, None]]
        return np.concatenate(found)
