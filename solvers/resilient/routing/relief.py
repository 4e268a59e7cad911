"""Where more capacity would help, when a routing is stuck although it meets every cut that it has found."""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Floats, Ints
from solvers.resilient.routing.checker import Checker
from solvers.resilient.routing.graph import DOWN, LinkGraph
from solvers.resilient.routing.obstacles import spread

_HOP = 0.2  # against the length of the edge that was most often overloaded


def relief(checker: Checker, ends: Ints, by_hops: bool = False) -> Floats:
    """For a link between each two `ends`: how much overloaded length it would bypass.

    Where the overloaded edges form no cut, or `by_hops`, a way round them counts by the hops that it adds.
    """
    graph = checker.routing.graph
    edges = graph.edges[: graph.state.edge_count]
    up, often = (
        np.where(edges["toll"] < DOWN, 0.0, np.inf),
        edges["overloads"] / edges["overloads"].max(initial=1.0),
    )
    if not by_hops and (across := _distances(graph, up + np.maximum(0.0, often - 0.3), ends)).any():
        return across
    return _distances(graph, up + _HOP + often, ends) - _distances(graph, up + _HOP, ends)


def overloaded_links(checker: Checker) -> Floats:
    """By candidate: how often the last routing overloaded it, against the most often."""
    graph = checker.routing.graph
    edges, often = graph.edges[: graph.state.edge_count], np.zeros(len(graph.edge_of))
    often[edges["candidate"]] = edges["overloads"]
    return often / often.max(initial=1.0)


def congested_links(checker: Checker) -> Floats:
    """By candidate, under `stable`: its tolls in the failures that stay overloaded, against the highest."""
    graph, congestion = checker.routing.graph, checker.congestion
    count, tolls = graph.state.edge_count, np.zeros(len(graph.edge_of))
    tolls[graph.edges[:count]["candidate"]] = congestion.toll[congestion.overload > 0, :count].sum(axis=0)
    return tolls / (tolls.max(initial=0.0) or 1.0)


def _distances(graph: LinkGraph, lengths: Floats, ends: Ints) -> Floats:
    distances = np.zeros((len(graph.labels),) * 2)
    spread(graph, lengths, np.zeros_like(distances), distances, np.zeros((0, 0)))
    return np.minimum(distances[ends[:, 0], ends[:, 1]], 8.0)
