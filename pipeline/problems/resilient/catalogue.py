"""`technologies=` and `bundle=`."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence

import networkx as nx

from pipeline.problems.common.plant import FreshIds
from solvers.resilient.instance import Candidate, Demand, Technology, Zq

# Up to this many units, a stated `bundle` offers every count.
_MOST_COUNTED_SINGLY = 32
_MOST_WIDENING_STEPS = 16
_LEAST_WIDENING = 1.25


def most_load(candidates: Sequence[Candidate], demands: Sequence[Demand], zq: Zq) -> float:
    """The load of a link that carries all the traffic of its network."""
    graph = nx.Graph([(candidate.a, candidate.b) for candidate in candidates])
    part_of = {router: index for index, part in enumerate(nx.connected_components(graph)) for router in part}
    committed: dict[int | None, float] = defaultdict(float)
    excess: dict[int | None, float] = defaultdict(float)
    for demand in demands:
        committed[part_of.get(demand.a)] += demand.committed
        excess[part_of.get(demand.a)] += demand.excess
    return max((committed[part] + zq(excess[part]) for part in committed), default=0.0)


def bundled(technologies: Sequence[Technology], bundle: str, load: float) -> tuple[Technology, ...]:
    """The technologies, and units of the largest side by side: `bundle` at most, or enough for `load`."""
    if not technologies:
        return ()
    unit = max(technologies, key=lambda each: (each.capacity, -each.cost_per_km, -each.fixed_cost))
    most = math.ceil(load / unit.capacity) if bundle == "auto" else int(bundle)
    singly = bundle != "auto" and most <= _MOST_COUNTED_SINGLY
    fresh = FreshIds(technology.id for technology in technologies)
    return tuple(technologies) + tuple(
        Technology(
            fresh(f"{k}x{unit.id}"),
            k * unit.capacity,
            k * unit.cost_per_km,
            k * unit.fixed_cost,
            unit.reach_km,
        )
        for k in (range(2, most + 1) if singly else _widening_steps(most))
    )


def _widening_steps(most: int) -> list[int]:
    ratio = max(_LEAST_WIDENING, max(most, 1) ** (1 / _MOST_WIDENING_STEPS))
    steps = [1]
    while steps[-1] < most:
        steps.append(min(most, max(steps[-1] + 1, math.floor(steps[-1] * ratio))))
    return steps[1:]
