"""What the annealing changes in place. The flows' resources are the sites, and then the joined pairs."""

from __future__ import annotations

import math
from collections import Counter
from dataclasses import dataclass

import numpy as np

from solvers.core.array_types import Floats, Ints, record
from solvers.core.compiled import Random, new_random
from solvers.core.covers import cheapest_cover, whole
from solvers.core.graphs import ShortestPaths
from solvers.core.split_flows import SplitFlows, new_flows
from solvers.core.structs import Struct
from solvers.layered.arrays import Arrays, Routing
from solvers.layered.assembly import leg_loads, resource_loads

_MOST_CHANGES, _MOST_STEPS = 40, 200


class _State:
    cost: float  # of the lightpaths, the fibre modules, and the devices that groom
    congestion: float  # in money; see `split_flows`
    overload: float  # the largest, with the margin
    best_cost: float
    lightpath_cost: float
    temperature: float
    price: float  # for each wavelength that leaves a site, which keeps routes short
    stiffness: float
    margin: float  # in wavelengths: congestion begins this far below a capacity
    changes: int  # of the move that is proposed
    moves_unchecked: int


class Topology(Struct):
    flows: SplitFlows
    wavelengths: Ints  # [site, site]
    resource: Ints  # [site, site]: negative while the pair has none
    degrees: Ints  # [leaving or arriving, site], in wavelengths
    own: Floats  # the same: the site's own traffic
    spare: Floats  # [site]: what its lightpaths could pass on, before the move
    steps: Ints  # [site]: its place on the ladder
    ladders: Floats  # [site, 2, step]: what it can groom, and what the devices for that cost
    fibres: Ints  # [site, site]: a count, and the lightpath's fibres; none if it cannot be had
    fibre_loads: Ints
    fibre_costs: Floats  # [fibre, wavelengths]
    move: Ints  # [change, 3]: two sites and the wavelengths added; or a site twice, and the steps
    forced: Floats  # [arriving or leaving, site]: room for `lacks_room`
    random: Random
    state: _State


@dataclass(frozen=True)
class Start:
    wavelengths: Ints  # [site, site]
    steps: Ints  # [site]


def new_topology(arrays: Arrays, routing: Routing, seed: tuple[int, int]) -> tuple[Topology, Start]:
    """With nothing bought yet, and what the routing needs. Lightpaths keep to the fibres that it lights."""
    sites, loads = arrays.site_count, resource_loads(arrays, routing)
    wavelengths = np.zeros((sites, sites), np.int64)
    for leg, load in leg_loads(routing).items():
        wavelengths[leg[0], arrays.sites_along(leg)[-1]] += whole(load)
    is_lit, own = loads[: len(arrays.fibres)] > 0, np.array([arrays.sent[0], arrays.received[0]])
    groomed = (loads - arrays.own_loads)[arrays.multiplexers]
    ladders = _ladders(arrays, 2 * float(groomed.max()) + 4)
    arcs = int(1.3 * np.count_nonzero(wavelengths)) + _MOST_CHANGES
    flows = new_flows(
        sites, np.array([(each.a, each.b) for each in arrays.commodities]), arcs, sites + arcs, True
    )
    flows.traffic[:, :sites] = arrays.traffic
    state = record(_State)
    state.lightpath_cost, state.stiffness, state.best_cost = arrays.instance.lightpath_cost, 1.0, math.inf
    fibre_costs = np.zeros((len(is_lit), 2 * int(loads[: len(is_lit)].max()) + _MOST_CHANGES))
    for fibre in np.flatnonzero(is_lit):
        load = 0
        while load < fibre_costs.shape[1]:
            cover = cheapest_cover(arrays.offers[fibre], max(load, 1))
            fibre_costs[fibre, load:], load = cover.cost, max(load, int(cover.capacity)) + 1
    topology = Topology(
        flows,
        np.zeros_like(wavelengths),
        np.full_like(wavelengths, -1),
        np.zeros((2, sites), np.int64),
        own,
        (np.array([wavelengths.sum(axis=1), wavelengths.sum(axis=0)]) - own).min(axis=0),
        np.zeros(sites, np.int64),
        ladders,
        _lightpaths(arrays, routing, is_lit),
        np.zeros(len(is_lit), np.int64),
        fibre_costs,
        np.zeros((_MOST_CHANGES, 3), np.int64),
        np.zeros((2, sites)),
        new_random(*seed),
        state,
    )
    steps = (ladders[:, 0] < groomed[:, None] - 1e-9).sum(axis=1)
    return topology, Start(wavelengths, np.minimum(steps, ladders.shape[2] - 1))


def _ladders(arrays: Arrays, most: float) -> Floats:
    """A site grooms what both its multiplexers and its demultiplexers have to spare."""
    steps: list[list[tuple[float, float]]] = []
    rooms = np.full(arrays.site_count, -1.0)
    while rooms.min() < most and len(steps) < _MOST_STEPS:
        wanted = np.maximum(rooms + max(1e-5, most / _MOST_STEPS), 0.0)
        steps.append([_devices_for(arrays, site, room) for site, room in enumerate(wanted.tolist())])
        rooms = np.array(steps[-1])[:, 0]
    return np.transpose(steps, (1, 2, 0)).copy()


def _devices_for(arrays: Arrays, site: int, room: float) -> tuple[float, float]:
    resources = [arrays.multiplexers[site], arrays.demultiplexers[site]]
    covers = [cheapest_cover(arrays.offers[each], arrays.own_loads[each] + room) for each in resources]
    spare = np.array([cover.capacity for cover in covers]) - arrays.own_loads[resources]
    return max(room, float(spare.min())), sum(cover.cost for cover in covers)


def _lightpaths(arrays: Arrays, routing: Routing, is_lit: np.ndarray) -> Ints:
    """A pair keeps the way that carries most of its traffic. Other pairs take the shortest."""
    sites, by_km = arrays.site_count, math.isfinite(arrays.max_km)
    shortest = ShortestPaths(arrays.graph, np.where(is_lit, arrays.km + 1e-6 if by_km else 1.0, math.inf))
    ways = {(a, b): shortest.path(a, b) for a, b in np.ndindex(sites, sites) if a != b}
    for leg, _ in reversed(Counter(leg_loads(routing)).most_common()):
        ways[leg[0], arrays.sites_along(leg)[-1]] = leg[1]
    table = np.zeros((sites, sites, sites), np.int32)
    for (a, b), way in ways.items():
        if way and arrays.within_limits(way):
            table[a, b, : 1 + len(way)] = len(way), *way
    return table


def read_routing(arrays: Arrays, topology: Topology) -> Routing:
    flows, routing = topology.flows, []
    legs = {
        topology.resource[a, b]: (a, tuple(topology.fibres[a, b, 1 : 1 + topology.fibres[a, b, 0]].tolist()))
        for a, b in np.argwhere(topology.wavelengths).tolist()
    }
    for pair, commodity in enumerate(arrays.commodities):
        amounts, paths = (
            each[pair, : flows.path_count[pair]].tolist() for each in (flows.amounts, flows.paths)
        )
        routing.append(
            [
                (
                    commodity.size * amount / sum(amounts),
                    tuple(legs[each] for each in path[2 : 1 + path[0] : 2]),
                )
                for amount, path in zip(amounts, paths, strict=True)
            ]
        )
    return routing
