"""An instance in numbers, as the methods use it. Capacity is counted in the smallest link module."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

import numpy as np
from numpy.typing import ArrayLike

from solvers.core.array_types import Floats, Ints
from solvers.core.covers import undominated
from solvers.core.graphs import Graph, Path, ShortestPaths
from solvers.core.graphs_cuts import round_up
from solvers.core.graphs_flows import disjoint_paths
from solvers.modular.instance import Instance, Module

# One path, or under diversification several with no edge in common. A flow with at most half of itself on any
# edge is a mixture of pairs of disjoint paths, so pricing pairs needs no row for each commodity and edge.
Route = tuple[Path, ...]


def sums(groups: Ints, amounts: Floats, group_count: int) -> Floats:
    return np.bincount(groups, amounts, group_count).astype(np.float64)


class Layer:
    """The links or the fibres, the modules that they offer, and the commodities routed over them."""

    def __init__(self, graph: Graph, offers: Sequence[Sequence[Module]], just_one: bool) -> None:
        self.graph, self.offers, self.just_one = graph, offers, just_one
        self.modules = [module for offer in offers for module in offer]
        self.edge_of = np.repeat(np.arange(len(offers)), [len(offer) for offer in offers]).astype(np.int64)
        self.capacity = np.array([module.capacity for module in self.modules])  # [module]
        self.cost = np.array([module.cost for module in self.modules], dtype=np.float64)  # [module], money
        self.modules_of = [np.flatnonzero(self.edge_of == edge) for edge in range(len(offers))]
        self.grain = common_divisor(self.capacity)
        self.limit = math.inf
        self.usable = np.ones(len(offers), dtype=bool)
        self.pairs: list[tuple[int, int]] = []
        # A commodity is sent `copies` times. If `kept` is above 0, that share of it outlasts any one edge
        # but those `excused`.
        self.copies, self.kept = 1, 0.0
        self.excused: frozenset[int] = frozenset()

    @property
    def width(self) -> int:
        """The paths in a route."""
        return 2 if self.kept else 1

    def capacities(self, counts: Floats) -> Floats:
        return sums(self.edge_of, self.capacity * counts, self.graph.edge_count)

    def unit_prices(self) -> Floats:
        """For each edge, the least that a unit of capacity costs."""
        return np.array([min(module.cost / module.capacity for module in offer) for offer in self.offers])

    def cheapest_routes(self, weights: ArrayLike) -> tuple[Floats, list[Route | None]]:
        """For each commodity, what a unit of it weighs on its lightest route, and that route."""
        lengths = np.where(self.usable, weights, math.inf)
        if self.width == 1:
            tree = ShortestPaths(self.graph, lengths)
            paths = [tree.path(a, b) for a, b in self.pairs]
            distances = np.array([tree.distance[pair] for pair in self.pairs])
            return distances, [None if path is None else (path,) for path in paths]
        listed = lengths.tolist()
        found = {pair: disjoint_paths(self.graph, listed, *pair, 2, self.excused) for pair in set(self.pairs)}
        routes = [found[pair] for pair in self.pairs]
        totals = [sum(listed[e] for path in route for e in path) if route else math.inf for route in routes]
        return np.array(totals) * self.copies / 2, routes

    def cheapest_route(self, weights: Sequence[float], commodity: int) -> Route:
        """For a commodity that has one."""
        route = disjoint_paths(self.graph, weights, *self.pairs[commodity], self.width, self.excused)
        assert route is not None
        return route

    def usage(self, route: Route) -> dict[int, float]:
        """The load that a unit of a commodity puts on each edge of the route."""
        loads: dict[int, float] = defaultdict(float)
        for path in route:
            for edge in path:
                loads[edge] += self.copies / len(route)
        return loads


class Arrays:
    """The commodities of `links` are pairs of sites, with their `traffic`. Those of `fibres` are bundles.

    A bundle is all of a link's capacity if lightpaths may split, else its modules of one type.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance, self.whole = instance, instance.lightpaths == "whole"
        self.site_count = len(instance.sites)
        self.unit = min((module.capacity for link in instance.links for module in link.modules), default=1.0)
        self._number = {site.id: number for number, site in enumerate(instance.sites)}
        self.links, self.fibres = self._link_layer(), self._fibre_layer()
        self.lighting_cost = np.array([fibre.lighting_cost for fibre in instance.fibres], dtype=np.float64)
        self.routers = self._router_ladder()
        self._add_demands()
        self._add_bundles()

    def _scaled(self, offer: Sequence[Module]) -> list[Module]:
        return [replace(module, capacity=module.capacity / self.unit) for module in offer]

    def _link_layer(self) -> Layer:
        instance = self.instance
        graph = Graph(self.site_count, [(self._number[e.a], self._number[e.b]) for e in instance.links])
        offers = [self._scaled(link.modules) for link in instance.links]
        layer = Layer(graph, offers, instance.one_module in ("links", "both"))
        if instance.protects_demands:
            layer.copies, layer.kept, layer.excused = 2, 1.0, self._excused(graph)
        if instance.fractional_links:
            layer.grain = None
        return layer

    def _fibre_layer(self) -> Layer:
        instance = self.instance
        graph = Graph(self.site_count, [(self._number[e.a], self._number[e.b]) for e in instance.fibres])
        just_one = instance.one_module in ("fibres", "both")
        offers = [self._scaled(fibre.modules) for fibre in instance.fibres]
        if not just_one and instance.fibre_limit is None:
            offers = [undominated(offer) for offer in offers]
        layer = Layer(graph, offers, just_one)
        layer.copies, layer.kept = instance.lightpath_copies, instance.kept_through_cut
        if layer.kept:
            layer.excused = self._excused(graph)
        if instance.fibre_limit is not None:
            layer.limit = instance.fibre_limit / self.unit
        return layer

    def _excused(self, graph: Graph) -> frozenset[int]:
        return frozenset(np.flatnonzero(graph.bridges()).tolist() if self.instance.excuse_severed else ())

    def _router_ladder(self) -> list[Module]:
        """Rising in both capacity and cost."""
        ladder: list[Module] = []
        for model in sorted(self._scaled(self.instance.routers), key=lambda m: (m.cost, -m.capacity)):
            if not ladder or model.capacity > ladder[-1].capacity:
                ladder.append(model)
        return ladder

    def _add_demands(self) -> None:
        members = defaultdict(list)
        for demand in self.instance.demands:
            if demand.traffic > 0:
                a, b = self._number[demand.a], self._number[demand.b]
                members[min(a, b), max(a, b)].append(demand)
        self.links.pairs, self.demands_of = list(members), list(members.values())
        self.traffic = np.array([sum(d.traffic for d in group) / self.unit for group in self.demands_of])
        self.own_traffic = np.zeros(self.site_count)  # [site]; `traffic` is by pair
        for pair, amount in zip(self.links.pairs, self.traffic, strict=True):
            self.own_traffic[list(pair)] += amount

    def _add_bundles(self) -> None:
        links = self.links
        self.link_of = links.edge_of if self.whole else np.arange(links.graph.edge_count)
        self.bundle_of = np.arange(len(links.modules)) if self.whole else links.edge_of
        # The capacity in a unit of each bundle, and the units that each link module adds to its bundle.
        self.size = links.capacity if self.whole else np.ones(len(self.link_of))
        self.units = np.ones(len(links.modules)) if self.whole else links.capacity
        self.fibres.pairs = [links.graph.ends[link] for link in self.link_of]
        links.usable = np.isfinite(self.link_weights(np.ones(self.fibres.graph.edge_count)))

    @property
    def paired(self) -> bool:
        """Whether a link module cannot stand alone, as half of it would have to outlast a cut."""
        return self.whole and self.fibres.kept == 0.5

    def lightpaths_apart(self, bundle: int) -> float:
        """The disjoint paths that a bundle can have: 2, 3 for more, or without end on bridges alone."""
        fibres, ends = self.fibres, self.fibres.pairs[bundle]
        paths = disjoint_paths(fibres.graph, [1.0] * fibres.graph.edge_count, *ends, 3, fibres.excused)
        return 2 if paths is None else math.inf if paths[0] == paths[-1] else 3

    def link_capacity(self, traffic: Floats) -> Floats:
        """The least capacity of links that takes this much traffic across a cut."""
        load, grain = self.links.copies * traffic, self.links.grain
        return load if grain is None else round_up(load / grain) * grain

    def bundle_amounts(self, link_counts: Floats) -> Floats:
        return sums(self.bundle_of, self.units * link_counts, len(self.link_of))

    def link_weights(self, fibre_weights: ArrayLike) -> Floats:
        """What a unit of each link's capacity weighs on its lightest route over the fibres."""
        weights = np.zeros(self.links.graph.edge_count)
        weights[self.link_of] = self.fibres.cheapest_routes(fibre_weights)[0]
        return weights


def common_divisor(capacities: Floats) -> float | None:
    """The largest amount of which all are whole multiples, if it is not minute."""
    if not len(capacities):
        return None
    least = float(capacities.min())
    exact = np.unique(capacities / least).tolist()
    ratios = [Fraction(ratio).limit_denominator(1000) for ratio in exact]
    parts = math.lcm(*(ratio.denominator for ratio in ratios))
    if parts > 1000 or any(
        abs(ratio - each) > 1e-12 * each for ratio, each in zip(ratios, exact, strict=True)
    ):
        return None
    return least / parts
