"""The cheapest design of a tiny instance, by enumeration. It shares no logic with the product."""

import math
from functools import cache
from itertools import pairwise
from typing import NamedTuple

from solvers.resilient.design import Design, Link

_SLACK = 1 + 1e-6


@cache
def optimum(instance, per_demand=False):
    """The least cost, or None if no design exists. `per_demand` applies zQ to each demand."""
    assert instance.routing != "igp"
    design = cheapest_design(instance, per_demand)
    return None if design is None else design.cost


@cache
def cheapest_design(instance, per_demand=False):
    return _Enumeration(instance, per_demand).best


def simple_paths(edges, a, b, seen=()):
    """Each as a tuple of the edges, which have ends `a` and `b`."""
    if a == b:
        yield ()
        return
    for edge in edges:
        if a in (edge.a, edge.b) and (onward := edge.b if a == edge.a else edge.a) not in (*seen, a):
            for rest in simple_paths(edges, onward, b, (*seen, a)):
                yield (edge, *rest)


def _reserve(points, excess):
    segments = list(pairwise(points))
    (x0, y0), (x1, y1) = next((ends for ends in segments if excess <= ends[1][0]), segments[-1])
    return y0 + (y1 - y0) * (excess - x0) / (x1 - x0)


class _Way(NamedTuple):
    """One way to build or keep a link. The cost has no lease in it."""

    cost: float
    capacity: float
    km: float
    channels: int
    link: Link


class _Enumeration:
    """Decides one link after another. One not yet decided counts as free, largest, of no length and uncut."""

    def __init__(self, instance, per_demand):
        self.instance, self.per_demand = instance, per_demand
        self.site = {router.id: router.site for router in instance.routers}
        self.places = (*instance.existing, *instance.candidates)
        self.lost = {None: (set(), set())} | {fibre.id: ({fibre.id}, set()) for fibre in instance.fibres}
        self.lost |= {group.id: (set(group.fibres), set(group.routers)) for group in instance.risk_groups}
        self.due = {failure: self.demands_due(failure) for failure in self.lost}
        self.ways = [
            [None, *sorted(self.ways_to_build(each), key=lambda way: way.cost)] for each in self.places
        ]
        self.hopes = [
            _Way(0, max(way.capacity for way in ways[1:]), 0, 0, Link("", None, ())) if ways[1:] else None
            for ways in self.ways
        ]
        self.lengths_count = any(each.max_km or each.max_km_in_failure for each in instance.demands)
        self.route = cache(lambda *problem: next(self.routings(*problem), None))
        self.paths = cache(lambda there, a, b: list(simple_paths(there, a, b)))
        self.best = None
        self.decide(())

    def demands_due(self, failure):
        cut, dead = self.lost[failure]
        whole = [fibre for fibre in self.instance.fibres if fibre.id not in cut]
        return tuple(
            demand
            for demand in self.instance.demands
            if demand.committed or demand.excess
            if failure is None or (demand.protected and dead.isdisjoint((demand.a, demand.b)))
            if not (cut and self.instance.excuse_severed)
            or list(simple_paths(whole, self.site[demand.a], self.site[demand.b]))
        )

    def ways_to_build(self, place):
        if place in self.instance.existing:
            by_id = {fibre.id: fibre for fibre in self.instance.fibres}
            paths, installed, kept = [[by_id[each] for each in place.fibres]], place.capacity, place.keep_cost
            yield _Way(
                kept, installed, sum(each.km for each in paths[0]), 0, Link(place.id, None, place.fibres)
            )
        else:
            paths = simple_paths(self.instance.fibres, self.site[place.a], self.site[place.b])
            installed = kept = 0
        for path in paths:
            km = sum(fibre.km for fibre in path)
            for technology in self.instance.technologies:
                if technology.reach_km is None or km <= technology.reach_km * _SLACK:
                    link = Link(place.id, technology.id, tuple(fibre.id for fibre in path))
                    cost = kept + km * technology.cost_per_km + technology.fixed_cost
                    yield _Way(cost, installed + technology.capacity, km, technology.channels, link)

    def cost(self, chosen):
        """Infinite if a fibre has too few channels."""
        ways = [way for way in chosen if way]
        cost = sum(way.cost for way in ways)
        for fibre in self.instance.fibres:
            if fibre.use_cost or fibre.free_channels is not None:
                channels = [way.channels for way in ways if fibre.id in way.link.fibres]
                if fibre.free_channels is not None and sum(channels) > fibre.free_channels:
                    return math.inf
                cost += fibre.use_cost if channels else 0
        return cost

    def decide(self, chosen):
        if (cost := self.cost(chosen)) >= (math.inf if self.best is None else self.best.cost):
            return
        ways, routing = (*chosen, *self.hopes[len(chosen) :]), {}
        for failure in self.lost:
            routing[failure] = self.route(*self.problem(ways, failure))
            if routing[failure] is None:
                return
        if len(chosen) < len(ways):
            for way in self.ways[len(chosen)]:
                self.decide((*chosen, way))
        elif self.instance.routing == "free" or (routing := self.stable_routing(ways)):
            self.best = Design(cost, tuple(way.link for way in ways if way), routing.pop(None), routing)

    def problem(self, ways, failure):
        """The demands with their longest routes, and the room and km of each link that is up."""
        (cut, dead), ceilings = self.lost[failure], self.instance.max_utilisation
        ceiling = ceilings.nominal if failure is None else ceilings.failure
        links = tuple(
            (number, ceiling * way.capacity, way.km * self.lengths_count)
            for number, (place, way) in enumerate(zip(self.places, ways, strict=True))
            if way and cut.isdisjoint(way.link.fibres) and place.a not in dead and place.b not in dead
        )
        demands = self.due[failure]
        return (
            demands,
            tuple(each.max_km if failure is None else each.max_km_in_failure for each in demands),
            links,
        )

    def stable_routing(self, ways):
        for nominal in self.routings(*self.problem(ways, None)):
            routing = {None: nominal}
            for failure in list(self.lost)[1:]:
                problem = self.problem(ways, failure)
                up = {self.places[number].id for number, *_ in problem[-1]}
                standing = tuple((demand, tunnel) for demand, tunnel in nominal.items() if up >= set(tunnel))
                routing[failure] = self.route(*problem, standing)
                if routing[failure] is None:
                    break
            else:
                return routing
        return None

    def routings(self, demands, limits, links, standing=()):
        """Every choice of tunnels that fits, and leaves the `standing` ones where they are."""
        room = {self.places[number].id: room for number, room, _ in links}
        km = {self.places[number].id: km for number, _, km in links}
        there, fixed = tuple(self.places[number] for number, *_ in links), dict(standing)
        choices = [
            [
                tunnel
                for path in self.paths(there, demand.a, demand.b)
                if fixed.get(demand.id, tunnel := tuple(link.id for link in path)) == tunnel
                if limit is None or sum(km[link] for link in tunnel) <= limit * _SLACK
            ]
            for demand, limit in zip(demands, limits, strict=True)
        ]

        def extend(placed):
            if len(placed) == len(demands):
                yield {demand.id: tunnel for demand, tunnel in placed}
                return
            for tunnel in choices[len(placed)]:
                trial = (*placed, (demands[len(placed)], tunnel))
                if all(self.load(link, trial) <= room[link] * _SLACK for link in tunnel):
                    yield from extend(trial)

        return extend(()) if all(choices) else iter(())

    def load(self, link, placed):
        riders = [demand for demand, path in placed if link in path]
        excess = [demand.excess for demand in riders]
        pools = excess if self.per_demand else [sum(excess)]
        reserved = sum(_reserve(self.instance.zq.points, pool) for pool in pools)
        return sum(demand.committed for demand in riders) + reserved
