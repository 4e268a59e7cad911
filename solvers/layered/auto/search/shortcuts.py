"""The move that opens a lightpath which no piece would pay for alone, and draws in all that gain by it."""

from __future__ import annotations

import math

from solvers.core.compiled import below, inlined, inner, uniform
from solvers.layered.auto.search.loads import carry
from solvers.layered.auto.search.moves import lift, place, put_back, threshold_at
from solvers.layered.auto.search.routes import find_route
from solvers.layered.auto.search.state import Network

_MOST_DRAWN = 30


@inner
def open_bundle(network: Network, number: int, temperature: float) -> None:
    """From the piece's source to a site one leg from its end, or the other way about."""
    piece = network.pieces[number]
    if piece.count < 2:
        return
    a, b = piece.a, piece.b
    if uniform(network.random) < 0.5:
        b = _neighbour(network, b, False)
    else:
        a = _neighbour(network, a, True)
    if a == b:
        return
    count, gain, size = _choose_gainers(network, a, b)
    threshold = threshold_at(network, temperature)
    if count < 2 or find_route(network, a, b, min(size, 1.0), 1.0, True) == 0:
        return
    bundle = network.route[0]
    if network.bundles[bundle].riders:
        return
    carry(network, bundle, 0.0, 1)  # holds it open
    if network.tally[0].objective - gain > threshold:
        carry(network, bundle, 0.0, -1)
        return
    lift(network, count)
    for index in range(count):
        place(network, network.chosen[index], 1.0)
    carry(network, bundle, 0.0, -1)
    if network.tally[0].objective > threshold:
        put_back(network, count, count)


@inlined
def _neighbour(network: Network, site: int, onward: bool) -> int:
    """Where some traffic of the site is first or last groomed; or the site itself."""
    first = below(network.random, len(network.pieces))
    for offset in range(len(network.pieces)):
        number = first + offset - (len(network.pieces) if first + offset >= len(network.pieces) else 0)
        piece = network.pieces[number]
        if onward and piece.a == site:
            return network.bundles[network.legs[number, 0]].b if piece.count > 1 else site
        if not onward and piece.b == site:
            return network.bundles[network.legs[number, piece.count - 1]].a if piece.count > 1 else site
    return site


@inner
def _choose_gainers(network: Network, a: int, b: int) -> tuple[int, float, float]:
    """The pieces that would be groomed more cheaply with a leg from `a` to `b` and at most one on each side.

    Returns how many they are, their gain, and their size.
    """
    sites, count, fibres = network.sites, len(network.heads) - 1, network.tally[0].fibres
    for site in range(count):
        sites[site].before = sites[site].after = math.inf
        multiplexer, demultiplexer = (
            network.resources[fibres + site],
            network.resources[fibres + count + site],
        )
        sites[site].grooming = (
            multiplexer.price + demultiplexer.price + (multiplexer.weight + demultiplexer.weight) / 2
        )
    for site in range(count):
        number = network.heads[site]
        while number >= 0:
            bundle = network.bundles[number]
            if bundle.riders and bundle.b == a:
                sites[site].before = sites[a].grooming
            if bundle.riders and site == b:
                sites[bundle.b].after = sites[b].grooming
            number = bundle.next
    sites[a].before = sites[b].after = 0.0
    chosen, gain, size = 0, 0.0, 0.0
    for number in range(len(network.pieces)):
        piece = network.pieces[number]
        saving = -sites[piece.a].before - sites[piece.b].after
        if saving > -math.inf and chosen < _MOST_DRAWN and size + piece.size <= 1:
            for leg in range(1, piece.count):
                saving += sites[network.bundles[network.legs[number, leg]].a].grooming
            if saving > 1e-9 * sites[a].grooming:
                network.chosen[chosen] = number
                chosen, gain, size = chosen + 1, gain + saving * piece.size, size + piece.size
    return chosen, gain, size
