"""Add-drop (5.4.5): put out one lit fibre, and light another across the same bipartition."""

from __future__ import annotations

import math
from collections.abc import Callable

import numpy as np

from solvers.core.graphs import ShortestPaths
from solvers.core.milp import Budget
from solvers.layered.arrays import Arrays, Commodity, Leg, Routing
from solvers.layered.assembly import assemble, leg_loads, routing_of
from solvers.layered.design import Design
from solvers.layered.plain import spanning_forest

_MOST_TRIALS = 40


def add_drop(
    arrays: Arrays,
    design: Design,
    allowed: Callable[[Leg], bool],
    random: np.random.Generator,
    budget: Budget,
) -> Design:
    """Keeps each exchange that makes the design cheaper. A moved lightpath must be `allowed`."""
    routing = routing_of(arrays, design)
    for _ in range(min(_MOST_TRIALS, 2 * len(arrays.fibres))):
        if budget.seconds_left <= 0:
            break
        if (exchange := _exchange(arrays, routing, random)) is not None:
            moved = _rerouted(arrays, routing, *exchange, allowed)
            if (candidate := assemble(arrays, moved)).cost < design.cost:
                design, routing = candidate, moved
    return design


def _exchange(
    arrays: Arrays, routing: Routing, random: np.random.Generator
) -> tuple[int, ShortestPaths] | None:
    """The fibre dropped, and the shortest paths over those that are then lit."""
    graph, lit = arrays.graph, np.zeros(len(arrays.fibres), dtype=bool)
    lit[[fibre for _, fibres in leg_loads(routing) for fibre in fibres]] = True
    dropped = int(random.choice(np.flatnonzero(lit)))
    order = np.where(lit, random.random(len(lit)), math.inf)
    order[dropped] = -1.0
    tree = spanning_forest(arrays, order)
    tree[dropped] = lit[dropped] = False
    part = graph.components(tree)
    a, b = part[list(graph.ends[dropped])]
    across = [
        fibre for fibre, ends in enumerate(graph.ends) if set(part[list(ends)]) == {a, b} and fibre != dropped
    ]
    if not across:
        return None
    lit[random.choice(across)] = True
    return dropped, ShortestPaths(graph, np.where(lit, 1.0, math.inf))


def _rerouted(
    arrays: Arrays, routing: Routing, dropped: int, shortest: ShortestPaths, allowed: Callable[[Leg], bool]
) -> Routing:
    def way(a: int, b: int) -> Leg:
        path = shortest.path(a, b)
        assert path is not None
        return a, path

    def moved(commodity: Commodity, legs: tuple[Leg, ...]) -> tuple[Leg, ...]:
        new = tuple(way(leg[0], arrays.sites_along(leg)[-1]) if dropped in leg[1] else leg for leg in legs)
        if new == legs or all(
            allowed(leg) and arrays.may_ride(commodity, arrays.sites_along(leg)) for leg in new
        ):
            return new
        return arrays.hop_by_hop(*way(commodity.a, commodity.b))

    return [
        [(amount, moved(commodity, legs)) for amount, legs in routes]
        for commodity, routes in zip(arrays.commodities, routing, strict=True)
    ]
