"""Traffic that the fibres cannot join, whatever is built on them."""

from __future__ import annotations

import numpy as np

from solvers.core.result import Diagnosis
from solvers.resilient.common.graph import Mask
from solvers.resilient.common.plant import Plant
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


def disconnected_plant(plant: Plant) -> Diagnosis | None:
    nominal = plant.instance.scenarios[0]
    if not (severed := plant.severed(nominal)).any():
        return None
    sites, demands = site_ids(plant, _cut_off(plant, nominal, severed)), demand_ids(plant, severed)
    return Diagnosis(
        "disconnected",
        f"No fibre joins {named('site', sites)} to the rest of the network. "
        f"There is no way for {named('demand', demands)}.",
        "Add the missing fibres, or remove that traffic.",
        sites,
        demands=demands,
    )


def isolating_failure(plant: Plant) -> Diagnosis | None:
    if plant.instance.excuse_severed:
        return None
    isolating = {each: severed for each in plant.instance.scenarios if (severed := plant.severed(each)).any()}
    if not isolating:
        return None
    first, *others = isolating
    cut_off = [_cut_off(plant, scenario, severed) for scenario, severed in isolating.items()]
    isolated = site_ids(plant, cut_off[0])
    cause = (
        f"A cut of {failure_name(plant, first)} isolates {named('site', isolated)}, "
        f"and no design can then carry {counted(int(isolating[first].sum()), 'demand')}."
    )
    if others:
        cause += f" A cut of {listing([each.name for each in others])} isolates sites too."
    return Diagnosis(
        "isolating_failure",
        cause,
        f"Add a fibre that gives {listing(isolated)} another way out, "
        "or set excuse_severed=true to leave that traffic unprotected in such a cut.",
        site_ids(plant, np.logical_or.reduce(cut_off)),
        tuple(dict.fromkeys(fibre for scenario in isolating for fibre in sorted(scenario.fibres))),
        demand_ids(plant, np.logical_or.reduce(list(isolating.values()))),
    )


def _cut_off(plant: Plant, scenario: Scenario, severed: Mask) -> Mask:
    a, b = plant.home[plant.demand_a[severed]], plant.home[plant.demand_b[severed]]
    return smallest_part(plant.islands(scenario), a, b)
