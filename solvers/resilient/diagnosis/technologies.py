"""Traffic that no technology can carry."""

from __future__ import annotations

import math

import numpy as np

from solvers.core.array_types import Floats
from solvers.core.result import Diagnosis
from solvers.resilient.diagnosis.links import apart_in, could_be_up
from solvers.resilient.diagnosis.wording import amount, counted, under_ceiling, when
from solvers.resilient.instance import TOLERANCE, Scenario
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.loads import load_alone, usable_capacity
from solvers.resilient.routing.scenarios import ceilings, due


def largest_capacities(indexed: Indexed) -> Floats:
    """By link: what it has in service, plus the largest technology."""
    instance = indexed.instance
    installed = [0.0] * len(instance.candidates) + [link.capacity for link in instance.existing]
    return np.array(installed) + max((each.capacity for each in instance.technologies), default=0.0)


def no_technology(indexed: Indexed) -> Diagnosis | None:
    instance = indexed.instance
    if instance.technologies or instance.existing:
        return None
    cause = "There is traffic to carry, but no technology to build a link with."
    cure, demands = "List one, or pick a catalogue with technologies=.", tuple(indexed.demand_number)
    return Diagnosis("no_technology", cause, cure, demands=demands, keys=("technologies=coherent",))


def demand_too_large(indexed: Indexed) -> Diagnosis | None:
    """Under `igp` the routers may split a demand, so none is too large."""
    instance = indexed.instance
    if instance.routing == "igp" or not instance.technologies:
        return None
    largest = max(instance.technologies, key=lambda technology: technology.capacity)
    loads = np.array([load_alone(each, instance.zq) for each in indexed.demands])
    if not (blocked := _blocked(indexed, loads, largest.capacity)):
        return None
    first = min(blocked)
    worst, ceiling = indexed.demands[first], ceilings(instance)[blocked[first].failure is not None]
    cause = (
        f"Demand {worst.id} ({worst.a} to {worst.b}) needs a capacity of {amount(loads[first])} and is never "
        f"split, but the largest technology, {largest.id}, carries {amount(ceiling * largest.capacity)}"
        f"{under_ceiling(ceiling)}."
    )
    if instance.existing:
        cause += f" No route of links in service holds it{when(indexed, blocked[first])}, even if upgraded."
    if len(blocked) > 1:
        cause += f" In all, {counted(len(blocked), 'demand')} are too large."
    cure = "Add a larger technology, or divide the demand into smaller ones (max_tunnel=)."
    if largest.capacity > 0:
        lowest = min(ceilings(instance)[: 1 + worst.protected])
        cure = (
            f"Allow {math.ceil(loads[first] / lowest / usable_capacity(largest)):,} or more units of "
            f"{largest.id} side by side (bundle=), or divide the demand (max_tunnel=)."
        )
    sites = tuple(dict.fromkeys([instance.site_of[worst.a], instance.site_of[worst.b]]))
    demands = tuple(indexed.demands[each].id for each in sorted(blocked))
    return Diagnosis("demand_too_large", cause, cure, sites, demands=demands, keys=("bundle=auto",))


def _blocked(indexed: Indexed, loads: Floats, largest: float) -> dict[int, Scenario]:
    """The demands that no new link holds, each with a scenario in which no links in service do either."""
    blocked: dict[int, Scenario] = {}
    capacities = largest_capacities(indexed)
    for scenario in indexed.instance.scenarios:
        needs = loads / (ceilings(indexed.instance)[scenario.failure is not None] * (1 + TOLERANCE))
        if not (large := [each for each in np.flatnonzero(needs > largest).tolist() if each not in blocked]):
            continue
        counts, up = due(indexed, scenario), could_be_up(indexed, scenario)
        for demand in (each for each in large if counts[each]):
            able = up & (capacities >= needs[demand])
            if not able.any() or apart_in(indexed, indexed.routers.components(able))[demand]:
                blocked[demand] = scenario
    return blocked
