"""From wavelengths to a design: the traffic is routed over whole lightpaths, on the cheapest devices."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from solvers.core.array_types import Floats
from solvers.core.benders_master import Master
from solvers.core.milp import Budget
from solvers.layered.arrays import Arrays, Leg
from solvers.layered.assembly import assemble
from solvers.layered.design import Design
from solvers.layered.model.capacity import Purchases, add_wavelengths
from solvers.layered.model.stretches import Stretch, legs_of_flow, stretch_of
from solvers.layered.model.traffic import Traffic

# A solver that has used up its time gets a little more, or its answer would be lost.
_FEWEST_SECONDS, _MOST_SECONDS = 2.0, 30.0


def realise(
    arrays: Arrays, stretches: Sequence[Stretch], wavelengths: Floats, budget: Budget, seed: int
) -> Design | None:
    """The design for a solution's wavelengths on the stretches. It can be dearer than a solution by arcs."""
    by_pair = legs_of_flow(arrays.site_count, stretches, np.rint(wavelengths))
    lightpaths = {leg: count for legs in by_pair.values() for leg, count in legs.items()}
    if budget.work is None:
        budget = Budget(min(max(budget.seconds_left, _FEWEST_SECONDS), _MOST_SECONDS))
    return _route_over(arrays, lightpaths, budget, seed)


def _route_over(arrays: Arrays, lightpaths: Mapping[Leg, float], budget: Budget, seed: int) -> Design | None:
    """The cheapest design found that has no other lightpaths than these."""
    master, stretches = Master(), [stretch_of(arrays, leg) for leg in lightpaths]
    purchases = Purchases(master, arrays)
    wavelengths = add_wavelengths(master, arrays, purchases, stretches)
    for column, count in zip(wavelengths.tolist(), lightpaths.values(), strict=True):
        master.add_row([column], 1.0, count, count)
    traffic = Traffic(master, arrays, stretches)
    master.rows += traffic.within(purchases, wavelengths)
    values = master.program(seed, mip_feasibility_tolerance=1e-8).solve(budget).values
    return None if values is None else assemble(arrays, traffic.routing(values))
