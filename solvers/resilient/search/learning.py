"""Puts cuts into a pool, in place of those that were longest unused."""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Floats, Ints
from solvers.core.compiled import inlined, inner, kernel, whole
from solvers.resilient.routing.arrays import Arrays
from solvers.resilient.routing.links import UNBUILT, Links, failures_of
from solvers.resilient.search.pool import NEED, Pool, supply_of


@inlined
def _key(inside: Floats) -> int:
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
def knows(pool: Pool, inside: Floats) -> bool:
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
    pool.clock[0] += 1
    pool.last_use[place] = pool.clock[0]
    return place


@inlined
def _crosses(inside: Floats, ends: Ints, index: int) -> bool:
    return (inside[ends[index, 0]] > 0.0) != (inside[ends[index, 1]] > 0.0)


@kernel
def learn(arrays: Arrays, pool: Pool, inside: Floats, least: float, links: Links) -> int:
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
    pool.key[place], pool.unit[place] = key, float(NEED) / need if need > 0.0 else 0.0
    for router in range(len(inside)):
        pool.inside[router, place] = inside[router] > 0.0
    row, excused = 0, 0.0
    for scenario in range(len(pool.lost)):
        if arrays.scenarios.due_row[scenario] != row:
            row, excused = arrays.scenarios.due_row[scenario], 0.0
            for demand in range(demands if row else 0):
                if not arrays.scenarios.due[row, demand]:
                    excused += traffic.volume[demand] * _crosses(inside, traffic.ends, demand)
        pool.lost[scenario, place] = -np.ceil(pool.unit[place] * excused)
    _count_links(arrays, pool, place, inside, links)
    pool.surplus[place] -= NEED * (need > 0.0)
    return place


@inner
def _count_links(arrays: Arrays, pool: Pool, place: int, inside: Floats, links: Links) -> None:
    total, largest = 0.0, 0.0
    for candidate in range(len(links.technology)):
        if links.technology[candidate] == UNBUILT or not _crosses(inside, arrays.mesh.ends, candidate):
            continue
        usable = arrays.rules.usable[:, candidate, links.technology[candidate]]
        room = arrays.rules.room[:, candidate, links.technology[candidate]]
        supply = supply_of(pool, place, usable[1], room[1])
        pool.lost[0, place] += supply - supply_of(pool, place, usable[0], room[0])
        total, largest = total + float(supply), max(largest, float(supply))
        for scenario in arrays.scenarios.found[: failures_of(arrays, candidate, links, candidate)]:
            pool.lost[scenario, place] += supply
    pool.surplus[place], pool.scale[place] = total, 1.0 / (largest if largest > 0.0 else NEED)
    pool.weight[place], pool.raised[place] = 1.0, 0.0
    pool.worst[0, place], pool.worst_scenario[0, place] = -np.inf, 0
    for scenario in range(len(pool.lost)):
        if pool.lost[scenario, place] > pool.worst[0, place]:
            pool.worst[0, place], pool.worst_scenario[0, place] = pool.lost[scenario, place], scenario
