"""A bound that takes no LP, for plants on which the relaxations need minutes to get anywhere.

Split a link's price in two. One part is `length · usable[t]`, where a link's length is a rate for its ports
plus one for each km of its shortest lightpath. As capacity times length covers volume times distance, these
parts add up to at least Σ volume[d] · distance[d], less what the links in service supply. The rest is never
negative, and half of it falls to each end. There it is at least the price of the cheapest ports, each with
half of its first fibre, that carry the router's own traffic without any one fibre.
"""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Floats, Ints
from solvers.core.graphs import distances
from solvers.resilient.bounds.capacities import additive
from solvers.resilient.bounds.fibre_cuts import fibres_at_routers
from solvers.resilient.bounds.hulls import in_grains, least_price
from solvers.resilient.bounds.layer import Layer
from solvers.resilient.routing.arrays import Arrays

# Of the lowest price for a unit of capacity, in ports and by the km, the shares that go into the lengths.
_SPLITS = ((0.0, 0.0), (0.0, 1.0), (0.25, 1.0), (0.5, 1.0), (0.75, 1.0), (1.0, 1.0))


def first_bound(arrays: Arrays) -> float:
    arrays = additive(arrays)
    catalogue, mesh, routers = arrays.catalogue, arrays.mesh, len(arrays.mesh.site)
    if not (able := catalogue.usable > 0).any():
        return 0.0
    layer, fibres_at = Layer(arrays, np.arange(routers), routers, 0), fibres_at_routers(arrays)
    needs, prices = (
        layer.needs(np.eye(routers, dtype=bool)),
        np.stack([catalogue.fixed_cost, catalogue.cost_per_km]),
    )
    lowest = (prices[:, able] / catalogue.usable[able]).min(axis=1)
    km = arrays.plant.distance[mesh.site[mesh.ends[:, 0]], mesh.site[mesh.ends[:, 1]]]
    best = 0.0
    for rates in np.unique(lowest * _SPLITS, axis=0):
        rest = np.maximum(prices - np.outer(rates, catalogue.usable), 0.0) / 2
        bound = _transport(arrays, layer, rates[0] + rates[1] * np.where(np.isfinite(km), km, 0.0))
        bound += sum(_ports(arrays, *router, rest) for router in zip(fibres_at, needs, strict=True))
        best = max(best, bound * (1 - 1e-9))
    return best


def _transport(arrays: Arrays, layer: Layer, lengths: Floats) -> float:
    """`lengths` are by link, in money for one Mbit/s."""
    a, b = arrays.traffic.ends.T
    distance = distances(layer.node_count, arrays.mesh.ends, lengths)[a, b]
    supplied = lengths[arrays.rules.in_service] @ layer.installed[:, 0]
    return max(0.0, float(layer.due(0) @ np.where(np.isfinite(distance), distance, 0.0) - supplied))


def _ports(arrays: Arrays, fibres: Ints, needs: Floats, prices: Floats) -> float:
    """Of one router, with `needs` by scenario. `prices` [2, technology] are for a port and for a km."""
    if needs.max() <= 0 or not len(fibres):
        return 0.0
    by_fibre = prices[0] + np.outer(np.append(arrays.plant.km, 0.0)[fibres], prices[1])
    if len(fibres) > 1 and fibres.min() >= 0 and (need := needs[fibres + 1].min()) > 0:
        return least_price(by_fibre, *in_grains(arrays.catalogue.usable, need))
    return float(by_fibre.min())
