"""Traffic that the fibres cannot join, whatever is built on them."""

from __future__ import annotations

import numpy as np

from solvers.core.array_types import Floats, Ints, Mask
from solvers.core.graphs import distances
from solvers.core.result import Diagnosis
from solvers.resilient.diagnosis.wording import (
    counted,
    demand_ids,
    failure_name,
    listing,
    named,
    site_ids,
    smallest_part,
)
from solvers.resilient.instance import Scenario
from solvers.resilient.routing.indexed import Indexed
from solvers.resilient.routing.scenarios import due, islands, severed, uncut


def disconnected_plant(indexed: Indexed) -> Diagnosis | None:
    nominal = indexed.instance.scenarios[0]
    if not (apart := severed(indexed, nominal)).any():
        return None
    sites, demands = site_ids(indexed, _cut_off(indexed, nominal, apart)), demand_ids(indexed, apart)
    return Diagnosis(
        "disconnected",
        f"No fibre joins {named('site', sites)} to the rest of the network. "
        f"There is no way for {named('demand', demands)}.",
        "Add the missing fibres, or remove that traffic.",
        sites,
        demands=demands,
    )


def isolating_failure(indexed: Indexed) -> Diagnosis | None:
    if indexed.instance.excuse_severed:
        return None
    isolating = {
        each: apart
        for each in indexed.instance.scenarios
        if (apart := severed(indexed, each) & due(indexed, each)).any()
    }
    if not isolating:
        return None
    first, *others = isolating
    cut_off = [_cut_off(indexed, scenario, apart) for scenario, apart in isolating.items()]
    isolated = site_ids(indexed, cut_off[0])
    cause = (
        f"A cut of {failure_name(indexed, first)} isolates {named('site', isolated)}, "
        f"and no design can then carry {counted(int(isolating[first].sum()), 'demand')}."
    )
    if others:
        cause += f" A cut of {listing([each.name for each in others])} isolates sites too."
    return Diagnosis(
        "isolating_failure",
        cause,
        f"Add a fibre that gives {listing(isolated)} another way out, "
        "or set excuse_severed=true to leave that traffic unprotected in such a cut.",
        site_ids(indexed, np.logical_or.reduce(cut_off)),
        tuple(dict.fromkeys(fibre for scenario in isolating for fibre in sorted(scenario.fibres))),
        demand_ids(indexed, np.logical_or.reduce(list(isolating.values()))),
        ("excuse_severed=true",),
    )


def distances_in(indexed: Indexed, scenario: Scenario, a: Ints, b: Ints) -> Floats:
    """In km, from each site of `a` to the same place in `b`, over the fibres that the scenario leaves."""
    sources, row = np.unique(a, return_inverse=True)
    left, ends = uncut(indexed, scenario), np.column_stack([indexed.sites.tails, indexed.sites.heads])
    return distances(indexed.sites.node_count, ends[left], indexed.km[left], sources)[row, b]


def _cut_off(indexed: Indexed, scenario: Scenario, apart: Mask) -> Mask:
    a, b = indexed.home[indexed.demand_a[apart]], indexed.home[indexed.demand_b[apart]]
    return smallest_part(islands(indexed, scenario), a, b)
