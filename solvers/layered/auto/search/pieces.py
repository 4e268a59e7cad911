"""From a routing to the search's network, and back."""

from __future__ import annotations

import math

import numpy as np

from solvers.layered.arrays import Arrays, Leg, Routing
from solvers.layered.assembly import leg_loads
from solvers.layered.auto.search.negotiation import add_bundle
from solvers.layered.auto.search.state import NOISE, Network, new_network

_MOST_BATCHES = 8


def network_of(
    arrays: Arrays, routing: Routing, parts: int, seed: tuple[int, int]
) -> tuple[Network, list[int]]:
    """With the commodity of each piece. The pieces have their legs, if any, but are not yet on them."""
    pieces = [
        (owner, size, legs)
        for owner, routes in enumerate(routing)
        for amount, legs in routes
        for size in _cut(amount, parts if len(routes) == 1 else 1)
    ]
    used = list(leg_loads(routing))
    ends = [(arrays.commodities[owner].a, arrays.commodities[owner].b, size) for owner, size, _ in pieces]
    network = new_network(arrays, ends, len(used), seed)
    single = [(site, (fibre,)) for fibre, both in enumerate(arrays.graph.ends) for site in both]
    bundles = {
        leg: add_bundle(network, np.array(arrays.sites_along(leg)), np.array(leg[1])) for leg in single + used
    }
    for number, (_, _, legs) in enumerate(pieces):
        network.pieces["count"][number] = len(legs)
        network.legs[number, : len(legs)] = [bundles[leg] for leg in legs]
    return network, [owner for owner, _, _ in pieces]


def _cut(size: float, parts: int) -> list[float]:
    """Whole wavelengths in a few batches, and the rest in `parts`."""
    full = math.floor(size + NOISE)
    batches, rest = min(full, _MOST_BATCHES), size - full
    sizes = [float(full // batches + (batch < full % batches)) for batch in range(batches)]
    if not sizes or rest > NOISE:
        return sizes + [rest / parts] * parts
    return [sizes[0] + rest, *sizes[1:]]


def read_routing(arrays: Arrays, network: Network, owners: list[int]) -> Routing:
    bundles, fibres = network.bundles, network.fibres_of
    legs: dict[int, Leg] = {
        number: (int(bundles["a"][number]), tuple(fibres[number, : bundles["hops"][number]].tolist()))
        for number in np.flatnonzero(bundles["riders"]).tolist()
    }
    amounts: list[dict[tuple[Leg, ...], float]] = [{} for _ in arrays.commodities]
    for owner, (_, _, size, count), numbers in zip(
        owners, np.asarray(network.pieces).tolist(), network.legs.tolist(), strict=True
    ):
        route = tuple(legs[number] for number in numbers[:count])
        amounts[owner][route] = amounts[owner].get(route, 0.0) + size
    return [[(amount, route) for route, amount in routes.items()] for routes in amounts]
