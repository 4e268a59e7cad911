"""The cheapest route for some traffic, over bundles with room and over new lightpaths.

It is a shortest path with two labels for each site: one for traffic that is dropped there, and after those
one for traffic inside a new lightpath.
"""

from __future__ import annotations

import math

from solvers.core.compiled import inlined, inner, pop, push
from solvers.layered.auto.search.loads import extra_cost, register, wavelengths
from solvers.layered.auto.search.state import Network


@inner
def find_route(network: Network, a: int, b: int, size: float, discount: float, direct: bool) -> int:
    """Fills `network.route` and returns its length, or 0. No blocked site is entered but `b`.

    New wavelengths count at `discount` times their cost, since other traffic may come to share them.
    A `direct` route is one new lightpath.
    """
    tally, labels, heap, count = network.tally[0], network.labels, network.heap, len(network.heads) - 1
    tally.searches += 1
    for number in range(count):
        site = network.sites[number]
        site.switching = extra_cost(network.resources[tally.fibres + 2 * count + number], size)
        if site.blocked and number != b:
            site.switching = math.inf
        labels[number].cost = labels[count + number].cost = math.inf
    labels[a].cost = 0.0
    queued = push(heap, 0, 0.0, a)
    while queued:
        cost, node = heap[0].key, heap[0].item
        queued = pop(heap, queued)
        if cost > labels[node].cost:
            continue
        if node == b:
            return _read_route(network, a, b)
        if node >= count:
            if not direct or node == count + b:
                queued = _reach(network, queued, node, node - count, cost, -1)
        else:
            if node != a:
                cost += network.sites[node].switching + extra_cost(
                    network.resources[tally.fibres + node], size
                )
                cost += extra_cost(network.resources[tally.fibres + count + node], size)
            if not direct:
                queued = _ride_bundles(network, queued, node, cost, size, b)
            labels[node].hops, labels[node].km, labels[node].origin = 0, 0.0, node
            cost += discount * tally.lightpath_cost * wavelengths(size)
        if node != count + b and cost < labels[b].cost:
            queued = _follow_fibres(network, queued, node, cost, wavelengths(size), discount)
    return 0


@inlined
def _reach(network: Network, queued: int, before: int, node: int, cost: float, by: int) -> int:
    label = network.labels[node]
    if cost >= label.cost:
        return queued
    label.cost, label.before, label.by = cost, before, by
    return push(network.heap, queued, cost, node)


@inlined
def _ride_bundles(network: Network, queued: int, site: int, cost: float, size: float, goal: int) -> int:
    number = network.heads[site]
    while number >= 0:
        bundle = network.bundles[number]
        if (
            bundle.riders
            and cost < network.labels[bundle.b].cost
            and wavelengths(bundle.load + size) == wavelengths(bundle.load)
        ):
            total = cost
            for hop in range(bundle.hops):
                passed = network.sites_of[number, hop]
                total += network.sites[passed].switching
                if passed == goal and passed != bundle.b and network.sites[passed].blocked:
                    total = math.inf
            queued = _reach(network, queued, site, bundle.b, total, number)
        number = bundle.next
    return queued


@inlined
def _follow_fibres(
    network: Network, queued: int, node: int, cost: float, needed: float, discount: float
) -> int:
    tally, here, count = network.tally[0], network.labels[node], len(network.heads) - 1
    if here.hops >= (tally.max_hops if tally.free > count else 1):
        return queued
    site = node - count if node >= count else node
    for index in range(network.sites[site].first_arc, network.sites[site + 1].first_arc):
        arc = network.arcs[index]
        if arc.site != here.origin and here.km + arc.km <= tally.max_km:
            there = network.labels[count + arc.site]
            total = cost + network.sites[arc.site].switching
            total += discount * max(0.0, extra_cost(network.resources[arc.fibre], needed))
            if total < there.cost:
                there.hops, there.km, there.origin = here.hops + 1, here.km + arc.km, here.origin
                queued = _reach(network, queued, node, count + arc.site, total, arc.fibre)
    return queued


@inner
def _read_route(network: Network, a: int, b: int) -> int:
    labels, route, count = network.labels, network.route, len(network.heads) - 1
    length, node = 0, b
    while node != a:
        if labels[node].by >= 0:
            route[length], node = labels[node].by, labels[node].before
        else:
            number, last = network.heads[-1], labels[count + node]
            new = network.bundles[number]
            new.a, new.b, new.hops = last.origin, node, last.hops
            node += count
            for hop in range(new.hops - 1, -1, -1):
                network.fibres_of[number, hop], network.sites_of[number, hop] = labels[node].by, node - count
                node = labels[node].before
            route[length] = register(network)
        length += 1
    for leg in range(length // 2):
        route[leg], route[length - 1 - leg] = route[length - 1 - leg], route[leg]
    return length
