"""Puts cuts into a pool, in place of those that were longest unused."""

from __future__ import annotations

import numpy as np

from solvers.core.compiled import Array, inlined, inner, kernel, whole
from solvers.resilient.arrays import Arrays
from solvers.resilient.search.links import UNBUILT, Links
from solvers.resilient.search.pool import NEED, Pool, first_to_meet, supply_of


@inlined
def _key(inside: Array) -> int:
    key = 1
    for router in range(len(inside)):
        key = key * 1000003 + ((inside[router] > 0.0) != (inside[0] > 0.0))
    return key


@inlined
def has_key(pool: Pool, key: int) -> bool:
    known = False
    for each in pool.key:
        known |= each == key
    return known


@inlined
def knows(pool: Pool, inside: Array) -> bool:
    return has_key(pool, _key(inside))


@inner
def _place_for(pool: Pool, key: int) -> int:
    place = 0
    for each in range(len(pool.key)):
        if pool.key[each] == key:
            place = each
            break
        if pool.last_use[each] < pool.last_use[place]:
            place = each
    pool.state.clock += 1
    pool.last_use[place] = pool.state.clock
    return place


@inlined
def _crosses(inside: Array, ends: Array, index: int) -> bool:
    return (inside[ends[index, 0]] > 0.0) != (inside[ends[index, 1]] > 0.0)


@kernel
def learn(arrays: Arrays, pool: Pool, inside: Array, least: float, links: Links) -> int:
    """Learn the cut round the routers that are positive in `inside`, and return its place.

    Only links and demands of size `least` or more count. `links` are those that the pool counts.
    """
    traffic, need, key = arrays.traffic, 0.0, _key(inside) + 7919 * whole(np.float32(least))
    place = _place_for(pool, key)
    if pool.key[place] == key:
        return place
    pool.least[place], demands = least, 0
    while demands < len(traffic.alone) and np.float32(traffic.alone[demands]) >= pool.least[place]:
        demands += 1
    for demand in range(demands):
        need += traffic.volume[demand] * _crosses(inside, traffic.ends, demand)
    pool.key[place], pool.unit[place] = key, NEED / need if need > 0.0 else 0.0
    for router in range(len(inside)):
        pool.inside[router, place] = inside[router] > 0.0
    for scenario in range(len(pool.lost)):
        excused, island = 0.0, traffic.island[scenario]
        for demand in range(demands if traffic.severs[scenario] else 0):
            if island[traffic.ends[demand, 0]] != island[traffic.ends[demand, 1]]:
                excused += traffic.volume[demand] * _crosses(inside, traffic.ends, demand)
        pool.lost[scenario, place] = -np.ceil(pool.unit[place] * excused)
    _count_links(arrays, pool, place, inside, links)
    pool.surplus[place] -= NEED * (need > 0.0)
    return place


@inlined
def _count_links(arrays: Arrays, pool: Pool, place: int, inside: Array, links: Links) -> None:
    plant, total, largest = arrays.plant, 0.0, 0.0
    for candidate in range(len(links.technology)):
        if links.technology[candidate] == UNBUILT or not _crosses(inside, arrays.mesh.ends, candidate):
            continue
        technology = links.technology[candidate]
        supply = supply_of(
            pool, place, arrays.catalogue.usable[technology], arrays.catalogue.capacity[technology]
        )
        total, largest = total + float(supply), max(largest, float(supply))
        for hop in range(links.hops[candidate]):
            fibre = links.fibres[candidate, hop]
            for scenario in plant.failures[plant.failure_start[fibre] : plant.failure_start[fibre + 1]]:
                if first_to_meet(plant, links, candidate, hop, scenario):
                    pool.lost[scenario, place] += supply
    pool.surplus[place], pool.scale[place] = total, 1.0 / (largest if largest > 0.0 else NEED)
    pool.weight[place], pool.raised[place] = 1.0, 0.0
    pool.worst[0, place], pool.worst_scenario[0, place] = 0.0, 0
    for scenario in range(len(pool.lost)):
        if pool.lost[scenario, place] > pool.worst[0, place]:
            pool.worst[0, place], pool.worst_scenario[0, place] = pool.lost[scenario, place], scenario
