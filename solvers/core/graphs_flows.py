"""Flows as paths: disjoint paths of least weight, and the paths that a flow consists of."""

from __future__ import annotations

import heapq
import math
from collections.abc import Container, Mapping, Sequence

import numpy as np
from numpy.typing import ArrayLike

from solvers.core.graphs import Graph, Path, shortest_path


def disjoint_paths(
    graph: Graph, weights: Sequence[float], a: int, b: int, count: int = 2, shared: Container[int] = ()
) -> tuple[Path, ...] | None:
    """The `count` paths of least total weight that have no edge in common, but for those in `shared`."""
    flow: dict[int, int] = {}  # positive from an edge's first end to its second
    potential = [0.0] * graph.node_count
    for _ in range(count):
        distance, arrival, settled, heap = {a: 0.0}, {}, set(), [(0.0, a)]
        while heap and b not in settled:
            so_far, node = heapq.heappop(heap)
            if node in settled:
                continue
            settled.add(node)
            for edge, other in graph.neighbours[node]:
                onward = flow.get(edge, 0) * (1 if graph.ends[edge][0] == node else -1)
                if other in settled or (onward > 0 and edge not in shared):
                    continue
                weight = -weights[edge] if onward < 0 else weights[edge]
                length = so_far + weight + potential[node] - potential[other]
                if length < distance.get(other, math.inf):
                    distance[other], arrival[other] = length, (edge, node)
                    heapq.heappush(heap, (length, other))
        if b not in settled:
            return None
        for node in settled:
            potential[node] += distance[node] - distance[b]
        node = b
        while node != a:
            edge, node = arrival[node]
            flow[edge] = flow.get(edge, 0) + (1 if graph.ends[edge][0] == node else -1)
    return tuple(sorted(_take_path(graph, flow, a, b) for _ in range(count)))


def _take_path(graph: Graph, flow: dict[int, int], a: int, b: int) -> Path:
    nodes, edges = [a], []
    while (node := nodes[-1]) != b:
        for edge, other in graph.neighbours[node]:
            if flow.get(edge, 0) * (sign := 1 if graph.ends[edge][0] == node else -1) > 0:
                flow[edge] -= sign
                nodes.append(other)
                edges.append(edge)
                break
        if (first_visit := nodes.index(nodes[-1])) < len(edges):  # a loop of no weight
            del nodes[first_visit + 1 :], edges[first_visit:]
    return tuple(edges)


def decompose_flow(
    graph: Graph, net_flow: ArrayLike, source: int, sinks: Mapping[int, float], noise: float = 1e-9
) -> dict[int, list[tuple[Path, float]]]:
    """For each sink, simple paths from `source` with their amounts. A whole flow gives whole amounts.

    `net_flow` is positive from an edge's first end to its second. Cycles are dropped, and a sink that the
    flow does not fully reach gets less than it asks for.
    """
    signed = np.asarray(net_flow, dtype=np.float64)
    left = np.abs(signed).tolist()
    along = Graph(graph.node_count, ())
    for edge in np.flatnonzero(np.abs(signed) > noise).tolist():
        tail, head = graph.ends[edge] if signed[edge] > 0 else graph.ends[edge][::-1]
        along.neighbours[tail].append((edge, head))
    weights = [1.0] * graph.edge_count
    paths: dict[int, list[tuple[Path, float]]] = {sink: [] for sink in sinks}
    for sink, wanted in sinks.items():
        while wanted > noise and (path := shortest_path(along, weights, source, sink)) is not None:
            amount = min([wanted, *(left[edge] for edge in path)])
            paths[sink].append((path, amount))
            wanted -= amount
            for edge in path:
                left[edge] -= amount
                if left[edge] <= noise:
                    weights[edge] = math.inf
    return paths
