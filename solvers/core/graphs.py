"""An undirected multigraph on numbered nodes, and its shortest paths.

A path is a tuple of edge numbers, in order. Weights are not negative; an infinite one closes the edge.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.sparse import csr_matrix
from scipy.sparse.csgraph import connected_components, dijkstra

from solvers.core.array_types import Floats, Ints

Path = tuple[int, ...]


class Graph:
    def __init__(self, node_count: int, ends: Iterable[tuple[int, int]]) -> None:
        self.node_count = node_count
        self.ends = [(int(a), int(b)) for a, b in ends]
        self.edge_count = len(self.ends)
        self.tails, self.heads = np.array(self.ends, dtype=np.int64).reshape(-1, 2).T
        # For each node, its (edge, other end) pairs.
        self.neighbours: list[list[tuple[int, int]]] = [[] for _ in range(node_count)]
        for edge, (a, b) in enumerate(self.ends):
            self.neighbours[a].append((edge, b))
            self.neighbours[b].append((edge, a))

    def nodes_along(self, path: Sequence[int], start: int) -> list[int]:
        nodes = [start]
        for edge in path:
            nodes.append(sum(self.ends[edge]) - nodes[-1])
        return nodes

    def components(self, open_edges: ArrayLike = True) -> NDArray[np.int32]:
        """A label for each node; `open_edges` is a mask."""
        kept = np.broadcast_to(np.asarray(open_edges, dtype=bool), self.edge_count)
        entries = (np.ones(int(kept.sum())), (self.tails[kept], self.heads[kept]))
        return connected_components(csr_matrix(entries, shape=(self.node_count,) * 2), directed=False)[1]

    def bridges(self, open_edges: ArrayLike = True) -> NDArray[np.bool_]:
        """The mask of the open edges whose loss separates their ends."""
        kept = np.array(np.broadcast_to(np.asarray(open_edges, dtype=bool), self.edge_count))
        weights = np.where(kept, 1.0, math.inf).tolist()
        found = np.zeros(self.edge_count, dtype=bool)
        for edge in np.flatnonzero(kept):
            weights[edge] = math.inf
            found[edge] = shortest_path(self, weights, *self.ends[edge]) is None
            weights[edge] = 1.0
        return found


def distances(node_count: int, ends: Ints, lengths: Floats, sources: Ints | None = None) -> Floats:
    """[source, node], over edges with these ends and lengths. By default every node is a source."""
    # A sparse matrix adds parallel entries up, so keep the shortest of each alone.
    shortest = {(a, b): km for km, (a, b) in sorted(zip(lengths, ends.tolist(), strict=True), reverse=True)}
    rows, columns = np.array(list(shortest), dtype=np.int32).reshape(-1, 2).T
    matrix = csr_matrix((np.array(list(shortest.values())), (rows, columns)), shape=(node_count, node_count))
    return np.ascontiguousarray(dijkstra(matrix, directed=False, indices=sources))


class ShortestPaths:
    """Between all pairs at once. `distance[a, b]` is infinite where there is no path."""

    def __init__(self, graph: Graph, weights: ArrayLike) -> None:
        lengths, size = np.asarray(weights, dtype=np.float64), graph.node_count
        self._lightest: dict[tuple[int, int], int] = {}
        for edge in np.argsort(-lengths, kind="stable").tolist():
            if lengths[edge] < math.inf:
                a, b = graph.ends[edge]
                self._lightest[a, b] = self._lightest[b, a] = edge
        rows, columns = np.array(list(self._lightest), dtype=np.int32).reshape(-1, 2).T
        matrix = csr_matrix((lengths[list(self._lightest.values())], (rows, columns)), shape=(size, size))
        self.distance, previous = dijkstra(matrix, return_predecessors=True)
        self._previous = previous.tolist()

    def path(self, a: int, b: int) -> Path | None:
        if self.distance[a, b] == math.inf:
            return None
        edges, towards_b = [], self._previous[b]
        while a != b:
            edges.append(self._lightest[a, towards_b[a]])
            a = towards_b[a]
        return tuple(edges)


def shortest_path(graph: Graph, weights: Sequence[float], a: int, b: int) -> Path | None:
    """For one pair. A list of weights is faster here than an array."""
    distance, heap = {a: 0.0}, [(0.0, a)]
    arrival: dict[int, tuple[int, int]] = {}
    while heap:
        so_far, node = heapq.heappop(heap)
        if node == b:
            edges = []
            while node != a:
                edge, node = arrival[node]
                edges.append(edge)
            return tuple(reversed(edges))
        if so_far > distance[node]:
            continue
        for edge, other in graph.neighbours[node]:
            if (length := so_far + weights[edge]) < distance.get(other, math.inf):
                distance[other], arrival[other] = length, (edge, node)
                heapq.heappush(heap, (length, other))
    return None


def simple_paths(
    graph: Graph,
    weights: ArrayLike,
    a: int,
    b: int,
    max_hops: int | None = None,
    max_length: float = math.inf,
) -> Iterator[Path]:
    """Every simple path within the limits, shortest first. `islice` it for the k shortest."""
    lengths = np.asarray(weights, dtype=np.float64).tolist()
    hops_left = graph.node_count if max_hops is None else max_hops
    # Each entry is the best path of a part of the paths not yet given (Lawler's form of Yen's algorithm).
    heap: list[tuple[float, Path, int, frozenset[int]]] = []

    def push(root: Path, banned: frozenset[int]) -> None:
        *passed, spur = graph.nodes_along(root, a)
        open_lengths = list(lengths)
        for edge in banned.union(edge for node in passed for edge, _ in graph.neighbours[node]):
            open_lengths[edge] = math.inf
        rest = _shortest_within_hops(graph, open_lengths, spur, b, hops_left - len(root))
        if rest is not None and (length := sum(lengths[edge] for edge in root + rest)) <= max_length:
            heapq.heappush(heap, (length, root + rest, len(root), banned))

    push((), frozenset())
    while heap:
        _, path, fixed, banned = heapq.heappop(heap)
        yield path
        for position in range(fixed, len(path)):
            push(path[:position], frozenset([path[position], *(banned if position == fixed else ())]))


def _shortest_within_hops(graph: Graph, weights: Sequence[float], a: int, b: int, hops: int) -> Path | None:
    path = shortest_path(graph, weights, a, b)
    if path is None or len(path) <= hops:
        return path
    best: dict[int, tuple[float, Path]] = {a: (0.0, ())}
    for _ in range(hops):
        for node, (so_far, edges) in list(best.items()):
            for edge, other in graph.neighbours[node]:
                if so_far + weights[edge] < best.get(other, (math.inf,))[0]:
                    best[other] = (so_far + weights[edge], (*edges, edge))
    return best[b][1] if b in best else None
