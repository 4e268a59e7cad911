"""The steps that bring one block of destinations up to date: distances, next hops, flows and lengths.

`at` is the block of the tables that is written, and `count` the number of routers in `changed`.
"""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Floats, Ints, Records
from solvers.core.compiled import inlined, whole
from solvers.core.structs import Struct
from solvers.resilient.igp.vectors import (
    equal,
    filled,
    greatest,
    least,
    less,
    over,
    pick,
    plus,
    read,
    times,
    unequal,
    write,
)

QUEUED, VISITED = 1, 2


class Arc:
    """Link i has the arcs 2i and 2i + 1."""

    to: np.uint32
    next: np.int32  # the next arc from the same router, or -1
    metric: np.float32  # infinite while it is down
    km: np.float64


class Paths(Struct):
    """Vectors are [block * routers + router, destination]. A failure works in a spare, last block."""

    first_arc: Ints  # by router, or -1
    arcs: Records[Arc]
    distance: Floats
    part: Floats  # one over the number of next hops
    flow: Floats  # on each next hop; the rows of a second kind of traffic follow those of the first
    longest: Floats  # the km of the longest of the shortest paths
    next_hop: Ints  # [block, arc]: the columns in which the arc is on a shortest path
    changed: Ints  # the routers whose paths are found anew, farthest first
    queue: Ints  # a ring of the routers whose flows are out of date; its size is a power of two
    status: Ints  # by router: the bits QUEUED and VISITED


@inlined
def find_distances(paths: Paths, at: int, count: int) -> int:
    """Bellman-Ford, sweeping outwards and inwards in turn. Returns the number of sweeps."""
    first, arcs, distance = at * len(paths.first_arc), paths.arcs, paths.distance
    sweeps, improved = 0, 1
    while improved:
        sweeps, improved = sweeps + 1, 0
        for step in range(count):
            router = paths.changed[np.uint64(count - 1 - step if sweeps & 1 else step)]
            known = best = read(distance, first + router)
            arc = whole(paths.first_arc[router])
            while arc >= 0:
                best = least(best, plus(read(distance, first + arcs[arc].to), arcs[arc].metric))
                arc = whole(arcs[arc].next)
            improved |= unequal(best, known)
            write(distance, first + router, best)
    return sweeps


@inlined
def _enqueue(paths: Paths, tail: int, router: int, wanted: bool) -> int:
    """Without a branch, which the processor could not predict."""
    paths.queue[np.uint64(tail & (len(paths.queue) - 1))] = router
    added = whole(wanted) & ~whole(paths.status[router])
    paths.status[router] |= added
    return tail + added


@inlined
def find_next_hops(paths: Paths, at: int, count: int) -> int:
    """Queues the routers whose flows this may change, and returns their number."""
    first, arcs, next_hop = at * len(paths.first_arc), paths.arcs, paths.next_hop[at]
    tail = count
    for step in range(count):
        paths.queue[step] = paths.changed[step]
        paths.status[paths.changed[step]] = QUEUED
    for step in range(count):
        router = paths.changed[step]
        own, hops = read(paths.distance, first + router), filled(paths.distance, 0.0)
        reached, arc = less(own, np.inf), whole(paths.first_arc[router])
        while arc >= 0:
            columns = reached & equal(plus(read(paths.distance, first + arcs[arc].to), arcs[arc].metric), own)
            hops = pick(columns, plus(hops, 1.0), hops)
            tail = _enqueue(paths, tail, whole(arcs[arc].to), columns != next_hop[arc])
            next_hop[arc] = columns
            arc = whole(arcs[arc].next)
        write(paths.part, first + router, over(filled(paths.part, 1.0), greatest(hops, 1.0)))
    return tail


@inlined
def find_flows(paths: Paths, at: int, tail: int, sent: Floats, sent_row: int, kinds: int) -> int:
    """Each queued router splits what it sends and receives, and queues the next hops that get another amount.

    It ends, since the next hops towards one destination form no cycle. Returns the number of visits.
    """
    first, arcs, next_hop = at * len(paths.first_arc), paths.arcs, paths.next_hop[at]
    head = 0
    while head < tail:
        router = whole(paths.queue[np.uint64(head & (len(paths.queue) - 1))])
        paths.status[router], head = VISITED, head + 1
        differs = _split(paths, next_hop, router, first, first, sent, sent_row)
        if kinds > 1:
            row = first + len(paths.part)
            differs |= _split(paths, next_hop, router, first, row, sent, sent_row + len(sent) // 2)
        arc = whole(paths.first_arc[router])
        while arc >= 0:
            tail = _enqueue(paths, tail, whole(arcs[arc].to), differs & next_hop[arc] != 0)
            arc = whole(arcs[arc].next)
    return head


@inlined
def _split(
    paths: Paths, next_hop: Ints, router: int, first: int, row: int, sent: Floats, sent_row: int
) -> int:
    """Returns the columns in which the router's flow has changed."""
    held, arc = read(sent, sent_row + router), whole(paths.first_arc[router])
    while arc >= 0:
        held = pick(
            next_hop[np.uint64(arc ^ 1)], plus(held, read(paths.flow, row + paths.arcs[arc].to)), held
        )
        arc = whole(paths.arcs[arc].next)
    flow = times(held, read(paths.part, first + router))
    differs = unequal(flow, read(paths.flow, row + router))
    write(paths.flow, row + router, flow)
    return differs


@inlined
def find_lengths(paths: Paths, at: int, count: int) -> int:
    """Returns the number of sweeps."""
    first, arcs, next_hop = at * len(paths.first_arc), paths.arcs, paths.next_hop[at]
    sweeps, differs = 0, 1
    while differs:
        sweeps, differs = sweeps + 1, 0
        for step in range(count):
            router = paths.changed[np.uint64(count - 1 - step if sweeps & 1 else step)]
            km, arc = filled(paths.longest, 0.0), whole(paths.first_arc[router])
            while arc >= 0:
                over_arc = plus(read(paths.longest, first + arcs[arc].to), arcs[arc].km)
                km = pick(next_hop[arc], greatest(km, over_arc), km)
                arc = whole(arcs[arc].next)
            differs |= unequal(km, read(paths.longest, first + router))
            write(paths.longest, first + router, km)
    return sweeps
