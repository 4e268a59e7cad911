"""Rounded cut-set and metric inequalities on both layers. They name only modules, not routes.

Σ weight[edge] · capacity[edge] ≥ need, where need is what the traffic weighs on its lightest routes. Valid
because any routing loads the edges at least that much. A cut has the weights 0 and 1. Counts of modules are
whole, so mixed-integer rounding applies.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from solvers.core.array_types import Floats, Ints
from solvers.core.benders_master import Columns, Cut
from solvers.core.graphs import Graph
from solvers.core.graphs_cuts import (
    Sides,
    across,
    connected_sides,
    crossing,
    distinct_sides,
    mixed_integer_rounding,
    pair_matrix,
    round_up,
    tight_sides,
)
from solvers.modular.arrays import Arrays, Layer, sums
from solvers.modular.auto.metrics import Metrics
from solvers.modular.equipment import Equipment
from solvers.modular.lengths import Lengths

_SIDES = 4_000
_MOST_DIVISORS = 4
_LEAST_DEPTH = 5e-3
_CHEAP_EVALUATION = 150_000  # elementary steps
_MOST_ALIKE = 0.85


@dataclass(frozen=True, eq=False)
class _Stock:
    """Columns that each give one edge of a layer some capacity."""

    layer: Layer
    columns: Columns
    edge_of: Ints
    capacity: Floats

    def capacities(self, point: Floats) -> Floats:
        return sums(self.edge_of, self.capacity * point[self.columns], self.layer.graph.edge_count)


class Separator:
    """`pools` has the candidates for each kind of equipment. They grow with every search."""

    def __init__(
        self, equipment: Equipment, seed: int, pools: Sequence[Metrics] = (), only: Layer | None = None
    ) -> None:
        self._arrays, self._random = equipment.arrays, np.random.default_rng(seed)
        links, fibres = self._arrays.links, self._arrays.fibres
        self._link_lengths, self._fibre_lengths = Lengths(links), Lengths(fibres)
        self._stocks = [_Stock(fibres, equipment.fibres, fibres.edge_of, fibres.capacity)]
        if not self._arrays.instance.fractional_links:
            self._stocks.append(_Stock(links, equipment.links, links.edge_of, links.capacity))
        if len(lit := equipment.lit):
            self._stocks.append(_Stock(fibres, lit, np.arange(len(lit)), np.full(len(lit), fibres.limit)))
        self._stocks = [stock for stock in self._stocks if only in (None, stock.layer)]
        self.pools = list(pools)
        # On a large network each evaluation is dear, so fewer are made than are asked for.
        pairs = sum(len(layer.pairs) for layer in (links, fibres) if layer.kept)
        self._thrift = min(
            1.0, _CHEAP_EVALUATION / ((2 * pairs + fibres.graph.node_count) * fibres.graph.node_count**2)
        )

    def violated(self, point: Floats, tries: int, most: int) -> list[Cut]:
        """Up to `most` for each kind of equipment, after `tries` evaluations of new weights for each."""
        cuts, tries = [], int(tries * self._thrift)
        for place, stock in enumerate(self._stocks[: len(self.pools)]):
            need_of = self._need_of(stock.layer)
            module = float(stock.capacity.max())
            pool = self.pools[place].extended(
                need_of, stock.capacities(point), module, tries, most, self._random
            )
            self.pools[place] = pool
            cuts += _deepest(stock, point[stock.columns], pool, most)
        return cuts

    def add_cut_sets(self, point: Floats) -> None:
        """The cuts that are nearly full at the point and, the first time, all those around a few sites."""
        graph = self._arrays.fibres.graph
        small = connected_sides(graph, 0 if self.pools else _SIDES)
        found = [self._cut_sets(stock.layer, stock.capacities(point), small) for stock in self._stocks]
        self.pools = (
            [old.joined(new) for old, new in zip(self.pools, found, strict=True)] if self.pools else found
        )

    def _need_of(self, layer: Layer) -> Callable[[Floats], float]:
        return self._fibre_need if layer is self._arrays.fibres else self._link_need

    def _link_need(self, weights: Floats) -> float:
        return float(self._link_lengths(weights) @ self._arrays.traffic)

    def _fibre_need(self, weights: Floats) -> float:
        of_links = np.zeros(self._arrays.links.graph.edge_count)
        of_links[self._arrays.link_of] = self._fibre_lengths(weights)
        return self._link_need(of_links)

    def _cut_sets(self, layer: Layer, capacity: Floats, sides: Sides) -> Metrics:
        arrays = self._arrays
        traffic = pair_matrix(Graph(arrays.site_count, arrays.links.pairs), arrays.traffic)
        sides = distinct_sides(np.vstack([sides, self._tight_sides(layer.graph, capacity, traffic)]))
        edges, needs = zip(
            *_needs(arrays, layer, crossing(layer.graph, sides), across(traffic, sides), capacity),
            strict=True,
        )
        weights, need = np.vstack(edges).astype(np.int8), np.concatenate(needs)
        if layer.kept:  # a detour may have to cross a cut that its link does not
            need_of = self._need_of(layer)
            for row in np.argsort(weights @ capacity - need, kind="stable")[
                : int((len(need) / 10 + 50) * self._thrift)
            ]:
                need[row] = max(need[row], need_of(weights[row].astype(np.float64)))
        return Metrics(weights, need)

    def _tight_sides(self, graph: Graph, capacity: Floats, traffic: Floats) -> Sides:
        """The cuts that are nearly full, and those one site away from them, of any size."""
        size, starts = graph.node_count, []
        for _ in range(40):
            labels = graph.components(
                self._random.random(graph.edge_count) * capacity > np.median(capacity) / 3
            )
            starts.append(labels == labels[self._random.integers(size)])
        tight = tight_sides(pair_matrix(graph, capacity), traffic, np.array(starts))
        return np.vstack([tight, (tight[:, None, :] ^ np.eye(size, dtype=bool)).reshape(-1, size)])


def _needs(
    arrays: Arrays, layer: Layer, edges: Sides, amount: Floats, capacity: Floats
) -> Iterator[tuple[Sides, Floats]]:
    """A cut holds every copy of the traffic across it; less any edge that may fail, the share kept."""
    if layer is arrays.fibres:
        amount = arrays.link_capacity(amount)
    yield edges, layer.copies * amount
    if layer.kept:
        may_fail = edges.copy()
        may_fail[:, list(layer.excused)] = False
        rows = np.flatnonzero(may_fail.any(axis=1))
        left = edges[rows]
        left[np.arange(len(rows)), np.where(may_fail[rows], capacity, -1.0).argmax(axis=1)] = False
        yield left, layer.kept * amount[rows]


def _deepest(stock: _Stock, values: Floats, pool: Metrics, most: int) -> list[Cut]:
    """The rounded inequalities furthest from the point, but for any that is much like a deeper one."""
    plain, found = pool.weights[:, stock.edge_of] * stock.capacity, []
    for divisor in np.unique(stock.capacity)[-_MOST_DIVISORS:]:
        rows = np.flatnonzero(plain @ values < round_up(pool.need / divisor) * divisor)
        coefficients, lower = mixed_integer_rounding(plain[rows], pool.need[rows], divisor)
        coefficients = np.minimum(coefficients, lower[:, None])
        norms = np.linalg.norm(coefficients, axis=1) + 1e-9
        depth = (lower - coefficients @ values) / norms
        found += [
            (depth[r], coefficients[r] / norms[r], coefficients[r], lower[r])
            for r in np.flatnonzero(depth > _LEAST_DEPTH)
        ]
    cuts: list[Cut] = []
    directions = np.zeros((most, len(values)))
    for _, direction, coefficients, lower in sorted(found, key=lambda each: -each[0]):
        if len(cuts) < most and (directions @ direction).max() < _MOST_ALIKE:
            directions[len(cuts)] = direction
            cuts.append(Cut.of(stock.columns, coefficients, lower))
    return cuts
