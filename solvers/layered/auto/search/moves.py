"""Moves: some pieces are lifted and routed anew, and put back if that does not pay."""

from __future__ import annotations

import math

from solvers.core.compiled import below, inlined, inner, uniform
from solvers.layered.auto.search.loads import carry, ride
from solvers.layered.auto.search.routes import find_route
from solvers.layered.auto.search.state import Network


@inlined
def _block_ends(network: Network, piece: int, blocked: bool) -> None:
    if network.tally[0].avoid_ends:
        network.sites[network.pieces[piece].a].blocked = network.sites[network.pieces[piece].b].blocked = (
            blocked
        )


@inner
def place(network: Network, number: int, discount: float) -> None:
    """Routes a piece that is not on the network."""
    piece = network.pieces[number]
    _block_ends(network, number, True)
    piece.count = find_route(network, piece.a, piece.b, piece.size, discount, False)
    _block_ends(network, number, False)
    for leg in range(piece.count):
        network.legs[number, leg] = network.route[leg]
    ride(network, number, 1)


@inner
def choose_riders(network: Network, bundle: int) -> int:
    """Lists them in `network.chosen` and returns how many."""
    count = 0
    for number in range(len(network.pieces)):
        for leg in range(network.pieces[number].count):
            if network.legs[number, leg] == bundle:
                network.chosen[count] = number
                count += 1
        if count == network.bundles[bundle].riders:
            break
    return count


@inner
def lift(network: Network, count: int) -> None:
    for index in range(count):
        piece = network.chosen[index]
        network.saved_counts[index] = network.pieces[piece].count
        for leg in range(network.saved_counts[index]):
            network.saved_legs[index, leg] = network.legs[piece, leg]
        ride(network, piece, -1)


@inner
def put_back(network: Network, count: int, placed: int) -> None:
    for index in range(count):
        piece = network.chosen[index]
        if index < placed:
            ride(network, piece, -1)
        network.pieces[piece].count = network.saved_counts[index]
        for leg in range(network.saved_counts[index]):
            network.legs[piece, leg] = network.saved_legs[index, leg]
        ride(network, piece, 1)


@inlined
def threshold_at(network: Network, temperature: float) -> float:
    return network.tally[0].objective - temperature * math.log(1.0 - uniform(network.random))


@inner
def reroute_chosen(network: Network, count: int, most: int, temperature: float) -> None:
    """At most `most` of them, one by one in random order."""
    chosen = network.chosen
    for index in range(min(count, most)):
        other = index + below(network.random, count - index)
        chosen[index], chosen[other] = chosen[other], chosen[index]
    count, threshold = min(count, most), threshold_at(network, temperature)
    lift(network, count)
    discount = 1.0 if count == 1 else 1.0 - 0.8 * uniform(network.random)
    for index in range(count):
        place(network, chosen[index], discount)
        if network.tally[0].objective > threshold:
            put_back(network, count, index + 1)
            return


@inner
def reroute_bundle(network: Network, number: int, temperature: float) -> None:
    """All its riders take one other way between its ends."""
    bundle, count = network.bundles[number], choose_riders(network, number)
    load, threshold = bundle.load, threshold_at(network, temperature)
    for index in range(count):
        _block_ends(network, network.chosen[index], True)
    carry(network, number, -load, -count)
    length = find_route(network, bundle.a, bundle.b, load, 1.0, False)
    carry(network, number, load, count)
    for index in range(count):
        _block_ends(network, network.chosen[index], False)
    if length == 0 or network.route[0] == number:
        return
    lift(network, count)
    for index in range(count):
        piece = network.chosen[index]
        network.pieces[piece].count = 0
        for leg in range(network.saved_counts[index]):
            old = network.saved_legs[index, leg]
            for step in range(length if old == number else 1):
                _append_leg(network, piece, network.route[step] if old == number else old)
        ride(network, piece, 1)
    if network.tally[0].objective > threshold:
        put_back(network, count, count)


@inlined
def _append_leg(network: Network, number: int, bundle: int) -> None:
    """A leg that closes a loop removes the loop."""
    piece = network.pieces[number]
    for leg in range(piece.count):
        if network.bundles[network.legs[number, leg]].a == network.bundles[bundle].b:
            piece.count = leg
            return
    network.legs[number, piece.count] = bundle
    piece.count += 1
