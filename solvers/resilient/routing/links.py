"""The links that are built, with their technologies and lightpaths."""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Floats, Ints
from solvers.core.compiled import inlined, kernel
from solvers.core.structs import Struct
from solvers.resilient.routing.arrays import Arrays, Catalogue
from solvers.resilient.routing.rules import KEPT, UNBUILT


class Links(Struct):
    """A row for each candidate."""

    technology: Ints  # or KEPT, or UNBUILT
    km: Floats
    hops: Ints
    fibres: Ints  # [row, hop]: the lightpath


def no_links(arrays: Arrays, rows: int | None = None) -> Links:
    """With a row for each candidate, a link in service has its lightpath. Never write over that."""
    count = len(arrays.mesh.ends) if rows is None else rows
    fibres = np.zeros((count, len(arrays.plant.distance)), dtype=np.int32)
    links = Links(np.full(count, UNBUILT), np.zeros(count), np.zeros(count, dtype=np.int64), fibres)
    if rows is None:
        fixed = arrays.rules.lightpath
        links.fibres[:, : fixed.shape[1]], links.hops[:] = np.maximum(fixed, 0), (fixed >= 0).sum(axis=1)
        links.km[:] = np.append(arrays.plant.km, 0.0)[fixed].sum(axis=1)
    return links


def links_in_service(arrays: Arrays) -> Links:
    links = no_links(arrays)
    links.technology[arrays.rules.in_service] = KEPT
    return links


@inlined
def copy_link(source: Links, row: int, target: Links, target_row: int) -> None:
    target.technology[target_row] = source.technology[row]
    target.km[target_row], target.hops[target_row] = source.km[row], source.hops[row]
    for hop in range(source.hops[row]):
        target.fibres[target_row, hop] = source.fibres[row, hop]


@inlined
def copy_links(source: Links, target: Links) -> None:
    for candidate in range(len(source.technology)):
        if source.technology[candidate] != UNBUILT or target.technology[candidate] != UNBUILT:
            copy_link(source, candidate, target, candidate)


@inlined
def same_lightpath(first: Links, row: int, second: Links, second_row: int) -> bool:
    same = first.hops[row] == second.hops[second_row]
    for hop in range(first.hops[row]):
        same &= first.fibres[row, hop] == second.fibres[second_row, hop]
    return same


@inlined
def failures_of(arrays: Arrays, candidate: int, links: Links, row: int) -> int:
    """List in `scenarios.found` the failures that take a link down, each once. Returns their number."""
    table, hops, count = arrays.scenarios, links.hops[row], 0
    for hop in range(hops + 2):
        part = (
            links.fibres[row, hop]
            if hop < hops
            else len(arrays.plant.km) + arrays.mesh.ends[candidate, hop - hops]
        )
        for scenario in table.failing[table.start[part] : table.start[part + 1]]:
            table.found[count] = scenario
            count += not table.seen[scenario]
            table.seen[scenario] = True
    for scenario in table.found[:count]:
        table.seen[scenario] = False
    return count


@inlined
def link_cost(arrays: Arrays, candidate: int, technology: int, km: float) -> float:
    """Without the leases of its fibres."""
    if technology == UNBUILT:
        return 0.0
    return arrays.rules.keep_cost[candidate] + (
        0.0 if technology == KEPT else _price(arrays.catalogue, technology, km)
    )


@inlined
def _price(catalogue: Catalogue, technology: int, km: float) -> float:
    return catalogue.cost_per_km[technology] * km + catalogue.fixed_cost[technology]


def total_cost(arrays: Arrays, links: Links) -> float:
    catalogue, built, bought = arrays.catalogue, links.technology != UNBUILT, links.technology >= 0
    technology = links.technology[bought]
    used = links.fibres[built][np.arange(links.fibres.shape[1]) < links.hops[built, None]]
    prices = catalogue.cost_per_km[technology] @ links.km[bought] + catalogue.fixed_cost[technology].sum()
    return float(prices + arrays.rules.keep_cost[built].sum() + arrays.rules.use_cost[np.unique(used)].sum())


def fits_channels(arrays: Arrays, links: Links) -> bool:
    bought, rules = links.technology >= 0, arrays.rules
    used = links.fibres[bought][np.arange(links.fibres.shape[1]) < links.hops[bought, None]]
    channels = np.repeat(rules.channels[links.technology[bought]], links.hops[bought])
    return bool((np.bincount(used, channels, len(rules.free_channels)) <= rules.free_channels).all())


@kernel
def cheapest_technology(catalogue: Catalogue, capacity: float, km: float) -> int:
    """That has the capacity and the reach; else the largest with the reach; else UNBUILT."""
    best, largest, least = UNBUILT, UNBUILT, np.inf
    for technology in range(len(catalogue.capacity)):
        if km <= catalogue.reach_km[technology]:
            largest, cost = technology, _price(catalogue, technology, km)
            if catalogue.capacity[technology] >= capacity * (1 - 1e-5) and cost <= least:
                best, least = technology, cost
    return largest if best == UNBUILT else best
