"""An instance as flat arrays, for the compiled search and bounds.

Sites, fibres, routers, candidates and scenarios keep the instance's order. Lists of lists are stored end to
end: the entries of item `i` run from `start[i]` to `start[i + 1]`.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph, csr_array

from solvers.core.compiled import Array
from solvers.resilient.common.loads import load_alone, useful_technologies
from solvers.resilient.instance import TOLERANCE, Demand, Instance
from solvers.resilient.volumes import volumes_and_usable


class Plant(NamedTuple):
    ends: Array  # [fibre, 2]
    km: Array
    arc_start: Array  # by site
    arcs: Array  # [arc, 2]: the next site and the fibre to it
    distance: Array  # [site, site], in km
    failure_start: Array  # by fibre
    failures: Array  # the scenarios that cut it


class Mesh(NamedTuple):
    """The candidates."""

    ends: Array  # [candidate, 2]
    site: Array  # by router
    between: Array  # [router, router]: a candidate, or -1
    parallel: Array  # by candidate: the next one with the same ends, round a ring
    near_start: Array  # by router
    near: Array  # the routers to which it has a candidate, nearest first


class Catalogue(NamedTuple):
    """The technologies that no other beats outright, by rising capacity."""

    capacity: Array  # with the verifier's tolerance, less a margin for rounding
    usable: Array  # see `volumes`
    cost_per_km: Array
    fixed_cost: Array
    reach_km: Array


class Traffic(NamedTuple):
    """The demands that need a tunnel, largest first."""

    ends: Array  # [demand, 2]
    committed: Array
    excess: Array
    volume: Array  # see `volumes`
    alone: Array  # the load of a link that carries nothing else
    zq: Array  # [segment, 3]: where it ends, its slope, and its line's value at zero
    island: Array  # [scenario, router]: a demand between two islands is excused
    severs: Array  # by scenario: whether it excuses any demand


class Arrays(NamedTuple):
    plant: Plant
    mesh: Mesh
    catalogue: Catalogue
    traffic: Traffic


def routed_demands(instance: Instance) -> list[Demand]:
    """In the order of `Traffic`."""
    demands = [demand for demand in instance.demands if demand.has_traffic and demand.a != demand.b]
    return sorted(demands, key=lambda demand: -load_alone(demand, instance.zq))


def flatten(instance: Instance) -> Arrays:
    sites = {site.id: index for index, site in enumerate(instance.sites)}
    routers = {router.id: index for index, router in enumerate(instance.routers)}
    technologies, demands = useful_technologies(instance.technologies), routed_demands(instance)
    volumes, usable = volumes_and_usable(demands, instance.zq, [each.capacity for each in technologies])
    plant = _plant(instance, sites)
    mesh = _mesh(
        _pairs((routers[candidate.a], routers[candidate.b]) for candidate in instance.candidates),
        np.array([sites[router.site] for router in instance.routers], dtype=np.int64),
        plant.distance,
    )
    catalogue = Catalogue(
        _floats(each.capacity * (1 + 0.99 * TOLERANCE) for each in technologies),
        _floats(usable),
        _floats(each.cost_per_km for each in technologies),
        _floats(each.fixed_cost for each in technologies),
        _floats(math.inf if each.reach_km is None else each.reach_km for each in technologies)
        * (1 + 0.99 * TOLERANCE),
    )
    ends = _pairs((routers[demand.a], routers[demand.b]) for demand in demands)
    island = _islands(instance, plant)[:, mesh.site].copy(order="C")
    traffic = Traffic(
        ends,
        _floats(demand.committed for demand in demands),
        _floats(demand.excess for demand in demands),
        _floats(volumes),
        _floats(load_alone(demand, instance.zq) for demand in demands),
        _segments(instance.zq.points),
        island,
        np.array(
            [row.any() and (row[ends[:, 0]] != row[ends[:, 1]]).any() for row in island], dtype=np.bool_
        ),
    )
    return Arrays(plant, mesh, catalogue, traffic)


def without_lengths(plant: Plant) -> Plant:
    """For shortest paths by tolls alone."""
    return plant._replace(km=np.zeros_like(plant.km), distance=np.zeros_like(plant.distance))


def end_to_end(lists: Sequence[Sequence[object]]) -> tuple[Array, Array]:
    """The starts and the entries of a list of lists."""
    starts = np.cumsum([0, *map(len, lists)], dtype=np.int64)
    return starts, np.array([entry for entries in lists for entry in entries], dtype=np.int64)


def distances(site_count: int, ends: Array, lengths: Array) -> Array:
    """Between every two sites, over fibres with these ends and lengths."""
    return np.ascontiguousarray(csgraph.dijkstra(_graph(site_count, ends, lengths), directed=False))


def _floats(values: Iterable[float]) -> Array:
    return np.fromiter(values, dtype=np.float64)


def _pairs(pairs: Iterable[tuple[int, int]]) -> Array:
    return np.array(list(pairs), dtype=np.int64).reshape(-1, 2)


def _graph(site_count: int, ends: Array, km: Array) -> csr_array:
    # A sparse matrix adds parallel entries up, so keep the shortest of each alone.
    shortest = {
        (a, b): length for length, (a, b) in sorted(zip(km, ends.tolist(), strict=True), reverse=True)
    }
    pairs = _pairs(shortest).astype(np.int32)
    return csr_array((_floats(shortest.values()), (pairs[:, 0], pairs[:, 1])), shape=(site_count, site_count))


def _plant(instance: Instance, sites: dict[str, int]) -> Plant:
    ends = _pairs((sites[fibre.a], sites[fibre.b]) for fibre in instance.fibres)
    km = _floats(fibre.km for fibre in instance.fibres)
    arcs: list[list[tuple[int, int]]] = [[] for _ in sites]
    for fibre, (a, b) in enumerate(ends.tolist()):
        arcs[a].append((b, fibre))
        arcs[b].append((a, fibre))
    failures: dict[str, list[int]] = {fibre.id: [] for fibre in instance.fibres}
    for number, scenario in enumerate(instance.scenarios):
        for name in scenario.fibres:
            failures[name].append(number)
    arc_start, flat_arcs = end_to_end(arcs)
    distance = distances(len(sites), ends, km)
    return Plant(
        ends, km, arc_start, flat_arcs.reshape(-1, 2), distance, *end_to_end(list(failures.values()))
    )


def _mesh(ends: Array, site: Array, distance: Array) -> Mesh:
    between = np.full((len(site), len(site)), -1, dtype=np.int32)
    parallel = np.arange(len(ends), dtype=np.int64)
    for candidate, (a, b) in enumerate(ends.tolist()):
        if (first := between[a, b]) >= 0:
            parallel[candidate], parallel[first] = parallel[first], candidate
        elif a != b and math.isfinite(distance[site[a], site[b]]):
            between[a, b] = between[b, a] = candidate
    near = []
    for router, row in enumerate(between):
        others = np.flatnonzero(row >= 0)
        near.append(others[np.argsort(distance[site[router], site[others]], kind="stable")].tolist())
    return Mesh(ends, site, between, parallel, *end_to_end(near))


def _islands(instance: Instance, plant: Plant) -> Array:
    island = np.zeros((len(instance.scenarios), len(instance.sites)), dtype=np.int32)
    if instance.excuse_severed:
        for number, scenario in enumerate(instance.scenarios[1:], 1):
            left = np.array([fibre.id not in scenario.fibres for fibre in instance.fibres])
            graph = _graph(len(instance.sites), plant.ends[left], np.ones(left.sum()))
            island[number] = csgraph.connected_components(graph, directed=False)[1]
    return island


def _segments(points: Sequence[tuple[float, float]]) -> Array:
    excess, reserved = np.array(points, dtype=np.float64).T
    slope = np.diff(reserved) / np.diff(excess)
    return np.column_stack([[*excess[1:-1], math.inf], slope, reserved[:-1] - slope * excess[:-1]])
