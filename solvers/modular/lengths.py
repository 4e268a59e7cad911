"""Lightest routes, compiled: pricing, separation and annealing ask for them without end."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solvers.core.array_types import Floats, Ints, Mask
from solvers.core.compiled import inner, kernel
from solvers.modular.arrays import Layer


class Router(NamedTuple):
    """A layer's graph, and room for one search."""

    first: Ints  # [node]: its arcs are `arcs[first[node] : first[node + 1]]`
    arcs: Ints  # [arc, 3]: the edge, its head and its tail
    shared: Mask  # [edge]: whether both paths of a route may take it
    width: int  # the paths in a route
    labels: Floats  # [2, node]
    marks: Ints  # [3, node]
    uses: Ints  # [edge]: how many paths of the route last found take it


def router_of(layer: Layer) -> Router:
    graph, size = layer.graph, layer.graph.node_count
    arcs = [(edge, head, tail) for tail, around in enumerate(graph.neighbours) for edge, head in around]
    return Router(
        np.cumsum([0, *map(len, graph.neighbours)]),
        np.array(arcs, dtype=np.int64).reshape(-1, 3),
        np.isin(np.arange(graph.edge_count), list(layer.excused)),
        layer.width,
        np.empty((2, size)),
        np.empty((3, size), dtype=np.int64),
        np.zeros(graph.edge_count, dtype=np.int8),
    )


class Lengths:
    """The first half of `Layer.cheapest_routes`, for one layer."""

    def __init__(self, layer: Layer) -> None:
        self._router, self._copies = router_of(layer), layer.copies
        self._pairs = np.array(layer.pairs, dtype=np.int64).reshape(-1, 2)
        self._closed = np.where(layer.usable, 0.0, np.inf)
        self._table = np.empty((layer.graph.node_count,) * 2)

    def __call__(self, weights: Floats) -> Floats:
        """`weights` is by edge."""
        if self._router.width == 2:
            return self.of_paths(weights[None]) * self._copies / 2
        _all_pairs(self._router.arcs, weights + self._closed, self._table)
        return self._table[self._pairs[:, 0], self._pairs[:, 1]]

    def of_paths(self, weights: Floats) -> Floats:
        """The sum over a route's paths. `weights` is [commodity, edge], or has one row for all."""
        lengths = np.empty(len(self._pairs))
        _each_pair(self._router, weights + self._closed, self._pairs, lengths)
        return lengths


@kernel
def _all_pairs(arcs: Ints, weights: Floats, distance: Floats) -> None:
    size = len(distance)
    for a in range(size):
        for b in range(size):
            distance[a, b] = 0.0 if a == b else np.inf
    for arc in range(len(arcs)):
        edge, head, tail = arcs[arc, 0], arcs[arc, 1], arcs[arc, 2]
        distance[tail, head] = min(distance[tail, head], weights[edge])
    for via in range(size):
        for a in range(size):
            so_far = distance[a, via]
            for b in range(size):
                distance[a, b] = min(distance[a, b], so_far + distance[via, b])


@kernel
def _each_pair(router: Router, weights: Floats, pairs: Ints, lengths: Floats) -> None:
    for pair in range(len(pairs)):
        lengths[pair] = find_route(router, weights[pair % len(weights)], pairs[pair, 0], pairs[pair, 1])


@inner
def find_route(router: Router, weights: Floats, a: int, b: int) -> float:
    """The weight of the lightest route, which it leaves in `uses`.

    Two paths go by Suurballe's method: a shortest one, then another that may undo its edges.
    """
    potential, distance, arrival, leaving = (
        router.labels[0],
        router.labels[1],
        router.marks[0],
        router.marks[1],
    )
    for node in range(len(potential)):
        potential[node], leaving[node] = 0.0, -1
    for edge in range(len(router.uses)):
        router.uses[edge] = 0
    total = 0.0
    for path in range(router.width):
        total = 2 * total + _search(router, weights, a, b)
        if total == np.inf:
            break
        node = b
        while node != a:
            edge, tail = router.arcs[arrival[node], 0], router.arcs[arrival[node], 2]
            router.uses[edge] += -1 if path and leaving[node] == edge else 1
            if path == 0:
                leaving[tail] = edge
            node = tail
        for node in range(len(potential) if path + 1 < router.width else 0):
            potential[node] = min(distance[node], distance[b])
    return total


@inner
def _search(router: Router, weights: Floats, a: int, b: int) -> float:
    """Dijkstra's method on reduced weights. The first path leaves each node by its edge in `leaving`."""
    potential, distance, waiting = router.labels[0], router.labels[1], router.marks[2]
    arcs, arrival, leaving = router.arcs, router.marks[0], router.marks[1]
    for node in range(len(distance)):
        distance[node] = np.inf
    distance[a], node, count = 0.0, a, 0
    while node != b:
        for arc in range(router.first[node], router.first[node + 1]):
            edge, other = arcs[arc, 0], arcs[arc, 1]
            if leaving[node] == edge and not router.shared[edge]:
                continue
            reduced = 0.0 if leaving[other] == edge else weights[edge] + potential[node] - potential[other]
            length = distance[node] + max(0.0, reduced)
            if length < distance[other]:
                if distance[other] == np.inf:
                    waiting[count], count = other, count + 1
                distance[other], arrival[other] = length, arc
        if count == 0:
            return np.inf
        nearest = 0
        for place in range(1, count):
            if distance[waiting[place]] < distance[waiting[nearest]]:
                nearest = place
        node, count = waiting[nearest], count - 1
        waiting[nearest] = waiting[count]
    return distance[b]
