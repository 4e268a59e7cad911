"""Shortest paths over the built links: a demand's tunnel, and distances under any lengths."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solvers.core.array_types import Floats
from solvers.core.compiled import inlined, inner, pop, push, whole
from solvers.resilient.routing.arrays import Traffic
from solvers.resilient.routing.graph import DOWN, GENEROUS, Edge, LinkGraph, added_load


class Policy(NamedTuple):
    """How tunnels are steered. Lengths are in hops. Overloads pass at a price, which rises round by round."""

    overload_price: float  # for overloading an edge by a whole demand
    price_growth: float  # added to that for each round in which the edge was overloaded
    toll_growth: float  # added to the edge's length for each such round
    balance: float  # how much longer a full edge is than an empty one
    patience: int  # rounds without gain before giving up
    rounds: int = 0  # if set, negotiation takes that many and looks for no cut
    churn: float = 0.0  # the share of tunnels that move in a round although they meet no overload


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
