"""One run of the annealing: from a design to its lightpaths, down the temperatures, and back to a design."""

from __future__ import annotations

import numpy as np

from solvers.core.allowance import Effort
from solvers.layered.arrays import Arrays
from solvers.layered.assembly import assemble, routing_of
from solvers.layered.auto.topology.state import new_topology, read_routing
from solvers.layered.auto.topology.walk import buy_all, walk
from solvers.layered.design import Design

# From first to last: the temperature and the stiffness, in lightpaths' costs, and the margin.
_HEAT, _STIFFNESS, _MARGIN = (0.25, 0.08), (8.0, 60.0), (0.1, 0.03)
_PRICE = 0.15
# The stiffness also rises while the cost is below the best that fits, and else falls, within these factors.
_RISE, _FACTORS = 1.02, (0.2, 30.0)
_MOVES_A_CALL, _WORK_PER_SECOND, _WORK_OF_A_RECORD = 300, 5.5e8, 2e-5


def anneal(
    arrays: Arrays, start: Design, good_enough: float, effort: Effort, seed: tuple[int, int]
) -> Design:
    """It ends early at `good_enough`."""
    topology, bought = new_topology(arrays, routing_of(arrays, start), seed)
    buy_all(topology, bought.wavelengths, bought.steps)
    state, unit, best, factor = topology.state, arrays.instance.lightpath_cost, start, 1.0
    while not effort.exhausted and best.cost > good_enough:
        progress = effort.spent / effort.allowance.amount
        heat, stiffness, state.margin = (a * (b / a) ** progress for a, b in (_HEAT, _STIFFNESS, _MARGIN))
        state.temperature, state.stiffness, state.price = (
            unit * heat,
            unit * stiffness * factor,
            unit * _PRICE,
        )
        if walk(topology, _MOVES_A_CALL):
            state.best_cost = state.cost - 1e-6 * unit
            best = min(best, assemble(arrays, read_routing(arrays, topology)), key=lambda each: each.cost)
            effort.count(_WORK_OF_A_RECORD * len(arrays.commodities))
        factor = float(np.clip(factor * (_RISE if state.cost < state.best_cost else 1 / _RISE), *_FACTORS))
        effort.count(topology.flows.state.work / _WORK_PER_SECOND)
        topology.flows.state.work = 0.0
    return best
