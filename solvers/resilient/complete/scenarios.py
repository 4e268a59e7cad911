"""Scenarios that the model can leave out, because another one's tunnels serve them too."""

from __future__ import annotations

import numpy as np

from solvers.resilient.instance import Scenario
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.overlay import most_km
from solvers.resilient.routing.scenarios import ceilings, due


def stand_ins(indexed: Indexed) -> dict[Scenario, Scenario]:
    """For each scenario, one that takes down as much, for the same demands, under limits as tight."""
    instance = indexed.instance
    if instance.routing == "stable":
        return {scenario: scenario for scenario in instance.scenarios}
    counted = {scenario: due(indexed, scenario) for scenario in instance.scenarios}
    stand_in: dict[Scenario, Scenario] = {}
    for scenario in sorted(counted, key=lambda each: -len(each.fibres) - len(each.routers)):
        harder = (
            other
            for other in stand_in.values()
            if scenario.fibres <= other.fibres and scenario.routers <= other.routers
            if np.array_equal(counted[scenario], counted[other])
            if scenario.failure is not None or _is_as_strict(indexed, other, scenario)
        )
        stand_in[scenario] = next(harder, scenario)
    return stand_in


def _is_as_strict(indexed: Indexed, failure: Scenario, nominal: Scenario) -> bool:
    lengths = all(most_km(failure, demand) <= most_km(nominal, demand) for demand in indexed.demands)
    return lengths and ceilings(indexed.instance)[1] <= ceilings(indexed.instance)[0]
