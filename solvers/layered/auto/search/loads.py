"""Kernels that put traffic on bundles and take it off, and keep the loads and the objective in step."""

from __future__ import annotations

import math

from solvers.core.compiled import inlined, inner
from solvers.layered.auto.search.state import NOISE, Network, Resource


@inlined
def wavelengths(load: float) -> float:
    return max(1.0, math.ceil(load - NOISE))


@inlined
def extra_cost(resource: Resource, amount: float) -> float:
    over = resource.load - resource.capacity
    return resource.price * amount + resource.weight * (max(over + amount, 0.0) - max(over, 0.0))


@inlined
def overloaded(resource: Resource) -> bool:
    return resource.load > resource.capacity + NOISE


@inlined
def _add(network: Network, resource: int, amount: float) -> None:
    network.tally[0].objective += extra_cost(network.resources[resource], amount)
    network.resources[resource].load += amount


@inner
def carry(network: Network, number: int, amount: float, riders: int) -> None:
    """Both are negative to take traffic off the bundle."""
    tally, bundle = network.tally[0], network.bundles[number]
    switches = tally.fibres + 2 * (len(network.heads) - 1)
    before = wavelengths(bundle.load) if bundle.riders else 0.0
    bundle.riders += riders
    bundle.load = bundle.load + amount if bundle.riders else 0.0
    more = (wavelengths(bundle.load) if bundle.riders else 0.0) - before
    tally.wavelengths += int(more)
    tally.objective += more * tally.lightpath_cost
    _add(network, switches + bundle.a, amount)
    for hop in range(bundle.hops):
        _add(network, switches + network.sites_of[number, hop], amount)
        if more:
            _add(network, network.fibres_of[number, hop], more)


@inner
def ride(network: Network, number: int, sign: int) -> None:
    """Puts a piece on its legs, or with a sign of -1 takes it off."""
    piece, fibres, sites = network.pieces[number], network.tally[0].fibres, len(network.heads) - 1
    for leg in range(piece.count):
        bundle = network.legs[number, leg]
        carry(network, bundle, sign * piece.size, sign)
        if leg:
            _add(network, fibres + network.bundles[bundle].a, sign * piece.size)
            _add(network, fibres + sites + network.bundles[bundle].a, sign * piece.size)


@inner
def register(network: Network) -> int:
    """Enters the first unused bundle, whose way is filled in, unless that way has one. Returns which."""
    number = network.heads[-1]
    new = network.bundles[number]
    other = network.heads[new.a]
    while other >= 0:
        if network.bundles[other].b == new.b and network.bundles[other].hops == new.hops:
            hop = 0
            while hop < new.hops and network.fibres_of[other, hop] == network.fibres_of[number, hop]:
                hop += 1
            if hop == new.hops:
                return other
        other = network.bundles[other].next
    network.heads[-1] = new.next
    new.next = network.heads[new.a]
    network.heads[new.a] = number
    network.tally[0].free -= 1
    return number


@inner
def release_unused(network: Network) -> None:
    """Those of one hop stay, so that a route can always be found."""
    for site in range(len(network.heads) - 1):
        number, network.heads[site] = network.heads[site], -1
        while number >= 0:
            bundle = network.bundles[number]
            unused = bundle.riders == 0 and bundle.hops > 1
            home, following = -1 if unused else site, bundle.next
            bundle.next, network.heads[home] = network.heads[home], number
            network.tally[0].free += unused
            number = following
