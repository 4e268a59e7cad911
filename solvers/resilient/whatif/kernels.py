"""Rerouting over built links, compiled.

Tunnels negotiate for room: they may overload a link at a toll, and a link that stays overloaded grows dearer.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from solvers.core.compiled import Array, Record, below, inlined, inner, kernel, pop, push, uniform

NO_TUNNEL = -1
DOWN = -1.0
# Capacities here stay this share below the verifier's, for rounding. To close a link to a demand is part of a
# proof, so that errs the other way.
MARGIN = 1e-9
_GENEROUS = 1 + 2 * MARGIN


class Mesh(NamedTuple):
    """The built links and the demands, largest first, with room for a shortest-path search."""

    arc_start: Array  # by router
    arcs: Array  # [arc, 2]: the next router and the link to it
    zq: Array  # [point, 2]
    demands: Record  # a, b, committed, excess, and its load when alone on a link
    routers: Record  # distance, previous, link
    heap: Record


class Routing(NamedTuple):
    links: Record  # capacity (or DOWN), committed, excess, load, weight, toll
    tunnels: Array  # [demand, 1 + hop]: a count of links (or NO_TUNNEL), then the links
    due: Array  # by demand: whether it is to be routed


@inlined
def _reserve(zq: Array, excess: float) -> float:
    if excess <= 0.0:
        return 0.0
    end = 1
    while end < len(zq) - 1 and zq[end, 0] < excess:
        end += 1
    slope = (zq[end, 1] - zq[end - 1, 1]) / (zq[end, 0] - zq[end - 1, 0])
    return zq[end - 1, 1] + slope * (excess - zq[end - 1, 0])


@inner
def _carry(mesh: Mesh, routing: Routing, demand: int, sign: float) -> None:
    for hop in range(1, routing.tunnels[demand, 0] + 1):
        link = routing.links[routing.tunnels[demand, hop]]
        link.committed += sign * mesh.demands[demand].committed
        link.excess += sign * mesh.demands[demand].excess
        link.load = link.committed + _reserve(mesh.zq, link.excess)


@inner
def _search(mesh: Mesh, links: Record, source: int, target: int) -> None:
    """Shortest paths by toll, as far as `target`; if that is no router, to all of them."""
    routers, heap = mesh.routers, mesh.heap
    for router in range(len(routers)):
        routers[router].distance = np.inf
    routers[source].distance = 0.0
    size = push(heap, 0, 0.0, source)
    while size and heap[0].item != target:
        distance, here = heap[0].key, heap[0].item
        size = pop(heap, size)
        if distance > routers[here].distance:
            continue
        for arc in range(mesh.arc_start[here], mesh.arc_start[here + 1]):
            there, link = mesh.arcs[arc, 0], mesh.arcs[arc, 1]
            further, router = distance + links[link].toll, routers[there]
            if further < router.distance:
                router.distance, router.previous, router.link = further, here, link
                size = push(heap, size, further, there)


@inner
def _route(mesh: Mesh, routing: Routing, demand: int, pressure: float) -> None:
    """Give a demand that is on no link its cheapest tunnel, if any. An infinite `pressure` bars overloads."""
    wish = mesh.demands[demand]
    for index in range(len(routing.links)):
        link = routing.links[index]
        over = link.committed + wish.committed + _reserve(mesh.zq, link.excess + wish.excess) - link.capacity
        if wish.alone > link.capacity * _GENEROUS:
            link.toll = np.inf
        elif over > 0.0:
            link.toll = link.weight * (1.0 + pressure * (0.5 + min(0.5, over / (wish.alone + 1e-300))))
        else:
            link.toll = link.weight
    _search(mesh, routing.links, wish.a, wish.b)
    count, here = NO_TUNNEL, wish.b
    if mesh.routers[here].distance < np.inf:
        count = 0
        while here != wish.a:
            count += 1
            routing.tunnels[demand, count] = mesh.routers[here].link
            here = mesh.routers[here].previous
    routing.tunnels[demand, 0] = count
    _carry(mesh, routing, demand, 1.0)


@inlined
def _overload_on(routing: Routing, demand: int, most: float) -> float:
    """The overloads along a tunnel, each counted up to `most`."""
    total = 0.0
    for hop in range(1, routing.tunnels[demand, 0] + 1):
        link = routing.links[routing.tunnels[demand, hop]]
        total += min(most, max(0.0, link.load - link.capacity))
    return total


@kernel
def restore(mesh: Mesh, routing: Routing) -> None:
    """Load the tunnels that still stand, and route the other demands. One with no path gets no tunnel."""
    links, tunnels = routing.links, routing.tunnels
    for index in range(len(links)):
        links[index].committed = links[index].excess = links[index].load = 0.0
    for demand in range(len(tunnels)):
        stands = routing.due[demand]
        for hop in range(1, tunnels[demand, 0] + 1):
            stands &= mesh.demands[demand].alone <= links[tunnels[demand, hop]].capacity * _GENEROUS
        if not stands:
            tunnels[demand, 0] = NO_TUNNEL
        _carry(mesh, routing, demand, 1.0)
    for demand in range(len(tunnels)):
        if routing.due[demand] and tunnels[demand, 0] == NO_TUNNEL:
            _route(mesh, routing, demand, 8.0)


@kernel
def negotiate(mesh: Mesh, routing: Routing, rounds: int, random: Array) -> bool:
    """Move tunnels off overloaded links. Returns whether none is overloaded any more."""
    count = len(routing.tunnels)
    for turn in range(rounds + 1):
        overloaded = False
        for index in range(len(routing.links)):
            link = routing.links[index]
            if link.load > link.capacity >= 0.0:
                overloaded = True
                link.weight += 0.3 + 0.1 * min(link.weight, 1e4)
        if not overloaded or turn == rounds:
            break
        first, pressure = below(random, count), 0.5 + 3.0 * uniform(random)
        for step in range(count):
            demand = (first + step) % count
            # Now and then a tunnel that is in no trouble moves too, and gives up a detour.
            if _overload_on(routing, demand, 1.0) > 0.0 or uniform(random) < 0.1:
                _carry(mesh, routing, demand, -1.0)
                _route(mesh, routing, demand, pressure)
    return not overloaded


@kernel
def shed(mesh: Mesh, routing: Routing) -> None:
    """Drop the demands that relieve most for their traffic until nothing is overloaded; refill what fits."""
    while True:
        worst, most_relief = -1, 0.0
        for demand in range(len(routing.tunnels)):
            wish = mesh.demands[demand]
            relief = _overload_on(routing, demand, wish.alone + 1e-9) / (wish.committed + wish.excess)
            if relief > most_relief:
                worst, most_relief = demand, relief
        if worst < 0:
            break
        _carry(mesh, routing, worst, -1.0)
        routing.tunnels[worst, 0] = NO_TUNNEL
    for demand in range(len(routing.tunnels)):
        if routing.due[demand] and routing.tunnels[demand, 0] == NO_TUNNEL:
            _route(mesh, routing, demand, np.inf)


@kernel
def spread(mesh: Mesh, links: Record, volumes: Array, distances: Array, flows: Array) -> None:
    """Send `volumes[source, target]` along the shortest paths by toll, and add up `flows[source, link]`."""
    for source in range(len(volumes)):
        _search(mesh, links, source, len(volumes))
        for target in range(len(volumes)):
            distances[source, target] = mesh.routers[target].distance
            here = target
            while here != source and volumes[source, target] > 0.0 and distances[source, target] < np.inf:
                flows[source, mesh.routers[here].link] += volumes[source, target]
                here = mesh.routers[here].previous
