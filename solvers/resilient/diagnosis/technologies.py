"""Traffic that no technology can carry."""

from __future__ import annotations

import math

from solvers.core.result import Diagnosis
from solvers.resilient.diagnosis.wording import amount, counted
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.loads import load_alone, usable_capacity


def no_technology(indexed: Indexed) -> Diagnosis | None:
    if indexed.instance.technologies:
        return None
    cause = "There is traffic to carry, but no technology to build a link with."
    return Diagnosis("no_technology", cause, "List one, or pick a catalogue with technologies=.")


def demand_too_large(indexed: Indexed) -> Diagnosis | None:
    instance = indexed.instance
    largest = max(instance.technologies, key=usable_capacity)
    too_large = [each for each in indexed.demands if load_alone(each, instance.zq) > usable_capacity(largest)]
    if not too_large:
        return None
    worst = max(too_large, key=lambda demand: load_alone(demand, instance.zq))
    load = load_alone(worst, instance.zq)
    cause = (
        f"Demand {worst.id} ({worst.a} to {worst.b}) needs a capacity of {amount(load)} and is never split, "
        f"but the largest technology, {largest.id}, carries {amount(largest.capacity)}."
    )
    if len(too_large) > 1:
        cause += f" In all, {counted(len(too_large), 'demand')} are too large."
    cure = "Add a larger technology, or divide the demand into smaller ones."
    if largest.capacity > 0:
        units = math.ceil(load / usable_capacity(largest))
        cure = f"Allow {units:,} or more units of {largest.id} side by side (bundle=), or divide the demand."
    sites = tuple(dict.fromkeys([instance.site_of[worst.a], instance.site_of[worst.b]]))
    return Diagnosis("demand_too_large", cause, cure, sites, demands=tuple(each.id for each in too_large))
