"""The built links as a graph that carries tunnels, in one scenario at a time. An edge is a built link."""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Floats, Ints, Records, record, records
from solvers.core.compiled import Heap, inlined, kernel, new_heap, whole
from solvers.core.structs import Struct
from solvers.resilient.routing.arrays import Arrays, Traffic
from solvers.resilient.routing.links import UNBUILT, Links
from solvers.resilient.routing.scenarios import ROUNDING

DOWN = np.inf  # the toll of an edge that is down
# To close an edge to a demand is part of a proof, so that errs the other way than `room`.
GENEROUS = 1 + 2 * ROUNDING


class Edge:
    spare: float  # capacity less load, in Mbit/s; below zero if overloaded
    toll: float  # added to its length of one hop
    per_capacity: float
    overloads: float  # the rounds in which it was overloaded
    committed: float
    excess: float
    capacity: float  # what it may carry in this scenario
    km: float
    segment: np.int32  # of zQ, in which `excess` lies
    candidate: np.int32
    technology: np.int32
    a: np.int32
    b: np.int32


class _Label:
    cost: float
    km: float
    search: int  # the label is out of date unless this is the latest search
    previous: np.int32
    edge: np.int32


class _State:
    edge_count: int
    failed: int  # 0 in the nominal state, and 1 in a failure
    search: int
    work: float


class LinkGraph(Struct):
    edges: Records[Edge]
    edge_of: Ints  # by candidate, or -1
    usable: Floats  # by edge; see `volumes`
    arc_start: Ints  # by router
    arcs: Ints  # [arc, 2]: the next router and the edge to it
    labels: Records[_Label]  # by router
    heap: Heap
    hops_to: Ints  # [target, router], while nothing is down; its diagonal is -1 until a row is known
    tunnels: Ints  # [row, 1 + hop]: a count of edges, then the edges. Two rows a demand: nominal and moved
    row: Ints  # by demand: the row in use
    signature: Ints  # by demand: a bit for each edge of its tunnel, modulo 64; zero while it is not carried
    max_km: Floats  # [failed, demand]
    lengths: Floats  # by edge, for `find_distances`
    km_to: Floats  # by router: how far the target of the latest tunnel that was too long is
    state: _State


def new_graph(arrays: Arrays) -> LinkGraph:
    candidates, routers, demands = len(arrays.mesh.ends), len(arrays.mesh.site), len(arrays.traffic.ends)
    return LinkGraph(
        records(candidates, Edge),
        np.full(candidates, -1, dtype=np.int32),
        np.zeros(candidates),
        np.zeros(routers + 2, dtype=np.int32),
        np.zeros((2 * candidates, 2), dtype=np.int32),
        records(routers, _Label),
        new_heap(2 * candidates + routers),
        np.zeros((routers, routers), dtype=np.int16),
        np.zeros((2 * demands, routers + 1), dtype=np.int32),
        np.arange(demands, dtype=np.int32),
        np.zeros(demands, dtype=np.int64),
        arrays.rules.max_km.copy(),
        np.zeros(candidates),
        np.zeros(routers),
        record(_State),
    )


@inlined
def bit(edge: int) -> int:
    return 1 << (edge & 63)


@kernel
def lay_out(arrays: Arrays, graph: LinkGraph, links: Links) -> None:
    """Make the graph of the links. Edges are numbered in the order of their candidates."""
    ends, start, count = arrays.mesh.ends, graph.arc_start, 0
    start[:] = 0
    for candidate in range(len(ends)):
        graph.edge_of[candidate], technology = -1, links.technology[candidate]
        if technology != UNBUILT:
            edge = graph.edges[count]
            edge.candidate, edge.a, edge.b = np.int32(candidate), ends[candidate, 0], ends[candidate, 1]
            edge.technology, edge.km, graph.edge_of[candidate] = technology, links.km[candidate], count
            start[edge.a + 2] += 1
            start[edge.b + 2] += 1
            count += 1
    for router in range(len(graph.labels)):
        start[router + 2] += start[router + 1]
        graph.hops_to[router, router] = -1
    for index in range(count):
        a, b = graph.edges[index].a, graph.edges[index].b
        for here, there in ((a, b), (b, a)):
            graph.arcs[start[here + 1], 0], graph.arcs[start[here + 1], 1] = there, index
            start[here + 1] += 1
    graph.state.edge_count = count
    graph.state.work += 0.1 * len(ends) + count
    set_room(arrays, graph, whole(0))


@kernel
def set_room(arrays: Arrays, graph: LinkGraph, failed: int) -> None:
    """Put the ceilings and the length limits of the nominal state, or of a failure, in force."""
    graph.state.failed = failed
    for index, edge in enumerate(graph.edges[: graph.state.edge_count]):
        capacity = arrays.rules.room[failed, edge.candidate, edge.technology]
        edge.spare += capacity - edge.capacity
        edge.capacity, edge.per_capacity = capacity, 1.0 / (capacity + 1e-300)
        graph.usable[index] = arrays.rules.usable[failed, edge.candidate, edge.technology]


@inlined
def clear(graph: LinkGraph) -> None:
    """Take all traffic off. The tolls stay."""
    for demand in range(len(graph.row)):
        graph.row[demand], graph.signature[demand] = demand, 0
    for edge in graph.edges[: graph.state.edge_count]:
        edge.committed = edge.excess = edge.overloads = 0.0
        edge.spare, edge.segment = edge.capacity, np.int32(0)


@inlined
def _add_load(edge: Edge, zq: Floats, committed: float, excess: float) -> None:
    edge.committed += committed
    if excess == 0.0:
        edge.spare -= committed
        return
    edge.excess += excess
    segment = edge.segment
    while edge.excess > zq[segment, 0]:
        segment += 1
    while segment > 0 and edge.excess < zq[segment - 1, 0]:
        segment -= 1
    edge.segment = segment
    edge.spare = edge.capacity - edge.committed - zq[segment, 1] * edge.excess - zq[segment, 2]


@inlined
def added_load(edge: Edge, traffic: Traffic, demand: int) -> float:
    """By how much the demand would raise the edge's load."""
    zq, committed, excess = traffic.zq, traffic.committed[demand], traffic.excess[demand]
    if excess == 0.0:
        return committed
    segment, pooled = edge.segment, edge.excess + excess
    while pooled > zq[segment, 0]:
        segment += 1
    return edge.committed + committed + zq[segment, 1] * pooled + zq[segment, 2] - edge.capacity + edge.spare


@inlined
def carry(graph: LinkGraph, traffic: Traffic, demand: int, sign: float) -> None:
    """Put a demand on its tunnel, or with a `sign` of -1 take it off."""
    row, signature = graph.row[demand], 0
    committed, excess = sign * traffic.committed[demand], sign * traffic.excess[demand]
    for hop in range(1, graph.tunnels[row, 0] + 1):
        edge = graph.tunnels[row, hop]
        _add_load(graph.edges[edge], traffic.zq, committed, excess)
        signature |= bit(edge)
    graph.signature[demand] = signature if sign > 0 else 0
