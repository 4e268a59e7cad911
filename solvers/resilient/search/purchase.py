"""Buys capacity across an inequality that the links violate."""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Floats
from solvers.core.compiled import Random, kernel, uniform
from solvers.resilient.routing.arrays import Arrays
from solvers.resilient.routing.lightpaths import Pathfinder, find_lightpath
from solvers.resilient.routing.links import UNBUILT, Links, cheapest_technology, link_cost


@kernel
def buy_capacity(
    arrays: Arrays,
    finder: Pathfinder,
    links: Links,
    span: Floats,
    least: float,
    shortfall: float,
    scenario: int,
    random: Random,
) -> bool:
    """Add or enlarge the link that makes up the most `shortfall` in the scenario for its price.

    A link supplies its usable capacity times its `span`, if it is of size `least` or more.
    False if there is nothing left to buy.
    """
    plant, catalogue, table = arrays.plant, arrays.catalogue, arrays.scenarios
    for fibre in range(len(plant.km)):
        for failure in table.failing[table.start[fibre] : table.start[fibre + 1]]:
            if failure == scenario:
                finder.toll[fibre] = np.inf
    best, best_technology, best_value, site = -1, UNBUILT, 0.0, arrays.mesh.site
    for candidate in range(len(links.technology)):
        present, supplied = links.technology[candidate], 0.0
        if span[candidate] <= 0.0:
            continue
        if present == UNBUILT:
            a, b = arrays.mesh.ends[candidate, 0], arrays.mesh.ends[candidate, 1]
            usable = find_lightpath(plant, finder, site[a], site[b], 0.0, links, candidate) < np.inf
        else:
            usable, supplied = True, catalogue.usable[present] * (catalogue.capacity[present] >= least)
            for fibre in links.fibres[candidate, : links.hops[candidate]]:
                usable &= finder.toll[fibre] < np.inf
        if not usable:
            continue
        km, luck = links.km[candidate], 1.0 + 0.2 * uniform(random)
        for size in range(present + 1, len(catalogue.capacity)):
            technology = cheapest_technology(catalogue, catalogue.capacity[size], km)
            if technology > present and catalogue.capacity[technology] >= least * (1 - 1e-6):
                gain = (catalogue.usable[technology] - supplied) * span[candidate]
                price = link_cost(catalogue, technology, km) - link_cost(catalogue, present, km)
                # Some credit for what goes beyond the shortfall, since other failures will need it.
                value = luck * (min(gain, shortfall) + 0.02 * gain + 1e-9) / max(price, 1e-9)
                if value > best_value:
                    best, best_technology, best_value = candidate, technology, value
    finder.toll[:] = 0.0
    if best >= 0:
        links.technology[best] = best_technology
    return best >= 0
