"""The cheapest design of a tiny instance, by enumeration. It shares no logic with the product."""

import math
from functools import cache
from itertools import pairwise

from solvers.resilient.design import Design, Link

_SLACK = 1 + 1e-6


@cache
def optimum(instance, per_demand=False):
    """The least cost, or None if no design exists. `per_demand` applies zQ to each demand."""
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


class _Enumeration:
    """Decides one candidate after another. One not yet decided counts as free, largest and never down."""

    def __init__(self, instance, per_demand):
        self.instance, self.per_demand = instance, per_demand
        self.site = {router.id: router.site for router in instance.routers}
        self.cuts = {None: set()} | {fibre.id: {fibre.id} for fibre in instance.fibres}
        self.cuts |= {group.id: set(group.fibres) for group in instance.risk_groups}
        self.due = {failure: self.demands_due(cut) for failure, cut in self.cuts.items()}
        self.ways = [self.ways_to_build(candidate) for candidate in instance.candidates]
        self.largest = max((technology.capacity for technology in instance.technologies), default=None)
        self.route = cache(self.route)
        self.best = None
        self.decide((), 0)

    def demands_due(self, cut):
        whole = [fibre for fibre in self.instance.fibres if fibre.id not in cut]
        return tuple(
            demand
            for demand in self.instance.demands
            if demand.committed or demand.excess
            if not (cut and self.instance.excuse_severed)
            or list(simple_paths(whole, self.site[demand.a], self.site[demand.b]))
        )

    def ways_to_build(self, candidate):
        ways = []
        for path in simple_paths(self.instance.fibres, self.site[candidate.a], self.site[candidate.b]):
            km = sum(fibre.km for fibre in path)
            for technology in self.instance.technologies:
                if technology.reach_km is None or km <= technology.reach_km * _SLACK:
                    link = Link(candidate.id, technology.id, tuple(fibre.id for fibre in path))
                    cost = km * technology.cost_per_km + technology.fixed_cost
                    ways.append((cost, technology.capacity, link))
        return [(0, None, None), *sorted(ways, key=lambda way: way[0])]

    def decide(self, chosen, cost):
        if cost >= (math.inf if self.best is None else self.best.cost):
            return
        undecided = (self.largest,) * (len(self.ways) - len(chosen))
        routing = {}
        for failure, cut in self.cuts.items():
            up = tuple(size if link and cut.isdisjoint(link.fibres) else None for _, size, link in chosen)
            routing[failure] = self.route(self.due[failure], up + undecided)
            if routing[failure] is None:
                return
        if undecided:
            for way in self.ways[len(chosen)]:
                self.decide((*chosen, way), cost + way[0])
        else:
            self.best = Design(cost, tuple(link for *_, link in chosen if link), routing.pop(None), routing)

    def route(self, demands, capacities):
        """Tunnels for all the demands, or None. A capacity of None is a link that is not there."""
        capacity = dict(zip(self.instance.candidates, capacities, strict=True))
        up = [candidate for candidate, size in capacity.items() if size is not None]

        def extend(placed):
            if len(placed) == len(demands):
                return {demand.id: tuple(link.id for link in path) for demand, path in placed}
            demand = demands[len(placed)]
            for path in simple_paths(up, demand.a, demand.b):
                trial = (*placed, (demand, path))
                fits = all(self.load(link, trial) <= capacity[link] * _SLACK for link in path)
                if fits and (tunnels := extend(trial)) is not None:
                    return tunnels
            return None

        return extend(())

    def load(self, link, placed):
        riders = [demand for demand, path in placed if link in path]
        excess = [demand.excess for demand in riders]
        pools = excess if self.per_demand else [sum(excess)]
        reserved = sum(_reserve(self.instance.zq.points, pool) for pool in pools)
        return sum(demand.committed for demand in riders) + reserved
