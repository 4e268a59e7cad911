"""The loads on shortest paths, for a block of WIDTH destinations at once.

The intact network is routed from scratch. A failure starts from that, and looks again only at the blocks that
used a failed link, at the routers whose paths crossed it, and at those downstream of a change.
"""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Floats, Records, record, records
from solvers.core.compiled import inlined, merged, whole
from solvers.core.structs import Struct
from solvers.resilient.igp.destinations import Destinations
from solvers.resilient.igp.paths import Arc, Paths, find_distances, find_flows, find_lengths, find_next_hops
from solvers.resilient.igp.vectors import (
    equal,
    filled,
    least,
    less,
    new_vectors,
    over,
    pick,
    plus,
    read,
    times,
    total,
    write,
)

INTACT = -1


class Down:
    link: int
    metric: np.float32


class Faults:
    stranded: float  # ordered pairs of routers with traffic and no path
    too_long: float  # over those past their limit: the sum of 2 - limit / km


class Counter:
    work: int  # routers looked at


class Ecmp(Struct):
    destinations: Destinations
    paths: Paths
    down: Records[Down]  # the links that fail
    load: Floats  # [kind of traffic, arc]
    intact_load: Floats
    block_load: Floats  # [block, kind, arc]: its part of `intact_load`
    block_faults: Records[Faults]
    counter: Counter


def new_ecmp(destinations: Destinations, links: int) -> Ecmp:
    """It computes in the precision of `destinations`."""
    blocks, routers = destinations.order.shape
    rows, dtype, arcs = (blocks + 1) * routers, destinations.sent.dtype.type, 2 * links
    paths = Paths(
        np.full(routers, -1, np.int32),
        records(arcs, Arc),
        new_vectors(rows, dtype),
        new_vectors(rows, dtype),
        new_vectors(destinations.kinds * rows, dtype),
        new_vectors(rows, dtype),
        np.zeros((blocks + 1, arcs), np.uint32),
        np.zeros(routers + 1, np.uint32),
        np.zeros(2 ** routers.bit_length(), np.uint32),
        np.zeros(routers, np.uint32),
    )
    loads = np.zeros((2, arcs)), np.zeros((2, arcs)), np.zeros((blocks + 1, 2, arcs))
    return Ecmp(
        destinations, paths, records(links, Down), *loads, records(blocks + 1, Faults), record(Counter)
    )


@merged
def route(ecmp: Ecmp, state: int, failed: int, arc_count: int) -> tuple[float, float]:
    """Set `load` for the traffic of the state NOMINAL or FAILURE. Returns the two sums of `Faults`.

    `failed` is INTACT, or how many links of `down` fail in the network that was last routed intact.
    """
    table, paths = ecmp.destinations, ecmp.paths
    blocks, routers = table.order.shape
    stranded = too_long = 0.0
    for kind in range(table.kinds):
        for arc in range(arc_count):
            ecmp.load[kind, arc] = 0.0 if failed == INTACT else ecmp.intact_load[kind, arc]
    for each in range(failed):
        arc = 2 * ecmp.down[each].link
        paths.arcs[arc].metric = paths.arcs[arc + 1].metric = np.float32(np.inf)
    for block in range(blocks):
        if failed == INTACT:
            at, count = block, _clear(ecmp, block, arc_count)
        else:
            count = _forget_broken_paths(ecmp, block, failed, arc_count)
            at = blocks if count else block
        if count:
            row = (state * blocks + block) * routers
            sweeps = find_distances(paths, at, count)
            visits = find_flows(paths, at, find_next_hops(paths, at, count), table.sent, row, table.kinds)
            if table.limited:
                sweeps += find_lengths(paths, at, count)
            _add_up(ecmp, block, at, row)
            ecmp.counter.work += (sweeps + 3) * count + (1 + table.kinds) * visits + routers
        stranded += ecmp.block_faults[at].stranded
        too_long += ecmp.block_faults[at].too_long
    for each in range(failed):
        arc = 2 * ecmp.down[each].link
        paths.arcs[arc].metric = paths.arcs[arc + 1].metric = ecmp.down[each].metric
    for kind in range(table.kinds if failed == INTACT else 0):
        for arc in range(arc_count):
            ecmp.intact_load[kind, arc] = ecmp.load[kind, arc]
    return stranded, too_long


@inlined
def _clear(ecmp: Ecmp, block: int, arc_count: int) -> int:
    table, paths, routers = ecmp.destinations, ecmp.paths, len(ecmp.paths.first_arc)
    for router in range(routers):
        row = block * routers + router
        write(paths.distance, row, np.inf)
        if table.block[router] == block:
            paths.distance[row, table.column[router]] = 0.0
        paths.changed[router] = table.order[block, router]
    for kind in range(table.kinds):
        for arc in range(arc_count):
            ecmp.block_load[block, kind, arc] = 0.0
    return routers


@inlined
def _forget_broken_paths(ecmp: Ecmp, block: int, failed: int, arc_count: int) -> int:
    """Copy the block to the spare one, less the distances over a failed link. Returns the routers changed.

    An arc from a to b lies between router r and destination t if d(r, a) + metric + d(b, t) = d(r, t).
    """
    table, paths, distance = ecmp.destinations, ecmp.paths, ecmp.paths.distance
    blocks, routers = table.order.shape
    first, spare, used = block * routers, blocks * routers, False
    for each in range(failed):
        arc, metric = 2 * ecmp.down[each].link, ecmp.down[each].metric
        if not (paths.next_hop[block, arc] or paths.next_hop[block, arc + 1]):
            continue
        a, b = paths.arcs[arc].to, paths.arcs[arc + 1].to
        from_a, from_b = plus(read(distance, first + a), metric), plus(read(distance, first + b), metric)
        to_a, to_b = (
            distance[table.block[a] * routers :, table.column[a]],
            distance[table.block[b] * routers :, table.column[b]],
        )
        for router in range(routers):
            known = read(distance, (spare if used else first) + router)
            broken = equal(least(plus(from_a, to_b[router]), plus(from_b, to_a[router])), known)
            paths.status[router] |= broken & less(known, np.inf)
            write(distance, spare + router, pick(~broken, known, np.inf))
        used = True
    if not used:
        return 0
    for arc in range(arc_count):
        paths.next_hop[blocks, arc] = paths.next_hop[block, arc]
    count = 0
    for step in range(routers):
        router = table.order[block, step]
        paths.changed[np.uint64(count)] = router
        count += paths.status[router] != 0
        write(paths.part, spare + router, read(paths.part, first + router))
        write(paths.flow, spare + router, read(paths.flow, first + router))
        if table.kinds > 1:
            second = len(paths.part) + router
            write(paths.flow, spare + second, read(paths.flow, first + second))
        if table.limited:
            write(paths.longest, spare + router, read(paths.longest, first + router))
    return count


@inlined
def _add_up(ecmp: Ecmp, block: int, at: int, row: int) -> None:
    """Bring `load` up to date with the routers that were visited, and count the block's faults."""
    table, paths, routers = ecmp.destinations, ecmp.paths, len(ecmp.paths.first_arc)
    first, next_hop = at * routers, paths.next_hop[at]
    for kind in range(table.kinds):
        load, before, after = ecmp.load[kind], ecmp.block_load[block, kind], ecmp.block_load[at, kind]
        for router in range(routers):
            if paths.status[router]:
                flow = read(paths.flow, kind * len(paths.part) + first + router)
                arc = whole(paths.first_arc[router])
                while arc >= 0:
                    amount = total(pick(next_hop[arc], flow, 0.0))
                    load[arc] += amount - before[arc]
                    after[arc] = amount
                    arc = whole(paths.arcs[arc].next)
    stranded = too_long = filled(paths.distance, 0.0)
    for router in range(routers):
        paths.status[router] = 0
        lost = table.wanted[row + router] & equal(read(paths.distance, first + router), np.inf)
        if lost:
            stranded = pick(lost, plus(stranded, 1.0), stranded)
        if table.limited:
            km, limit = read(paths.longest, first + router), read(table.limit, row + router)
            past = less(limit, km)
            if past:
                too_long = pick(past, plus(too_long, plus(over(times(limit, -1.0), km), 2.0)), too_long)
    ecmp.block_faults[at].stranded, ecmp.block_faults[at].too_long = total(stranded), total(too_long)
