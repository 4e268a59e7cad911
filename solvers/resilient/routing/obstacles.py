"""Why the traffic does not fit: a cut, or a metric, across which the links have too little capacity."""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Floats, Mask, record
from solvers.core.compiled import Random, inlined, inner, kernel, pop, push, uniform, whole
from solvers.core.structs import Struct
from solvers.resilient.routing.arrays import Arrays, Traffic
from solvers.resilient.routing.cuts import CutGraph, connect, new_cut_graph, set_traffic, sweep_cut
from solvers.resilient.routing.graph import DOWN, GENEROUS, LinkGraph
from solvers.resilient.routing.paths import find_distances


class _State:
    least: float  # the cut is about the links and the demands of at least this size, in Mbit/s
    demand: int  # the latest that found no tunnel
    due_row: int  # whose traffic the cut graph holds


class Obstacle(Struct):
    cuts: CutGraph  # its `inside` is the cut
    distances: Floats  # [2, router]: from the two ends of an edge
    state: _State


def new_obstacle(arrays: Arrays) -> Obstacle:
    routers, candidates, state = len(arrays.mesh.site), len(arrays.mesh.ends), record(_State)
    state.due_row = -1
    return Obstacle(new_cut_graph(routers, 1, candidates, 0), np.zeros((2, routers)), state)


@inner
def mark_component(graph: LinkGraph, obstacle: Obstacle, router: int, load: float) -> None:
    """The cut round all that `router` can still reach over edges that can take `load`."""
    inside, obstacle.state.least = obstacle.cuts.inside, 0.0
    for index, edge in enumerate(graph.edges[: graph.state.edge_count]):
        graph.lengths[index] = edge.toll if edge.capacity * GENEROUS >= load else np.inf
    find_distances(graph, router, graph.lengths, inside)
    for other in range(len(inside)):
        inside[other] = inside[other] < np.inf
    for edge in graph.edges[: graph.state.edge_count]:
        if edge.toll < DOWN and inside[edge.a] != inside[edge.b]:
            obstacle.state.least = load


@kernel
def find_cut(
    graph: LinkGraph,
    obstacle: Obstacle,
    traffic: Traffic,
    due: Mask,
    due_row: int,
    through: int,
    random: Random,
) -> bool:
    """Leave a tight cut through an edge in the obstacle; True if its traffic exceeds its capacity."""
    cuts, count, routers = obstacle.cuts, 0, len(graph.labels)
    if obstacle.state.due_row != due_row:
        set_traffic(cuts, traffic.ends, traffic.volume, due)
    obstacle.state.least, obstacle.state.due_row = 0.0, due_row
    for index, edge in enumerate(graph.edges[: graph.state.edge_count]):
        if edge.toll < DOWN:
            cuts.ends[count, 0], cuts.ends[count, 1], cuts.capacity[count] = (
                edge.a,
                edge.b,
                graph.usable[index],
            )
            count += 1
    connect(cuts, whole(count))
    a, b = whole(graph.edges[through].a), whole(graph.edges[through].b)
    _order_routers(graph, obstacle, a, b, random)
    graph.state.work += routers * (6.0 + 0.06 * routers)
    return sweep_cut(cuts, a, b, 1e-7 * graph.edges[through].capacity)


@inlined
def _order_routers(graph: LinkGraph, obstacle: Obstacle, a: int, b: int, random: Random) -> None:
    """Sort the routers from `a` to `b`, with full edges far apart."""
    for index, edge in enumerate(graph.edges[: graph.state.edge_count]):
        fill = min(1.0, 1.0 - edge.spare * edge.per_capacity) ** 8
        graph.lengths[index] = 0.02 + 0.02 * uniform(random) + fill + edge.toll
    for end in range(2):
        find_distances(graph, (a, b)[end], graph.lengths, obstacle.distances[end])
    lean, size, order = uniform(random), whole(0), obstacle.cuts.order
    for router in range(len(order)):
        near, far = min(obstacle.distances[0, router], 1e9), min(obstacle.distances[1, router], 1e8)
        size = push(graph.heap, size, lean * near - (1.0 - lean) * far, router)
    for count in range(len(order)):
        order[count] = graph.heap[0].item
        size = pop(graph.heap, size)


@kernel
def spread(graph: LinkGraph, lengths: Floats, between: Floats, distances: Floats, flows: Floats) -> None:
    """Send `between[source, target]` on shortest paths by `lengths`, adding up `flows[source, edge]`."""
    for source in range(len(between)):
        find_distances(graph, source, lengths, distances[source])
        for target in range(len(between)):
            here = target
            while here != source and between[source, target] > 0.0 and distances[source, target] < np.inf:
                flows[source, graph.labels[here].edge] += between[source, target]
                here = whole(graph.labels[here].previous)
