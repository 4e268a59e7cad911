"""The built links as a graph that carries tunnels, in one scenario at a time. An edge is a built link."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solvers.core.array_types import Floats, Ints, Records, record, records
from solvers.core.compiled import Heap, inlined, inner, kernel, new_heap, pop, push, whole
from solvers.core.structs import Struct
from solvers.resilient.routing.arrays import Arrays, Traffic
from solvers.resilient.routing.links import UNBUILT, Links
from solvers.resilient.routing.scenarios import ROUNDING

DOWN = np.inf  # the toll of an edge that is down
# To close an edge to a demand is part of a proof, so that errs the other way than `room`.
GENEROUS = 1 + 2 * ROUNDING


class Policy(NamedTuple):
    """How tunnels are steered. Lengths are in hops. Overloads pass at a price, which rises round by round."""

    overload_price: float  # for overloading an edge by a whole demand
    price_growth: float  # added to that for each round in which the edge was overloaded
    toll_growth: float  # added to the edge's length for each such round
    balance: float  # how much longer a full edge is than an empty one
    patience: int  # rounds without gain before giving up
    rounds: int = 0  # if set, negotiation takes that many and looks for no cut
    churn: float = 0.0  # the share of tunnels that move in a round although they meet no overload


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


@inlined
def count_hops(graph: LinkGraph, target: int) -> None:
    """Make `hops_to[target]` known."""
    hops, queue = graph.hops_to[target], graph.heap
    if hops[target] == 0:
        return
    hops[:] = len(hops)
    hops[target], queue[0].item, head, tail = 0, target, 0, 1
    while head < tail:
        here = queue[head].item
        head += 1
        for arc in range(graph.arc_start[here], graph.arc_start[here + 1]):
            there = graph.arcs[arc, 0]
            if hops[there] == len(hops):
                hops[there], queue[tail].item = hops[here] + 1, there
                tail += 1
    graph.state.work += 0.5 * tail


@inlined
def _length(edge: Edge, traffic: Traffic, demand: int, policy: Policy) -> float:
    load, fill = added_load(edge, traffic, demand), min(1.0, 1.0 - edge.spare * edge.per_capacity)
    length = 1.0 + edge.toll + policy.balance * fill * fill * fill
    if load <= edge.spare:
        return length
    if traffic.alone[demand] > edge.capacity * GENEROUS:
        return np.inf
    share = min(1.0, (load - edge.spare) / (load + 1e-300))
    return length + (policy.overload_price + policy.price_growth * edge.overloads) * (0.25 + share)


@inlined
def is_too_long(graph: LinkGraph, demand: int, row: int) -> bool:
    limit, km = graph.max_km[graph.state.failed, demand], 0.0
    for hop in range(1, graph.tunnels[row, 0] + 1 if limit < np.inf else 0):
        km += graph.edges[graph.tunnels[row, hop]].km
    return km > limit


@inner
def find_tunnel(graph: LinkGraph, traffic: Traffic, demand: int, policy: Policy) -> bool:
    """Write a short tunnel into the demand's row. The demand must be off the network.

    False if no edges that are large enough for it connect its ends within its length limit.
    """
    if not _search(graph, traffic, demand, policy, np.inf):
        return False
    if not is_too_long(graph, demand, whole(graph.row[demand])):
        return True
    for index, edge in enumerate(graph.edges[: graph.state.edge_count]):
        is_open = edge.toll < DOWN and traffic.alone[demand] <= edge.capacity * GENEROUS
        graph.lengths[index] = edge.km if is_open else np.inf
    find_distances(graph, traffic.ends[demand, 1], graph.lengths, graph.km_to)
    return _search(graph, traffic, demand, policy, graph.max_km[graph.state.failed, demand])


@inner
def _search(graph: LinkGraph, traffic: Traffic, demand: int, policy: Policy, max_km: float) -> bool:
    """A*. Under a limit it labels only routers from which `km_to` can still meet it, so it misses no way."""
    labels, heap = graph.labels, graph.heap
    source, target = traffic.ends[demand, 0], traffic.ends[demand, 1]
    count_hops(graph, target)
    hops = graph.hops_to[target]
    graph.state.search += 1
    search, best, visits = graph.state.search, np.inf, 2
    labels[source].cost, labels[source].km, labels[source].search = 0.0, 0.0, search
    size = push(heap, whole(0), 0.0, source)
    while size > 0 and heap[0].key < best:
        here, key = heap[0].item, heap[0].key
        size = pop(heap, size)
        so_far = labels[here].cost
        if key > (so_far + hops[here]) * (1 + 1e-9):
            continue
        visits += 1
        for arc in range(graph.arc_start[here], graph.arc_start[here + 1]):
            there, edge = graph.arcs[arc, 0], graph.arcs[arc, 1]
            label = labels[there]
            cost = so_far + _length(graph.edges[edge], traffic, demand, policy)
            if cost + hops[there] < best and (label.search != search or cost < label.cost - 1e-6):
                km = labels[here].km + graph.edges[edge].km
                if km + graph.km_to[there] > max_km:
                    continue
                label.km = km
                label.cost, label.search, label.previous, label.edge = cost, search, np.int32(here), edge
                if there == target:
                    best = cost
                else:
                    size = push(heap, size, cost + hops[there], whole(there))
    graph.state.work += 4.0 * visits
    if best == np.inf:
        return False
    here, count, row = target, 0, graph.row[demand]
    while here != source:
        count += 1
        graph.tunnels[row, count] = labels[here].edge
        here = whole(labels[here].previous)
    graph.tunnels[row, 0] = count
    return True


@inner
def find_distances(graph: LinkGraph, source: int, lengths: Floats, distance: Floats) -> None:
    """From `source` to every router, for `lengths` by edge. The labels then hold the way back."""
    heap = graph.heap
    distance[:] = np.inf
    distance[source] = 0.0
    size = push(heap, whole(0), 0.0, source)
    while size > 0:
        here, so_far = heap[0].item, heap[0].key
        size = pop(heap, size)
        if so_far <= distance[here]:
            for arc in range(graph.arc_start[here], graph.arc_start[here + 1]):
                there, edge = graph.arcs[arc, 0], graph.arcs[arc, 1]
                if so_far + lengths[edge] < distance[there]:
                    distance[there], label = so_far + lengths[edge], graph.labels[there]
                    label.previous, label.edge = np.int32(here), edge
                    size = push(heap, size, distance[there], whole(there))
    graph.state.work += 3.0 * len(distance)
