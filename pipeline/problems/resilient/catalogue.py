"""`technologies=` and `bundle=`."""

from __future__ import annotations

import math
from collections import defaultdict
from dataclasses import replace

import networkx as nx

from pipeline.problems.common.plant import FreshIds
from solvers.resilient.instance import Instance, Technology

# Up to this many units, a stated `bundle` offers every count.
_MOST_COUNTED_SINGLY = 32
_MOST_WIDENING_STEPS = 16
_LEAST_WIDENING = 1.25


def with_bundles(instance: Instance, bundle: str, has_rules: bool) -> Instance:
    """With units of the largest technology side by side: `bundle` at most, or enough for any load."""
    if bundle == "1" or not instance.technologies:
        return instance
    unit = max(instance.technologies, key=lambda each: (each.capacity, -each.cost_per_km, -each.fixed_cost))
    ceiling = min(instance.max_utilisation.nominal, instance.max_utilisation.failure)
    most = math.ceil(_most_load(instance) / (ceiling * unit.capacity)) if bundle == "auto" else int(bundle)
    singly = bundle != "auto" and most <= _MOST_COUNTED_SINGLY
    fresh = FreshIds(technology.id for technology in instance.technologies)
    bundles = tuple(
        Technology(
            fresh(f"{k}x{unit.id}"),
            k * unit.capacity,
            k * unit.cost_per_km,
            k * unit.fixed_cost,
            unit.reach_km,
            # Version 1 of the format stores none, and an instance must equal its own file.
            k * unit.channels if has_rules else 1,
        )
        for k in (range(2, most + 1) if singly else _widening_steps(most))
    )
    return replace(instance, technologies=instance.technologies + bundles)


def _most_load(instance: Instance) -> float:
    """The load of a link that carries all the traffic of its network."""
    graph = nx.Graph([(link.a, link.b) for link in instance.candidates])
    graph.add_edges_from((link.a, link.b) for link in instance.existing)
    part_of = {router: index for index, part in enumerate(nx.connected_components(graph)) for router in part}
    committed: dict[int | None, float] = defaultdict(float)
    excess: dict[int | None, float] = defaultdict(float)
    for demand in instance.demands:
        committed[part_of.get(demand.a)] += demand.committed
        excess[part_of.get(demand.a)] += demand.excess
    return max((committed[part] + instance.zq(excess[part]) for part in committed), default=0.0)


def _widening_steps(most: int) -> list[int]:
    ratio = max(_LEAST_WIDENING, max(most, 1) ** (1 / _MOST_WIDENING_STEPS))
    steps = [1]
    while steps[-1] < most:
        steps.append(min(most, max(steps[-1] + 1, math.floor(steps[-1] * ratio))))
    return steps[1:]
