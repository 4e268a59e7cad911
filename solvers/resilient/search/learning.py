"""Puts inequalities into a pool, in place of those that were longest unused."""

from __future__ import annotations

import numpy as np

from solvers.core.compiled import Array, inlined, inner, kernel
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
def knows(pool: Pool, inside: Array) -> bool:
    key, known = _key(inside), False
    for each in pool.key:
        known |= each == key
    return known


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
def _distance(inside: Array, metric: Array, ends: Array, index: int) -> float:
    a, b = ends[index, 0], ends[index, 1]
    return metric[a, b] if len(metric) else 1.0 * ((inside[a] > 0.0) != (inside[b] > 0.0))


@kernel
def learn(arrays: Arrays, pool: Pool, inside: Array, metric: Array, links: Links) -> int:
    """Learn `metric`, or if that is empty the cut round the routers that are positive in `inside`.

    `links` are those that the pool counts. Returns the inequality's place.
    """
    traffic, need = arrays.traffic, 0.0
    key = -1 - pool.state.clock if len(metric) else _key(inside)
    place = _place_for(pool, key)
    if pool.key[place] == key:
        return place
    for demand in range(len(traffic.volume)):
        need += traffic.volume[demand] * _distance(inside, metric, traffic.ends, demand)
    unit = NEED / need if need > 0.0 else 0.0
    for candidate in range(len(pool.span)):
        pool.span[candidate, place] = unit * _distance(inside, metric, arrays.mesh.ends, candidate)
    for scenario in range(len(pool.lost)):
        excused, island = 0.0, traffic.island[scenario]
        for demand in range(len(traffic.volume) if traffic.severs[scenario] else 0):
            if island[traffic.ends[demand, 0]] != island[traffic.ends[demand, 1]]:
                excused += traffic.volume[demand] * _distance(inside, metric, traffic.ends, demand)
        pool.excused[scenario, place] = np.ceil(unit * excused) if need > 0.0 else NEED
    pool.key[place] = key
    _count_links(arrays, pool, place, links)
    return place


@kernel
def copy_inequality(arrays: Arrays, source: Pool, place: int, pool: Pool, links: Links) -> None:
    """If `pool` has it already, only what is `raised` is brought up to date."""
    _place_for(source, source.key[place])
    copy = _place_for(pool, source.key[place])
    if pool.key[copy] != source.key[place]:
        pool.key[copy] = source.key[place]
        for candidate in range(len(pool.span)):
            pool.span[candidate, copy] = source.span[candidate, place]
        for scenario in range(len(pool.lost)):
            pool.excused[scenario, copy] = source.excused[scenario, place]
        _count_links(arrays, pool, copy, links)
    pool.surplus[copy] -= source.raised[place] - pool.raised[copy]
    pool.raised[copy] = source.raised[place]


@inner
def _count_links(arrays: Arrays, pool: Pool, place: int, links: Links) -> None:
    plant, total, largest = arrays.plant, 0.0, 0.0
    for scenario in range(len(pool.lost)):
        pool.lost[scenario, place] = pool.excused[0, place] - pool.excused[scenario, place]
    for candidate in range(len(links.technology)):
        if links.technology[candidate] == UNBUILT:
            continue
        supply = supply_of(arrays.catalogue.usable[links.technology[candidate]], pool.span[candidate, place])
        total, largest = total + supply, max(largest, supply)
        for hop in range(links.hops[candidate] if supply > 0.0 else 0):
            fibre = links.fibres[candidate, hop]
            for scenario in plant.failures[plant.failure_start[fibre] : plant.failure_start[fibre + 1]]:
                if first_to_meet(plant, links, candidate, hop, scenario):
                    pool.lost[scenario, place] += supply
    pool.surplus[place] = total - NEED + pool.excused[0, place]
    pool.scale[place] = 1.0 / (largest if largest > 0.0 else NEED)
    pool.weight[place], pool.raised[place] = 1.0, 0.0
    pool.worst[0, place], pool.worst_scenario[0, place] = 0.0, 0
    for scenario in range(len(pool.lost)):
        if pool.lost[scenario, place] > pool.worst[0, place]:
            pool.worst[0, place], pool.worst_scenario[0, place] = pool.lost[scenario, place], scenario
