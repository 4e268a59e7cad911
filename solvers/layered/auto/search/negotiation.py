"""Traffic moves off overloaded resources, whose weights rise for as long as they stay so."""

from __future__ import annotations

from solvers.core.array_types import Ints
from solvers.core.compiled import below, inner, kernel, uniform
from solvers.layered.auto.search.loads import overloaded, register, release_unused, ride
from solvers.layered.auto.search.moves import choose_riders, place, reroute_bundle, reroute_chosen
from solvers.layered.auto.search.shortcuts import open_bundle
from solvers.layered.auto.search.state import Network

_MOST_LIFTED = 30
# In a round, so many moves are tried for an overloaded resource before its weight grows.
_TRIES, _GROWTH = 12, 1.5
# Of the random moves, those that open a lightpath and those that move one piece. The rest move a bundle.
_OPENING_SHARE, _SINGLE_SHARE = 0.4, 0.3


@kernel
def add_bundle(network: Network, sites: Ints, fibres: Ints) -> int:
    number = network.heads[-1]
    new = network.bundles[number]
    new.a, new.b, new.hops = sites[0], sites[-1], len(fibres)
    for hop in range(len(fibres)):
        network.fibres_of[number, hop], network.sites_of[number, hop] = fibres[hop], sites[hop + 1]
    return register(network)


@kernel
def load_pieces(network: Network, order: Ints) -> None:
    """Those that have legs take them; the others are routed."""
    for number in order:
        if network.pieces[number].count:
            ride(network, number, 1)
        else:
            place(network, number, 1.0)


@kernel
def negotiate(network: Network, rounds: int, temperature: float) -> bool:
    """Whether all fits in the end."""
    resources = network.resources
    for _ in range(rounds):
        release_unused(network)
        network.tally[0].objective = 0.0
        first = below(network.random, len(resources))
        for offset in range(len(resources)):
            if overloaded(resources[(first + offset) % len(resources)]):
                _relieve(network, (first + offset) % len(resources), temperature)
        fits = True
        for resource in resources:
            if overloaded(resource):
                # An overload is never worse than buying more.
                most = resource.step_cost / min(resource.load - resource.capacity, 1.0)
                resource.weight = min(resource.weight * _GROWTH, most)
                fits = False
        if fits:
            return True
    return False


@kernel
def stir(network: Network, moves: int, temperature: float) -> None:
    """Moves at random places, which lower the priced load and so make room."""
    for move in range(moves):
        if move % 32 == 0:
            release_unused(network)
        piece = below(network.random, len(network.pieces))
        draw = uniform(network.random)
        if draw < _OPENING_SHARE:
            open_bundle(network, piece, temperature)
        elif draw < _OPENING_SHARE + _SINGLE_SHARE:
            network.chosen[0] = piece
            reroute_chosen(network, 1, 1, temperature)
        else:
            bundle = network.legs[piece, below(network.random, network.pieces[piece].count)]
            # A bundle comes up once for each rider, and the crowded ones are the least likely to go.
            if uniform(network.random) * network.bundles[bundle].riders < 2:
                _move_bundle(network, bundle, temperature)


@inner
def _move_bundle(network: Network, bundle: int, temperature: float) -> None:
    if network.bundles[bundle].riders > 1 and uniform(network.random) < 0.4:
        reroute_bundle(network, bundle, temperature)
    else:
        most = _MOST_LIFTED if uniform(network.random) < 0.8 else 1
        reroute_chosen(network, choose_riders(network, bundle), most, temperature)


@inner
def _relieve(network: Network, resource: int, temperature: float) -> None:
    fibres, sites, users = network.tally[0].fibres, len(network.heads) - 1, network.users
    grooms = fibres <= resource < fibres + 2 * sites
    count = _groomed_at(network, (resource - fibres) % sites) if grooms else _bundles_on(network, resource)
    for _ in range(min(count, _TRIES)):
        index = below(network.random, count)
        user, count = users[index], count - 1
        users[index] = users[count]
        if grooms:
            network.chosen[0] = user
            lifted = 1 if uniform(network.random) < 0.7 else _choose_companions(network, user)
            reroute_chosen(network, lifted, _MOST_LIFTED, temperature)
        elif network.bundles[user].riders:
            _move_bundle(network, user, temperature)
        if not overloaded(network.resources[resource]):
            return


@inner
def _choose_companions(network: Network, piece: int) -> int:
    return choose_riders(network, network.legs[piece, below(network.random, network.pieces[piece].count)])


@inner
def _groomed_at(network: Network, site: int) -> int:
    """Lists the pieces in `network.users` and returns how many."""
    count = 0
    for number in range(len(network.pieces)):
        for leg in range(1, network.pieces[number].count):
            if network.bundles[network.legs[number, leg]].a == site:
                network.users[count] = number
                count += 1
    return count


@inner
def _bundles_on(network: Network, resource: int) -> int:
    """Likewise the bundles on a fibre, or through a switch."""
    sites, count = len(network.heads) - 1, 0
    switch = resource - network.tally[0].fibres - 2 * sites
    for site in range(sites):
        number = network.heads[site]
        while number >= 0:
            bundle = network.bundles[number]
            uses = site == switch
            for hop in range(bundle.hops):
                uses |= network.fibres_of[number, hop] == resource or network.sites_of[number, hop] == switch
            if uses and bundle.riders:
                network.users[count] = number
                count += 1
            number = bundle.next
    return count
