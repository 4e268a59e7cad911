"""Cuts of one layer, sites or routers, at a relaxation's present point."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array

from solvers.core.compiled import Array, new_generator, new_random
from solvers.core.graphs_cuts import across, distinct_sides
from solvers.resilient.arrays import Arrays
from solvers.resilient.cuts import connect, grow_cut, new_web, volume_between

_MOST_SIDES = 4000


@dataclass(frozen=True)
class Edges:
    ends: Array  # [edge, 2]
    capacity: Array
    down: csr_array  # [edge, scenario]: one where the scenario takes the edge down


def fibre_failures(arrays: Arrays) -> csr_array:
    """[fibre, scenario]: one where the scenario cuts the fibre. Fibre f alone is scenario f + 1."""
    plant = arrays.plant
    shape = len(plant.km), len(arrays.traffic.island)
    return csr_array((np.ones(len(plant.failures)), plant.failures, plant.failure_start), shape=shape)


class Layer:
    """A side is a row of booleans, by node."""

    def __init__(self, arrays: Arrays, node_of_router: Array, node_count: int, seed: int) -> None:
        self._traffic = traffic = arrays.traffic
        self._ends = node_of_router[traffic.ends]
        self.between = volume_between(node_count, self._ends, traffic.volume)
        self._random, self._shuffler = new_random(seed), new_generator(seed)

    def owed(self, scenario: int) -> Array:
        """By demand: its volume, or zero if the scenario excuses it."""
        island = self._traffic.island[scenario][self._traffic.ends]
        return self._traffic.volume * (island[:, 0] == island[:, 1])

    def needs(self, sides: Array) -> Array:
        """[side, scenario]: the volume that must cross."""
        needs = np.repeat(across(self.between, sides)[:, None], len(self._traffic.severs), axis=1)
        for scenario in np.flatnonzero(self._traffic.severs).tolist():
            needs[:, scenario] = across(
                volume_between(len(self.between), self._ends, self.owed(scenario)), sides
            )
        return needs

    def tight_sides(self, edges: Edges, known: Array, most: int) -> Array:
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
        others = self._shuffler.permutation(order[most // 2 : 4 * most])[: most // 2]
        return sides[np.concatenate([order[: most // 2], others])]

    def _grown_sides(self, edges: Edges) -> Array:
        nodes, count = len(self.between), len(edges.ends)
        down = csr_array(edges.down.multiply(~self._traffic.severs))
        down.eliminate_zeros()
        web = new_web(self.between, down.shape[1], count, down.nnz)
        # Without some capacity on every edge, a set could not grow across the idle ones.
        web.ends[:], web.capacity[:] = edges.ends, edges.capacity + 1e-6 * self.between.max(initial=0.0)
        web.failure_start[:], web.failures[:] = down.indptr, down.indices
        connect(web, count)
        found = []
        for seed in np.tile(np.arange(nodes), 3 if nodes < 60 else 1).tolist():
            scenario = int(self._shuffler.integers(down.shape[1])) if self._shuffler.random() < 0.3 else 0
            size = max(1, int(nodes * 0.6 * min(1.0, 0.2 + 2 * self._shuffler.random())))
            grow_cut(web, seed, scenario, size, self._random)
            rank = np.full(nodes, nodes)
            rank[web.order[:size][::-1]] = np.arange(size)[::-1]
            counts = np.arange(1, size + 1)
            if size * nodes > _MOST_SIDES:
                counts = np.unique(
                    np.geomspace(1, size, 1 + _MOST_SIDES // nodes) + self._shuffler.random()
                ).astype(int)
            found += [web.inside[None] > 0, rank < counts[:, None]]
        return np.concatenate(found)
