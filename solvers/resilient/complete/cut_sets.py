"""Valid inequalities: in each failure, the links left across a bond hold the traffic across, in whole units.

They leave the optimum as it is and lift the relaxation, in which a fraction of a large link is cheap.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import compress
from typing import Any

import numpy as np
from pyomo.core import quicksum

from solvers.core.graphs_cuts import connected_sides, crossing, mixed_integer_rounding
from solvers.resilient.instance import Scenario
from solvers.resilient.milp.sizing import Sizing
from solvers.resilient.milp.tunnels import InService
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.scenarios import demands_due

_MOST_SIDES = 400
_MOST_DIVISORS = 4
_MOST_ENTRIES = 200_000


def add_cut_sets(
    model: Any, indexed: Indexed, in_service: Mapping[Scenario, InService], sizing: Sizing
) -> None:
    instance, entries = indexed.instance, 0
    owed = {scenario: demands_due(indexed, scenario) for scenario in in_service}
    for side in _bond_sides(indexed):
        routers = {router.id for router in instance.routers if router.site in side}
        bond = {fibre.id for fibre in instance.fibres if (fibre.a in side) != (fibre.b in side)}
        links = [link for link in indexed.links if (link.a in routers) != (link.b in routers)]
        for scenario in (each for each in in_service if each.fibres & bond or not each.fibres):
            demands = [each for each in owed[scenario] if (each.a in routers) != (each.b in routers)]
            across = [pair for link in links for pair in in_service[scenario][link]]
            limits = {room: sizing.limits[room] for room, _ in across}
            for weights, needed in _roundings(limits, sizing.least_total(demands)):
                model.rows.add(quicksum(weights[room] * up for room, up in across) >= needed)
                entries += len(across)
        if entries > _MOST_ENTRIES:
            return


def _bond_sides(indexed: Indexed) -> Iterator[set[str]]:
    """Sets of sites that are connected and leave the rest connected, the smallest first."""
    sites = indexed.sites
    for side in connected_sides(sites, _MOST_SIDES):
        if sites.components(~crossing(sites, side)).max() == 1:
            yield set(compress(indexed.site_number, side))


def _roundings(limits: Mapping[float, float], traffic: float) -> Iterator[tuple[dict[float, float], float]]:
    """The mixed-integer roundings of "the limits add up to the traffic", with the largest as divisors."""
    sizes = np.minimum(list(limits.values()), traffic)
    for divisor in np.unique(sizes[sizes > 0])[::-1][:_MOST_DIVISORS]:
        weights, needed = mixed_integer_rounding(sizes, traffic, divisor)
        yield dict(zip(limits, weights.tolist(), strict=True)), float(needed)
