"""Traffic that no technology can carry."""

from __future__ import annotations

import math

import numpy as np

from solvers.core.array_types import Floats
from solvers.core.result import Diagnosis
from solvers.resilient.diagnosis.wording import amount, counted, under_ceiling
from solvers.resilient.instance import TOLERANCE
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.loads import load_alone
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
    """A tunnel starts and ends on one link each. Under `igp` the routers may split a demand."""
    instance = indexed.instance
    if instance.routing == "igp" or not instance.technologies:
        return None
    largest = max(instance.technologies, key=lambda technology: technology.capacity)
    at_router = np.full(len(indexed.home), largest.capacity, dtype=np.float64)
    for ends in (indexed.routers.tails, indexed.routers.heads):
        np.maximum.at(at_router, ends, largest_capacities(indexed))
    capacity = np.minimum(at_router[indexed.demand_a], at_router[indexed.demand_b])
    loads = np.array([load_alone(each, instance.zq) for each in indexed.demands])
    ceiling = _lowest_ceilings(indexed)
    if not len(too_large := np.flatnonzero(loads > ceiling * capacity * (1 + TOLERANCE))):
        return None
    first = too_large[0]
    worst, installed = indexed.demands[first], capacity[first] - largest.capacity
    cause = (
        f"Demand {worst.id} ({worst.a} to {worst.b}) needs a capacity of {amount(loads[first])} and is never "
        f"split, but the largest technology, {largest.id}, "
        f"{'added to a link in service ' * bool(installed)}carries {amount(ceiling[first] * capacity[first])}"
        f"{under_ceiling(ceiling[first])}."
    )
    if len(too_large) > 1:
        cause += f" In all, {counted(len(too_large), 'demand')} are too large."
    cure = "Add a larger technology, or divide the demand into smaller ones (max_tunnel=)."
    if largest.capacity > 0:
        units = math.ceil((loads[first] / ceiling[first] / (1 + TOLERANCE) - installed) / largest.capacity)
        cure = (
            f"Allow {units:,} or more units of {largest.id} side by side (bundle=), "
            "or divide the demand (max_tunnel=)."
        )
    sites = tuple(dict.fromkeys([instance.site_of[worst.a], instance.site_of[worst.b]]))
    demands = tuple(indexed.demands[each].id for each in too_large)
    return Diagnosis("demand_too_large", cause, cure, sites, demands=demands, keys=("bundle=auto",))


def _lowest_ceilings(indexed: Indexed) -> Floats:
    """By demand: over the scenarios in which it is due."""
    nominal, failure = ceilings(indexed.instance)
    lowest = np.full(len(indexed.demands), nominal, dtype=np.float64)
    for scenario in indexed.instance.scenarios[1:] if failure < nominal else ():
        lowest[due(indexed, scenario)] = failure
    return lowest
