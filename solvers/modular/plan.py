"""A design in numbers. `complete` makes a sound one from whatever part of it a method has."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from solvers.core.array_types import Floats
from solvers.core.covers import Cover, cheapest_cover
from solvers.modular.arrays import Arrays, Layer, Route
from solvers.modular.design import BuiltLink, Design, Lightpath, Tunnel

# How much of each commodity takes each route.
Flows = Mapping[tuple[int, Route], float]

_NOISE = 1e-9
# Well inside the verifier's tolerance, and well outside a solver's noise.
_SLACK = 5e-7


@dataclass(frozen=True, eq=False)
class Plan:
    cost: float
    link_counts: Floats  # [link module]
    fibre_counts: Floats  # [fibre module]
    routers: list[int]  # for each site its place on the ladder, or -1
    tunnels: Flows  # in units of capacity
    lightpaths: Flows  # in units of the bundle


def complete(
    arrays: Arrays,
    tunnels: Flows | None = None,
    link_counts: Floats | None = None,
    lightpaths: Flows | None = None,
    fibre_counts: Floats | None = None,
) -> Plan | None:
    """Route what is not routed and buy what is short. None if that passes a limit of the instance."""
    links, fibres = arrays.links, arrays.fibres
    fibre_prices = fibres.unit_prices() + arrays.lighting_cost / min(fibres.limit, 1e9) + _NOISE
    link_prices = links.unit_prices() + arrays.link_weights(fibre_prices)
    tunnels = _exactly(links, arrays.traffic, tunnels or {}, link_counts, link_prices)
    link_counts = _link_modules(arrays, loads(links, tunnels), link_counts)
    if link_counts is None:
        return None
    amounts = arrays.bundle_amounts(link_counts)
    if arrays.whole:
        link_counts, lightpaths = _whole_lightpaths(arrays, amounts, lightpaths or {}, fibre_prices)
    else:
        lightpaths = _exactly(fibres, amounts, lightpaths or {}, fibre_counts, fibre_prices)
    fibre_counts = _modules(fibres, loads(fibres, lightpaths, arrays.size), fibre_counts)
    routers = _routers(arrays, link_counts)
    too_many = links.just_one and (np.bincount(links.edge_of, link_counts) > 1 + _SLACK).any()
    if fibre_counts is None or routers is None or too_many:
        return None
    cost = links.cost @ link_counts + fibres.cost @ fibre_counts
    cost += arrays.lighting_cost @ (fibres.capacities(fibre_counts) > 0)
    cost += sum(arrays.routers[step].cost for step in routers if step >= 0)
    return Plan(float(cost), link_counts, fibre_counts, routers, tunnels, lightpaths)


def loads(layer: Layer, flows: Flows, sizes: Floats | None = None) -> Floats:
    totals = [0.0] * layer.graph.edge_count
    for (commodity, route), amount in flows.items():
        for edge, share in layer.usage(route).items():
            totals[edge] += share * amount * (1.0 if sizes is None else sizes[commodity])
    return np.array(totals)


def _exactly(layer: Layer, amounts: Floats, flows: Flows, counts: Floats | None, prices: Floats) -> Flows:
    """The flows scaled to their amounts, without the traces that a solver leaves on unbuilt edges."""
    built = np.ones(len(prices), dtype=bool) if counts is None else layer.capacities(counts) > 0
    kept = {
        (commodity, route): amount
        for (commodity, route), amount in flows.items()
        if amount > _NOISE * amounts[commodity] > 0
        and (amount > 1e-5 or all(built[edge] for path in route for edge in path))
    }
    totals = np.zeros(len(amounts))
    for (commodity, _), amount in kept.items():
        totals[commodity] += amount
    exact = {key: amount * amounts[key[0]] / totals[key[0]] for key, amount in kept.items()}
    if len(unrouted := np.flatnonzero((totals == 0) & (amounts > 0))):
        dear = prices[np.isfinite(prices)].sum()
        routes = layer.cheapest_routes(np.where(built, prices, prices + dear))[1]
        exact |= {(int(each), _existing(routes[each])): amounts[each] for each in unrouted}
    return exact


def _existing(route: Route | None) -> Route:
    assert route is not None, "the diagnosis lets no instance through that lacks a route"
    return route


def _link_modules(arrays: Arrays, load: Floats, given: Floats | None) -> Floats | None:
    """What is given stays where it is enough: other modules would need other lightpaths."""
    links = arrays.links
    if arrays.instance.fractional_links:
        return load / links.capacity
    return _modules(links, load, given, keep=True)


def _modules(layer: Layer, load: Floats, given: Floats | None, keep: bool = False) -> Floats | None:
    counts = np.zeros(len(layer.modules)) if given is None else given * (load > 0)[layer.edge_of]
    enough = load <= layer.capacities(counts) * (1 + _SLACK)
    for edge in np.flatnonzero(~enough if keep else load > 0).tolist():
        own, offer = layer.modules_of[edge], layer.offers[edge]
        cover = edge_cover(layer, edge, load[edge] / (1 + _SLACK), layer.limit)
        if cover.cost < (layer.cost[own] @ counts[own] if enough[edge] else math.inf):
            counts[own] = [cover.counts.get(module.id, 0) for module in offer]
        elif not enough[edge]:
            return None
    return counts


def edge_cover(layer: Layer, edge: int, load: float, limit: float) -> Cover:
    """The cheapest modules for a load. Their cost is infinite if the edge cannot hold it."""
    offer = layer.offers[edge]
    if not layer.just_one:
        return cheapest_cover(offer, load, limit)
    singles = (cheapest_cover([module], load, limit) for module in offer if module.capacity >= load)
    return min(singles, key=lambda cover: cover.cost, default=Cover({}, math.inf, math.inf, 0.0))


def _whole_lightpaths(arrays: Arrays, counts: Floats, given: Flows, prices: Floats) -> tuple[Floats, Flows]:
    """A bundle keeps its lightpaths if they are just enough. Otherwise it takes its cheapest route."""
    laid = np.zeros(len(counts))
    for (bundle, _), amount in given.items():
        laid[bundle] += amount
    fits = np.abs(laid - counts) < 1e-6
    lightpaths = {key: amount for key, amount in given.items() if fits[key[0]] and amount > 0}
    if not fits.all():
        routes = arrays.fibres.cheapest_routes(prices)[1]
        counts = np.where(fits, counts, counts + counts % 2) if arrays.paired else counts
        for bundle in np.flatnonzero(~fits & (counts > 0)).tolist():
            lightpaths[bundle, _existing(routes[bundle])] = counts[bundle]
    return counts, lightpaths


def _routers(arrays: Arrays, link_counts: Floats) -> list[int] | None:
    if not arrays.routers:
        return [-1] * arrays.site_count
    graph, capacity, switched = arrays.links.graph, arrays.links.capacities(link_counts), arrays.own_traffic
    for ends in (graph.tails, graph.heads):
        switched = switched + np.bincount(ends, capacity, arrays.site_count)
    ladder = [0.0, *(model.capacity * (1 + _SLACK) for model in arrays.routers)]
    steps = np.searchsorted(ladder, switched) - 1
    return steps.tolist() if steps.max(initial=-1) < len(arrays.routers) else None


def design_of(arrays: Arrays, plan: Plan) -> Design:
    instance, lightpaths = arrays.instance, _named_lightpaths(arrays, plan)
    on_links, on_fibres = _named(arrays.links, plan.link_counts), _named(arrays.fibres, plan.fibre_counts)
    return Design(
        plan.cost,
        tuple(BuiltLink(instance.links[e].id, on_links[e], tuple(lightpaths[e])) for e in on_links),
        {instance.fibres[edge].id: counts for edge, counts in on_fibres.items()},
        {
            instance.sites[site].id: arrays.routers[step].id
            for site, step in enumerate(plan.routers)
            if step >= 0
        },
        _named_tunnels(arrays, plan),
    )


def _named(layer: Layer, counts: Floats) -> dict[int, dict[str, float]]:
    bought: dict[int, dict[str, float]] = defaultdict(dict)
    for index in np.flatnonzero(counts):
        count = float(counts[index])
        bought[int(layer.edge_of[index])][layer.modules[index].id] = (
            int(count) if count.is_integer() else count
        )
    return bought


def _by_path(layer: Layer, flows: Flows) -> list[tuple[int, tuple[int, ...], float]]:
    amounts: dict[tuple[int, tuple[int, ...]], float] = defaultdict(float)
    for (commodity, route), amount in flows.items():
        for path in route:
            amounts[commodity, path] += float(amount) * layer.copies / len(route)
    return [(commodity, path, amount) for (commodity, path), amount in sorted(amounts.items())]


def _named_lightpaths(arrays: Arrays, plan: Plan) -> dict[int, list[Lightpath]]:
    lightpaths: dict[int, list[Lightpath]] = defaultdict(list)
    for bundle, path, amount in _by_path(arrays.fibres, plan.lightpaths):
        fibres = tuple(arrays.instance.fibres[edge].id for edge in path)
        lightpaths[int(arrays.link_of[bundle])].append(
            Lightpath(fibres, math.floor(amount + 0.5), arrays.links.modules[bundle].id)
            if arrays.whole
            else Lightpath(fibres, amount * arrays.unit)
        )
    return lightpaths


def _named_tunnels(arrays: Arrays, plan: Plan) -> dict[str, tuple[Tunnel, ...]]:
    tunnels: dict[str, list[Tunnel]] = defaultdict(list)
    for pair, path, amount in _by_path(arrays.links, plan.tunnels):
        links = tuple(arrays.instance.links[edge].id for edge in path)
        for demand in arrays.demands_of[pair]:
            tunnels[demand.id].append(Tunnel(links, demand.traffic * amount / float(arrays.traffic[pair])))
    return {demand: tuple(each) for demand, each in tunnels.items()}
