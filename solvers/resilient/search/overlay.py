"""The built links as a graph that carries tunnels, in one scenario at a time."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solvers.core.compiled import Array, Record, inlined, inner, new_heap, pop, push, record, records, whole
from solvers.resilient.arrays import Arrays, Traffic
from solvers.resilient.search.links import UNBUILT, Links


class Manner(NamedTuple):
    """How tunnels are steered, in hops. Overloads pass at a toll, and are priced out round by round."""

    pressure: float  # the toll for overloading a lane by a whole demand
    grudge: float  # added to that toll for each round in which the lane was overloaded
    step: float  # added to the lane's length for each such round
    balance: float  # how much longer a full lane is than an empty one
    patience: int  # rounds without gain before giving up


class Overlay(NamedTuple):
    """A lane is a built link, numbered without gaps. One that is down has an infinite `history`."""

    lanes: Record
    lane_of: Array  # by candidate, or -1
    arc_start: Array  # by router
    arcs: Array  # [arc, 2]: the next router and the lane to it
    routers: Record
    heap: Record
    hops_to: Array  # [target, router], while nothing is down; its diagonal is -1 until a row is known
    tunnels: Array  # [row, 1 + hop]: a count of lanes, then the lanes. Two rows a demand: nominal and moved
    row: Array  # by demand: the row in use
    signature: Array  # by demand: a bit for each lane of its tunnel, modulo 64
    state: Record


def new_lanes(count: int) -> Record:
    loads = dict.fromkeys(
        ["room", "history", "per_capacity", "overloads", "committed", "excess", "capacity"], np.float64
    )
    return records(count, **loads, **dict.fromkeys(["segment", "candidate", "a", "b"], np.int32))


def new_overlay(arrays: Arrays) -> Overlay:
    candidates, routers, demands = len(arrays.mesh.ends), len(arrays.mesh.site), len(arrays.traffic.ends)
    return Overlay(
        new_lanes(candidates),
        np.full(candidates, -1, dtype=np.int32),
        np.zeros(routers + 2, dtype=np.int32),
        np.zeros((2 * candidates, 2), dtype=np.int32),
        records(routers, cost=np.float64, search=np.int64, previous=np.int32, lane=np.int32),
        new_heap(2 * candidates + routers),
        np.zeros((routers, routers), dtype=np.int16),
        np.zeros((2 * demands, routers + 1), dtype=np.int32),
        np.arange(demands, dtype=np.int32),
        np.zeros(demands, dtype=np.int64),
        record(lane_count=np.int64, search=np.int64, work=np.float64),
    )


@inlined
def bit(lane: int) -> int:
    return 1 << (lane & 63)


@inner
def lay_out(overlay: Overlay, ends: Array, capacity: Array, links: Links) -> None:
    """Make the graph of the links."""
    start, count = overlay.arc_start, 0
    start[:] = 0
    for candidate in range(len(ends)):
        overlay.lane_of[candidate] = -1
        if links.technology[candidate] != UNBUILT:
            lane = overlay.lanes[count]
            lane.candidate, lane.a, lane.b = candidate, ends[candidate, 0], ends[candidate, 1]
            lane.capacity = capacity[links.technology[candidate]]
            lane.per_capacity = 1.0 / (lane.capacity + 1e-300)
            start[lane.a + 2] += 1
            start[lane.b + 2] += 1
            overlay.lane_of[candidate] = count
            count += 1
    for router in range(len(overlay.routers)):
        start[router + 2] += start[router + 1]
        overlay.hops_to[router, router] = -1
    for index in range(count):
        a, b = overlay.lanes[index].a, overlay.lanes[index].b
        for here, there in ((a, b), (b, a)):
            overlay.arcs[start[here + 1], 0], overlay.arcs[start[here + 1], 1] = there, index
            start[here + 1] += 1
    overlay.state.lane_count = count
    overlay.state.work += 0.1 * len(ends) + count


@inlined
def clear(lane: Record) -> None:
    lane.committed = lane.excess = lane.history = lane.overloads = 0.0
    lane.room, lane.segment = lane.capacity, 0


@inlined
def add_load(lane: Record, zq: Array, committed: float, excess: float) -> None:
    lane.committed += committed
    if excess == 0.0:
        lane.room -= committed
        return
    lane.excess += excess
    segment = lane.segment
    while lane.excess > zq[segment, 0]:
        segment += 1
    while segment > 0 and lane.excess < zq[segment - 1, 0]:
        segment -= 1
    lane.segment = segment
    lane.room = lane.capacity - lane.committed - zq[segment, 1] * lane.excess - zq[segment, 2]


@inlined
def added_load(lane: Record, zq: Array, committed: float, excess: float) -> float:
    if excess == 0.0:
        return committed
    segment, pooled = lane.segment, lane.excess + excess
    while pooled > zq[segment, 0]:
        segment += 1
    return lane.committed + committed + zq[segment, 1] * pooled + zq[segment, 2] - lane.capacity + lane.room


@inlined
def carry(overlay: Overlay, traffic: Traffic, demand: int, sign: float) -> None:
    """Put a demand on its tunnel, or with a `sign` of -1 take it off."""
    row, signature = overlay.row[demand], 0
    committed, excess = sign * traffic.committed[demand], sign * traffic.excess[demand]
    for hop in range(1, overlay.tunnels[row, 0] + 1):
        lane = overlay.tunnels[row, hop]
        add_load(overlay.lanes[lane], traffic.zq, committed, excess)
        signature |= bit(lane)
    overlay.signature[demand] = signature if sign > 0 else 0


@inlined
def count_hops(overlay: Overlay, target: int) -> None:
    """Make `hops_to[target]` known."""
    hops, queue = overlay.hops_to[target], overlay.heap
    if hops[target] == 0:
        return
    hops[:] = len(hops)
    hops[target], queue[0].item, head, tail = 0, target, 0, 1
    while head < tail:
        here = queue[head].item
        head += 1
        for arc in range(overlay.arc_start[here], overlay.arc_start[here + 1]):
            there = overlay.arcs[arc, 0]
            if hops[there] == len(hops):
                hops[there], queue[tail].item = hops[here] + 1, there
                tail += 1
    overlay.state.work += 0.5 * tail


@inlined
def _length(lane: Record, traffic: Traffic, demand: int, manner: Manner) -> float:
    load = added_load(lane, traffic.zq, traffic.committed[demand], traffic.excess[demand])
    fill = min(1.0, 1.0 - lane.room * lane.per_capacity)
    length = 1.0 + lane.history + manner.balance * fill * fill * fill
    if load <= lane.room:
        return length
    if traffic.alone[demand] > lane.capacity:
        return np.inf
    share = min(1.0, (load - lane.room) / (load + 1e-300))
    return length + (manner.pressure + manner.grudge * lane.overloads) * (0.25 + share)


@inner
def find_tunnel(overlay: Overlay, traffic: Traffic, demand: int, manner: Manner) -> bool:
    """Write the shortest tunnel into the demand's row.

    The demand must be off the network. False if no lanes that are large enough for it connect its ends.
    """
    routers, heap = overlay.routers, overlay.heap
    source, target = traffic.ends[demand, 0], traffic.ends[demand, 1]
    count_hops(overlay, target)
    hops = overlay.hops_to[target]
    overlay.state.search += 1
    search, best, visits = overlay.state.search, np.inf, 2
    routers[source].cost, routers[source].search = 0.0, search
    size = push(heap, whole(0), 0.0, source)
    while size > 0 and heap[0].key < best:
        here, key = heap[0].item, heap[0].key
        size = pop(heap, size)
        so_far = routers[here].cost
        if key > so_far + hops[here] + 1e-7:
            continue
        visits += 1
        for arc in range(overlay.arc_start[here], overlay.arc_start[here + 1]):
            there, lane = overlay.arcs[arc, 0], overlay.arcs[arc, 1]
            router = routers[there]
            cost = so_far + _length(overlay.lanes[lane], traffic, demand, manner)
            if cost + hops[there] < best and (router.search != search or cost < router.cost - 1e-6):
                router.cost, router.search, router.previous, router.lane = cost, search, here, lane
                if there == target:
                    best = cost
                else:
                    size = push(heap, size, cost + hops[there], whole(there))
    overlay.state.work += 4.0 * visits
    if best == np.inf:
        return False
    here, count, row = target, 0, overlay.row[demand]
    while here != source:
        count += 1
        overlay.tunnels[row, count] = routers[here].lane
        here = routers[here].previous
    overlay.tunnels[row, 0] = count
    return True


@inner
def spread(overlay: Overlay, source: int, lengths: Array, distance: Array) -> None:
    """The distance from `source` to every router, for the given length of each lane."""
    heap = overlay.heap
    distance[:] = np.inf
    distance[source] = 0.0
    size = push(heap, whole(0), 0.0, source)
    while size > 0:
        here, so_far = heap[0].item, heap[0].key
        size = pop(heap, size)
        if so_far <= distance[here]:
            for arc in range(overlay.arc_start[here], overlay.arc_start[here + 1]):
                there, cost = overlay.arcs[arc, 0], so_far + lengths[overlay.arcs[arc, 1]]
                if cost < distance[there]:
                    distance[there] = cost
                    size = push(heap, size, cost, whole(there))
    overlay.state.work += 3.0 * len(distance)
