"""An indexed instance as tuples of arrays, which is all that a kernel can read. Traffic is in Mbit/s."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

import numpy as np

from solvers.core.array_types import Floats, Ints
from solvers.core.graphs import distances
from solvers.core.structs import Struct
from solvers.resilient.instance import TOLERANCE
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.loads import load_alone, reach_of
from solvers.resilient.routing.rules import Rules, rules_and_volumes
from solvers.resilient.routing.scenarios import Scenarios, end_to_end, room, scenario_tables


class Plant(Struct):
    ends: Ints  # [fibre, 2]: sites
    km: Floats  # by fibre
    arc_start: Ints  # by site
    arcs: Ints  # [arc, 2]: the fibre, and the site at its other end
    distance: Floats  # [site, site], in km


class Mesh(Struct):
    """The links that a design may have. Where the code says candidate, a link in service is one too."""

    ends: Ints  # [candidate, 2]: routers
    site: Ints  # by router
    between: Ints  # [router, router]: a candidate, or -1
    parallel: Ints  # by candidate: the next one with the same ends, round a ring
    near_start: Ints  # by router
    near: Ints  # the routers to which it has a candidate, nearest first


class Catalogue(Struct):
    """By technology."""

    capacity: Floats  # see `scenarios.room`; with no ceiling
    usable: Floats  # see `volumes`; of a new link, under the higher ceiling
    cost_per_km: Floats
    fixed_cost: Floats
    reach_km: Floats


class Traffic(Struct):
    """By demand, largest first."""

    ends: Ints  # [demand, 2]: routers
    committed: Floats
    excess: Floats
    volume: Floats  # see `volumes`
    alone: Floats  # the load of a link that carries nothing else
    zq: Floats  # [segment, 3]: the excess at which it ends, its slope, and its line's value at zero


class Arrays(Struct):
    plant: Plant
    mesh: Mesh
    catalogue: Catalogue
    traffic: Traffic
    scenarios: Scenarios
    rules: Rules


def flatten(indexed: Indexed) -> Arrays:
    sites, technologies, demands = indexed.sites, indexed.technologies, indexed.demands
    ends, zq = _pairs(sites.ends), indexed.instance.zq
    arc_start, arcs = end_to_end(sites.neighbours)
    plant = Plant(ends, indexed.km, arc_start, _pairs(arcs), distances(sites.node_count, ends, indexed.km))
    rules, volumes, usable = rules_and_volumes(indexed)
    catalogue = Catalogue(
        _floats(room(each.capacity) for each in technologies),
        usable,
        _floats(each.cost_per_km for each in technologies),
        _floats(each.fixed_cost for each in technologies),
        _floats(map(reach_of, technologies)) * (1 + 0.99 * TOLERANCE),
    )
    traffic = Traffic(
        np.column_stack([indexed.demand_a, indexed.demand_b]),
        _floats(demand.committed for demand in demands),
        _floats(demand.excess for demand in demands),
        volumes,
        _floats(load_alone(demand, zq) for demand in demands),
        _segments(zq.points),
    )
    mesh = _mesh(_pairs(indexed.routers.ends), indexed.home, plant.distance)
    return Arrays(plant, mesh, catalogue, traffic, scenario_tables(indexed), rules)


def without_lengths(plant: Plant) -> Plant:
    """For shortest paths by tolls alone."""
    return plant._replace(km=np.zeros_like(plant.km), distance=np.zeros_like(plant.distance))


def _floats(values: Iterable[float]) -> Floats:
    return np.fromiter(values, dtype=np.float64)


def _pairs(pairs: Sequence[tuple[int, int]] | Ints) -> Ints:
    return np.array(pairs, dtype=np.int64).reshape(-1, 2)


def _mesh(ends: Ints, site: Ints, distance: Floats) -> Mesh:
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


def _segments(points: Sequence[tuple[float, float]]) -> Floats:
    excess, reserved = np.array(points, dtype=np.float64).T
    slope = np.diff(reserved) / np.diff(excess)
    return np.column_stack([[*excess[1:-1], math.inf], slope, reserved[:-1] - slope * excess[:-1]])


def has_large_demands(arrays: Arrays) -> bool:
    """Whether most of the traffic is in whole demands that take a good part of the largest link."""
    volume, largest = arrays.traffic.volume, arrays.catalogue.usable.max(initial=0.0)
    return not arrays.rules.split and bool(volume[volume > 0.12 * largest].sum() > 0.6 * volume.sum())
