"""Cuts of one layer, sites or routers, at a relaxation's present point."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy.sparse import csr_array, vstack

from solvers.core.array_types import Floats, Ints, Mask
from solvers.core.compiled import new_generator, new_random
from solvers.core.graphs_cuts import across, distinct_sides
from solvers.resilient.routing.arrays import Arrays
from solvers.resilient.routing.cuts import connect, grow_cut, new_cut_graph, set_traffic
from solvers.resilient.routing.rules import KEPT
from solvers.resilient.routing.volumes import volume_between

_MOST_SIDES = 4000


@dataclass(frozen=True)
class Edges:
    ends: Ints  # [edge, 2]: nodes
    capacity: Floats  # by edge: usable, in Mbit/s
    down: csr_array  # [edge, scenario]: the share of it that the scenario takes down

    def crossing(self, sides: Mask) -> Mask:
        """[side, edge]"""
        return sides[:, self.ends[:, 0]] != sides[:, self.ends[:, 1]]

    def left_across(self, sides: Mask) -> Floats:
        """[side, scenario]"""
        crossing = self.crossing(sides) * self.capacity
        return crossing.sum(axis=1)[:, None] - crossing @ self.down


def failures(arrays: Arrays) -> csr_array:
    """[fibre and then router, scenario]: one where the scenario takes it down. Fibre f alone is f + 1."""
    table = arrays.scenarios
    shape = len(table.start) - 1, len(table.due_row)
    return csr_array((np.ones(len(table.failing)), table.failing, table.start), shape=shape)


def fibre_failures(arrays: Arrays) -> csr_array:
    return failures(arrays)[: len(arrays.plant.km)]


class Layer:
    """A side is a row of booleans, by node. `arrays` must be `additive`.

    Traffic and installed capacity are divided by a scenario's share of the higher ceiling, so that what is
    bought counts alike in all scenarios.
    """

    def __init__(self, arrays: Arrays, node_of_router: Ints, node_count: int, seed: int) -> None:
        self._traffic, self._scenarios, rules = arrays.traffic, arrays.scenarios, arrays.rules
        self._ends, self.node_count = node_of_router[arrays.traffic.ends], node_count
        self._random, self._generator = new_random(seed), new_generator(seed)
        state = np.minimum(np.arange(len(arrays.scenarios.due_row)), 1)
        self.share: Floats = (rules.ceiling / rules.ceiling.max())[state]  # by scenario
        routers, down = arrays.mesh.ends[rules.in_service], failures(arrays).toarray() > 0
        on_fibres = np.vstack([down[: len(arrays.plant.km)], np.zeros(len(state), dtype=bool)])
        lost = on_fibres[rules.lightpath[rules.in_service]].any(axis=1)
        lost |= down[len(arrays.plant.km) + routers].any(axis=1)
        usable = rules.usable[:, rules.in_service, KEPT].T
        self.existing = Edges(node_of_router[routers], usable[:, 1] / self.share[-1], csr_array(lost * 1.0))
        self.installed: Floats = usable[:, state] / self.share * ~lost  # [link in service, scenario]

    def due(self, scenario: int) -> Floats:
        """By demand: its volume, or zero if the scenario excuses it."""
        counts = self._scenarios.due[self._scenarios.due_row[scenario]]
        return self._traffic.volume * counts / self.share[scenario]

    def between_in(self, scenario: int) -> Floats:
        """[node, node]: the volume that is due."""
        return volume_between(self.node_count, self._ends, self.due(scenario))

    def due_across(self, sides: Mask, amounts: Floats) -> Floats:
        """[side, scenario]: the sum of `amounts`, which are by demand."""
        due, usual = self._scenarios.due, self._scenarios.failure_row
        by_row = np.empty((len(due), len(sides)))
        for row in {0, usual}:
            by_row[row] = across(volume_between(self.node_count, self._ends, amounts * due[row]), sides)
        by_node = np.ascontiguousarray(sides.T)
        for row in set(range(len(due))) - {0, usual}:
            a, b = self._ends[excused := due[usual] & ~due[row]].T
            by_row[row] = by_row[usual] - amounts[excused] @ (by_node[a] != by_node[b])
        # What is left of a difference that should be zero must not be rounded up to a link.
        by_row[by_row < 1e-12 * amounts.sum()] = 0.0
        return by_row[self._scenarios.due_row].T

    def needs(self, sides: Mask, kept: Floats | float = 1.0) -> Floats:
        """[side, scenario]: the volume that must cross on what is bought. `kept` is by link in service."""
        needs = self.due_across(sides, self._traffic.volume) / self.share
        if len(self.installed):
            needs -= (self.existing.crossing(sides) * kept) @ self.installed
            needs[needs < 1e-12 * self._traffic.volume.sum()] = 0.0
        return needs

    def tight_sides(self, edges: Edges, known: Mask, most: int, kept: Floats | float = 1.0) -> Mask:
        """Of the `known` sides and of new ones, those with the least capacity to spare in some scenario."""
        sides = distinct_sides(np.concatenate([known, self._grown_sides(edges, kept)]))
        needs = self.needs(sides, kept)
        spare = np.where(needs > 0, edges.left_across(sides) - needs, np.inf).min(axis=1)
        order = np.argsort(spare, kind="stable")
        order = order[np.isfinite(spare[order])]
        # Rounding can also make a cut with more to spare violated, so those get a turn.
        others = self._generator.permutation(order[most // 2 : 4 * most])[: most // 2]
        return sides[np.concatenate([order[: most // 2], others])]

    def _grown_sides(self, edges: Edges, kept: Floats | float) -> Mask:
        """For the failures that excuse nothing, or now and then for a nominal state that asks for more."""
        table, nodes, random = self._scenarios, self.node_count, self._generator
        nominal = (table.failure_row != 0 or self.share[0] < 1) and random.random() < 0.3
        apart = self.existing.ends[:, 0] != self.existing.ends[:, 1]
        ends = np.concatenate([edges.ends, self.existing.ends[apart]])
        down = vstack([edges.down, self.existing.down[apart]])
        down = csr_array(down.multiply((table.due_row == table.failure_row) & (not nominal)))
        down.eliminate_zeros()
        cuts = new_cut_graph(nodes, down.shape[1], len(ends), down.nnz)
        volume = self._traffic.volume / self.share[0 if nominal else -1]
        set_traffic(cuts, self._ends, volume, table.due[0 if nominal else table.failure_row])
        # Without some capacity on every edge, a set could not grow across the idle ones.
        capacity = np.concatenate([edges.capacity, (self.existing.capacity * kept)[apart]])
        cuts.ends[:], cuts.capacity[:] = ends, capacity + 1e-6 * self.between_in(0).max(initial=0.0)
        cuts.failure_start[:], cuts.failures[:] = down.indptr, down.indices
        connect(cuts, len(ends))
        found = []
        for seed in np.tile(np.arange(nodes), 3 if nodes < 60 else 1).tolist():
            scenario = int(random.integers(down.shape[1])) if random.random() < 0.3 else 0
            size = max(1, int(nodes * 0.6 * min(1.0, 0.2 + 2 * random.random())))
            grow_cut(cuts, seed, scenario, size, self._random)
            rank = np.full(nodes, nodes)
            rank[cuts.order[:size][::-1]] = np.arange(size)[::-1]
            counts = np.arange(1, size + 1)
            if size * nodes > _MOST_SIDES:
                counts = np.unique(np.geomspace(1, size, 1 + _MOST_SIDES // nodes) + random.random()).astype(
                    int
                )
            found += [cuts.inside[None] > 0, rank < counts[:, None]]
        return np.concatenate(found)
