"""Links to start a search from: those in service, and more. The search buys what they lack."""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Floats, Ints, Mask
from solvers.resilient.routing.arrays import Arrays
from solvers.resilient.routing.lightpaths import find_lightpath, new_pathfinder
from solvers.resilient.routing.links import UNBUILT, Links, cheapest_technology, links_in_service


def along_fibres(arrays: Arrays) -> Links:
    """The largest technology on each candidate whose shortest lightpath passes no other router.

    It takes at most half the free channels, and stays off a fibre that carries a link in service.
    """
    links, finder, rules = links_in_service(arrays), new_pathfinder(arrays.plant), arrays.rules
    has_router = np.isin(arrays.plant.ends, arrays.mesh.site).sum(axis=1)
    free = np.where(
        np.isin(np.arange(len(has_router)), rules.lightpath), 0.0, np.ceil(rules.free_channels / 2)
    )
    for candidate, (a, b) in enumerate(arrays.mesh.site[arrays.mesh.ends[~rules.in_service]].tolist()):
        found = find_lightpath(arrays.plant, finder, a, b, 0.0, links, candidate) < np.inf
        fibres = links.fibres[candidate, : links.hops[candidate]]
        if found and has_router[fibres].sum() <= 2:
            sizes = arrays.catalogue.capacity[rules.channels <= free[fibres].min(initial=np.inf)]
            if len(sizes):
                links.technology[candidate] = cheapest_technology(
                    arrays.catalogue, sizes[-1], links.km[candidate]
                )
    return links


def from_counts(arrays: Arrays, counts: Floats, random: np.random.Generator) -> Links:
    """Links that give each fibre about the capacity of its `counts` [fibre, technology] of lightpaths.

    A fibre's own candidate takes what it can; the rest goes to links that bypass routers.
    """
    plant, catalogue = arrays.plant, arrays.catalogue
    links, finder = links_in_service(arrays), new_pathfinder(plant)
    wanted, least = counts @ catalogue.capacity, 0.5 * catalogue.capacity[0]
    sites = arrays.mesh.site[arrays.mesh.ends]
    shuffled = random.permutation(len(sites))
    nearest_first = shuffled[
        np.argsort(plant.distance[sites[shuffled, 0], sites[shuffled, 1]], kind="stable")
    ]
    for most_hops in (1, 2, 3, 4):
        for candidate in nearest_first[links.technology[nearest_first] == UNBUILT].tolist():
            finder.toll[:] = np.where(wanted >= least, 0.0, np.inf)
            a, b = sites[candidate].tolist()
            if find_lightpath(plant, finder, a, b, 0.0, links, candidate) == np.inf:
                continue
            fibres = links.fibres[candidate, : links.hops[candidate]]
            if 0 < len(fibres) <= most_hops:
                technology = cheapest_technology(catalogue, 0.99 * wanted[fibres].min(), links.km[candidate])
                links.technology[candidate] = technology
                wanted[fibres] -= 0.0 if technology == UNBUILT else catalogue.capacity[technology]
    return links


def from_fractions(
    arrays: Arrays, candidates: Ints, capacities: Floats, uses: Mask, random: np.random.Generator
) -> Links:
    """Round fractions of links, each with a capacity and the fibres [fraction, fibre] that it uses."""
    links, finder, sizes = links_in_service(arrays), new_pathfinder(arrays.plant), arrays.catalogue.capacity
    for candidate in np.unique(candidates[capacities > 0]).tolist():
        own, in_service = capacities * (candidates == candidate), arrays.rules.in_service[candidate]
        # Each size is as likely as makes its capacity right on average.
        size = int(np.interp(own.sum(), [0.0, *sizes], range(len(sizes) + 1)) + random.uniform(0.25, 0.75))
        finder.toll[:] = np.where(uses[own.argmax()], 0.0, np.inf)
        a, b = arrays.mesh.site[arrays.mesh.ends[candidate]].tolist()
        if size > 0 and (
            in_service or find_lightpath(arrays.plant, finder, a, b, 0.0, links, candidate) < np.inf
        ):
            technology = cheapest_technology(arrays.catalogue, sizes[size - 1], links.km[candidate])
            if technology != UNBUILT:
                links.technology[candidate] = technology
    return links
