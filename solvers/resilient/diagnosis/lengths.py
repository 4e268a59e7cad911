"""Length limits that no route of fibres meets. A route's lightpaths form a walk between its two sites."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from solvers.core.result import Diagnosis
from solvers.resilient.diagnosis.plant import distances_in
from solvers.resilient.diagnosis.wording import amount, counted, demand_ids, when
from solvers.resilient.instance import KM_PER_MS, TOLERANCE, Scenario
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.scenarios import due


def too_far(indexed: Indexed) -> Diagnosis | None:
    limits = [each.max_km for each in indexed.demands]
    return _too_far(indexed, indexed.instance.scenarios[:1], limits, "max_latency_ms")


def too_far_in_failure(indexed: Indexed) -> Diagnosis | None:
    limits = [each.max_km_in_failure for each in indexed.demands]
    return _too_far(indexed, indexed.instance.scenarios[1:], limits, "max_latency_ms_in_failure")


def _too_far(
    indexed: Indexed, scenarios: Sequence[Scenario], limits: list[float | None], key: str
) -> Diagnosis | None:
    limit = np.array([np.inf if each is None else each for each in limits])
    if not scenarios or np.isinf(limit).all():
        return None
    a, b = indexed.home[indexed.demand_a], indexed.home[indexed.demand_b]
    km = np.array([np.where(due(indexed, each), distances_in(indexed, each, a, b), 0) for each in scenarios])
    over = np.where(km > limit * (1 + TOLERANCE) * (1 + 1e-12), km, 0.0)
    if not over.any():
        return None
    row, first = divmod(int(over.argmax()), len(limit))
    demand, scenario, demands = (
        indexed.demands[first],
        scenarios[row],
        demand_ids(indexed, over.max(axis=0) > 0),
    )
    cause = (
        f"Demand {demand.id} ({demand.a} to {demand.b}) may travel {_km_and_ms(limit[first])}, but its "
        f"shortest route of fibres{when(indexed, scenario)} is {_km_and_ms(over.max())}."
    )
    if len(demands) > 1:
        cause += f" In all, {counted(len(demands), 'demand')} cannot meet their limits."
    cure = f"Allow {_km_and_ms(over.max())} or more ({key}=), or add a shorter fibre."
    sites = tuple(dict.fromkeys(indexed.instance.site_of[end] for end in (demand.a, demand.b)))
    return Diagnosis("too_far", cause, cure, sites, tuple(sorted(scenario.fibres)), demands, (f"{key}=none",))


def _km_and_ms(km: float) -> str:
    return f"{amount(km)} km ({km / KM_PER_MS:.3g} ms)"
