"""What each commodity weighs on its lightest route, compiled: pricing and separation ask it without end."""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Floats, Ints, Mask
from solvers.core.compiled import inner, kernel
from solvers.core.graphs import Graph
from solvers.modular.arrays import Layer
from solvers.modular.instance import Module


class Lengths:
    """The first half of `Layer.cheapest_routes`, for one layer."""

    def __init__(self, layer: Layer) -> None:
        graph, size = layer.graph, layer.graph.node_count
        self._layer, self._pairs = layer, np.array(layer.pairs, dtype=np.int64).reshape(-1, 2)
        # A node's arcs, each an edge and its other end, are `arcs[first[node] : first[node + 1]]`.
        self._first = np.cumsum([0, *map(len, graph.neighbours)])
        self._arcs = np.array([arc for arcs in graph.neighbours for arc in arcs], dtype=np.int64).reshape(
            -1, 2
        )
        self._shared = np.isin(np.arange(graph.edge_count), list(layer.excused))
        self._closed = np.where(layer.usable, 0.0, np.inf)
        self._table, self._marks = np.empty((max(size, 3), size)), np.empty((2, size), dtype=np.int64)

    def __call__(self, weights: Floats) -> Floats:
        lengths, graph = np.empty(len(self._pairs)), (self._first, self._arcs, weights + self._closed)
        if self._layer.width == 1:
            _all_pairs(*graph, self._table)
            return self._table[self._pairs[:, 0], self._pairs[:, 1]]
        _disjoint_pairs(*graph, self._shared, self._pairs, self._table, self._marks, lengths)
        return lengths * self._layer.copies / 2


def warm_up() -> None:
    """Compiles the kernels, or loads them."""
    layer = Layer(Graph(2, [(0, 1), (0, 1)]), [[Module("", 1.0, 1.0)]] * 2, just_one=False)
    layer.pairs = [(0, 1)]
    for layer.kept in (0.0, 1.0):
        Lengths(layer)(np.ones(2))


@kernel
def _all_pairs(first: Ints, arcs: Ints, weights: Floats, distance: Floats) -> None:
    size = len(first) - 1
    for a in range(size):
        for b in range(size):
            distance[a, b] = 0.0 if a == b else np.inf
        for arc in range(first[a], first[a + 1]):
            distance[a, arcs[arc, 1]] = min(distance[a, arcs[arc, 1]], weights[arcs[arc, 0]])
    for via in range(size):
        for a in range(size):
            so_far = distance[a, via]
            for b in range(size):
                distance[a, b] = min(distance[a, b], so_far + distance[via, b])


@kernel
def _disjoint_pairs(
    first: Ints,
    arcs: Ints,
    weights: Floats,
    shared: Mask,
    pairs: Ints,
    table: Floats,
    marks: Ints,
    out: Floats,
) -> None:
    """Suurballe's method: a shortest path, then another in what it leaves, where its edges can be undone."""
    potential, distance, waiting = table[0], table[1], table[2]
    arrival, leaving = marks[0], marks[1]
    for pair in range(len(pairs)):
        a, b = pairs[pair, 0], pairs[pair, 1]
        for node in range(len(potential)):
            potential[node], leaving[node] = 0.0, -1
        out[pair] = _search(
            first, arcs, weights, shared, a, b, potential, leaving, distance, waiting, arrival
        )
        if out[pair] == np.inf:
            continue
        for node in range(len(potential)):
            potential[node] = min(distance[node], distance[b])
        node = b
        while node != a:
            arc, node = arrival[node], 0
            while first[node + 1] <= arc:
                node += 1
            leaving[node] = arcs[arc, 0]
        second = _search(first, arcs, weights, shared, a, b, potential, leaving, distance, waiting, arrival)
        out[pair] = 2 * out[pair] + second


@inner
def _search(
    first: Ints,
    arcs: Ints,
    weights: Floats,
    shared: Mask,
    a: int,
    b: int,
    potential: Floats,
    leaving: Ints,
    distance: Floats,
    waiting: Floats,
    arrival: Ints,
) -> float:
    """Dijkstra's method on reduced weights. The first path leaves each node by its edge in `leaving`."""
    for node in range(len(distance)):
        distance[node], waiting[node] = np.inf, np.inf
    distance[a], node = 0.0, a
    while node != b:
        waiting[node] = np.inf
        for arc in range(first[node], first[node + 1]):
            edge, other = arcs[arc, 0], arcs[arc, 1]
            if leaving[node] == edge and not shared[edge]:
                continue
            reduced = (
                0.0
                if leaving[other] == edge
                else max(0.0, weights[edge] + potential[node] - potential[other])
            )
            if distance[node] + reduced < distance[other]:
                distance[other] = waiting[other] = distance[node] + reduced
                arrival[other] = arc
        nearest = np.inf
        for other in range(len(waiting)):
            if waiting[other] < nearest:
                nearest, node = waiting[other], other
        if nearest == np.inf:
            return np.inf
    return distance[b]
