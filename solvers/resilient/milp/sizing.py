"""The rule "committed + zQ(excess) <= capacity" in the form that a MILP can take."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from itertools import pairwise

from solvers.resilient.instance import Demand, Zq
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.loads import least_load, load_alone, most_excess
from solvers.resilient.routing.overlay import most_load, ways_to_equip

Point = tuple[float, float]


@dataclass(frozen=True)
class Sizing:
    """A link fits if its demands' `sizes`, plus zQ of their excess along `segments`, are within its limit.

    There are no segments where zQ can be folded into the sizes or the limits without loss.
    `unit` is a typical size, by which rows are divided so that the user's unit does not upset the solver.
    """

    zq: Zq
    sizes: Mapping[str, float]  # by demand
    limits: Mapping[float, float]  # by the most load that a link may carry
    segments: tuple[tuple[Point, Point], ...] = ()

    @property
    def unit(self) -> float:
        largest = max([0.0, *self.sizes.values(), *(end[1] for _, end in self.segments)])
        return 2.0 ** (math.frexp(largest)[1] - 4)

    def least_total(self, demands: Sequence[Demand]) -> float:
        """The least sum of limits of any links that share out the demands."""
        if self.segments:
            return least_load(demands, self.zq, max(self.limits.values(), default=0.0))
        return sum(self.sizes[demand.id] for demand in demands)


def sizing_of(indexed: Indexed, demands: Sequence[Demand]) -> Sizing:
    """For every way to equip a link, with and without a failure."""
    instance = indexed.instance
    ways = {way for link in (*indexed.links[:1], *instance.existing) for way in ways_to_equip(indexed, link)}
    rooms = [most_load(instance, scenario, way) for scenario in instance.scenarios[:2] for way in ways]
    return sizing_for(demands, rooms, instance.zq)


def sizing_for(demands: Sequence[Demand], most_loads: Iterable[float], zq: Zq) -> Sizing:
    rooms = sorted(set(most_loads))
    excess, committed = sum(each.excess for each in demands), sum(each.committed for each in demands)
    if excess <= zq.points[1][0] or len(zq.points) == 2:
        return _linear(
            zq, {demand.id: load_alone(demand, zq) for demand in demands}, {room: room for room in rooms}
        )
    ratio = committed / excess
    if all(math.isclose(demand.committed, ratio * demand.excess, rel_tol=1e-12) for demand in demands):
        # All demands have the same mix, so a link's load follows from its excess alone.
        limits = {room: most_excess(zq, room, ratio) for room in rooms}
        return _linear(zq, {demand.id: demand.excess for demand in demands}, limits)
    limits = {room: min(room, committed + excess * _steepest(zq)) for room in rooms}
    least = min(demand.excess for demand in demands if demand.excess > 0)
    most = max(least, min(excess, most_excess(zq, max(rooms, default=0.0))))
    corners = [least, *(sold for sold, _ in zq.points if least < sold < most), most]
    segments = tuple(pairwise((sold, zq(sold)) for sold in corners))
    return Sizing(zq, {demand.id: demand.committed for demand in demands}, limits, segments)


def _steepest(zq: Zq) -> float:
    return max((y1 - y0) / (x1 - x0) for (x0, y0), (x1, y1) in pairwise(zq.points))


def _linear(zq: Zq, sizes: dict[str, float], limits: dict[float, float]) -> Sizing:
    """Limits shrink to what the sizes can add up to, which tightens the relaxation."""
    total = sum(sizes.values())
    limits = {room: min(limit, total) for room, limit in limits.items()}
    if total > 0 and all(float(size).is_integer() for size in sizes.values()):
        step = math.gcd(*map(int, sizes.values()))
        limits = {room: limit // step * step for room, limit in limits.items()}
    return Sizing(zq, sizes, limits)


def tunnel_variables(links: int, demands: int, sizing: Sizing) -> int:
    """At most how many variables one scenario's tunnels and pools take."""
    return 2 * links * (demands + len(sizing.segments))


def memory_mb(variables: int) -> int:
    """About what Pyomo and HiGHS need for a model of that size."""
    return 300 + variables // 250


def most_variables_in(effort: float) -> float:
    """The largest model that can be built and presolved in so many seconds, or so much work."""
    return 20_000 * max(effort, 0.5)
