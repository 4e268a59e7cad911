"""Shortest paths of fibres, under lengths that the caller may raise."""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Floats, Ints, Records, records
from solvers.core.compiled import Heap, kernel, new_heap, pop, push, whole
from solvers.core.structs import Struct
from solvers.resilient.routing.arrays import Plant
from solvers.resilient.routing.links import Links


class _Label:
    cost: float
    search: int  # the label is out of date unless this is the latest search
    previous: int
    fibre: int


class Pathfinder(Struct):
    toll: Floats  # by fibre: what it costs beyond its length, in km
    sites: Records[_Label]
    heap: Heap
    searches: Ints  # [1]: how many there have been


def new_pathfinder(plant: Plant) -> Pathfinder:
    sites, heap = records(len(plant.distance), _Label), new_heap(len(plant.arcs))
    return Pathfinder(np.zeros(len(plant.km)), sites, heap, np.zeros(1, dtype=np.int64))


@kernel
def find_lightpath(
    plant: Plant, finder: Pathfinder, a: int, b: int, surcharge: float, links: Links, row: int
) -> float:
    """Write the cheapest path from site `a` to site `b` into `links`, and return its cost, or infinity.

    A fibre costs its length, its toll and `surcharge`; toll and surcharge may not add up to less than zero.
    """
    if plant.distance[a, b] == np.inf:
        return np.inf
    sites, heap = finder.sites, finder.heap
    finder.searches[0] += 1
    search = finder.searches[0]
    sites[b].cost, sites[b].search = 0.0, search
    size = push(heap, whole(0), plant.distance[a, b], b)
    while size > 0 and heap[0].item != a:
        here, key = heap[0].item, heap[0].key
        size = pop(heap, size)
        if key > sites[here].cost + plant.distance[a, here] + 1e-9 * key:
            continue
        for arc in range(plant.arc_start[here], plant.arc_start[here + 1]):
            fibre, there = plant.arcs[arc, 0], plant.arcs[arc, 1]
            cost = sites[here].cost + plant.km[fibre] + max(0.0, finder.toll[fibre] + surcharge)
            site = sites[there]
            if cost < (site.cost * (1 - 1e-12) if site.search == search else np.inf):
                site.cost, site.search, site.previous, site.fibre = cost, search, here, fibre
                size = push(heap, size, cost + plant.distance[a, there], there)
    if size == 0:
        return np.inf
    here, hops, km = whole(a), 0, 0.0
    while here != b:
        links.fibres[row, hops] = sites[here].fibre
        km += plant.km[sites[here].fibre]
        here, hops = sites[here].previous, hops + 1
    links.hops[row], links.km[row] = hops, km
    return sites[a].cost
