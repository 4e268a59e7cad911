"""Lays whole lightpaths for modules that are already chosen."""

from __future__ import annotations

import numpy as np

from solvers.core.allowance import Allowance
from solvers.core.array_types import Floats
from solvers.core.graphs_cuts import round_up
from solvers.core.milp import Budget, Ending
from solvers.modular.arc_flows import LightpathFlows
from solvers.modular.arrays import Arrays
from solvers.modular.equipment import Equipment
from solvers.modular.plan import Flows, Plan, complete, loads


def lay_whole(
    arrays: Arrays, least: Floats, most: Floats, fibre_counts: Floats, budget: Budget
) -> tuple[Ending, Floats, Flows]:
    """Link modules between `least` and `most`, and their lightpaths, over few fibres."""
    equipment = Equipment(arrays)
    flows = LightpathFlows(equipment.master, equipment, integer=True)
    program = equipment.master.program()
    program.set_costs(np.arange(program.column_count), 1.0)
    program.set_costs(np.arange(equipment.size), 0.0)
    program.set_column_bounds(equipment.links, least, most)
    program.set_column_bounds(equipment.fibres, fibre_counts, fibre_counts)
    solution = program.solve(budget, gap=0.01)
    if solution.values is None:
        return solution.ending, most, {}
    return Ending.OPTIMAL, equipment.counts(solution.values)[0], flows.lightpaths(solution.values)


def shorten(arrays: Arrays, plan: Plan, allowance: Allowance) -> Plan:
    """The same purchase without the detours and the free wavelengths that no cost discouraged."""
    links = arrays.links
    needed = round_up(loads(links, plan.tunnels)[links.edge_of] / links.capacity + 9e-7)
    least = np.where(links.cost > 0, plan.link_counts, np.minimum(needed, plan.link_counts))
    ending, counts, lightpaths = lay_whole(
        arrays, least, plan.link_counts, plan.fibre_counts, allowance.budget()
    )
    if ending is not Ending.OPTIMAL:
        return plan
    shorter = complete(arrays, plan.tunnels, counts, lightpaths, plan.fibre_counts)
    return shorter if shorter and shorter.cost <= plan.cost else plan
